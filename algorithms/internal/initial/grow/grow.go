// Package grow is greedy graph growing for all k blocks at once.
package grow

import (
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/quotient"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext"
)

// Blocks grows all blocks at once from their pins, or from random vertices. The block
// that is least full takes the free neighbour that is tied most to those that are taken.
// The labels are from the arena.
func Blocks(a *extmem.Arena, g *diskgraph.CSR, b *balance.Bounds, pins diskgraph.Labels, pinned bitset.Set, seed uint64) diskgraph.Labels {
	n, free := g.Len(), uint32(b.K)
	labels := diskgraph.MakeLabels(a, n, b.K+1)
	weights := semiext.WeightsOf(g)
	random := hashing.Stream(seed)
	places := extmem.Make[uint32](a, n)
	owners := extmem.Make[uint32](a, n)
	loads := extmem.Make[int64](a, b.K)
	fronts := slices.Repeat([]heap.Max{heap.New(places)}, b.K)
	turns := heap.New(extmem.Make[uint32](a, b.K))
	ties := extmem.Make[int64](a, n)
	sums := rating.NewSums(extmem.Make[int64](a, b.K+1), extmem.Make[uint32](a, b.K+2))
	take := func(v, block uint32) {
		labels.Set(v, block)
		loads[block] += weights.First(v)
		turns.Set(block, -int64(math.Float64bits(float64(loads[block])/(b.Span(int(block), 1, 0).Target+1))))
		targets, arcWeights := g.Arcs(v)
		for i, t := range targets {
			if labels.At(t) == free {
				ties[t] += diskgraph.WeightAt(arcWeights, i)
				if places[t] == 0 {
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
	for v := range pinned.All {
		labels.Set(v, pins.At(v))
	}
	for v := range pinned.All {
		take(v, pins.At(v))
	}
	for left, next := n-pinned.Count(), 0; left > 0; left-- {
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
			if other != free && sums.Of(other) > sums.Of(block) && loads[other]+weights.First(v) <= b.Limits[int(other)*b.Width()] {
				block = other
			}
		}
		sums.Clear()
		take(v, block)
	}
	return labels
}
