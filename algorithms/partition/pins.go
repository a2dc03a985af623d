package partition

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/quotient"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext"
)

// pinnedVertices is how many vertices the coarsest level has for each block if some are
// pinned. All k blocks are made there, since a bisection cannot know which pins should
// share a side.
const pinnedVertices = 40

// pin gives a stage pins: a block for each vertex, or k for one that is free.
func (r run) pin(a *extmem.Arena, st *stage, pins diskgraph.Labels) {
	pinned := bitset.Set(extmem.Make[uint64](a, bitset.Words(pins.Len())))
	for v := range uint32(pins.Len()) {
		if int(pins.At(v)) < r.k {
			pinned.Add(v)
		}
	}
	if pinned.Count() > 0 {
		st.pins, st.pinned = pins, pinned
	}
}

// startPinned solves a coarsest level that has pins, by the better of two ways. Few pins
// suit a free partition with its blocks renamed, and many a growth from the pins.
func (r run) startPinned(st stage) (*solution, error) {
	s, err := r.renameFree(st)
	if err == nil {
		err = r.refine(st, s)
	}
	if g, ok := st.Graph.(*diskgraph.CSR); ok && err == nil {
		grown, failure := r.grow(st, g)
		if failure == nil {
			failure = r.refine(st, grown)
		}
		err = s.challenge(grown, failure)
	}
	return s, err
}

// renameFree solves a level without its pins, and then gives each block the name of the
// pins that have most edges into it.
func (r run) renameFree(st stage) (*solution, error) {
	r.growing = false
	free, err := r.solve(stage{Graph: st.Graph, depth: st.depth, finest: st.finest, blocks: r.k})
	if err != nil {
		return nil, err
	}
	defer free.free()
	ties, scanner := map[[2]uint32]int64{}, diskgraph.NewScanner(r.ctx, r.ws.Limited(1), st.Graph)
	defer scanner.Close()
	err = scanner.Each(st.pinned, func(_ int, c *diskgraph.Chunk) {
		for _, v := range st.pinned.Members(nil, c.First, c.End()) {
			ties[[2]uint32{free.Labels.At(v), st.pins.At(v)}]++
			targets, weights := c.Arcs(v)
			for i, t := range targets {
				ties[[2]uint32{free.Labels.At(t), st.pins.At(v)}] += diskgraph.WeightAt(weights, i)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	// Names are swapped, and only between blocks with the same bounds.
	names, holders, settled := make([]uint32, r.k), make([]uint32, r.k), make([]bool, r.k)
	for block := range names {
		names[block], holders[block] = uint32(block), uint32(block)
	}
	limitsOf := func(block uint32) []int64 { return r.limits[int(block)*r.width():][:r.width()] }
	for _, tie := range slices.SortedFunc(maps.Keys(ties), func(a, b [2]uint32) int { return cmp.Or(cmp.Compare(ties[b], ties[a]), slices.Compare(a[:], b[:])) }) {
		if block, name := tie[0], tie[1]; !settled[name] && !settled[names[block]] && slices.Equal(limitsOf(block), limitsOf(name)) {
			other, old := holders[name], names[block]
			names[other], holders[old] = old, other
			names[block], holders[name], settled[name] = name, block, true
		}
	}
	return r.adopt(st, func(v uint32) uint32 { return names[free.Labels.At(v)] })
}

// grow grows all blocks at once from their pins, or from random vertices. The block
// that is least full takes the free neighbour that is tied most to those that are taken.
func (r run) grow(st stage, g *diskgraph.CSR) (*solution, error) {
	a, n, free := r.ws.NewArena(), g.Len(), uint32(r.k)
	defer a.Free()
	labels, weights, random := diskgraph.MakeLabels(a, n, r.k+1), semiext.WeightsOf(g), hashing.Stream(r.seedFor(st, splitSeed))
	places, owners, loads := extmem.Make[uint32](a, n), extmem.Make[uint32](a, n), extmem.Make[int64](a, r.k)
	fronts, turns := slices.Repeat([]heap.Max{heap.New(places)}, r.k), heap.New(extmem.Make[uint32](a, r.k))
	ties, sums := extmem.Make[int64](a, n), rating.NewSums(extmem.Make[int64](a, r.k+1), extmem.Make[uint32](a, r.k+2))
	take := func(v, block uint32) {
		labels.Set(v, block)
		loads[block] += weights.First(v)
		turns.Set(block, -int64(math.Float64bits(float64(loads[block])/(r.span(int(block), 1, 0).target+1))))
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
			if other != free && sums.Of(other) > sums.Of(block) && loads[other]+weights.First(v) <= r.limits[int(other)*r.width()] {
				block = other
			}
		}
		sums.Clear()
		take(v, block)
	}
	return r.adopt(st, labels.At)
}
