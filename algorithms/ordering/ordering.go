// Package ordering finds elimination orders that keep the Cholesky factor of a sparse matrix small.
package ordering

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/semiext"
)

// Options say how hard to try. The zero value works.
type Options struct {
	Preset algorithms.Preset
	Seed   uint64
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error { return algorithms.CheckEffort(o.Preset, 0) }

// A Result is an elimination order.
type Result struct {
	// Positions has the place of each vertex in the order, from 0.
	Positions []uint32
	// NonZeros counts the non-zeros of the factor below its diagonal. Operations is the sum of c² - c over its
	// columns, where a column has c of those, as METIS counts.
	NonZeros   int64
	Operations float64
}

// Run orders a graph that fits in memory, whatever its weights, by nested dissection after exact
// reductions (Ost, Schulz and Strash, 2021). The result does not depend on the threads, and is
// from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, input diskgraph.Graph, o Options) (*Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	g, free, err := search.Load(ctx, ws, input, workBytes(input.Info()), "ordering")
	if err != nil {
		return nil, err
	}
	defer free()
	scratch := ws.NewArena()
	defer scratch.Free()
	progress.From(ctx).Begin("reduce", "", 0, progress.Arcs)
	result := &Result{Positions: extmem.Make[uint32](a, g.Len())}
	kernel, kept := reduce(scratch, g, result.Positions)
	twins := semiext.Number(ws, findTwins(scratch, kernel))
	d := &dissector{Options: o, ctx: progress.With(ctx, nil), ws: ws, positions: extmem.Make[uint32](scratch, len(kept))}
	d.members, d.starts = semiext.Members(scratch, diskgraph.LabelsOf(twins.Of), twins.Count)
	d.graph = compress(scratch, kernel, twins)
	extmem.Release(scratch, twins.Of)
	progress.From(ctx).Begin("dissect", "", 0, progress.Arcs)
	if err := d.dissectAll(); err != nil {
		return nil, err
	}
	for i, v := range kept {
		result.Positions[v] = uint32(g.Len()-len(kept)) + d.positions[i]
	}
	scratch.Free()
	progress.From(ctx).Begin("count", "", 0, progress.Arcs)
	for _, count := range columnCounts(scratch, g, result.Positions) {
		result.NonZeros += int64(count)
		result.Operations += float64(float64(count) * float64(count-1))
	}
	return result, nil
}
