package hypergraph

import (
	"math"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// bisect tries a portfolio of bisections of a small hypergraph, each improved by a search, and keeps the best.
func (s solver) bisect(h *hypergraph, labels []uint32, limits []bound) {
	a := s.ws.NewArena()
	defer a.Free()
	r := s.newRefiner(h, extmem.Make[uint32](a, h.len()), limits)
	defer r.scratch.Free()
	order := extmem.Make[uint32](a, h.len())
	best := search.Score{Flaw: math.Inf(1)}
	for v := range order {
		order[v] = uint32(v)
	}
	for i := range max(2, min(s.Starts, int(int64(s.Starts)*startPins/h.size()))) {
		if i > 0 && s.hurried() {
			break
		}
		hashing.Shuffle(&r.random, order)
		side := uint32(i / len(growths) % 2)
		share := float64(h.total) * float64(r.limits[side]) / (float64(r.limits[0]) + float64(r.limits[1]) + 1e-9)
		r.grow(order, side, int64(share), growths[i%len(growths)])
		r.rebalance()
		r.refine(3)
		if r.score().Better(best) {
			best = r.score()
			copy(labels, r.labels)
		}
	}
}

// A hypergraph of up to startPins gets the whole portfolio, and a larger one fewer starts.
const startPins = 20000

// growths rank the vertices next to a growing block, given how many have come before: by their gain,
// by the nets that they share with it, or by breadth. The last takes any.
var growths = [...]func(r *refiner, v, side uint32, time int64) int64{
	func(r *refiner, v, side uint32, _ int64) int64 { return r.gain(v, side) },
	func(r *refiner, v, side uint32, _ int64) int64 { return int64(r.bonus[2*v+side]) },
	func(r *refiner, v, _ uint32, time int64) int64 {
		if r.heaps[0].Has(v) {
			return r.heaps[0].Key(v)
		}
		return -time
	},
	nil,
}

// grow fills one side up to a weight. It goes on with the next vertex of an order when it has no neighbour.
func (r *refiner) grow(order []uint32, side uint32, weight int64, rank func(r *refiner, v, side uint32, time int64) int64) {
	for v := range r.labels {
		r.labels[v] = 1 - side
		if !r.free(uint32(v)) {
			r.labels[v] = r.fixed[v]
		}
	}
	r.reset()
	h := &r.heaps[0]
	r.changed = r.changed[:0]
	for v := 0; r.fixed != nil && v < r.len(); v++ {
		if r.targets(uint32(v)) != 0 {
			r.changed = append(r.changed, uint32(v))
		}
	}
	for time := int64(0); r.loads[side] < weight && len(order)+h.Len() > 0; time++ {
		for _, u := range r.changed {
			if rank != nil && r.labels[u] != side {
				h.Set(u, rank(r, u, side, time))
			}
		}
		var v uint32
		r.changed = r.changed[:0]
		if h.Len() > 0 {
			v, _ = h.Top()
			h.Pop()
		} else {
			v, order = order[0], order[1:]
		}
		if r.labels[v] != side && r.free(v) && r.admits(v, r.weights[v], side) {
			r.move(v, side)
		}
	}
	h.Clear()
}
