package dag

import (
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
)

// A readyQueue gives the vertex with the highest key, and of equal ones the last to come. Each comes once.
//
// Few keys are distinct, while most of a wide graph may be ready at once. So vertices with one key are
// stacked, and the heap, which would outgrow the caches, has only the bottom of each stack.
type readyQueue struct {
	bottoms heap.Max
	// links has the top of its stack for a bottom, and for another vertex the one below. places is the heap's.
	links, places []uint32
	// open has the latest stack of some keys. One that has lost its entry takes no more vertices.
	open   [openStacks]openStack
	stacks int64
}

const openStacks = 1 << 10

type openStack struct {
	key    int64
	bottom uint32
	used   bool
}

func (q *readyQueue) init(a *extmem.Arena, vertices int) {
	q.links = extmem.Make[uint32](a, vertices)
	q.places = extmem.Make[uint32](a, vertices)
	q.bottoms = heap.New(q.places)
}

func (q *readyQueue) release(a *extmem.Arena) {
	extmem.Release(a, q.links)
	extmem.Release(a, q.places)
}

func (q *readyQueue) empty() bool { return q.bottoms.Len() == 0 }

// push takes a key of at most 31 bits besides its sign.
func (q *readyQueue) push(v uint32, key int64) {
	s := &q.open[hashing.Mix(uint64(key))%openStacks]
	if s.used && s.key == key && q.bottoms.Has(s.bottom) {
		q.links[v] = q.links[s.bottom]
		q.links[s.bottom] = v
		return
	}
	*s = openStack{key, v, true}
	q.links[v] = v
	q.stacks++
	q.bottoms.Set(v, key<<32+q.stacks)
}

func (q *readyQueue) pop() uint32 {
	bottom, _ := q.bottoms.Top()
	v := q.links[bottom]
	if v == bottom {
		q.bottoms.Pop()
	} else {
		q.links[bottom] = q.links[v]
	}
	return v
}
