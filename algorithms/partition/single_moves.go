package partition

import (
	"bytes"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext"
)

// away returns the weight that has left home.
func (m *repartitioner) away(s *solution) (weight int64, err error) {
	err = balance.WeighRanges(m.Graph, m.First(), func(lo, hi uint32, weigh func(v uint32) int64) {
		for v := lo; v < hi; v++ {
			if home := m.homed.home.At(v); home != s.Labels.At(v) && int(home) < m.K {
				weight += weigh(v)
			}
		}
	})
	return weight, err
}

// sweep passes visit the vertices of a set, one after another, each with some of its
// neighbours, its edges' weight to each label, and its own weights.
func (m *repartitioner) sweep(labels diskgraph.Labels, set bitset.Set, visit func(v uint32, targets []uint32, sums *rating.Sums, weights []int64)) error {
	a := m.ws.NewArena()
	s := diskgraph.NewScanner(m.ctx, m.ws, m.Graph)
	defer a.Free()
	defer s.Close()
	weights, err := semiext.LoadWeights(a, m.Graph)
	if err != nil {
		return err
	}
	sums := rating.NewSums(extmem.Make[int64](a, m.K+1), extmem.Make[uint32](a, m.K+2))
	var vertices, around []uint32
	return m.ws.Limited(1).For(m.ctx, s.Spans(), func(_, span int) error {
		lo, hi := s.Span(span)
		return s.Visit(0, lo, hi, set, func(c *diskgraph.Chunk) {
			vertices = set.Members(vertices[:0], c.First, c.End())
			for _, v := range vertices {
				targets, arcWeights := c.Arcs(v)
				around = slices.Grow(around[:0], len(targets))[:len(targets)]
				labels.Gather(around, targets)
				sums.AddAll(around, arcWeights)
				if !c.More {
					visit(v, targets, &sums, weights.Of(v))
					sums.Clear()
				}
			}
		})
	})
}

// walkPasses bounds the sweeps of a walk.
const walkPasses = 3

// walk makes the single moves, from the restless vertices on, that lower the cut plus a price for each unit of
// weight that is away, and keep the bounds. A vertex also goes home for nothing. It returns how much more may
// move, given that before. At the first move that is too much it stops, and returns -1.
func (m *repartitioner) walk(s *solution, price float64, room int64) (_ int64, err error) {
	a := m.ws.NewArena()
	defer a.Free()
	active, next := bitset.Set(extmem.Clone(a, m.restless)), bitset.Set(extmem.Make[uint64](a, len(m.restless)))
	for pass := 0; pass < walkPasses && room >= 0 && err == nil; pass++ {
		err = m.sweep(s.Labels, active, func(v uint32, targets []uint32, sums *rating.Sums, weights []int64) {
			from := s.Labels.At(v)
			to, leaving := m.favourite(s, v, sums, weights, price)
			if to == from || room < 0 || !s.Movable(v) || s.Weights[int(from)*m.Width()] <= weights[0] {
				return
			}
			if leaving > room {
				room = -1
				return
			}
			s.Move(v, to, weights)
			s.Cut += sums.Of(from) - sums.Of(to)
			room -= leaving
			s.border().Add(v)
			for _, t := range targets {
				next.Add(t)
				s.border().Add(t)
			}
		})
		active, next = next, active
		clear(next)
	}
	s.cost = float64(s.Cut)
	return room, err
}

// favourite returns the best block with room for a vertex at a price, and how much more is away once it is there.
func (m *repartitioner) favourite(s *solution, v uint32, sums *rating.Sums, weights []int64, price float64) (to uint32, leaving int64) {
	from, home := s.Labels.At(v), m.homed.home.At(v)
	to = from
	best := 0.0
	try := func(block uint32) {
		var more int64
		if from == home {
			more = weights[m.First()]
		} else if block == home {
			more = -weights[m.First()]
		}
		gain := float64(sums.Of(block)-sums.Of(from)) - float64(price*float64(more))
		if block != from && (gain > best || gain == best && more < 0) && s.Admits(weights, from, block) {
			to, leaving, best = block, more, gain
		}
	}
	if int(home) < m.K {
		try(home)
	}
	for _, block := range sums.Labels() {
		try(block)
	}
	return to, leaving
}

// walkAll is walk at the usual price, and without a bound.
func (m *repartitioner) walkAll(s *solution) error {
	_, err := m.walk(s, m.usualPrice, math.MaxInt64/2)
	return err
}

// topPrice is a price at which few moves pay: an average vertex's edges for its weight.
func (m *repartitioner) topPrice() float64 {
	return float64(max(1, m.Info().ArcWeight)) / float64(max(1, m.Totals[m.First()]))
}

// mend balances and finishes a solution with few moves, and notes who is restless then. It reads the graph
// about once. That is known already of the settled solution, unless it is nil.
func (m *repartitioner) mend(s, settled *solution) error {
	if s.Overload() > 0 {
		if err := m.rebalance(m.stage, s); err != nil {
			return err
		}
	}
	s.finished = false
	if err := m.finish(m.stage, s); err != nil || settled == nil || bytes.Equal(s.Labels.Bytes(), settled.Labels.Bytes()) {
		return err
	}
	clear(m.restless)
	return s.SurveyRestless(m.ctx, m.ws, m.Graph, m.restless)
}
