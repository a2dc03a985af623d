package vertexsep

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/movelog"
	"github.com/kerfgraph/kerf/diskgraph"
)

// Repair gives every empty block a vertex, if it can, and then refines the blocks.
//
// There is a separator if and only if K vertices within the limit have no edges between them, since all others
// may be the separator. Such vertices are always found for two blocks, and on small graphs.
func (s *Solver) Repair(b Blocks) {
	s.loadBlocks(b.Graph, b.Labels, b.limits())
	var light []uint32
	for v := range b.Graph.End() {
		if diskgraph.WeightAt(s.weights, v) <= b.Limit {
			light = append(light, v)
		}
	}
	if !s.fillEmpty(light) {
		apart := independent(b.Graph, light, b.K)
		if apart == nil {
			return
		}
		for v := range b.Graph.End() {
			s.set(v, s.between)
		}
		for block, v := range apart {
			s.set(v, uint32(block))
		}
	}
	s.localize(maxPasses)
}

// fillEmpty gives the empty blocks those candidates that add the least to the separator, and reports
// whether they were enough.
func (s *Solver) fillEmpty(candidates []uint32) bool {
	costs := make([]int64, len(s.sides))
	for _, v := range candidates {
		if s.sides[v] == s.between {
			costs[v] -= diskgraph.WeightAt(s.weights, v)
		}
		targets, _ := s.graph.Arcs(v)
		for _, t := range targets {
			if s.sides[t] != s.between {
				costs[v] += diskgraph.WeightAt(s.weights, t)
			}
		}
	}
	slices.SortStableFunc(candidates, func(u, v uint32) int { return cmp.Compare(costs[u], costs[v]) })
	for block := range s.between {
		for ; s.counts[block] == 0; candidates = candidates[1:] {
			if len(candidates) == 0 {
				return false
			}
			s.isolate(candidates[0], block)
		}
	}
	return true
}

// isolate puts a vertex into an empty block and its neighbours into the separator, unless that empties another.
func (s *Solver) isolate(v, block uint32) {
	emptied := false
	move := func(u, to uint32) {
		from := s.sides[u]
		s.log.Add(movelog.Move{Vertex: u, From: from})
		s.set(u, to)
		emptied = emptied || from != s.between && s.counts[from] == 0
	}
	move(v, block)
	targets, _ := s.graph.Arcs(v)
	for _, t := range targets {
		move(t, s.between)
	}
	if !emptied {
		s.log.Keep()
	}
	s.log.Rollback(func(m movelog.Move) { s.set(m.Vertex, m.From) })
}

// The search for independent vertices may take searchPasses over the graph, and searchSteps more.
const searchPasses, searchSteps = 4, 1 << 20

// independent returns k of the candidates with no edges between them, or nil if it finds none. It takes those
// of low degree first, and backtracks.
func independent(g *diskgraph.CSR, candidates []uint32, k int) []uint32 {
	slices.SortStableFunc(candidates, func(u, v uint32) int { return cmp.Compare(g.Degree(u), g.Degree(v)) })
	blocked := make([]int32, g.Len())
	steps := searchPasses*(g.Info().Arcs+int64(g.Len())) + searchSteps
	mark := func(at int, by int32) {
		targets, _ := g.Arcs(candidates[at])
		steps -= int64(len(targets))
		for _, t := range targets {
			blocked[t] += by
		}
	}
	var taken []int
	for at := 0; len(taken) < k; at++ {
		steps--
		switch {
		case len(candidates)-at >= k-len(taken):
			if blocked[candidates[at]] == 0 {
				taken = append(taken, at)
				mark(at, 1)
			}
		case len(taken) == 0 || steps < 0:
			return nil
		default:
			at = taken[len(taken)-1]
			taken = taken[:len(taken)-1]
			mark(at, -1)
		}
	}
	vertices := make([]uint32, k)
	for i, at := range taken {
		vertices[i] = candidates[at]
	}
	return vertices
}
