package bisect

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/semiext"
)

// A search is a bisection that is being changed.
type search struct {
	graph   *diskgraph.CSR
	weights semiext.VertexWeights
	goal    Goal
	random  *hashing.Stream
	// connected keeps a side that is too heavy from shedding vertices that are not on the border.
	connected bool

	sides   []uint32
	weight  [2]int64
	cut     int64
	gains   []int64    // by how much each vertex's move would lower the cut
	degrees []int64    // the weight of each vertex's arcs
	lanes   []uint8    // plus locked once it has moved
	loads   [2][]int64 // of each side, if there are several weights
	places  []uint32
	queues  []heap.Max
	moves   []uint32
}

const locked = 1 << 7

// load turns to another graph.
func (s *search) load(a *extmem.Arena, g *diskgraph.CSR, goal Goal) {
	n := g.Len()
	s.graph = g
	s.weights = semiext.WeightsOf(g)
	s.goal = goal
	s.gains = extmem.Resize(a, s.gains, n)
	s.degrees = extmem.Resize(a, s.degrees, n)
	if len(s.places) < n {
		s.places = extmem.Make[uint32](a, n)
		s.lanes = extmem.Make[uint8](a, n)
		s.moves = extmem.Make[uint32](a, n)
		s.queues = slices.Repeat([]heap.Max{heap.New(s.places)}, 2*max(1, g.Info().Constraints-1))
	}
	for v := range uint32(n) {
		_, arcWeights := g.Arcs(v)
		s.degrees[v] = 0
		if arcWeights == nil {
			s.degrees[v] = int64(g.Degree(v))
		}
		for _, w := range arcWeights {
			s.degrees[v] += w
		}
		if goal.Several != nil {
			s.lanes[v] = s.laneOf(v)
		}
	}
}

// measure sets the weights, the cut and the gains from the sides.
func (s *search) measure() {
	s.weight, s.cut = [2]int64{}, 0
	for v, side := range s.sides {
		var across int64
		targets, weights := s.graph.Arcs(uint32(v))
		for i, t := range targets {
			across += diskgraph.WeightAt(weights, i) & -int64(s.sides[t]^side)
		}
		s.gains[v] = 2*across - s.degrees[v]
		s.cut += across
		s.weight[side&1] += s.weights.First(uint32(v))
	}
	s.cut /= 2
	if s.goal.Several != nil {
		s.weighSides()
	}
}

// A quality orders bisections: by overload, then cut, then distance from the goal.
type quality struct{ overload, cut, skew int64 }

func (q quality) better(than quality) bool {
	if q.overload != than.overload {
		return q.overload < than.overload
	}
	return q.cut < than.cut || q.cut == than.cut && q.skew < than.skew
}

func (s *search) quality() quality {
	skew := s.weight[0] - s.goal.Target
	if s.goal.Several != nil {
		return quality{s.overloadAfter(0, s.weights.Of(0), 0), s.cut, max(skew, -skew)}
	}
	return quality{max(0, s.weight[0]-s.goal.Limits[0]) + max(0, s.weight[1]-s.goal.Limits[1]), s.cut, max(skew, -skew)}
}

// flip moves a vertex to the other side. With queue set, it also puts the free
// neighbours in their queues.
func (s *search) flip(v uint32, queue bool) {
	from, weight := s.sides[v], s.weights.First(v)
	s.weight[from&1] -= weight
	s.weight[^from&1] += weight
	if s.goal.Several != nil {
		for c, w := range s.weights.Of(v) {
			s.loads[from][c] -= w
			s.loads[1-from][c] += w
		}
	}
	s.sides[v] = from ^ 1
	s.cut -= s.gains[v]
	s.gains[v] = -s.gains[v]
	targets, weights := s.graph.Arcs(v)
	sides, gains := s.sides, s.gains
	for i, t := range targets {
		side := sides[t]
		gain := gains[t] + (2-4*int64(side^from))*diskgraph.WeightAt(weights, i)
		gains[t] = gain
		if queue && s.lanes[t] < locked {
			s.queues[uint32(s.lanes[t])+side].Set(t, gain)
		}
	}
}

// take moves and locks the top of a queue.
func (s *search) take(queue int) {
	v, _ := s.queues[queue].Top()
	s.queues[queue].Pop()
	s.lock(v)
	s.flip(v, true)
}

func (s *search) lock(v uint32) {
	s.lanes[v] |= locked
	s.moves = append(s.moves, v)
}

func (s *search) unlock() {
	for _, v := range s.moves {
		s.lanes[v] &^= locked
	}
	for i := range s.queues {
		s.queues[i].Clear()
	}
}

// choose returns the queue that the next vertex should come from, or -1. If no move
// keeps the balance, the heavier side gives way, so that the next can restore it.
func (s *search) choose() int {
	if s.goal.Several != nil {
		return s.chooseAmongSeveral()
	}
	side, best := -1, int64(0)
	heavier := 1
	if s.weight[0] > s.goal.Target {
		heavier = 0
	}
	for _, from := range [2]int{heavier, 1 - heavier} {
		if s.queues[from].Len() > 0 && s.weight[1-from] <= s.goal.Limits[1-from] {
			v, gain := s.queues[from].Top()
			if s.weight[1-from]+s.weights.First(v) <= s.goal.Limits[1-from] && (side < 0 || gain > best) {
				side, best = from, gain
			}
		}
	}
	if side < 0 && s.queues[heavier].Len() > 0 {
		return heavier
	}
	return side
}

const (
	// A pass ends after a share of the vertices, within bounds, has moved in vain.
	minFruitless, maxFruitless, fruitlessShare = 12, 100, 8
	maxPasses                                  = 5
)

// improve runs passes of the local search until one finds no smaller cut.
func (s *search) improve() quality {
	n := len(s.sides)
	best := s.quality()
	patience := min(maxFruitless, max(minFruitless, n/fruitlessShare))
	for range maxPasses {
		start := best
		offset := s.random.Below(n)
		skewed := s.goal.Several != nil && s.quality().overload > 0
		for i := range n {
			v := i + offset
			if v >= n {
				v -= n
			}
			if side := s.sides[v] & 1; s.gains[v] > -s.degrees[v] || s.degrees[v] == 0 || s.weight[side] > s.goal.Limits[side] && !s.connected || skewed {
				s.queues[uint32(s.lanes[v])+side].Set(uint32(v), s.gains[v])
			}
		}
		kept := 0
		s.moves = s.moves[:0]
		for len(s.moves)-kept < patience {
			side := s.choose()
			if side < 0 {
				break
			}
			s.take(side)
			if s.quality().better(best) {
				best, kept = s.quality(), len(s.moves)
			}
		}
		s.unlock()
		for _, v := range s.moves[kept:] {
			s.flip(v, false)
		}
		if best.overload == start.overload && best.cut == start.cut {
			break
		}
	}
	return best
}
