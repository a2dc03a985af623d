package mis

import (
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A dynamicGraph is a graph that rules change. Each thread has a range of its vertices, and sees only
// the edges within that.
type dynamicGraph struct {
	base *diskgraph.CSR
	// A list is pool[first[v]:][:length[v]], and has degree[v] vertices that are not gone.
	pool           []uint32
	first          []int64
	length, degree []uint32
	weight         []int64
	flags          []uint8
	stamp          []uint32
	// uniform is set if all vertices weigh the same, which the rules then keep so.
	uniform bool
}

// The flags of a vertex. Its lowest bits say in which queues it is.
const (
	gone uint8 = 1 << (queues + iota)
	taken
	// open marks a vertex with neighbours in other ranges. A rule may remove or lighten it, or add
	// to its list, but not take its list to be whole.
	open
	// lightened marks a vertex whose neighbours have yet to be woken.
	lightened
)

// spareShare of the arcs, and spareArcs, are room for the lists that folding makes.
const spareShare, spareArcs = 4, 64

// footprint is the memory that it takes to solve a graph, its own included.
func footprint(info diskgraph.Info) int64 {
	return info.Bytes() + 20*info.Arcs + 128*int64(info.Vertices)
}

// newDynamicGraph returns a reducer for each range. Each must load its lists.
func newDynamicGraph(ctx context.Context, a *extmem.Arena, g *diskgraph.CSR, bounds []uint32) []*reducer {
	n, given := g.Len(), g.Column(diskgraph.VertexWeights)
	d := &dynamicGraph{base: g, first: extmem.Make[int64](a, n), weight: extmem.Make[int64](a, n), flags: extmem.Make[uint8](a, n), uniform: true}
	d.length = extmem.Make[uint32](a, n)
	d.degree = extmem.Make[uint32](a, n)
	d.stamp = extmem.Make[uint32](a, n)
	for v := range d.weight {
		d.weight[v] = diskgraph.WeightAt(given, v*max(1, g.Info().Constraints))
		d.uniform = d.uniform && d.weight[v] == d.weight[0]
	}
	reducers := make([]*reducer, len(bounds)-1)
	end := int64(0)
	for i := range reducers {
		r := &reducer{dynamicGraph: d, ctx: ctx, arena: a, lo: bounds[i], hi: bounds[i+1], free: end}
		arcs := g.Offsets[r.hi] - g.Offsets[r.lo]
		size := int(r.hi - r.lo)
		end += arcs + arcs/spareShare + spareArcs
		cost := arcs + int64(size) + spareArcs
		for rule := range r.credit {
			r.credit[rule] = min(startingCredit*cost, cost+ampleCredit/int64(len(reducers)))
		}
		for q := range r.queues {
			r.queues[q].ring = extmem.Make[uint32](a, size)
		}
		r.end = end
		reducers[i] = r
	}
	d.pool = extmem.Make[uint32](a, int(end))
	return reducers
}

// newReducer returns the only reducer of a graph, with nothing in its queues.
func newReducer(ctx context.Context, a *extmem.Arena, g *diskgraph.CSR) *reducer {
	r := newDynamicGraph(ctx, a, g, []uint32{0, uint32(g.Len())})[0]
	r.load()
	return r
}

func (r *reducer) load() {
	for v := r.lo; v < r.hi; v++ {
		targets, _ := r.base.Arcs(v)
		list := r.pool[r.free:r.free]
		for _, t := range targets {
			if t-r.lo < r.hi-r.lo {
				list = append(list, t)
			}
		}
		r.place(v, list)
		if len(list) < len(targets) {
			r.flags[v] |= open
		}
	}
}

// place gives a vertex a list that starts the free part of the pool.
func (r *reducer) place(v uint32, list []uint32) {
	r.first[v] = r.free
	r.length[v] = uint32(len(list))
	r.degree[v] = uint32(len(list))
	r.free += int64(len(list))
}

// raw returns a list that may have vertices that are gone.
func (d *dynamicGraph) raw(v uint32) []uint32 { return d.pool[d.first[v]:][:d.length[v]] }

// list returns the neighbours of a vertex.
func (d *dynamicGraph) list(v uint32) []uint32 {
	list := d.raw(v)
	if d.length[v] == d.degree[v] {
		return list
	}
	n := 0
	for _, t := range list {
		list[n] = t
		n += int(^d.flags[t] & gone / gone)
	}
	d.length[v] = uint32(n)
	return list[:n]
}

func (r *reducer) adjacent(u, v uint32) bool {
	if r.length[u] > r.length[v] {
		u, v = v, u
	}
	r.work += listCost + int64(r.length[u])
	return slices.Contains(r.raw(u), v)
}

// tick returns a stamp that no vertex has, and nor has any the next number.
func (r *reducer) tick() uint32 {
	if r.clock > math.MaxUint32-4 {
		clear(r.stamp[r.lo:r.hi])
		r.clock = 0
	}
	r.clock += 2
	return r.clock
}

// mark gives a vertex and its neighbours a new stamp.
func (r *reducer) mark(v uint32) (stamp uint32) {
	stamp = r.tick()
	r.stamp[v] = stamp
	r.work += listCost + int64(r.length[v])
	for _, t := range r.list(v) {
		r.stamp[t] = stamp
	}
	return stamp
}

// remove takes a vertex out of the graph, and not into the set.
func (r *reducer) remove(v uint32) {
	for _, t := range r.list(v) {
		r.degree[t]--
		r.wake(t)
	}
	r.flags[v] |= gone
	r.removed++
}

// take puts a vertex into the set.
func (r *reducer) take(v uint32) {
	list := r.list(v)
	r.remove(v)
	r.flags[v] |= taken
	r.offset += r.weight[v]
	for _, t := range list {
		r.remove(t)
	}
}

// reweigh changes the weight of a vertex.
func (r *reducer) reweigh(v uint32, weight int64) {
	if weight < r.weight[v] {
		r.flags[v] |= lightened
	}
	r.weight[v] = weight
	r.wake(v)
}

// absorb removes some vertices that are not open, and joins their neighbours to one that is not among
// those. The pool must have room for the lists of all.
func (r *reducer) absorb(v uint32, others []uint32) {
	stamp := r.mark(v)
	if list := r.list(v); r.first[v]+int64(len(list)) == r.free {
		r.free = r.first[v]
	} else {
		copy(r.pool[r.free:], list)
	}
	list := r.pool[r.free:][:r.degree[v]]
	for _, u := range others {
		for _, t := range r.list(u) {
			r.wake(t)
			if r.stamp[t] == stamp {
				r.degree[t]--
				continue
			}
			back := r.raw(t)
			at := slices.Index(back, u)
			back[at] = v
			r.stamp[t] = stamp
			list = append(list, t)
			r.work += int64(at)
		}
		r.flags[u] |= gone
		r.removed++
	}
	r.place(v, list)
}

// takeAll puts an independent set into the set.
func (r *reducer) takeAll(vertices []uint32) {
	for _, v := range vertices {
		r.take(v)
	}
}

// extend adds to a list those of some vertices that it lacks. The pool must have room for all of it.
func (r *reducer) extend(v uint32, others []uint32) {
	room := int(r.length[v])
	stamp := r.mark(v)
	list := r.list(v)
	moved := len(list)+len(others) > room
	if moved {
		list = append(r.pool[r.free:r.free], list...)
	}
	for _, t := range others {
		if r.stamp[t] != stamp {
			list = append(list, t)
		}
	}
	r.length[v] = uint32(len(list))
	r.degree[v] = uint32(len(list))
	if moved {
		r.place(v, list)
	}
}
