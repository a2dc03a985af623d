package partition

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// Run partitions a graph. The result depends on the graph and the options and, unless
// its Mode is Memory, on the budget; it never depends on the number of threads, unless
// there is a time limit. Its labels are from the arena. If the workspace has a checkpoint, a run
// on disk records its progress there, and skips what an earlier one has recorded.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, o Options) (result *Result, err error) {
	err = extmem.Guard(func() (err error) {
		result, err = runGuarded(ctx, ws, a, g, o)
		return err
	})
	return result, err
}

func runGuarded(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, o Options) (*Result, error) {
	start := time.Now()
	if err := cmp.Or(o.Check(), o.CheckColumns(g.Info().Vertices), o.CheckWeights(g.Info())); err != nil {
		return nil, err
	}
	o.K = cmp.Or(o.K, o.From.Bound())
	if o.K == 0 && o.MaxBlockWeight == 0 {
		return nil, fmt.Errorf("%w: no vertex has a block to start from, so k must be given", algorithms.ErrLabels)
	}
	if len(o.Drain) > 0 && o.K-len(o.Drain) <= g.Info().Vertices {
		return runDraining(ctx, ws, a, g, o)
	}
	if err := checkBlocks(g, o); err != nil {
		return nil, err
	}
	placed, err := place(ctx, ws, g, &o)
	if err != nil {
		return nil, err
	}
	if placed != g {
		defer placed.Close()
	}
	scratch := ws.NewArena()
	defer scratch.Free()
	degrees := &diskgraph.Degrees{}
	defer degrees.Close()
	view, w, err := balance.Weigh(ctx, ws, scratch, degrees, placed, o.balance())
	if view != nil && view != placed {
		defer view.Close()
	}
	if err != nil {
		return nil, err
	}
	request := request{Options: o, Weighing: w, graph: view, start: start}
	request.given = view
	if o.Objective == algorithms.Volume && o.Mode != algorithms.External {
		if request.graph, err = forVolume(ctx, ws, scratch, view); err != nil {
			return nil, err
		}
		defer request.graph.Close()
	}
	if o.K > 0 {
		return request.run(ctx, ws, a)
	}
	// The fewest blocks that have room may be too few to pack the vertices, or to be connected.
	request.searching = true
	request.K = max(1, o.Fixed.Bound(), int(min(balance.EvenShare(w.Totals[w.First()], o.MaxBlockWeight), int64(g.Info().Vertices))))
	for step := 1; ; step += 1 + step/2 {
		result, err := request.run(ctx, ws, a)
		if !errors.Is(err, algorithms.ErrImpossible) && !errors.Is(err, algorithms.ErrNotFound) || request.K == g.Info().Vertices || !request.moreBlocksHelp {
			return result, err
		}
		request.K = min(g.Info().Vertices, request.K+step)
	}
}

// loaded reports whether a graph offers random access.
func loaded(g diskgraph.Graph) bool { return g.RandomAccess() != nil }

// place returns the graph, or a copy of it where the mode and the budget want it. If that
// is External, it sets the mode.
func place(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, o *Options) (diskgraph.Graph, error) {
	info := g.Info()
	compressed := o.CompressAbove() > 0 && info.Bytes() > o.CompressAbove()
	plan, err := NewPlan(ws, info, loaded(g) || compressed && g.InMemory(), *o)
	if err == nil && plan.Scratch > 0 && !g.InMemory() && o.Executor == nil {
		err = ws.RequireScratch(plan.leastScratch(info), plan.Scratch)
	}
	if plan.Mode == algorithms.External || plan.Mode == algorithms.Stream {
		o.spread = o.Mode == algorithms.External
		o.Mode = plan.Mode
		return g, err
	}
	if err != nil {
		return g, err
	}
	begin := func() { progress.From(ctx).Begin("load", "", info.Arcs, progress.Arcs) }
	switch {
	case o.Mode == algorithms.SemiExternal && g.InMemory():
		begin()
		return diskgraph.Copy(ctx, ws, g, diskgraph.Destination{})
	case plan.Mode != algorithms.Memory || loaded(g) || compressed && g.InMemory():
		return g, nil
	case compressed:
		begin()
		return diskgraph.Compress(ctx, ws, g)
	}
	begin()
	return diskgraph.Load(ctx, ws, g)
}
