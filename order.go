package kerf

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/ordering"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/handle"
)

// OrderOptions say how hard to try.
type OrderOptions struct {
	Preset Preset
	Seed   uint64
}

// An OrderResult is an elimination order.
type OrderResult struct {
	// Positions has the place of each vertex in the order, from 0, as METIS's iperm.
	Positions []uint32
	// NonZeros counts the factor's below its diagonal. Operations is the sum of c² - c over its
	// columns, with c of them each, as METIS counts.
	NonZeros   int64
	Operations float64
}

// Order orders a sparse symmetric matrix by nested dissection, so that its Cholesky factor is small.
// Its graph must fit in memory.
func Order(ctx context.Context, g *Graph, o OrderOptions) (*OrderResult, error) {
	return solve(ctx, g, func(t handle.Turn) (*OrderResult, error) {
		r, err := ordering.Run(ctx, t.WS, t.Arena, t.Graph, ordering.Options{Preset: algorithms.Preset(o.Preset), Seed: o.Seed})
		if err != nil {
			return nil, err
		}
		positions, err := t.ByID(diskgraph.RunsOf(r.Positions))
		return &OrderResult{positions, r.NonZeros, r.Operations}, err
	})
}
