package partition

import (
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/quotient"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext"
)

// grow grows all blocks at once from their pins, or from random vertices. The block
// that is least full takes the free neighbour that is tied most to those that are taken.
func (r run) grow(st stage, g *diskgraph.CSR) (*solution, error) {
	a, n, free := r.ws.NewArena(), g.Len(), uint32(r.K)
	defer a.Free()
	labels, weights, random := diskgraph.MakeLabels(a, n, r.K+1), semiext.WeightsOf(g), hashing.Stream(r.seedFor(st, splitSeed))
	places, owners, loads := extmem.Make[uint32](a, n), extmem.Make[uint32](a, n), extmem.Make[int64](a, r.K)
	fronts, turns := slices.Repeat([]heap.Max{heap.New(places)}, r.K), heap.New(extmem.Make[uint32](a, r.K))
	ties, sums := extmem.Make[int64](a, n), rating.NewSums(extmem.Make[int64](a, r.K+1), extmem.Make[uint32](a, r.K+2))
	take := func(v, block uint32) {
		labels.Set(v, block)
		loads[block] += weights.First(v)
		turns.Set(block, -int64(math.Float64bits(float64(loads[block])/(r.Span(int(block), 1, 0).Target+1))))
		targets, arcWeights := g.Arcs(v)
		for i, t := range targets {
			if labels.At(t) == free {
				if ties[t] += diskgraph.WeightAt(arcWeights, i); places[t] == 0 {
					owners[t] = block
				}
				fronts[owners[t]].Set(t, int64(math.Float64bits(float64(ties[t])/float64(weights.First(t)+1))))
			}
		}
	}
	for block := range free {
		turns.Set(block, 0)
	}
	for v := range uint32(n) {
		labels.Set(v, free)
	}
	for v := range st.pinned.All {
		labels.Set(v, st.pins.At(v))
	}
	for v := range st.pinned.All {
		take(v, st.pins.At(v))
	}
	for left, next := n-st.pinned.Count(), 0; left > 0; left-- {
		block, _ := turns.Top()
		for fronts[block].Len() == 0 && loads[block] > 0 && turns.Len() > 1 {
			turns.Pop()
			block, _ = turns.Top()
		}
		for fronts[block].Len() > 0 {
			if v, _ := fronts[block].Top(); labels.At(v) == free {
				break
			}
			fronts[block].Pop()
		}
		if fronts[block].Len() == 0 {
			v := uint32(random.Below(n))
			for ; labels.At(v) != free; next++ {
				v = uint32(next)
			}
			take(v, block)
			continue
		}
		v, _ := fronts[block].Top()
		fronts[block].Pop()
		quotient.Connect(&sums, g, &labels, v)
		for _, other := range sums.Labels() {
			if other != free && sums.Of(other) > sums.Of(block) && loads[other]+weights.First(v) <= r.Limits[int(other)*r.Width()] {
				block = other
			}
		}
		sums.Clear()
		take(v, block)
	}
	return r.adopt(st, labels.At)
}
