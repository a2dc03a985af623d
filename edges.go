package kerf

import (
	"context"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/edgepart"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/handle"
)

// EdgesOptions describe the partition of edges that is wanted. Only K must be set.
type EdgesOptions struct {
	K int
	// Imbalance and Mode are as in Options.
	Imbalance float64
	Mode      Mode
	Preset    Preset
	Seed      uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// An EdgesResult describes a partition of edges. No block is empty.
type EdgesResult struct {
	// Edges counts those of each block, and Limit bounds them.
	Edges []int64
	Limit int64
	// Vertices counts those with an edge, and Replicas the blocks in which each has one. Their
	// ratio is the replication factor.
	Vertices, Replicas int64
	Mode               Mode
}

// PartitionEdges splits the edges of a graph into balanced blocks, so that few vertices have edges in
// several. Weights do not count.
//
// Since the edges may not fit in memory, it passes each to place, unless that is nil: the
// ends, as indexes into the graph's IDs, and the block. An error ends the call. place must not use the graph.
func PartitionEdges(ctx context.Context, g *Graph, o EdgesOptions, place func(u, v, block uint32) error) (*EdgesResult, error) {
	return solve(ctx, g, func(t handle.Turn) (*EdgesResult, error) {
		r, err := edgepart.Run(ctx, t.WS, t.Graph, edgepart.Options{
			K: o.K, Imbalance: o.Imbalance, Mode: algorithms.Mode(o.Mode),
			Preset: algorithms.Preset(o.Preset), Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop,
		})
		if err != nil {
			return nil, err
		}
		defer r.Close()
		if place != nil {
			err = eachPlaced(t, r, place)
		}
		return &EdgesResult{slices.Clone(r.Edges), r.Limit, r.Vertices, r.Replicas, Mode(r.Mode)}, err
	})
}

func eachPlaced(t handle.Turn, r *edgepart.Result, place func(u, v, block uint32) error) error {
	info := t.Graph.Info()
	if !info.Reordered {
		return r.Each(t.Ctx, place)
	} else if err := t.WS.Require(4*int64(info.Vertices), "naming the ends of the edges"); err != nil {
		return err
	}
	ranks := extmem.Make[uint32](t.Arena, info.Vertices)
	if err := t.EachStored(func(v uint32, rank int) { ranks[v] = uint32(rank) }); err != nil {
		return err
	}
	return r.Each(t.Ctx, func(u, v, block uint32) error { return place(ranks[u], ranks[v], block) })
}
