package dag

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A direction says whether a topological order follows the arcs, or goes against them.
type direction bool

const forward, backward direction = true, false

// leads reports whether an edge leads from one end to the other.
func (dir direction) leads(from, to uint32) bool { return (from < to) == bool(dir) }

// order returns, from the arena, an order in which no edge leads back. Of the vertices that are ready,
// it takes the one with the highest key, and of equal ones the last to get ready, which stays in one place.
func (dir direction) order(a *extmem.Arena, g *diskgraph.CSR, random *hashing.Stream, key func(v uint32) int64) []uint32 {
	n := g.Len()
	order := extmem.Make[uint32](a, n)[:0]
	waiting := extmem.Make[uint32](a, n)
	var ready readyQueue
	ready.init(a, n)
	for v := range uint32(n) {
		targets, _ := g.Arcs(v)
		for _, t := range targets {
			if dir.leads(t, v) {
				waiting[v]++
			}
		}
	}
	offer := func(v uint32) { ready.push(v, key(v)) }
	for i, start, step := 0, random.Below(n), 1+random.Below(2)*(n-2); i < n; i++ {
		start = (start + step + n) % n
		if waiting[start] == 0 {
			offer(uint32(start))
		}
	}
	for !ready.empty() {
		v := ready.pop()
		order = append(order, v)
		targets, _ := g.Arcs(v)
		for i, at := 0, int(uint64(uint32(random.Next()))*uint64(len(targets))>>32); i < len(targets); i++ {
			at++
			if at == len(targets) {
				at = 0
			}
			if t := targets[at]; dir.leads(v, t) {
				waiting[t]--
				if waiting[t] == 0 {
					offer(t)
				}
			}
		}
	}
	extmem.Release(a, waiting)
	ready.release(a)
	return order
}

// blockKey returns a key that takes the blocks in the direction's order.
func (dir direction) blockKey(labels []uint32) func(v uint32) int64 {
	if dir == forward {
		return func(v uint32) int64 { return -int64(labels[v]) }
	}
	return func(v uint32) int64 { return int64(labels[v]) }
}

// greedyKey returns a key that takes first the vertices which add least to the cut.
func (dir direction) greedyKey(g *diskgraph.CSR) func(v uint32) int64 {
	unit := g.Info().ArcWeight/max(1, g.Info().Arcs) + 1
	return func(v uint32) (gain int64) {
		targets, costs := g.Arcs(v)
		for i, t := range targets {
			if dir.leads(t, v) {
				gain += costs[i]
			} else {
				gain -= costs[i]
			}
		}
		return max(-1<<20, min(1<<20, 2*gain/unit))
	}
}
