package kerf

import (
	"context"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/mapping"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/handle"
)

// MapOptions describe a machine. Hierarchy and Distances must be set.
type MapOptions struct {
	// Hierarchy has how many of each level the next one holds, the innermost first. Distances
	// has that between two processors that first share each level.
	Hierarchy []int
	Distances []int64
	// Imbalance is as in Options. With no more vertices than processors it is ignored, as are
	// their weights, and each gets its own.
	Imbalance float64
	Preset    Preset
	Seed      uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// A MapResult places processes on processors.
type MapResult struct {
	// Labels has the processor of each vertex, from 0. They count through the innermost level first.
	Labels []uint32
	// Cost is the sum over the edges of weight times distance.
	Cost int64
	// MaxLoad is the most weight on a processor, and Limit its bound.
	MaxLoad, Limit int64
}

// Map places communicating processes on a hierarchy of processors. Their graph must fit in memory.
func Map(ctx context.Context, g *Graph, o MapOptions) (*MapResult, error) {
	return solve(ctx, g, func(t handle.Turn) (*MapResult, error) {
		r, err := mapping.Run(ctx, t.WS, t.Arena, t.Graph, mapping.Options{
			Hierarchy: o.Hierarchy, Distances: o.Distances, Imbalance: o.Imbalance,
			Preset: algorithms.Preset(o.Preset), Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop,
		})
		if err != nil {
			return nil, err
		}
		labels, err := t.ByID(diskgraph.RunsOf(r.Labels))
		return &MapResult{labels, r.Cost, r.MaxLoad, r.Limit}, err
	})
}
