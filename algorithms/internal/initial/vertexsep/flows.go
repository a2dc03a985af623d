package vertexsep

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
)

const (
	// maxFlows bounds the flows of a level, and corridorWidth a corridor's side in separators.
	maxFlows, corridorWidth = 6, 16
)

// flows replaces the separator by the lightest one in a corridor around it, while that pays. A
// wide corridor may give sides that are too heavy, and is then halved. It reports any gain.
func (s *Solver) flows() (gained bool) {
	for reach, i := s.Reach, 0; i < maxFlows && s.counts[Between] > 0 && !search.Hurried(s.ctx); i++ {
		before, vertices := s.score(), s.widen(reach)
		if s.cutter.Cut(s.ctx, &s.corridor, s.loads[Between]) > s.loads[Between] {
			break
		}
		old, lighter := make([]uint32, len(vertices)), false
		for nearest := range uint8(2) {
			best := s.score()
			for i, v := range vertices {
				old[i] = s.sides[v]
				s.set(v, uint32(s.cutter.Side(i, nearest)))
			}
			lighter = lighter || s.loads[Between] < int64(before.Cost)
			if !s.score().Better(best) {
				for i, v := range vertices {
					s.set(v, old[i])
				}
			}
		}
		if s.loads[Between] < int64(before.Cost) {
			gained = true
		} else {
			reach /= 2
			if !lighter {
				break
			}
		}
	}
	return gained
}

// widen builds the corridor, and returns its vertices. Each side gives the share reach of what
// the other has room for.
func (s *Solver) widen(reach float64) []uint32 {
	vertices, c := slices.Clone(s.separator()), &s.corridor
	var rooms [2]int64
	var counts [2]int
	for side := range rooms {
		rooms[side] = min(int64(reach*float64(s.Limits[1-side]-s.loads[1-side])), s.loads[side]*3/4)
		counts[side] = min(corridorWidth*len(vertices), s.counts[side]-1)
	}
	for i, v := range vertices {
		s.places[v] = uint32(i + 1)
	}
	c.Starts = append(c.Starts[:0], 0)
	c.Targets = c.Targets[:0]
	c.Weights = c.Weights[:0]
	c.Touches = c.Touches[:0]
	for i := 0; i < len(vertices); i++ {
		targets, _ := s.graph.Arcs(vertices[i])
		touches := uint8(0)
		for _, t := range targets {
			if side, weight := s.sides[t], diskgraph.WeightAt(s.weights, t); s.places[t] == 0 && weight <= rooms[side] && counts[side] > 0 {
				vertices = append(vertices, t)
				rooms[side] -= weight
				counts[side]--
				s.places[t] = uint32(len(vertices))
			} else if s.places[t] == 0 {
				touches |= 1 << side
				continue
			}
			c.Targets = append(c.Targets, int32(s.places[t]-1))
		}
		c.Starts = append(c.Starts, int32(len(c.Targets)))
		c.Weights = append(c.Weights, diskgraph.WeightAt(s.weights, vertices[i]))
		c.Touches = append(c.Touches, touches)
	}
	for _, v := range vertices {
		s.places[v] = 0
	}
	return vertices
}
