package kerf

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms/mis"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// IndependentSetOptions say how hard to try. The zero value is a short search.
type IndependentSetOptions struct {
	// Exact goes on until the set is proven to be heaviest, or the time is up.
	Exact  bool
	Preset Preset
	Seed   uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
	// Cover gives the label 1 to the vertices outside the set, which are a vertex cover.
	Cover bool
	// Kernel, if set, lets another solver work on what the exact reductions leave.
	Kernel *KernelOptions
}

// KernelOptions have functions that are lent the kernel. They must not use the Graph. The reductions
// then heed no time limit, so that each run finds the same kernel.
type KernelOptions struct {
	// Save, if set, is called first.
	Save func(kernel diskgraph.Graph) error
	// Solve, if set, stands in for the search. It fills in 0 or 1 for each vertex, as Cover says.
	Solve func(kernel diskgraph.Graph, labels []uint8) error
}

// An IndependentSetResult is an independent set to which no vertex can be added.
type IndependentSetResult struct {
	// Labels has 1 for each vertex in the set. Those with 0 are a vertex cover.
	Labels []uint32
	// Labeling stands in for Labels with OpenOptions.InBudget.
	Labeling *Labeling
	// No set outweighs Bound, so this one is optimal if that is its Weight.
	Weight, Bound int64
	// Warnings say why an exact search ended early, if not for the time.
	Warnings []string
	// Vertices counts those of the set.
	Vertices int
	// KernelVertices and KernelEdges count what the reductions have left. A set of the kernel gains
	// KernelOffset when it is lifted to the graph.
	KernelVertices            int
	KernelEdges, KernelOffset int64
}

// IndependentSet finds vertices without edges between them, as heavy as possible by their first weights.
func IndependentSet(ctx context.Context, g *Graph, o IndependentSetOptions) (*IndependentSetResult, error) {
	start := time.Now()
	inner := mis.Options{Exact: o.Exact, Preset: o.Preset, Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop}
	if err := inner.Check(); err != nil {
		return nil, err
	}
	return search(ctx, g, o.TimeLimit, func(c *call) (*IndependentSetResult, error) {
		limit := o.TimeLimit
		if o.Kernel != nil {
			limit = 0
		}
		k, err := mis.Reduce(c.ctx, c.ws, c.storage, limit, o.Stop)
		if err != nil {
			return nil, err
		}
		defer k.Close()
		r, err := o.lend(c, k)
		if r == nil && err == nil {
			if o.TimeLimit > 0 {
				inner.TimeLimit = max(1, o.TimeLimit-time.Since(start))
			}
			r, err = k.Solve(c.ctx, c.scratch, inner)
		}
		if err != nil {
			return nil, err
		}
		result := &IndependentSetResult{Weight: r.Weight, Bound: r.Bound, Warnings: r.Warnings, Vertices: r.Vertices, KernelOffset: k.Offset()}
		result.KernelVertices, result.KernelEdges = k.Size()
		o.flip(r.Labels)
		result.Labels, result.Labeling, err = c.deliver(new(diskgraph.LabelsOfBytes(r.Labels)).Runs, 2)
		return result, err
	})
}

// lend calls the functions of Kernel. It returns a result only if one of them has solved it.
func (o IndependentSetOptions) lend(c *call, k *mis.Kernel) (*mis.Result, error) {
	if o.Kernel == nil {
		return nil, nil
	}
	kernel, err := k.Graph(c.ctx)
	if err == nil && o.Kernel.Save != nil {
		err = o.Kernel.Save(kernel)
	}
	if err != nil || o.Kernel.Solve == nil {
		return nil, err
	}
	set := extmem.Make[uint8](c.scratch, kernel.Info().Vertices)
	if err := o.Kernel.Solve(kernel, set); err != nil {
		return nil, err
	}
	if v := slices.IndexFunc(set, func(label uint8) bool { return label > 1 }); v >= 0 {
		return nil, fmt.Errorf("%w: vertex %d of the kernel has %d, which is neither 0 nor 1", ErrLabels, v, set[v])
	}
	o.flip(set)
	return k.Lift(c.ctx, c.scratch, set)
}

// flip turns a set into a cover or back, if the user deals in covers.
func (o IndependentSetOptions) flip(labels []uint8) {
	for v := 0; o.Cover && v < len(labels); v++ {
		labels[v] ^= 1
	}
}
