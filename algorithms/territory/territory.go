// Package territory owns the division of areas into territories that are connected, balanced and
// compact.
package territory

import (
	"cmp"
	"context"
	"errors"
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
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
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
	Labels []uint32
	// Weights has that of each territory, and Limit their bound.
	Weights []int64
	Limit   int64
	// Distance is the sum over all pairs of areas within a territory. If there are too many
	// pairs, it is from a sample, and Estimated is set.
	Distance  float64
	Estimated bool
}

// Problem is the name under which Island is launched.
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
	d := divider{c, g}
	if score, err := d.assess(search.Turn{Context: ctx, Workspace: ws}, result.Labels); err != nil {
		return nil, err
	} else if score.Flaw > 0 {
		return nil, errors.Join(algorithms.ErrNotFound, errors.New("change k or raise the imbalance"))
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

type instance struct {
	K, Sweeps    int
	Limit, Floor int64
	Space        space
	// Start is territories that keep every constraint.
	Start []uint32
}

// excess returns by how much a territory's weight is out of bounds.
func (c instance) excess(load int64) int64 { return max(0, load-c.Limit, c.Floor-load) }

func (c instance) worstExcess(loads []int64) int64 {
	return max(c.excess(slices.Max(loads)), c.excess(slices.Min(loads)))
}

type divider struct {
	instance
	graph *diskgraph.CSR
}

func (c instance) problem(g *diskgraph.CSR) *search.Problem {
	d := divider{c, g}
	return &search.Problem{
		Name: Problem, Instance: c, Graph: g, Bytes: 4 * multilevel.Footprint(g.Info()), Create: d.create, Assess: d.assess,
		Combine: func(t search.Turn, labels, other []uint32) error { return d.improve(t, labels, other, 0.15) },
		Mutate: func(t search.Turn, labels []uint32) error {
			return d.improve(t, labels, nil, []float64{0.05, 0.15, 0.3, 0.6}[t.Seed%4])
		},
	}
}

func (d divider) assess(t search.Turn, labels []uint32) (score search.Score, err error) {
	a := t.Workspace.NewArena()
	defer a.Free()
	pieces, err := semiext.Components(t.Context, t.Workspace, a, d.graph, diskgraph.LabelsOf(labels))
	score.Flaw = math.Abs(float64(pieces.Count-d.K)) + float64(d.worstExcess(search.Loads(d.graph, labels, d.K)))
	if err == nil {
		score.Cost, _, err = d.Space.total(t.Context, t.Workspace, labels, d.K, searchPairs)
	}
	return score, err
}

// create improves the partitioner's territories, or those that grow around located centres.
func (d divider) create(t search.Turn, labels []uint32) error {
	random := hashing.Stream(t.Seed)
	if random.Below(2) == 0 && d.allocate(t.Context, &random, labels) {
		if err := d.improve(t, labels, nil, 1); err != nil || d.worstExcess(search.Loads(d.graph, labels, d.K)) == 0 {
			return err
		}
	}
	for _, heat := range []float64{1, 0.1, 0} {
		copy(labels, d.Start)
		if err := d.improve(t, labels, nil, heat); err != nil || d.worstExcess(search.Loads(d.graph, labels, d.K)) == 0 {
			return err
		}
	}
	copy(labels, d.Start)
	return nil
}

// allocationRounds is how often the centres move to the middle of their territories.
const allocationRounds = 6

// allocate is location-allocation: territories grow from their centres, the lightest first and
// each to its nearest area. It reports whether they have reached all.
func (d divider) allocate(ctx context.Context, random *hashing.Stream, labels []uint32) bool {
	n := len(labels)
	weights := d.graph.Column(diskgraph.VertexWeights)
	centres := make([]uint32, d.K)
	for i := range centres {
		centres[i] = uint32(i*n/d.K + random.Below((i+1)*n/d.K-i*n/d.K))
	}
	for range allocationRounds {
		fronts := make([]queue, d.K)
		lightest := queue{}
		loads := make([]float64, d.K)
		reached := 0
		for v := range labels {
			labels[v] = algorithms.None
		}
		take := func(v, territory uint32) {
			labels[v] = territory
			loads[territory] += float64(diskgraph.WeightAt(weights, v))
			reached++
			targets, _ := d.graph.Arcs(v)
			for _, t := range targets {
				if labels[t] == algorithms.None {
					fronts[territory].push(d.Space.between(t, centres[territory]), t)
				}
			}
			lightest.push(loads[territory], territory)
		}
		for territory, centre := range centres {
			take(centre, uint32(territory))
		}
		for len(lightest) > 0 && (reached%(1<<12) != 0 || ctx.Err() == nil) {
			_, territory := lightest.pop()
			for front := &fronts[territory]; len(*front) > 0; {
				if _, v := front.pop(); labels[v] == algorithms.None {
					take(v, territory)
					break
				}
			}
		}
		if reached < n {
			return false
		}
		middles := d.Space.merge(labels, d.K)
		nearest := slices.Repeat([]float64{math.Inf(1)}, d.K)
		for v, label := range labels {
			if distance := d.Space.distance(d.Space.at(uint32(v)), middles.at(label)); distance < nearest[label] {
				nearest[label], centres[label] = distance, uint32(v)
			}
		}
	}
	return true
}
