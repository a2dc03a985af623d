package kerf

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/handle"
)

// A Balance says what the blocks share evenly. The zero value is ByVertices.
type Balance string

// The kinds of balance.
const (
	// ByVertices balances each of the vertices' weights or, if they have none, their number.
	ByVertices Balance = "vertices"
	// ByEdges balances the sum of the vertices' degrees.
	ByEdges Balance = "edges"
	// ByVerticesAndEdges balances both.
	ByVerticesAndEdges Balance = "vertices,edges"
)

// A Cluster is other machines that can partition; see the package cluster.
type Cluster handle.Cluster

// Options describe the partition that is wanted. Only K must be set.
//
// The balanced weights are, in this order: those that Balance names, and the number of
// vertices of each class. A slice by vertex is nil, or has a value for every vertex.
type Options struct {
	// K is the number of blocks, from 1 to the number of vertices. If it is 0, it follows
	// from From or else from MaxBlockWeight.
	K int
	// Imbalance is the share by which a block may outweigh its even share, rounded up.
	// 0 means 0.03, or no bound besides MaxBlockWeight; see NoImbalance.
	Imbalance float64
	Preset    Preset
	Mode      Mode
	// Seed picks one of many equally good results.
	Seed uint64

	// Ranges, if set, is the number of shards of a level in the mode External.
	Ranges int
	// Cluster, if set, does the work, in the mode External.
	Cluster *Cluster
	// Passes is how often the mode Stream reads the graph. The default is 1.
	Passes int

	// TimeLimit, if set, is how long to go on with a memetic search for a better result,
	// from the start of the call. Refinement is cut short if even one result would take
	// longer. The result then depends on the machine.
	TimeLimit time.Duration
	// Stop, once closed, ends a run that has a TimeLimit as if its time were up.
	Stop <-chan struct{}
	// From has, by vertex, the blocks of a partition to start from, or None for a new vertex. It
	// may have other blocks than K. If it keeps every constraint, the result is no worse.
	From []uint32
	// MaxMoved, if set, bounds the share of the first balanced weight that leaves its block
	// of From; see NoMoves.
	MaxMoved float64

	// Objective is Cut, the default, or Volume.
	Objective Objective
	// MinConnections keeps the number of each block's neighbouring blocks small.
	MinConnections bool
	// Contiguous keeps each block in one piece.
	Contiguous bool

	Balance Balance
	// Imbalances, if set, replaces Imbalance by one for each balanced weight; 0 means 0.
	Imbalances []float64
	// Unrounded applies the imbalance to the even share as it is, as METIS does. A block
	// may still weigh that share rounded up.
	Unrounded bool
	// BlockWeights, if set, has the relative size of each block; or, block after block,
	// one for each balanced weight.
	BlockWeights []float64
	// MinBlockWeight and MaxBlockWeight, if set, bound the first balanced weight. Like all
	// weights they are whole numbers, times ten to the graph's decimals.
	MinBlockWeight, MaxBlockWeight int64
	// Fixed has, by vertex, the block that it must be in, or None.
	Fixed []uint32
	// Together has, by vertex, its group or None. A group stays in one block. Groups
	// are numbered below the number of vertices.
	Together []uint32
	// Classes has, by vertex, its class or None. Classes count from 0.
	Classes []uint32

	// BestEffort returns the least bad partition, with a warning, if the bounds on the
	// weights or Contiguous cannot be kept.
	BestEffort bool
}

func (o Options) inner(t handle.Turn) (partition.Options, error) {
	inner := partition.Options{
		K: o.K, Imbalance: o.Imbalance, Preset: algorithms.Preset(o.Preset), Mode: algorithms.Mode(o.Mode), Seed: o.Seed, Ranges: o.Ranges, Passes: o.Passes,
		TimeLimit: o.TimeLimit, Stop: o.Stop, MaxMoved: o.MaxMoved, Objective: algorithms.Objective(o.Objective), Balance: partition.Balance(o.Balance),
		MinConnections: o.MinConnections, Contiguous: o.Contiguous, Unrounded: o.Unrounded, BestEffort: o.BestEffort,
		Imbalances: o.Imbalances, BlockWeights: o.BlockWeights, MinBlockWeight: o.MinBlockWeight, MaxBlockWeight: o.MaxBlockWeight,
	}
	var errs [4]error
	inner.From, errs[0] = handle.Optional(t, "From", o.From)
	inner.Fixed, errs[1] = handle.Optional(t, "Fixed", o.Fixed)
	inner.Together, errs[2] = handle.Optional(t, "Together", o.Together)
	inner.Classes, errs[3] = handle.Optional(t, "Classes", o.Classes)
	return inner, cmp.Or(errs[:]...)
}

// A Load says how one weight is spread over the blocks.
type Load struct {
	// Name is "vertices", "weight", "weight 1" and so on, "edges", or "class 0" and so on.
	Name string
	// Weights has the weight of each block, and Limits, in a Result, the most that it may have.
	Weights, Limits []int64
	// Decimals says that those are the user's weights times ten to this.
	Decimals int
	// Imbalance is the largest share by which a block outweighs its even share, rounded up.
	Imbalance float64
}

func loadsOf(inner []algorithms.Load) (loads []Load) {
	for _, l := range inner {
		loads = append(loads, Load{l.Name, slices.Clone(l.Weights), slices.Clone(l.Limits), l.Decimals, l.Imbalance})
	}
	return loads
}

// A Result is a partition that keeps every constraint, unless its Warnings say
// otherwise. No block is empty.
type Result struct {
	// Labels has the block of each vertex, from 0.
	Labels []uint32
	// Cut is the total weight of the edges between blocks.
	Cut int64
	// Volume is the communication volume, if that was the objective.
	Volume int64
	// Weights has the first balanced weight of each block, and Limit the most that any may have.
	Weights []int64
	Limit   int64
	// Loads describes each balanced weight, and Imbalance is the largest of theirs.
	Loads     []Load
	Imbalance float64
	// MovedVertices and MovedWeight count those that have left their block of From.
	MovedVertices int
	MovedWeight   int64
	// Warnings say what a best effort did not keep, and what a time limit cut short.
	Warnings []string
	// Mode says how the run began. It is Memory only if the budget had room for everything.
	Mode Mode
}

// Partition splits a graph into balanced blocks with few edges between them.
func Partition(ctx context.Context, g *Graph, o Options) (*Result, error) {
	return solve(ctx, g, func(t handle.Turn) (result *Result, _ error) {
		inner, err := o.inner(t)
		if err != nil {
			return nil, err
		}
		err = (*handle.Cluster)(o.Cluster).Partition(t, inner, func(r *partition.Result, labels diskgraph.LabelRuns) (err error) {
			loads := loadsOf(r.Loads)
			result = &Result{
				Cut: r.Cut, Volume: r.Volume, Loads: loads, Warnings: r.Warnings, Mode: Mode(r.Mode),
				MovedVertices: r.MovedVertices, MovedWeight: r.MovedWeight, Weights: loads[0].Weights, Limit: slices.Max(loads[0].Limits),
			}
			for _, l := range loads {
				result.Imbalance = max(result.Imbalance, l.Imbalance)
			}
			result.Labels, err = t.ByID(labels)
			return err
		})
		return result, err
	})
}
