package mis

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// An undoLog has an entry for each rule that put off a choice: if the set has any vertex of a first
// list, it gains a second list, and otherwise a third. The lists are followed by their lengths.
type undoLog []uint32

func (l *undoLog) add(a *extmem.Arena, watched, ifAny, ifNone []uint32) {
	for _, list := range [...][]uint32{watched, ifAny, ifNone, {uint32(len(watched)), uint32(len(ifAny)), uint32(len(ifNone))}} {
		*l = extmem.Append(a, []uint32(*l), list...)
	}
}

func (l undoLog) undo(in []uint8) {
	for len(l) > 0 {
		var lists [3][]uint32
		lengths := l[len(l)-3:]
		l = l[:len(l)-3]
		for i := 2; i >= 0; i-- {
			at := len(l) - int(lengths[i])
			lists[i], l = l[at:], l[:at]
		}
		gained := lists[2]
		if slices.ContainsFunc(lists[0], func(v uint32) bool { return in[v] != 0 }) {
			gained = lists[1]
		}
		for _, v := range gained {
			in[v] = 1
		}
	}
}

// A layer leads from a set of a reduced graph to one of the graph before.
type layer struct {
	in   []uint8 // the vertices that were taken outright
	kept []uint32
	logs []undoLog
}

// A reduction is a graph in memory, and what is left of it.
type reduction struct {
	ctx context.Context
	ws  *extmem.Workspace
	// graph is what is left. Once there is a layer, it is the reduction's own and has sorted lists.
	graph *diskgraph.CSR
	// offset is the weight that a set gains when it is lifted.
	offset int64
	layers []layer
	arena  *extmem.Arena
}

func newReduction(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR) *reduction {
	return &reduction{ctx: ctx, ws: ws, graph: g, arena: ws.NewArena()}
}

func (x *reduction) close() {
	x.arena.Free()
	if len(x.layers) > 0 {
		_ = x.graph.Close() // it is in memory
	}
}

// apply adds the layer that change makes of the graph.
func (x *reduction) apply(change func(r *reducer)) error {
	a := x.ws.NewArena()
	defer a.Free()
	r := newReducer(x.ctx, a, x.graph)
	change(r)
	if x.ctx.Err() == nil {
		x.extract(r)
	}
	return x.ctx.Err()
}

// applyInRanges adds the layer of all local rules, with a range for each thread.
func (x *reduction) applyInRanges(bounds []uint32) error {
	a := x.ws.NewArena()
	defer a.Free()
	reducers := newDynamicGraph(x.ctx, a, x.graph, bounds)
	err := x.ws.For(x.ctx, len(reducers), func(_, i int) error {
		reducers[i].load()
		reducers[i].wakeAll()
		reducers[i].exhaust(farQueue)
		return x.ctx.Err()
	})
	if err == nil {
		x.extract(reducers...)
	}
	return err
}

// extract replaces the graph by what the reducers have left.
func (x *reduction) extract(reducers ...*reducer) {
	d, a := reducers[0].dynamicGraph, x.ws.NewArena()
	l := layer{in: extmem.Make[uint8](x.arena, len(d.flags))}
	places := d.stamp
	n := uint32(0)
	for v, flags := range d.flags {
		l.in[v], places[v] = flags&taken/taken, n
		n += uint32(^flags & gone / gone)
	}
	l.kept = extmem.Make[uint32](x.arena, int(n))[:0]
	arcs := 0
	for _, r := range reducers {
		for v := r.lo; v < r.hi; v++ {
			if d.flags[v]&gone == 0 {
				arcs += int(d.degree[v]) + len(r.beyond(v))
			}
		}
	}
	lists := diskgraph.Chunk{Offsets: extmem.Make[int64](a, int(n)+1)[:1], Targets: extmem.Make[uint32](a, arcs)[:0]}
	weights := extmem.Make[int64](a, int(n))[:0]
	for _, r := range reducers {
		for v := r.lo; v < r.hi; v++ {
			if d.flags[v]&gone != 0 {
				continue
			}
			list := append(append(lists.Targets[len(lists.Targets):], d.list(v)...), r.beyond(v)...)
			for i, t := range list {
				list[i] = places[t]
			}
			slices.Sort(list)
			l.kept = append(l.kept, v)
			weights = append(weights, d.weight[v])
			lists.Targets = lists.Targets[:len(lists.Targets)+len(list)]
			lists.EndVertex()
		}
		l.logs = append(l.logs, extmem.Clone(x.arena, []uint32(r.log)))
		x.offset += r.offset
	}
	if len(x.layers) > 0 {
		_ = x.graph.Close() // it is in memory
	}
	x.graph = diskgraph.NewCSR(a, lists, weights)
	x.layers = append(x.layers, l)
}

// beyond returns the neighbours of a vertex in other ranges.
func (r *reducer) beyond(v uint32) []uint32 {
	r.few = r.few[:0]
	if r.flags[v]&open != 0 {
		targets, _ := r.base.Arcs(v)
		for _, t := range targets {
			if t-r.lo >= r.hi-r.lo && r.flags[t]&gone == 0 {
				r.few = append(r.few, t)
			}
		}
	}
	return r.few
}

// lift returns, from an arena, the set of the first graph for one of the last.
func (x *reduction) lift(a *extmem.Arena, set []uint8) []uint8 {
	for _, l := range slices.Backward(x.layers) {
		in := extmem.Clone(a, l.in)
		for i, v := range l.kept {
			in[v] = set[i]
		}
		for _, log := range l.logs {
			log.undo(in)
		}
		set = in
	}
	return set
}

// A round of all rules is repeated if it removes more than one vertex in worthwhile.
const worthwhile = 50

// kernelize applies all rules, for as long as that pays.
func (x *reduction) kernelize() error {
	before := x.graph.Len()
	bounds := worklist.Ranges(x.graph)
	err := x.applyInRanges(bounds)
	// Edges between ranges, and a rule's lack of credit or room, leave work for a further round.
	for again := len(bounds) > 2; err == nil && x.graph.Len() > 0 && !search.Hurried(x.ctx); again = false {
		again = again || x.graph.Len() < before-before/worthwhile
		before = x.graph.Len()
		if again {
			err = x.applyInRanges([]uint32{0, uint32(before)})
		}
		if err == nil && x.graph.Len() >= before-before/worthwhile && !search.Hurried(x.ctx) {
			err = x.apply(func(r *reducer) { r.takeCritical(x.ws); r.exhaust(farQueue) })
		}
		if x.graph.Len() >= before-before/worthwhile {
			break
		}
	}
	return err
}

// weightsOf returns those of a graph that a reduction has made.
func weightsOf(g *diskgraph.CSR) []int64 { return g.Column(diskgraph.VertexWeights) }

func weigh(g *diskgraph.CSR, set []uint8) (sum int64) {
	for v, weight := range weightsOf(g) {
		sum += weight * int64(set[v])
	}
	return sum
}
