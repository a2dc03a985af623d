package kerf

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/mincut"
	"github.com/kerfgraph/kerf/internal/handle"
)

// MinCutOptions say how to cut. The zero value finds a minimum cut of the whole graph.
type MinCutOptions struct {
	// Heuristic is quicker, and mostly but not surely finds the minimum.
	Heuristic bool
	// Core, if set, cuts the largest component of what is left once the vertices with fewer
	// neighbours than this are removed, again and again.
	Core int
	Seed uint64
}

// A MinCutResult is a cut with vertices on both sides.
type MinCutResult struct {
	// Labels has 1 for the side with fewer vertices, 0 for the other, and 2 outside the core.
	Labels []uint32
	Cut    int64
	// Optimal is set if no cut is lighter.
	Optimal bool
	// Components counts those of what was cut. If there are several, the largest is one side.
	Components int
}

// MinCut finds the lightest set of edges without which a graph falls apart, whatever the sizes of the sides.
func MinCut(ctx context.Context, g *Graph, o MinCutOptions) (*MinCutResult, error) {
	return solve(ctx, g, func(t handle.Turn) (*MinCutResult, error) {
		r, err := mincut.Run(ctx, t.WS, t.Arena, t.Graph, mincut.Options{Heuristic: o.Heuristic, Core: o.Core, Seed: o.Seed})
		if err != nil {
			return nil, err
		}
		labels, err := t.ByID(r.Labels.Runs)
		return &MinCutResult{labels, r.Cut, r.Optimal, r.Components}, err
	})
}
