package mis

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/scc"
)

// takeCritical takes a critical set. The graph must be a reduction's own, and unchanged so far.
func (r *reducer) takeCritical(ws *extmem.Workspace) {
	r.takeAll(criticalSet(r.ctx, ws, r.arena, r.base, []uint32{0, r.hi}))
}

// criticalSet returns, from the arena, the vertices that a best solution of the linear relaxation has in
// full (Nemhauser and Trotter, 1975). With weights they are a critical set. The graph is one that a
// reduction has made. It returns none if time or memory is short.
//
// The relaxation is a maximum flow from a left copy of each vertex to the right copies of its
// neighbours, and without weights a matching. The strong components of the residual graph give
// the solution with the fewest halves (Iwata, Oka and Yoshida, 2014). Threads find both within
// ranges first, which leaves little to do for the whole graph.
func criticalSet(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g *diskgraph.CSR, bounds []uint32) (members []uint32) {
	n := g.Len()
	if n >= 1<<31 || search.Hurried(ctx) || ws.Require(12*g.Info().Arcs+96*int64(n), "") != nil {
		return nil
	}
	scratch := ws.NewArena()
	defer scratch.Free()
	s := &residual{CSR: g, used: extmem.Make[uint8](scratch, len(g.Targets)), slack: extmem.Make[uint8](scratch, n)}
	if !s.solve(ctx, ws, bounds) {
		return nil
	}
	components, err := s.components(ctx, ws, scratch, bounds)
	if err != nil {
		return nil
	}
	for v := range uint32(n) {
		if components[2*v] < components[2*v+1] {
			members = extmem.Append(a, members, v)
		}
	}
	return members
}

// A residual graph has the literal 2v for "v is in the set", and 2v+1 for the opposite. Its arcs are implications.
type residual struct {
	*diskgraph.CSR
	// used marks the arcs with flow in either direction, and slack the vertices with a copy that is not full.
	used, slack []uint8
}

// implied appends what a literal implies.
func (s *residual) implied(to []uint32, literal uint32) []uint32 {
	v, out := literal/2, literal%2 == 1
	for at := s.Offsets[v]; at < s.Offsets[v+1]; at++ {
		if !out {
			to = append(to, 2*s.Targets[at]+1)
		} else if s.used[at] != 0 {
			to = append(to, 2*s.Targets[at])
		}
	}
	if out && s.slack[v] != 0 {
		to = append(to, 2*v)
	}
	return to
}

// components returns, from the arena, the strong component of each literal. No arc leads to a higher one.
func (s *residual) components(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, bounds []uint32) ([]uint32, error) {
	of := extmem.Make[uint32](a, 2*s.Len())
	firsts := make([]uint32, len(bounds))
	err := ws.For(ctx, len(bounds)-1, func(_, i int) error {
		firsts[i+1] = s.componentsWithin(ws, bounds[i], bounds[i+1], of)
		return nil
	})
	if err != nil || len(bounds) == 2 {
		return of, err
	}
	for i := range len(bounds) - 1 {
		firsts[i+1] += firsts[i]
		for literal := 2 * bounds[i]; literal < 2*bounds[i+1]; literal++ {
			of[literal] += firsts[i]
		}
	}
	// The components of the ranges are the vertices of a far smaller graph. Its lists fill from their ends.
	count := int(firsts[len(bounds)-1])
	offsets := extmem.Make[int64](a, count+1)
	if err = s.eachBetween(ctx, ws, bounds, of, func(from, _ uint32) { offsets[from]++ }); err != nil {
		return nil, err
	}
	for i := range count {
		offsets[i+1] += offsets[i]
	}
	targets := extmem.Make[uint32](a, int(offsets[count]))
	err = s.eachBetween(ctx, ws, bounds, of, func(from, to uint32) {
		offsets[from]--
		targets[offsets[from]] = to
	})
	if err != nil {
		return nil, err
	}
	merged := extmem.Make[uint32](a, count)
	scc.Components(offsets, targets, merged, extmem.Make[uint32](a, count*scc.Words))
	for literal, component := range of {
		of[literal] = merged[component]
	}
	return of, nil
}

// componentsWithin numbers the strong components of a range from 0, and counts them.
func (s *residual) componentsWithin(ws *extmem.Workspace, lo, hi uint32, of []uint32) uint32 {
	a := ws.NewArena()
	defer a.Free()
	literals := 2 * (hi - lo)
	offsets := extmem.Make[int64](a, int(literals)+1)
	targets := extmem.Make[uint32](a, 2*int(s.Offsets[hi]-s.Offsets[lo])+int(hi-lo))[:0]
	for literal := range literals {
		for _, t := range s.implied(targets[len(targets):], 2*lo+literal) {
			if t-2*lo < literals {
				targets = append(targets, t-2*lo)
			}
		}
		offsets[literal+1] = int64(len(targets))
	}
	return uint32(scc.Components(offsets, targets, of[2*lo:2*hi], extmem.Make[uint32](a, int(literals)*scc.Words)))
}

// eachBetween visits the arcs between components, each range on one thread. It leaves out most repeats,
// and always the same.
func (s *residual) eachBetween(ctx context.Context, ws *extmem.Workspace, bounds, of []uint32, visit func(from, to uint32)) error {
	const remembered = 1 << 10
	return ws.For(ctx, len(bounds)-1, func(_, i int) error {
		var recent [remembered]uint64
		var implied []uint32
		for literal := 2 * bounds[i]; literal < 2*bounds[i+1]; literal++ {
			implied = s.implied(implied[:0], literal)
			from := of[literal]
			for _, t := range implied {
				if of[t] == from {
					continue
				}
				arc := uint64(from)<<32 | uint64(of[t])
				if seen := &recent[hashing.At(0, arc)%remembered]; *seen != arc {
					*seen = arc
					visit(from, of[t])
				}
			}
		}
		return nil
	})
}
