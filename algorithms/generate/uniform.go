package generate

import (
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/generate/internal/variate"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A sample is a uniform choice of some of the pairs numbered [first, first+pairs).
// It is halved by a hypergeometric draw that is seeded by its place in the recursion.
type sample struct{ first, pairs, edges, seed uint64 }

func (s sample) halves() [2]sample {
	random, left := hashing.Stream(s.seed), s.pairs/2
	edges := variate.Hypergeometric(&random, s.pairs, left, s.edges)
	return [2]sample{{s.first, left, edges, hashing.At(s.seed, 0)}, {s.first + left, s.pairs - left, s.edges - edges, hashing.At(s.seed, 1)}}
}

// leafEdges is the size from which a sample is drawn directly, in the first-level cache.
const leafEdges = 1000

func (s sample) draw(seen *keySet, yield func(pair uint64)) {
	if s.edges > leafEdges {
		for _, half := range s.halves() {
			half.draw(seen, yield)
		}
		return
	}
	// Floyd's method takes one draw for each edge, however dense the sample.
	random := hashing.Stream(s.seed)
	seen.reset(int(s.edges))
	for last := s.pairs - s.edges; last < s.pairs; last++ {
		pair, _ := bits.Mul64(random.Next(), last+1)
		if !seen.add(pair) {
			pair = last
			seen.add(pair)
		}
		yield(s.first + pair)
	}
}

// unordered returns the pair u > v with the number u(u-1)/2 + v.
func unordered(pair uint64) (u, v uint32) {
	row := uint64(int64(math.Sqrt(2*float64(int64(pair))+0.25) + 0.5))
	for row*(row-1)/2 > pair {
		row--
	}
	for pair-row*(row-1)/2 >= row {
		row++
	}
	return uint32(row), uint32(pair - row*(row-1)/2)
}

// newUniform makes GNM, and GNP as GNM with a binomial number of edges.
func newUniform(s setup) (model, error) {
	root := sample{pairs: s.pairs(), edges: s.edges(), seed: hashing.At(s.Seed, 0)}
	if s.Model == GNP {
		random := hashing.Stream(s.Seed)
		root.edges = variate.Binomial(&random, root.pairs, s.density())
	}
	depth := bits.Len64(root.edges / cellEdges)
	others := uint64(s.Vertices - 1)
	return model{cells: 1 << depth, edges: root.edges, newMaker: func() func(int, *sink) {
		var seen keySet
		return func(cell int, out *sink) {
			part := root
			for bit := depth - 1; bit >= 0; bit-- {
				part = part.halves()[cell>>bit&1]
			}
			part.draw(&seen, func(pair uint64) {
				if !s.Directed {
					out.add(unordered(pair))
				} else if u, v := uint32(pair/others), uint32(pair%others); v < u {
					out.add(u, v)
				} else {
					out.add(u, v+1)
				}
			})
		}
	}}, nil
}
