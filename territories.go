package kerf

import (
	"context"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/territory"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/handle"
)

// TerritoriesOptions describe the territories that are wanted. K and Coordinates must be set.
type TerritoriesOptions struct {
	K int
	// Coordinates has x and y of each vertex or, if Geographic is set, its longitude and latitude
	// in degrees. Distances are then in kilometres.
	Coordinates [][2]float64
	Geographic  bool
	// Road measures distances along the graph: by its edges' weights, or else their lengths.
	// Parallel edges with weights need OpenOptions.Lengths.
	Road bool
	// Imbalance is as in Options, for each vertex's first weight.
	Imbalance float64
	Preset    Preset
	Seed      uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// A TerritoriesResult is connected territories.
type TerritoriesResult struct {
	// Labels has the territory of each vertex, from 0.
	Labels []uint32
	// Weights has that of each territory, and Limit their bound.
	Weights []int64
	Limit   int64
	// Distance is the sum over all pairs of areas within a territory. If there are too many
	// pairs, it is from a sample, and Estimated is set.
	Distance  float64
	Estimated bool
}

// Territories divides areas into territories that are connected, balanced and compact. The graph of
// their adjacency must fit in memory.
func Territories(ctx context.Context, g *Graph, o TerritoriesOptions) (*TerritoriesResult, error) {
	if err := g.checkLengths(o.Road); err != nil {
		return nil, err
	}
	return solve(ctx, g, func(t handle.Turn) (*TerritoriesResult, error) {
		points, err := handle.Stored(t, "Coordinates", o.Coordinates)
		if err != nil {
			return nil, err
		}
		r, err := territory.Run(ctx, t.WS, t.Arena, t.Graph, territory.Options{
			K: o.K, Coordinates: points, Geographic: o.Geographic, Road: o.Road, Imbalance: o.Imbalance,
			Preset: algorithms.Preset(o.Preset), Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop,
		})
		if err != nil {
			return nil, err
		}
		labels, err := t.ByID(diskgraph.RunsOf(r.Labels))
		return &TerritoriesResult{labels, slices.Clone(r.Weights), r.Limit, r.Distance, r.Estimated}, err
	})
}
