package mis

import (
	"context"
	"math"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// solveKernel returns a set of a kernel in memory from the arena, and a bound.
func solveKernel(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g *diskgraph.CSR, o Options, limits search.Limits) (r *Result, err error) {
	r = &Result{}
	if g.Len() == 0 {
		return r, nil
	}
	progress.From(ctx).Begin("search", multilevel.Describe(g.Info(), 0), 0, progress.Arcs)
	size := float64(g.Info().Arcs/4 + int64(g.Len()))
	timed := o.TimeLimit > 0
	c := instance{Passes: algorithms.Pick[int64](o.Preset, 2+min(30, int64(2e6/size)), 2, 2)}
	c.Sweeps = int(min(algorithms.Pick(o.Preset, 0, 2e3, 2e4), algorithms.Pick(o.Preset, 0, 5e7, 1e9)/size+algorithms.Pick(o.Preset, 0, 100.0, 1000)))
	if timed {
		c.Sweeps = int(min(float64(c.Sweeps), float64(limits.Left())/sweepTime/size/firstShare))
	}
	b := operators{c, g}
	t := search.Turn{Context: ctx, Workspace: ws.Limited(1), Seed: o.Seed}
	sets := make([][]uint8, algorithms.Pick(o.Preset, 1, 2, 4))
	if timed {
		sets = sets[:min(len(sets), ws.Workers())]
	}
	err = ws.Affording(footprint(g.Info())).For(ctx, len(sets), func(_, i int) (err error) {
		sets[i], err = b.create(search.Turn{Context: ctx, Workspace: t.Workspace, Seed: hashing.At(o.Seed, uint64(i))}, a)
		return err
	})
	r.Labels = sets[0]
	for i := 1; i < len(sets) && err == nil; i++ {
		if !search.Hurried(ctx) {
			r.Labels, err = b.merge(t, a, r.Labels, sets[i])
		}
	}
	prove := func(work int64) {
		progress.From(ctx).Begin("branch", "", 0, progress.Arcs)
		b := &brancher{ctx: ctx, ws: t.Workspace, work: work, late: func() bool { return timed && limits.Passed() }}
		r.Bound, err = b.improve(g, r.Labels)
		if b.outOfMemory && work == math.MaxInt64 {
			r.Warnings = append(r.Warnings, "the exact search ran out of memory, so the set may not be the best; raise --memory")
		}
	}
	if err == nil {
		prove(algorithms.Pick[int64](o.Preset, 1e5, 5e5, 2e7))
	}
	if err == nil && timed && r.Bound > weigh(g, r.Labels) && !limits.Passed() {
		progress.From(ctx).Begin("evolve", "", 0, progress.Arcs)
		evolving := limits
		if o.Exact {
			evolving.At = time.Now().Add(min(limits.Left()/exactShare, time.Duration(exactSweeps*sweepTime*size)))
		}
		c.Sweeps = int(max(1, min(1e6, float64(evolving.Left())/sweepTime/size/generations)))
		labels := convert[uint32](a, r.Labels)
		err = c.problem(g).Evolve(ctx, ws, labels, evolving)
		r.Labels = convert[uint8](a, labels)
	}
	if err == nil && o.Exact && r.Bound > weigh(g, r.Labels) {
		prove(math.MaxInt64)
	}
	return r, err
}

const (
	// sweepTime is about the nanoseconds that annealing takes for a vertex, or for four arcs.
	sweepTime = 3.0
	// An island anneals about generations times.
	generations = 60
	// The first sets take at most one part in firstShare of a time limit.
	firstShare = 10
	// Before an exact search, the memetic search takes at most one part in exactShare of the time, and that of exactSweeps.
	exactShare, exactSweeps = 3, 2e5
)
