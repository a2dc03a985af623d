package bisect

import (
	"math"
	"slices"
)

// Several is the part of a goal for vertices with several weights. Each slice has a
// value for each weight; the first is for their blend, and is not used.
type Several struct {
	Scales []float64
	// Targets has the ideal weights of each side, and Limits the most that it should have.
	Targets, Limits [2][]int64
}

// loosened returns limits that lie above the targets by at least some blended weight in all.
func (g Several) loosened(slack int64) *Several {
	for side, limits := range g.Limits {
		g.Limits[side] = slices.Clone(limits)
		for c := 1; c < len(limits); c++ {
			if g.Scales[c] > 0 {
				g.Limits[side][c] = max(limits[c], g.Targets[side][c]+int64(float64(slack)/float64(len(limits)-1)/g.Scales[c]))
			}
		}
	}
	return &g
}

// As in METIS, each side has a queue for each weight, with the vertices in which that
// one is the largest. A vertex's lane is the index of its queue on side 0.
func (s *search) laneOf(v uint32) (lane uint8) {
	largest := 0.0
	for c, weight := range s.weights.Of(v)[1:] {
		if scaled := float64(weight) * s.goal.Several.Scales[c+1]; scaled > largest {
			lane, largest = uint8(2*c), scaled
		}
	}
	return lane
}

// weighSides sets the loads from the sides.
func (s *search) weighSides() {
	for side := range s.loads {
		s.loads[side] = append(s.loads[side][:0], make([]int64, len(s.goal.Several.Scales))...)
	}
	for v, side := range s.sides {
		for c, weight := range s.weights.Of(uint32(v)) {
			s.loads[side][c] += weight
		}
	}
}

// overloadAfter returns the overload if a side lost some weights times sign.
func (s *search) overloadAfter(from uint32, weights []int64, sign int64) int64 {
	g, overload := s.goal.Several, 0.0
	for c := 1; c < len(weights); c++ {
		excess := max(0, s.loads[from][c]-sign*weights[c]-g.Limits[from][c]) + max(0, s.loads[1-from][c]+sign*weights[c]-g.Limits[1-from][c])
		overload += float64(float64(excess) * g.Scales[c])
	}
	return int64(math.Ceil(overload))
}

// chooseAmongSeveral returns the queue with the best move that keeps the balance or
// improves it. If there is none, it returns the one whose side has most of its weight.
func (s *search) chooseAmongSeveral() int {
	now := s.overloadAfter(0, s.weights.Of(0), 0)
	best, bestGain := -1, int64(0)
	for i := range s.queues {
		if s.queues[i].Len() > 0 {
			v, gain := s.queues[i].Top()
			if after := s.overloadAfter(uint32(i&1), s.weights.Of(v), 1); (after == 0 || after < now) && (best < 0 || gain > bestGain) {
				best, bestGain = i, gain
			}
		}
	}
	if best < 0 {
		return s.fullest(0, 1)
	}
	return best
}

// fullest returns, of every step-th queue from the first that is not empty, the one
// whose side is furthest above its target in that weight, or -1.
func (s *search) fullest(first, step int) int {
	g, best, most := s.goal.Several, -1, math.Inf(-1)
	for i := first; i < len(s.queues); i += step {
		side, c := i&1, i/2+1
		if above := float64(s.loads[side][c]-g.Targets[side][c]) * g.Scales[c]; s.queues[i].Len() > 0 && above > most {
			best, most = i, above
		}
	}
	return best
}
