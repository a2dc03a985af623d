package mis

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// suitsBits reports whether a graph is so small or so dense that the rules do not pay.
func suitsBits(info diskgraph.Info) bool {
	const small, largest, sparsest = 48, 2048, 16
	n := int64(info.Vertices)
	return n <= small || n <= largest && info.Arcs*sparsest >= n*n
}

// A bitSearch branches on a graph in a matrix of bits, as solvers for cliques do (San Segundo,
// Rodríguez-Losada and Jiménez, 2011). It covers the candidates with cliques as far as the best set
// allows, and tries only those that are left over.
type bitSearch struct {
	*brancher
	neighbours  []bitset.Set
	weight      []int64
	frames      []bitFrame
	chosen      []uint32
	best        []uint32
	floor       int64
	rest, joint bitset.Set
	left        []int64
	clique      []uint32
	nodes       int
}

// A bitFrame belongs to one depth.
type bitFrame struct {
	candidates bitset.Set
	// order has the candidates as the cover finished them, and bounds its weight by then.
	order  []uint32
	bounds []int64
}

func (b *brancher) searchBits(a *extmem.Arena, g *diskgraph.CSR, floor int64) []uint8 {
	n, words := g.Len(), bitset.Words(g.Len())
	s := &bitSearch{brancher: b, floor: floor, rest: make(bitset.Set, words), joint: make(bitset.Set, words), left: make([]int64, n), frames: make([]bitFrame, n+1)}
	order, places := make([]uint32, n), make([]uint32, n)
	for v := range order {
		order[v] = uint32(v)
	}
	slices.SortStableFunc(order, func(u, v uint32) int { return g.Degree(u) - g.Degree(v) })
	for i, v := range order {
		places[v] = uint32(i)
	}
	matrix := make(bitset.Set, n*words)
	for i, v := range order {
		s.neighbours = append(s.neighbours, matrix[i*words:][:words])
		s.weight = append(s.weight, weightsOf(g)[v])
		targets, _ := g.Arcs(v)
		for _, t := range targets {
			s.neighbours[i].Add(places[t])
		}
	}
	s.frames[0].candidates = make(bitset.Set, words)
	s.frames[0].candidates.Fill(n)
	s.expand(0)
	if s.floor == floor {
		return nil
	}
	set := extmem.Make[uint8](a, n)
	for _, v := range s.best {
		set[order[v]] = 1
	}
	return set
}

func (s *bitSearch) expand(weight int64) {
	const nodesPerCharge = 16
	if weight > s.floor {
		s.floor = weight
		s.best = append(s.best[:0], s.chosen...)
	}
	s.nodes++
	if s.nodes%nodesPerCharge == 0 && !s.charge(int64(len(s.weight))) {
		return
	}
	f := &s.frames[len(s.chosen)]
	s.cover(f)
	for i := len(f.order) - 1; i >= 0 && weight+f.bounds[i] > s.floor && !s.spent; i-- {
		v, next := f.order[i], &s.frames[len(s.chosen)+1]
		f.candidates.Remove(v)
		next.candidates = append(next.candidates[:0], f.candidates...)
		for w, word := range s.neighbours[v] {
			next.candidates[w] &^= word
		}
		s.chosen = append(s.chosen, v)
		s.expand(weight + s.weight[v])
		s.chosen = s.chosen[:len(s.chosen)-1]
	}
}

func (s *bitSearch) cover(f *bitFrame) {
	f.order, f.bounds = f.order[:0], f.bounds[:0]
	copy(s.rest, f.candidates)
	for v := range s.rest.All {
		s.left[v] = s.weight[v]
	}
	for bound := int64(0); ; {
		copy(s.joint, s.rest)
		clique, share := s.clique[:0], int64(math.MaxInt64)
		for w := range s.joint {
			for s.joint[w] != 0 {
				v := uint32(64*w + bits.TrailingZeros64(s.joint[w]))
				clique = append(clique, v)
				share = min(share, s.left[v])
				for i, word := range s.neighbours[v][w:] {
					s.joint[w+i] &= word
				}
			}
		}
		s.clique = clique
		if len(clique) == 0 {
			return
		}
		bound += share
		for _, v := range clique {
			s.left[v] -= share
			if s.left[v] == 0 {
				s.rest.Remove(v)
				f.order = append(f.order, v)
				f.bounds = append(f.bounds, bound)
			}
		}
	}
}
