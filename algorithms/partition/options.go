package partition

import (
	"fmt"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// A Balance says what the blocks share evenly. The zero value is Vertices.
type Balance string

// The kinds of balance.
const (
	// Vertices balances each of the vertices' weights or, if they have none, their number.
	Vertices Balance = "vertices"
	// Edges balances the sum of the vertices' degrees.
	Edges            Balance = "edges"
	VerticesAndEdges Balance = "vertices,edges"
)

const (
	// NoMoves asks for a MaxMoved of 0.
	NoMoves = -1
	// FreeMoves asks for a MoveCost of 0.
	FreeMoves = -1
)

// Options describe the partition that is wanted. kerf.Options documents the fields.
type Options struct {
	K              int
	Imbalance      float64
	Preset         algorithms.Preset
	Mode           algorithms.Mode
	Seed           uint64
	Ranges, Passes int
	// Executor, if set, runs the supersteps of the mode External, and holds their objects.
	Executor sharded.Executor `json:"-"`

	TimeLimit          time.Duration
	Stop               <-chan struct{} `json:"-"`
	MaxMoved, MoveCost float64
	Drain              []int

	Objective                                         algorithms.Objective
	Balance                                           Balance
	MinConnections, Contiguous, Unrounded, BestEffort bool
	Imbalances, BlockWeights                          []float64
	MinBlockWeight, MaxBlockWeight                    int64
	MinShare                                          float64
	Columns                                           `json:"-"`

	// ClassColumns are balanced after Classes. With Types, so is each type of a graph that has several.
	ClassColumns []algorithms.ClassColumn
	Types        bool
	// WeightNames, if it has one for each of the vertices' own weights, names their loads.
	WeightNames []string

	// spread is set if the mode External was asked for, as a cluster does; see multilevel.ShardedProblem.
	spread bool
}

// Columns have what is known of each vertex, in the order of the stored vertices. They may lie on disk.
type Columns struct {
	From, Fixed, Together, Classes *diskgraph.Tags
}

// EachColumn iterates over the name and the address of each column, whether it is set or not.
func (c *Columns) EachColumn(visit func(name string, column **diskgraph.Tags) bool) {
	_ = visit("From", &c.From) && visit("Fixed", &c.Fixed) && visit("Together", &c.Together) && visit("Classes", &c.Classes)
}

// EachColumn is Columns.EachColumn, followed by the ClassColumns. It clones those first, so a change to one
// reaches no copy of the options.
func (o *Options) EachColumn(visit func(name string, column **diskgraph.Tags) bool) {
	for name, column := range o.Columns.EachColumn {
		if !visit(name, column) {
			return
		}
	}
	o.ClassColumns = slices.Clone(o.ClassColumns)
	for i := range o.ClassColumns {
		if !visit(fmt.Sprint("Classes", i), &o.ClassColumns[i].Tags) {
			return
		}
	}
}

// Balanced returns the weights that the options balance.
func (o Options) Balanced() algorithms.Weights {
	w := algorithms.Weights{Edges: o.Balance == VerticesAndEdges, OnlyEdges: o.Balance == Edges, Types: o.Types, Names: o.WeightNames}
	if o.Classes != nil {
		w.Classes = []algorithms.ClassColumn{{Tags: o.Classes}}
	}
	w.Classes = append(w.Classes, o.ClassColumns...)
	return w
}

// balance returns the options that bound the blocks.
func (o Options) balance() balance.Options {
	return balance.Options{
		K:              o.K,
		Weights:        o.Balanced(),
		Imbalance:      o.Imbalance,
		Imbalances:     o.Imbalances,
		BlockWeights:   o.BlockWeights,
		Unrounded:      o.Unrounded,
		MinBlockWeight: o.MinBlockWeight,
		MaxBlockWeight: o.MaxBlockWeight,
		MinShare:       o.MinShare,
	}
}

// Weights returns the number of weights of a graph that the options balance.
func (o Options) Weights(info diskgraph.Info) int { return balance.Count(info, o.Balanced()) }

// weighedInfo describes the graph that a run works on.
func (o Options) weighedInfo(info diskgraph.Info) diskgraph.Info {
	info.Weighted = info.Weighted || o.Objective == algorithms.Volume
	if width := o.Weights(info); width > 1 {
		info.Constraints = width + 1
	} else if o.Balance == Edges {
		info.Constraints = 1
	}
	return info
}
