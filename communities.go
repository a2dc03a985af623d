package kerf

import (
	"context"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/internal/handle"
)

// CommunitiesOptions describe the communities that are wanted.
type CommunitiesOptions struct {
	// Resolution above 1 favours smaller communities. 0 means 1.
	Resolution float64
	// Propagation uses label propagation alone, and not the Leiden method. MaxSize, if set,
	// then bounds the vertices of a community.
	Propagation bool
	MaxSize     int
	// Mode is any but Stream. Communities are connected, except in the mode External.
	Mode   Mode
	Preset Preset
	Seed   uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// A CommunitiesResult is the communities of a graph.
type CommunitiesResult struct {
	// Labels has the community of each vertex, from 0.
	Labels      []uint32
	Communities int
	// Modularity is that at the resolution asked for.
	Modularity float64
	Mode       Mode
}

// Communities finds groups of vertices with high modularity.
func Communities(ctx context.Context, g *Graph, o CommunitiesOptions) (*CommunitiesResult, error) {
	inner := community.Options{
		Resolution: o.Resolution, MaxSize: o.MaxSize, Mode: algorithms.Mode(o.Mode),
		Preset: algorithms.Preset(o.Preset), Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop,
	}
	if o.Propagation {
		inner.Method = community.Propagation
	}
	return solve(ctx, g, func(t handle.Turn) (*CommunitiesResult, error) {
		r, err := community.Run(ctx, t.WS, t.Arena, t.Graph, inner)
		if err != nil {
			return nil, err
		}
		labels, err := t.ByID(r.Labels)
		return &CommunitiesResult{labels, r.Communities, r.Modularity, Mode(r.Mode)}, err
	})
}
