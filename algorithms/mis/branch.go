package mis

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// A brancher proves sets best by branching and reducing (Akiba and Iwata, 2016).
type brancher struct {
	ctx context.Context
	ws  *extmem.Workspace
	// work is the arcs that it may still visit, and late ends it too.
	work int64
	late func() bool
	// spent is set once the search is incomplete, and outOfMemory if for lack of memory.
	spent, outOfMemory bool
}

// charge reports whether the search may go on.
func (b *brancher) charge(work int64) bool {
	b.work -= work
	b.spent = b.spent || b.work < 0 || b.ctx.Err() != nil || b.late()
	return !b.spent
}

// eachComponent passes visit the components of a graph, the smallest first, with a bound on the set of each.
// begin first gets the sum of the bounds. Either ends the visits by returning false.
func (b *brancher) eachComponent(g *diskgraph.CSR, begin func(bound int64) bool, visit func(sub *diskgraph.CSR, vertices []uint32, bound int64) bool) error {
	a := b.ws.NewArena()
	defer a.Free()
	c, err := semiext.Components(b.ctx, b.ws, a, g, diskgraph.Labels{})
	if err != nil {
		return err
	}
	bounds, total := coverBounds(a, g, c), int64(0)
	for _, bound := range bounds {
		total += bound
	}
	if !begin(total) {
		return nil
	}
	labels := diskgraph.LabelsOf(c.Of)
	members, starts, places := semiext.Places(a, labels, c.Count)
	order := extmem.Make[uint64](a, c.Count)
	for i := range order {
		order[i] = uint64(starts[i+1]-starts[i])<<32 | uint64(i)
	}
	slices.Sort(order)
	for _, entry := range order {
		i, sub := uint32(entry), g
		vertices := members[starts[i]:starts[i+1]]
		if c.Count > 1 {
			sub = semiext.Induce(b.ws, g, vertices, places, labels)
		}
		more := visit(sub, vertices, bounds[i])
		if sub != g {
			_ = sub.Close() // it is in memory
		}
		if !more {
			break
		}
	}
	return nil
}

// improve makes each component of a set best, as far as it gets, and returns a bound on any set.
func (b *brancher) improve(g *diskgraph.CSR, set []uint8) (total int64, err error) {
	begin := func(bound int64) bool {
		total = bound
		return true
	}
	err = b.eachComponent(g, begin, func(sub *diskgraph.CSR, vertices []uint32, bound int64) bool {
		a := b.ws.NewArena()
		defer a.Free()
		weight := int64(0)
		for _, v := range vertices {
			weight += weightsOf(g)[v] * int64(set[v])
		}
		if weight == bound {
			return true
		}
		if better := b.branch(a, sub, weight); better != nil {
			for i, v := range vertices {
				set[v] = better[i]
			}
			weight = weigh(sub, better)
		}
		if !b.spent {
			total -= bound - weight
		}
		return true
	})
	return total, cmp.Or(err, b.ctx.Err())
}

// branch returns the best set of a connected graph from the arena, or nil if none outweighs the floor.
// A vertex of the highest degree is either left out, with its mirrors, or taken.
func (b *brancher) branch(a *extmem.Arena, g *diskgraph.CSR, floor int64) []uint8 {
	info := g.Info()
	switch {
	case !b.charge(info.Arcs + int64(info.Vertices)):
		return nil
	case suitsBits(info):
		return b.searchBits(a, g, floor)
	case b.ws.Require(footprint(info), "") != nil:
		b.spent, b.outOfMemory = true, true
		return nil
	}
	v := pivot(g)
	best := b.solve(a, g, floor, func(r *reducer) { r.removeWithMirrors(v) })
	if best != nil {
		floor = weigh(g, best)
	}
	if other := b.solve(a, g, floor, func(r *reducer) { r.take(v) }); other != nil {
		return other
	}
	return best
}

// pivot returns, of the vertices with the highest degree, one whose neighbours have the most.
func pivot(g *diskgraph.CSR) (best uint32) {
	most := 0
	for v := range uint32(g.Len()) {
		if targets, _ := g.Arcs(v); len(targets) == g.Info().MaxDegree {
			sum := 0
			for _, t := range targets {
				sum += g.Degree(t)
			}
			if sum > most {
				best, most = v, sum
			}
		}
	}
	return best
}

// removeWithMirrors also removes, if all weigh the same, each vertex two steps away that is adjacent
// to all neighbours but a clique. A best set without the vertex has two of its neighbours, or else
// the other branch finds one as good (Fomin, Grandoni and Kratsch, 2009).
func (r *reducer) removeWithMirrors(v uint32) {
	list, mirrors, near := r.list(v), []uint32{v}, r.mark(v)
	for _, u := range list {
		for _, t := range r.list(u) {
			if r.stamp[t] == near || !r.uniform {
				continue
			}
			r.stamp[t] = near
			rest, clique := r.few[:0], true
			for i := 0; i < len(list) && clique; i++ {
				if w := list[i]; !r.adjacent(t, w) {
					clique = !slices.ContainsFunc(rest, func(x uint32) bool { return !r.adjacent(w, x) })
					rest = append(rest, w)
				}
			}
			r.few = rest
			if clique {
				mirrors = append(mirrors, t)
			}
		}
	}
	for _, u := range mirrors {
		r.remove(u)
	}
}

// solve is branch for what a choice and the rules leave of a graph.
func (b *brancher) solve(a *extmem.Arena, g *diskgraph.CSR, floor int64, choose func(r *reducer)) []uint8 {
	x := newReduction(b.ctx, b.ws, g)
	defer x.close()
	reduce := func(r *reducer) {
		choose(r)
		r.exhaust(lastQueue)
	}
	if b.spent || x.apply(reduce) != nil {
		return nil
	}
	set := extmem.Make[uint8](x.arena, x.graph.Len())
	slack := int64(0) // by which the bound outweighs the floor
	err := b.eachComponent(x.graph, func(bound int64) bool {
		slack = x.offset + bound - floor
		return slack > 0
	}, func(sub *diskgraph.CSR, vertices []uint32, bound int64) bool {
		part := b.branch(x.arena, sub, bound-slack)
		if part == nil {
			slack = 0
			return false
		}
		for i, v := range vertices {
			set[v] = part[i]
		}
		slack -= bound - weigh(sub, part)
		return true
	})
	b.spent = b.spent || err != nil
	if err != nil || slack <= 0 {
		return nil
	}
	return x.lift(a, set)
}

// coverBounds bounds the weight of each component's set by a cover with cliques, of each of which
// a set has one vertex at most. A vertex spreads its weight over the largest cliques that it can join.
func coverBounds(a *extmem.Arena, g *diskgraph.CSR, c semiext.Clustering) []int64 {
	n, weights := g.Len(), weightsOf(g)
	bounds := extmem.Make[int64](a, c.Count)
	order := extmem.Make[uint64](a, n)
	left := extmem.Clone(a, weights)
	for v := range order {
		order[v] = uint64(g.Degree(uint32(v)))<<32 | uint64(v)
	}
	slices.Sort(order)
	var candidates, clique []uint32
	for _, entry := range order {
		for v := uint32(entry); left[v] > 0; {
			targets, _ := g.Arcs(v)
			candidates = slices.DeleteFunc(append(candidates[:0], targets...), func(t uint32) bool { return left[t] == 0 })
			clique = append(clique[:0], v)
			for len(candidates) > 0 {
				u := slices.MinFunc(candidates, func(p, q uint32) int { return g.Degree(p) - g.Degree(q) })
				others, _ := g.Arcs(u)
				clique = append(clique, u)
				candidates = slices.DeleteFunc(candidates, func(t uint32) bool {
					_, found := slices.BinarySearch(others, t)
					return !found
				})
			}
			share := left[v]
			if len(clique) > 1 && len(targets) <= coverDegree {
				share = min(share, left[slices.MinFunc(clique, func(p, q uint32) int { return cmp.Compare(left[p], left[q]) })])
			}
			for _, u := range clique {
				left[u] = max(0, left[u]-share)
			}
			bounds[c.Of[v]] += share
		}
	}
	return bounds
}

// A vertex with more than coverDegree neighbours starts only one clique.
const coverDegree = 64
