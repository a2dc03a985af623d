package mis

import (
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// A step is followed by the cheaper ones again if it removes more than one vertex in worthwhile.
const worthwhile = 50

// kernelize applies all rules, for as long as that pays. A rule's lack of credit or room, and edges
// between ranges, leave work for a further round.
func (x *reduction) kernelize() error {
	ranges, err := x.split()
	for again := true; again && err == nil; {
		before := x.graph.Len()
		shrunk := func() bool { return x.graph.Len() < before-before/worthwhile }
		stalled := func() bool { return err == nil && !shrunk() && x.graph.Len() > 0 && !search.Hurried(x.ctx) }
		a := x.ws.NewArena()
		var border bitset.Set
		border, err = x.applyInRanges(a, evenRanges(x.graph, ranges))
		if stalled() && border.Count() > 0 {
			err = x.applyAround(border)
		}
		a.Free()
		if stalled() {
			err = x.applyCritical(ranges)
		}
		again = shrunk() && x.graph.Len() > 0 && !search.Hurried(x.ctx)
	}
	return err
}

// applyInRanges adds the layer of all local rules, with a range for each thread. It returns, from the
// arena, the vertices that are left with neighbours in other ranges.
func (x *reduction) applyInRanges(a *extmem.Arena, bounds []uint32) (border bitset.Set, err error) {
	scratch := x.ws.NewArena()
	defer scratch.Free()
	reducers := newDynamicGraph(x.ctx, scratch, x.graph, bounds)
	err = x.ws.For(x.ctx, len(reducers), func(_, i int) error {
		reducers[i].load()
		reducers[i].wakeAll()
		reducers[i].exhaust(lastQueue)
		return x.ctx.Err()
	})
	if err == nil {
		err = x.extract(reducers...)
	}
	if err != nil {
		return nil, err
	}
	border = extmem.Make[uint64](a, bitset.Words(x.graph.Len()))
	for place, v := range x.layers[len(x.layers)-1].kept {
		if reducers[0].flags[v]&open != 0 {
			border.Add(uint32(place))
		}
	}
	return border, nil
}

// applyAround applies the rules on one thread, but only at the border, beside it, and wherever that leads.
func (x *reduction) applyAround(border bitset.Set) error {
	return x.apply(func(r *reducer) {
		for v := range r.hi {
			if border.Has(v) {
				r.wake(v)
				for _, t := range r.list(v) {
					r.wake(t)
				}
			}
		}
		r.exhaust(lastQueue)
	})
}

// applyCritical takes a critical set, if there is one, and applies the rules that this opens.
func (x *reduction) applyCritical(ranges int) error {
	// Even scattered ids give ranges that hold most of the flow, if a vertex has ampleDegree in its own.
	const ampleDegree = 4
	a := x.ws.NewArena()
	defer a.Free()
	g := x.graph
	ranges = max(ranges, min(mostRanges, len(g.Targets)/g.Len()/ampleDegree))
	members := criticalSet(x.ctx, x.ws, a, g, evenRanges(g, ranges))
	if len(members) == 0 {
		return x.ctx.Err()
	}
	return x.apply(func(r *reducer) {
		r.takeAll(members)
		r.exhaust(lastQueue)
	})
}
