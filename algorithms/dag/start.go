package dag

import (
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/initial/bisect"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// splitOrder fills labels with the best bisection into a start and an end of an order along a direction.
func splitOrder(g *diskgraph.CSR, order []uint32, dir direction, labels []uint32, limits []int64) search.Score {
	if dir == backward {
		slices.Reverse(order)
	}
	weights, total := weightsOf(g), g.Info().VertexWeight
	best := search.Score{Flaw: math.Inf(1)}
	length := 0
	load := int64(0)
	cut := int64(0)
	for i, v := range order[:len(order)-1] {
		targets, costs := g.Arcs(v)
		for j, t := range targets {
			cut += costs[j] * int64(2*way(v, t)-1)
		}
		load += weights[v]
		if score := (search.Score{Flaw: float64(max(0, load-limits[0]) + max(0, total-load-limits[1])), Cost: float64(cut)}); score.Better(best) {
			best, length = score, i+1
		}
	}
	for i, v := range order {
		labels[v] = 0
		if i >= length {
			labels[v] = 1
		}
	}
	return best
}

// fromOrders bisects a greedy and a deep order along each direction, improves each by searches, and keeps the best.
func (s solver) fromOrders(g *diskgraph.CSR, labels []uint32, limits []int64) {
	const tries = 4
	a := s.ws.NewArena()
	defer a.Free()
	r := s.newRefiner(g, extmem.Clone(a, labels), limits)
	defer r.arena.Free()
	best := search.Score{Flaw: math.Inf(1)}
	for i := 0; i < tries && (i == 0 || !s.hurried()); i++ {
		dir := direction(i%2 == 0)
		key := func(uint32) int64 { return 0 }
		if i/2%2 == 0 {
			key = dir.greedyKey(g)
		}
		order := dir.order(a, g, &r.random, key)
		splitOrder(g, order, dir, r.labels, limits)
		extmem.Release(a, order)
		r.reset()
		for round := 0; round < s.Rounds && r.search(patience); round++ {
			continue
		}
		if r.score().Better(best) {
			best = r.score()
			copy(labels, r.labels)
		}
	}
}

// fromUndirected bisects as if the edges had no direction. It makes that acyclic by orders that take
// one side first as far as they can, with either side as the first and along either direction.
func (s solver) fromUndirected(g *diskgraph.CSR, labels []uint32, limits []int64) error {
	a := s.ws.NewArena()
	defer a.Free()
	random := hashing.Stream(s.seed)
	sides := extmem.Make[uint32](a, g.Len())
	trial := extmem.Make[uint32](a, g.Len())
	best := search.Score{Flaw: math.Inf(1)}
	goal := bisect.Goal{Target: int64(float64(g.Info().VertexWeight) * float64(limits[0]) / (float64(limits[0]) + float64(limits[1]) + 1e-9)), Limits: [2]int64(limits)}
	if done, err := search.Attempt(s.ctx, func(ctx context.Context) error {
		return bisect.New(s.ws, a).Bisect(ctx, g, goal, bisect.Effort{Runs: 1, Starts: 4}, s.seed, sides)
	}); err != nil {
		return err
	} else if !done {
		clear(sides)
	}
	for i := range uint32(4) {
		if i > 0 && s.hurried() {
			break
		}
		dir := direction(i%2 == 0)
		greedy := dir.greedyKey(g)
		order := dir.order(a, g, &random, func(v uint32) int64 { return int64(sides[v]^i/2)<<22 + greedy(v) })
		if score := splitOrder(g, order, dir, trial, limits); score.Better(best) {
			best = score
			copy(labels, trial)
		}
		extmem.Release(a, order)
	}
	return nil
}

// bisect makes some starts of each kind, and improves the best by combining it with the others.
func (s solver) bisect(g *diskgraph.CSR, labels []uint32, limits []int64) error {
	a := s.ws.NewArena()
	defer a.Free()
	random := hashing.Stream(s.seed)
	if s.hurried() {
		splitOrder(g, forward.order(a, g, &random, forward.greedyKey(g)), forward, labels, limits)
		return s.ctx.Err()
	}
	type scored struct {
		search.Score
		labels []uint32
	}
	trials := make([]scored, s.Tries)
	err := s.ws.Affording(workBytes(g.Info())).For(s.ctx, s.Tries, func(_, i int) (err error) {
		inner := s.with(i)
		trial := extmem.Make[uint32](a, g.Len())
		inner.ws = s.ws.Limited(1)
		if i%2 == 0 {
			err = inner.fromUndirected(g, trial, limits)
		} else {
			inner.fromOrders(g, trial, limits)
		}
		if err == nil {
			err = inner.with(0).cycle(g, trial, nil, limits)
		}
		if err == nil {
			trials[i] = scored{assess(g, trial, limits), trial}
		}
		return err
	})
	if err != nil {
		return err
	}
	slices.SortStableFunc(trials, func(p, q scored) int { return p.Compare(q.Score) })
	copy(labels, trials[0].labels)
	for i := 0; i < s.Cycles && err == nil; i++ {
		err = s.with(-1-i).cycle(g, labels, trials[(i+1)%len(trials)].labels, limits)
	}
	return err
}
