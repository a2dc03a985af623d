package partition

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

// A Result is a partition in which no block is empty or heavier than Limit.
type Result struct {
	// Labels has the block of each vertex, from 0.
	Labels diskgraph.Labels
	// Cut is the total weight of the edges between blocks.
	Cut int64
	// Weights has the weight of each block.
	Weights []int64
	Limit   int64
	// Mode is Memory if the budget had room for everything, and otherwise SemiExternal.
	Mode Mode
}

// Imbalance returns the share by which the heaviest block outweighs the average,
// rounded up.
func Imbalance(weights []int64) float64 {
	var total int64
	for _, w := range weights {
		total += w
	}
	if total == 0 {
		return 0
	}
	average := ceilDiv(total, int64(len(weights)))
	return float64(slices.Max(weights)-average) / float64(average)
}

// Run partitions a graph. The result depends on the graph and the options and, unless
// its Mode is Memory, on the budget; it never depends on the number of threads. Its
// labels are from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, o Options) (*Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	info := g.Info()
	if o.K > info.Vertices {
		return nil, fmt.Errorf("k is %d, but the graph has only %s; choose a smaller k", o.K, units.Plural(info.Vertices, "vertex", "vertices"))
	}
	j := &job{effort: effortOf(o.Preset), k: o.K, mode: o.Mode, total: info.VertexWeight, limit: o.Limit(info.VertexWeight), imbalance: o.imbalance()}
	if err := j.checkHeaviest(g); err != nil {
		return nil, err
	}
	placed, err := place(ctx, ws, g, o)
	if err != nil {
		return nil, err
	}
	if placed != g {
		defer placed.Close()
	}
	j.regular = multilevel.Regular(info)
	r := run{job: j, ctx: ctx, ws: ws, seed: o.Seed, spare: j.spareWork + j.spareShare*j.work(info)}
	r.splitSpare = j.splitWork + float64(j.spareShare*scanWork(info))
	finest := stage{Graph: placed, finest: true, blocks: o.K}
	s, err := r.solve(finest)
	// Small blocks are split on the finest levels, and have had no coarse moves yet.
	if err == nil && j.combine && o.K > 1 && info.Vertices < maxShrink*o.K*j.blockVertices && inMemory(placed) && r.tries(finest) == 1 {
		r.seed++
		s, err = r.cycle(finest, s, s.Labels)
	}
	defer s.free()
	if err != nil {
		return nil, err
	}
	if err := r.finish(placed, s); err != nil {
		return nil, err
	}
	result := &Result{Labels: s.Labels.Clone(a), Cut: s.Cut, Weights: s.Weights, Limit: j.limit, Mode: Memory}
	if j.constrained.Load() || !inMemory(placed) {
		result.Mode = SemiExternal
	}
	return result, nil
}

// A job is what all parts of a run share.
type job struct {
	effort
	k            int
	mode         Mode
	total, limit int64
	imbalance    float64
	regular      bool
	constrained  atomic.Bool
}

func inMemory(g diskgraph.Graph) bool {
	_, ok := g.(*diskgraph.CSR)
	return ok
}

// place returns the graph, or a copy of it where the mode and the budget want it.
func place(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, o Options) (diskgraph.Graph, error) {
	info := g.Info()
	plan, err := NewPlan(ws, info, inMemory(g), o)
	if err == nil && plan.Mode == SemiExternal && !inMemory(g) {
		err = ws.RequireScratch(leastScratch(info), plan.Scratch)
	}
	if err != nil || inMemory(g) == (plan.Mode == Memory) || inMemory(g) && o.Mode != SemiExternal {
		return g, err
	}
	progress.From(ctx).Begin("load", "", info.Arcs, progress.Arcs)
	if plan.Mode == Memory {
		return diskgraph.Load(ctx, ws, g)
	}
	return diskgraph.Copy(ctx, ws, g, diskgraph.Destination{})
}
