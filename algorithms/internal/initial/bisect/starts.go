package bisect

import "math"

// start makes the nth first bisection of the portfolio.
func (s *search) start(nth int) {
	for v := range s.sides {
		s.sides[v], s.gains[v] = 1, -s.degrees[v]
	}
	s.weight = [2]int64{0, s.graph.Info().VertexWeight}
	s.cut = 0
	s.moves = s.moves[:0]
	if s.goal.Several != nil {
		s.weighSides()
	}
	switch nth % 6 {
	case 1:
		s.growByBreadth()
	case 3:
		s.growByAffinity()
	case 5:
		s.scatter()
	default:
		s.growGreedily()
	}
	s.unlock()
}

func (s *search) grown() bool { return s.weight[0] >= s.goal.Target || len(s.moves) == len(s.sides) }

// freeVertex returns a random vertex that has not moved.
func (s *search) freeVertex() uint32 {
	v := s.random.Below(len(s.sides))
	for step := 1; s.lanes[v] >= locked; step++ {
		v++
		if step%8 == 0 {
			v = s.random.Below(len(s.sides))
		}
		v %= len(s.sides)
	}
	return uint32(v)
}

// growGreedily adds to side 0 the neighbour that lowers the cut most.
func (s *search) growGreedily() {
	for !s.grown() {
		queue := 1
		if s.goal.Several != nil {
			queue = max(1, s.fullest(1, 2))
		}
		if s.queues[queue].Len() == 0 {
			s.queues[queue].Set(s.freeVertex(), 0)
		}
		s.take(queue)
	}
}

// growByAffinity adds the neighbour that has the largest share of its arcs in side 0.
func (s *search) growByAffinity() {
	queue := &s.queues[1]
	for !s.grown() {
		if queue.Len() == 0 {
			queue.Set(s.freeVertex(), 0)
		}
		v, _ := queue.Top()
		queue.Pop()
		s.lock(v)
		s.flip(v, false)
		targets, _ := s.graph.Arcs(v)
		for _, t := range targets {
			if s.lanes[t] < locked {
				queue.Set(t, int64(math.Float32bits(float32(s.gains[t]+s.degrees[t])/float32(s.degrees[t]+1))))
			}
		}
	}
}

func (s *search) growByBreadth() {
	for next := 0; s.weight[0] < s.goal.Target && next < len(s.sides); next++ {
		if next == len(s.moves) {
			s.lock(s.freeVertex())
		}
		s.flip(s.moves[next], false)
		targets, _ := s.graph.Arcs(s.moves[next])
		for _, t := range targets {
			if s.lanes[t] < locked {
				s.lock(t)
			}
		}
	}
}

func (s *search) scatter() {
	for !s.grown() {
		v := s.freeVertex()
		s.lock(v)
		if s.weight[0]+s.weights.First(v) <= s.goal.Limits[0] {
			s.flip(v, false)
		}
	}
}
