package kerf

import (
	"context"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/mis"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/handle"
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
}

// An IndependentSetResult is an independent set to which no vertex can be added.
type IndependentSetResult struct {
	// Labels has 1 for each vertex in the set. Those with 0 are a vertex cover.
	Labels []uint32
	// No set outweighs Bound, so this one is optimal if that is its Weight.
	Weight, Bound int64
	// Warnings say why an exact search ended early, if not for the time.
	Warnings []string
}

// IndependentSet finds vertices without edges between them, as heavy as possible by their first weights.
func IndependentSet(ctx context.Context, g *Graph, o IndependentSetOptions) (*IndependentSetResult, error) {
	return solve(ctx, g, func(t handle.Turn) (*IndependentSetResult, error) {
		r, err := mis.Run(ctx, t.WS, t.Arena, t.Graph, mis.Options{Exact: o.Exact, Preset: algorithms.Preset(o.Preset), Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop})
		if err != nil {
			return nil, err
		}
		labels, err := t.ByID(new(diskgraph.LabelsOfBytes(r.Labels)).Runs)
		return &IndependentSetResult{labels, r.Weight, r.Bound, r.Warnings}, err
	})
}
