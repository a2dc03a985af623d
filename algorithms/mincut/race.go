package mincut

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/unionfind"
)

// confirm reports whether racing threads prove that no cut of a graph is lighter than the bound.
//
// What a race contracts depends on its timing, and so would the choice among equal cuts. So it only
// vouches for the guess, which one thread would return too. At the first lighter cut it gives up.
func (s *solver) confirm(g *diskgraph.CSR) (bool, error) {
	a := s.ws.NewArena()
	defer a.Free()
	trial := *s
	trial.racing = true
	trial.floor = s.bound - 1
	trial.side = extmem.Make[uint64](a, bitset.Words(g.Len()))
	err := trial.solve(&level{Graph: g, fine: g.Len()}, false)
	if _, short := errors.AsType[*extmem.BudgetError](err); short {
		return false, nil
	}
	return err == nil && trial.bound == s.bound, err
}

// raceBytes is what each scan of a race takes for a vertex.
const raceBytes = 24

// uniteByRace is the parallel CAPFOREST of Henzinger, Noe and Schulz (2019). Each scan grows a maximum
// adjacency order from a random vertex, and passes over the vertices that another has claimed. That is
// an order of the subgraph of its own vertices and any one that is still free, so what it unites is as
// well connected as the bound. The scans thus partition the graph as they go, whatever its ids.
func (s *solver) uniteByRace(l *level, g *diskgraph.CSR, f unionfind.Forest, count int, seed uint64) error {
	a := s.ws.NewArena()
	defer a.Free()
	n := g.Len()
	claimed := extmem.Make[uint64](a, bitset.Words(n))
	scans := make([]*racer, count)
	for i := range scans {
		scans[i] = newRacer(a, g, claimed, s.bound)
	}
	err := s.ws.For(s.ctx, count, func(_, i int) error {
		return scans[i].run(s.ctx, uint32(hashing.At(seed, uint64(i))%uint64(n)))
	})
	if err != nil {
		return err
	}
	for _, r := range scans {
		if r.prefix > 0 {
			clear(claimed)
			for _, v := range r.visited[:r.prefix] {
				bitset.Set(claimed).Add(v)
			}
			s.offer(l, r.bound, bitset.Set(claimed).Has)
		}
	}
	return s.ws.ForRanges(s.ctx, n, func(lo, hi int) {
		for _, r := range scans {
			r.share(f, uint32(lo), uint32(hi))
		}
	})
}

// A racer is one scan of a race.
type racer struct {
	graph *diskgraph.CSR
	// claimed is the bit set of the vertices that any scan has visited.
	claimed []uint64
	// attached has each free vertex's weight towards the visited ones.
	attached []int64
	visited  []uint32
	queue    *queue
	// united is the scan's own, since the lines of a shared forest would pass from core to core.
	united unionfind.Forest
	// bound is the lightest cut, which the first prefix of the visited make, unless that is 0.
	cut, bound int64
	prefix     int
	_          [cacheLine]byte
}

func newRacer(a *extmem.Arena, g *diskgraph.CSR, claimed []uint64, bound int64) *racer {
	r := &racer{graph: g, claimed: claimed, bound: bound}
	r.attached = extmem.Make[int64](a, g.Len())
	r.visited = extmem.Make[uint32](a, g.Len())[:0]
	r.united = unionfind.New(extmem.Make[uint32](a, g.Len()))
	r.queue = newQueue(extmem.Make[[2]uint32](a, g.Len()), bound)
	return r
}

func (r *racer) free(v uint32) bool { return atomic.LoadUint64(&r.claimed[v/64])>>(v%64)&1 == 0 }

func (r *racer) claim(v uint32) bool {
	return r.free(v) && atomic.OrUint64(&r.claimed[v/64], 1<<(v%64))>>(v%64)&1 == 0
}

// run visits vertices until none is free. If it is hemmed in, it goes on at the next free one.
func (r *racer) run(ctx context.Context, start uint32) error {
	n := uint64(r.graph.Len())
	for i := range n {
		for v, more := uint32((uint64(start)+i)%n), true; more; v, more = r.queue.pop() {
			if !r.claim(v) {
				continue
			}
			r.visit(v)
			if len(r.visited)%turnsPerCheck == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

// visit adds a vertex that the scan has claimed to its order.
func (r *racer) visit(v uint32) {
	attached := r.attached
	r.visited = append(r.visited, v)
	r.cut += r.graph.Volume(v) - 2*attached[v]
	if r.cut < r.bound && len(r.visited) < len(attached) {
		r.bound, r.prefix = r.cut, len(r.visited)
	}
	targets, weights := r.graph.Arcs(v)
	for i, t := range targets {
		if !r.free(t) {
			continue
		}
		before := attached[t]
		attached[t] += diskgraph.WeightAt(weights, i)
		r.queue.raise(t, before, attached[t])
		if attached[t] >= r.bound && before < r.queue.cap {
			r.united.Unite(v, t)
		}
	}
}

// share adds to a forest what the scan has united of some vertices.
func (r *racer) share(f unionfind.Forest, lo, hi uint32) {
	for v := lo; v < hi; v++ {
		if parent := r.united[v]; parent != v {
			f.Unite(v, parent)
		}
	}
}
