package kerf

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/separator"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/handle"
)

// SeparatorOptions describe the separator that is wanted.
type SeparatorOptions struct {
	// K is the number of blocks. 0 means 2.
	K int
	// Imbalance is the share by which a block may outweigh the whole graph's even share. 0 means
	// 0.2; see NoImbalance.
	Imbalance float64
	Preset    Preset
	Seed      uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// A SeparatorResult is a separator, and blocks that have vertices and no edges between them.
type SeparatorResult struct {
	// Labels has the block of each vertex, or K for the separator.
	Labels []uint32
	// Weights has that of each block, and then the separator's. Limit bounds a block's.
	Weights []int64
	Limit   int64
}

// Separator finds a light set of vertices without which a graph falls into balanced blocks. The graph
// must fit in memory.
func Separator(ctx context.Context, g *Graph, o SeparatorOptions) (*SeparatorResult, error) {
	return solve(ctx, g, func(t handle.Turn) (*SeparatorResult, error) {
		r, err := separator.Run(ctx, t.WS, t.Arena, t.Graph, separator.Options{
			K: cmp.Or(o.K, 2), Imbalance: o.Imbalance, Preset: algorithms.Preset(o.Preset), Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop,
		})
		if err != nil {
			return nil, err
		}
		labels, err := t.ByID(diskgraph.RunsOf(r.Labels))
		return &SeparatorResult{labels, slices.Clone(r.Weights), r.Limit}, err
	})
}
