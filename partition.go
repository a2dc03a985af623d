package kerf

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/internal/algorithms/partition"
	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/extmem"
)

// Options describe the partition that is wanted. Only K must be set. Slices by vertex
// are in the order of the ids.
type Options = partition.Options

// Values for Options.
const (
	Fast    = partition.Fast
	Default = partition.Default
	Strong  = partition.Strong

	Auto         = partition.Auto
	Memory       = partition.Memory
	SemiExternal = partition.SemiExternal
	External     = partition.External
	Stream       = partition.Stream

	Vertices         = partition.Vertices
	Edges            = partition.Edges
	VerticesAndEdges = partition.VerticesAndEdges

	Cut    = partition.Cut
	Volume = partition.Volume

	NoImbalance = partition.NoImbalance
	NoMoves     = partition.NoMoves
	None        = partition.None
)

// Partition's errors for constraints that it cannot keep wrap one of these.
var (
	ErrImpossible = partition.ErrImpossible
	ErrNotFound   = partition.ErrNotFound
)

// A Load says how one weight is spread over the blocks.
type Load = partition.Load

// A Result is a partition that keeps every constraint, unless its Warnings say
// otherwise. No block is empty.
type Result struct {
	// Labels has the block of each vertex, from 0, in the order of the ids.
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
	Mode partition.Mode
}

// Partition splits a graph into balanced blocks with few edges between them. The
// same graph, options and budget give the same result on any number of threads.
func Partition(ctx context.Context, g *Graph, o Options) (result *Result, err error) {
	err = g.use(func() error {
		a := g.ws.NewArena()
		defer a.Free()
		for _, list := range []*[]uint32{&o.From, &o.Fixed, &o.Together, &o.Classes} {
			if len(*list) == g.info.Vertices && err == nil {
				*list, err = g.stored(ctx, a, *list)
			}
		}
		if err != nil {
			return err
		}
		r, err := partition.Run(ctx, g.ws, a, g.graph, o)
		if err != nil {
			return err
		}
		defer r.Close()
		result = &Result{
			Labels: make([]uint32, 0, g.info.Vertices), Cut: r.Cut, Volume: r.Volume, Loads: r.Loads, Warnings: r.Warnings, Mode: r.Mode,
			MovedVertices: r.MovedVertices, MovedWeight: r.MovedWeight, Weights: r.Loads[0].Weights, Limit: slices.Max(r.Loads[0].Limits),
		}
		for _, l := range r.Loads {
			result.Imbalance = max(result.Imbalance, l.Imbalance)
		}
		return diskgraph.LabelsByID(ctx, g.ws, g.graph, r.Runs, func(pairs [][2]uint64) error {
			for _, p := range pairs {
				result.Labels = append(result.Labels, uint32(p[1]))
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// An Evaluation describes a partition.
type Evaluation = partition.Evaluation

// Evaluate measures the partition that labels, in the order of the ids, describe.
func Evaluate(ctx context.Context, g *Graph, labels []uint32) (e *Evaluation, err error) {
	err = g.withLabels(ctx, labels, func(stored diskgraph.Labels) (err error) {
		e, err = partition.Evaluate(ctx, g.ws, g.graph, stored, 0)
		return err
	})
	return e, err
}

// SaveLabels writes labels, in the order of the ids, as the command line does: as text,
// or as CSV, Parquet or a NumPy array if the path ends so. The file appears only once it is complete.
func (g *Graph) SaveLabels(ctx context.Context, path string, labels []uint32) error {
	return g.withLabels(ctx, labels, func(stored diskgraph.Labels) error {
		return g.write(path, func(w io.Writer) error {
			return formats.WriteLabels(ctx, g.ws, w, g.graph, stored.Runs, formats.ForPath(path))
		})
	})
}

// withLabels passes work the labels in the order in which the vertices are stored.
func (g *Graph) withLabels(ctx context.Context, labels []uint32, work func(diskgraph.Labels) error) error {
	return g.use(func() error {
		if len(labels) != g.info.Vertices {
			return fmt.Errorf("%w: there are %d for %d vertices", partition.ErrLabel, len(labels), g.info.Vertices)
		}
		a := g.ws.NewArena()
		defer a.Free()
		stored, err := g.stored(ctx, a, labels)
		if err != nil {
			return err
		}
		return work(diskgraph.LabelsOf(stored))
	})
}

// stored returns values, which are in the order of the ids, in that of the stored vertices.
func (g *Graph) stored(ctx context.Context, a *extmem.Arena, values []uint32) ([]uint32, error) {
	if !g.info.Reordered {
		return values, nil
	}
	stored := extmem.Make[uint32](a, len(values))
	return stored, diskgraph.InOrderOfIDs(ctx, g.ws, g.graph, func(pairs [][2]uint64) error {
		for _, p := range pairs {
			stored[p[1]], values = values[0], values[1:]
		}
		return nil
	})
}
