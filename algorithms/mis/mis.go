// Package mis finds independent sets: vertices without edges between them, as heavy as possible.
// The other vertices are a lightest vertex cover. A vertex with a loop is in no set.
//
// Exact rules shrink the graph to a kernel, a solver works on that, and an undo log lifts its set:
//
//  1. scan: a graph beyond the memory is reduced on disk, and then greedily until the rest fits.
//  2. kernelize: the reductions in memory, in the ranges of a partition: rules, alternatives, critical.
//  3. local, evolve, fixing: peeling, local search, and a memetic search that fixes vertices and reduces again.
//  4. branch, bits: proofs, and the exact solver.
package mis

import (
	"context"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Options say how hard to try. The zero value is a short search.
type Options struct {
	// Exact goes on until the set is proven to be heaviest, or the time is up.
	Exact  bool
	Preset algorithms.Preset
	Seed   uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error { return algorithms.CheckEffort(o.Preset, o.TimeLimit) }

// A Result is an independent set to which no vertex can be added. Of several weights, the first counts.
type Result struct {
	// Labels has 1 for each vertex in the set, and 0 for the others.
	Labels []uint8
	// Vertices counts those in the set.
	Vertices int
	// Weight is that of the set. No set outweighs Bound, so this one is proven heaviest if the two are equal.
	Weight, Bound int64
	// Warnings say why an exact search ended early, if not for the time.
	Warnings []string
}

// Run finds an independent set. Without a time limit, the result does not depend on the threads. Its
// labels are from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, o Options) (*Result, error) {
	start := time.Now()
	if err := o.Check(); err != nil {
		return nil, err
	}
	k, err := Reduce(ctx, ws, g, o.TimeLimit, o.Stop)
	if err != nil {
		return nil, err
	}
	defer k.Close()
	if o.TimeLimit > 0 {
		o.TimeLimit = max(1, o.TimeLimit-time.Since(start))
	}
	return k.Solve(ctx, a, o)
}

// Fits returns a test of whether a graph can be solved in the memory that is available now. It
// can be the Fits of formats.Options.
func Fits(ws *extmem.Workspace) func(diskgraph.Info) bool {
	room := ws.Available()
	return func(info diskgraph.Info) bool { return footprint(info) <= room }
}
