// Package exhaustive partitions a tiny graph by branch and bound, under any constraints.
package exhaustive

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
)

// MaxVertices bounds the graph, so that a set of vertices is one word.
const MaxVertices = 64

// maxSteps bounds the search.
const maxSteps = 1 << 22

// A Problem is a graph and its constraints.
type Problem struct {
	*balance.Bounds
	Graph *diskgraph.CSR
	// Loads has the bounds of the blocks.
	Loads semiext.Loads
	// Pinned, unless it is nil, has the vertices that must be in their blocks of Pins.
	Pins       diskgraph.Labels
	Pinned     bitset.Set
	Contiguous bool
}

type search struct {
	Problem
	weights semiext.VertexWeights
	// members and neighbours are sets of vertices: of each block, and of each vertex.
	members, neighbours []uint64
	labels, best        []uint32
	least               int64
	steps               int
}

// Solve returns the labels with the least cut that it finds, or nil. If it has tried all, it reports so.
func Solve(p Problem) (labels []uint32, complete bool) {
	n := p.Graph.Len()
	s := search{Problem: p, weights: semiext.WeightsOf(p.Graph), least: math.MaxInt64, steps: maxSteps}
	s.Loads.Weights = make([]int64, len(p.Loads.Weights))
	s.members = make([]uint64, p.K)
	s.neighbours = make([]uint64, n)
	s.labels = make([]uint32, n)
	for v := range s.neighbours {
		targets, _ := p.Graph.Arcs(uint32(v))
		for _, t := range targets {
			s.neighbours[v] |= 1 << t
		}
	}
	s.place(0, 0)
	return s.best, s.steps > 0
}

// place tries each block for the vertices from v on, given the cut of those before.
func (s *search) place(v uint32, cut int64) {
	s.steps--
	if s.steps <= 0 || cut >= s.least || !s.promising(v) {
		return
	}
	if int(v) == len(s.labels) {
		if s.Loads.Overload() == 0 && !slices.Contains(s.members, 0) {
			s.best, s.least = slices.Clone(s.labels), cut
		}
		return
	}
	weights := s.weights.Of(v)
	targets, arcWeights := s.Graph.Arcs(v)
	for block := range uint32(s.K) {
		loads := s.Loads.Weights[int(block)*len(weights):]
		added := int64(0)
		fits := s.Pinned == nil || !s.Pinned.Has(v) || s.Pins.At(v) == block
		for c, weight := range weights {
			loads[c] += weight
			fits = fits && (c < s.First() || loads[c] <= s.Loads.Limits[int(block)*len(weights)+c])
		}
		for i, t := range targets {
			if t < v && s.labels[t] != block {
				added += diskgraph.WeightAt(arcWeights, i)
			}
		}
		s.labels[v] = block
		s.members[block] |= 1 << v
		if fits {
			s.place(v+1, cut+added)
		}
		for c, weight := range weights {
			loads[c] -= weight
		}
		s.members[block] &^= 1 << v
		if s.members[block] == 0 && s.Uniform && s.Pinned == nil {
			return // the other empty blocks are just like this one
		}
	}
}

// promising reports whether each block can still be connected by the vertices from v on.
func (s *search) promising(v uint32) bool {
	for block := 0; block < s.K && s.Contiguous; block++ {
		members := s.members[block]
		reached := members & -members
		for open := reached; open != 0; {
			fresh := s.neighbours[bits.TrailingZeros64(open)] & (members | ^uint64(0)<<v) &^ reached
			open = open&(open-1) | fresh
			reached |= fresh
		}
		if members&^reached != 0 {
			return false
		}
	}
	return true
}
