// Package territory divides areas, the vertices of a graph, into territories that are connected, balanced and
// compact.
package territory

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// Options describe the territories that are wanted. K and Coordinates must be set.
type Options struct {
	K int
	// Coordinates has x and y of each vertex or, if Geographic is set, its longitude and latitude
	// in degrees. Distances are then in kilometres, along a straight line.
	Coordinates [][2]float64
	Geographic  bool
	// Road measures distances along the graph: by its edges' weights, or else their lengths.
	Road bool
	// Imbalance is as in partition.Options, for each vertex's first weight.
	Imbalance float64
	// MinBlockWeight, if set, is the least that a territory must weigh. Otherwise each has half an even
	// share, where the weights allow it.
	MinBlockWeight int64
	Preset         algorithms.Preset
	Seed           uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	return partition.Options{K: o.K, Imbalance: o.Imbalance, MinBlockWeight: o.MinBlockWeight, Preset: o.Preset, TimeLimit: o.TimeLimit}.Check()
}

// A Result is connected territories.
type Result struct {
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

// Problem is the name by which an algorithms.IslandTask asks for Island.
const Problem = "territory"

// Island is the algorithms.IslandFunc of the search that a time limit asks for.
var Island = search.Island(instance.problem)

// Run divides a graph that fits in memory (Ahuja, Bender, Sanders, Schulz and Wagner, 2015).
// Without a time limit, the result does not depend on the threads. Its labels are from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, input diskgraph.Graph, o Options) (*Result, error) {
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	info := input.Info()
	if err := o.Check(); err != nil {
		return nil, err
	} else if len(o.Coordinates) != info.Vertices {
		return nil, fmt.Errorf("there are %d coordinates for %d areas", len(o.Coordinates), info.Vertices)
	} else if v := slices.IndexFunc(o.Coordinates, func(p [2]float64) bool { return !(math.Abs(p[0])+math.Abs(p[1]) < 1e100) }); v >= 0 {
		return nil, fmt.Errorf("area %s has no coordinates that are numbers", diskgraph.UserID(input, uint32(v)))
	}
	loaded, free, err := search.Load(ctx, ws, input, multilevel.Footprint(input.Info()), "dividing territories")
	if err != nil {
		return nil, err
	}
	defer free()
	scratch := ws.NewArena()
	defer scratch.Free()
	g, err := search.WithFirstWeights(scratch, loaded, false)
	if err != nil {
		return nil, err
	}
	c := instance{K: o.K, Limit: algorithms.Limit(info.VertexWeight, o.K, cmp.Or(o.Imbalance, algorithms.DefaultImbalance)), Sweeps: algorithms.Pick(o.Preset, 60, 200, 400)}
	// The partitioner names what no territory can reach, so it sees the graph with its ids.
	first, err := partition.Run(ctx, ws, scratch, loaded, partition.Options{K: o.K, Imbalance: o.Imbalance, MinBlockWeight: o.MinBlockWeight, Contiguous: true, Preset: algorithms.Fast, Seed: o.Seed, BestEffort: info.Constraints > 1})
	if err != nil {
		return nil, err
	}
	if err := ws.Require(8*landmarks*int64(info.Vertices), "dividing territories"); err != nil {
		return nil, err
	}
	progress.From(ctx).Begin("divide", "", 0, progress.Arcs)
	c.Start = extmem.Make[uint32](scratch, info.Vertices)
	c.Space = newSpace(scratch, o.Coordinates, o.Geographic)
	for v := range c.Start {
		c.Start[v] = first.Labels.At(uint32(v))
	}
	c.Floor = o.MinBlockWeight
	if c.Floor == 0 {
		c.Floor = min(slices.Min(search.Loads(g, c.Start, o.K)), balance.EvenShare(info.VertexWeight, 2*int64(o.K)))
	}
	roads := newGraphDistances(loaded, c.Space)
	if o.Road {
		c.Space = roads.embed(scratch)
	}
	p := c.problem(g)
	result := &Result{Labels: extmem.Make[uint32](a, info.Vertices), Limit: c.Limit}
	if o.TimeLimit > 0 {
		copy(result.Labels, c.Start)
		err = p.Evolve(ctx, ws, result.Labels, limits)
	} else {
		err = p.Best(progress.With(ctx, nil), ws, result.Labels, algorithms.Pick(o.Preset, 2, 8, 64), o.Seed)
	}
	if err != nil {
		return nil, err
	}
	d := solver{c, g}
	if score, err := d.assess(search.Turn{Context: ctx, Workspace: ws}, result.Labels); err != nil {
		return nil, err
	} else if score.Flaw > 0 {
		return nil, fmt.Errorf("%w; change k, or raise the imbalance", algorithms.ErrNotFound)
	}
	result.Weights = search.Loads(d.graph, result.Labels, d.K)
	if o.Road {
		result.Distance, result.Estimated, err = roads.total(ctx, ws, result.Labels, o.K)
	} else {
		pairs := reportedPairs
		if o.TimeLimit > 0 {
			pairs = max(searchPairs, min(pairs, pairsPerSecond*o.TimeLimit.Seconds()))
		}
		result.Distance, result.Estimated, err = c.Space.total(ctx, ws, result.Labels, o.K, pairs)
	}
	return result, err
}

// The search and the result count up to so many pairs exactly. The result takes about 3% of a time limit.
const searchPairs, reportedPairs, pairsPerSecond = 4e7, 2e9, 1e7
