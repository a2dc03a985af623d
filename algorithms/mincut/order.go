package mincut

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/unionfind"
)

// uniteByOrders visits the vertices in a maximum adjacency order (Nagamochi, Ono and Ibaraki, 1994).
// An edge that brings a vertex's weight towards the visited ones up to the bound joins two that no
// lighter cut parts, and the visited vertices are a cut themselves. That holds within any
// subgraph, so threads race or take ranges of the vertices, as long as that unites many.
func (s *solver) uniteByOrders(a *extmem.Arena, l *level, g *diskgraph.CSR, f unionfind.Forest, seed uint64) error {
	n := g.Len()
	enough := func() bool { return s.done() || f.Sets() < n-n/fewUnited }
	if s.racing {
		// Where a graph has no locality, each scan sees only its share of a vertex's edges.
		for count := s.racers(g); count > 1; count /= fewerRacers {
			if err := s.uniteByRace(l, g, f, count, seed); err != nil || enough() {
				return err
			}
		}
	} else if bounds := s.ranges(g); len(bounds) > 2 {
		if err := s.uniteInRanges(a, l, g, f, bounds, seed); err != nil || enough() {
			return err
		}
		a.Free()
	}
	return s.uniteInRanges(a, l, g, f, []uint32{0, uint32(n)}, seed)
}

const (
	// A thread takes at least scanArcs.
	scanArcs = 1 << 16
	// After a race that unites few, one in fewerRacers tries again.
	fewerRacers = 4
	// There are at most mostRanges of scattered ids, and a typical vertex has ampleWeight times the
	// bound within its own.
	mostRanges, ampleWeight = 16, 4
	// An order looks at its context once in turnsPerCheck.
	turnsPerCheck = 1 << 14
)

// racers returns the number of scans that a race on a graph has work and memory for.
func (s *solver) racers(g *diskgraph.CSR) int {
	return min(s.ws.Affording((raceBytes+1)*int64(g.Len())).Workers(), int(g.Info().Arcs/scanArcs))
}

// ranges returns the bounds of ranges that keep enough of their edges: those of local ids, or any at
// all if the vertices are far better connected than the bound, as on the levels of a guess.
func (s *solver) ranges(g *diskgraph.CSR) []uint32 {
	bounds, info := worklist.Ranges(g), g.Info()
	count := min(mostRanges, info.Arcs/scanArcs, info.ArcWeight/int64(info.Vertices)/ampleWeight/s.bound)
	if len(bounds) > 2 || count < 2 {
		return bounds
	}
	// An even number keeps two threads busy to the end.
	count &^= 1
	bounds = bounds[:0]
	for i := range count + 1 {
		bounds = append(bounds, uint32(int64(info.Vertices)*i/count))
	}
	return slices.Compact(bounds)
}

// uniteInRanges makes an order of each range.
func (s *solver) uniteInRanges(a *extmem.Arena, l *level, g *diskgraph.CSR, f unionfind.Forest, bounds []uint32, seed uint64) error {
	attached := extmem.Make[int64](a, g.Len())
	turns := extmem.Make[uint32](a, g.Len())
	links := extmem.Make[[2]uint32](a, g.Len())
	orders := make([]order, len(bounds)-1)
	err := s.ws.For(s.ctx, len(orders), func(_, i int) error {
		lo, hi := bounds[i], bounds[i+1]
		o := order{graph: g, lo: lo, attached: attached[lo:hi], turns: turns[lo:hi], bound: s.bound}
		err := o.visit(s.ctx, f, newQueue(links[lo:hi], s.bound), uint32(hashing.At(seed, uint64(i))%uint64(hi-lo)))
		orders[i] = o
		return err
	})
	if err != nil {
		return err
	}
	for _, o := range orders {
		s.offer(l, o.bound, func(v uint32) bool { return v-o.lo < uint32(len(o.turns)) && o.turns[v-o.lo] <= o.prefix })
	}
	return nil
}

// A step that unites under one vertex in fewUnited gives way to a dearer one.
const fewUnited = 8

// An order is that of a range. Its vertices count from lo.
type order struct {
	graph    *diskgraph.CSR
	lo       uint32
	attached []int64  // the weight towards visited vertices
	turns    []uint32 // from 1, or 0 if the vertex is not visited
	// bound is the lightest cut, which the vertices up to the turn prefix make, unless that is 0.
	bound  int64
	prefix uint32
}

func (o *order) visit(ctx context.Context, f unionfind.Forest, q *queue, start uint32) error {
	n := uint32(len(o.turns))
	cut := int64(0)
	attached := o.attached
	turns := o.turns
	for turn := uint32(1); turn <= n; turn++ {
		v, ok := q.pop()
		for ; !ok; start = (start + 1) % n {
			v, ok = start, turns[start] == 0
		}
		turns[v] = turn
		if turn%turnsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		cut += o.graph.Volume(o.lo+v) - 2*attached[v]
		if cut < o.bound && int(turn) < o.graph.Len() {
			o.bound, o.prefix = cut, turn
		}
		targets, weights := o.graph.Arcs(o.lo + v)
		for i, t := range targets {
			t -= o.lo
			if t >= n || turns[t] != 0 {
				continue
			}
			before := attached[t]
			attached[t] += diskgraph.WeightAt(weights, i)
			q.raise(t, before, attached[t])
			if attached[t] >= o.bound && before < q.cap {
				f.Unite(o.lo+v, o.lo+t)
			}
		}
	}
	return nil
}
