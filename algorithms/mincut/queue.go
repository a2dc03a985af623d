package mincut

import (
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/heap"
)

// A queue yields the vertex with the highest key, where all keys from its cap on are alike. It has
// a list for each key, or else a heap if the cap is high.
type queue struct {
	cap, top int64
	// links has the vertex before and the one after in a ring, and heads the first of each ring, from 1.
	links [][2]uint32
	heads []uint32
	heap  heap.Max
	_     [cacheLine]byte
}

// The queues of two threads lie a cacheLine apart.
const cacheLine = 64

// A queue whose cap is above mostBuckets is a heap.
const mostBuckets = 1 << 12

func newQueue(links [][2]uint32, limit int64) *queue {
	if limit > mostBuckets {
		return &queue{cap: limit, heap: heap.New(extmem.Words(links))}
	}
	return &queue{cap: limit, links: links, heads: make([]uint32, limit+1, limit+1+cacheLine)}
}

// raise changes a key. A vertex with the key 0 is not in the queue.
func (q *queue) raise(v uint32, from, to int64) {
	to = min(to, q.cap)
	if from >= to {
		return
	}
	if q.heads == nil {
		q.heap.Set(v, to)
		return
	}
	if from > 0 {
		q.unlink(v, from)
	}
	q.top = max(q.top, to)
	if q.heads[to] == 0 {
		q.heads[to], q.links[v] = v+1, [2]uint32{v, v}
		return
	}
	first := q.heads[to] - 1
	last := q.links[first][0]
	q.links[v] = [2]uint32{last, first}
	q.links[last][1] = v
	q.links[first][0] = v
}

func (q *queue) unlink(v uint32, key int64) {
	before, after := q.links[v][0], q.links[v][1]
	q.links[before][1], q.links[after][0] = after, before
	if after == v {
		q.heads[key] = 0
	} else if q.heads[key] == v+1 {
		q.heads[key] = after + 1
	}
}

func (q *queue) pop() (v uint32, ok bool) {
	if q.heap.Len() > 0 {
		v, _ = q.heap.Top()
		q.heap.Pop()
		return v, true
	}
	for ; q.top > 0; q.top-- {
		if head := q.heads[q.top]; head > 0 {
			q.unlink(head-1, q.top)
			return head - 1, true
		}
	}
	return 0, false
}
