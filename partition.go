package kerf

import (
	"context"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

// Options describe the partition that is wanted. Only K must be set.
type Options = partition.Options

// Values for Options.
const (
	Fast    = partition.Fast
	Default = partition.Default

	Auto         = partition.Auto
	Memory       = partition.Memory
	SemiExternal = partition.SemiExternal

	NoImbalance = partition.NoImbalance
)

// A Result is a partition in which no block is empty or heavier than Limit.
type Result struct {
	// Labels has the block of each vertex, from 0, in the order of the ids.
	Labels []uint32
	// Cut is the total weight of the edges between blocks.
	Cut int64
	// Weights has the weight of each block.
	Weights []int64
	Limit   int64
	// Imbalance is the share by which the heaviest block outweighs the average, rounded up.
	Imbalance float64
	// Mode is Memory if the budget had room for everything, and otherwise SemiExternal.
	Mode partition.Mode
}

// Partition splits a graph into balanced blocks with few edges between them. The
// same graph, options and budget give the same result on any number of threads.
func Partition(ctx context.Context, g *Graph, o Options) (result *Result, err error) {
	err = g.use(func() error {
		a := g.ws.NewArena()
		defer a.Free()
		r, err := partition.Run(ctx, g.ws, a, g.graph, o)
		if err != nil {
			return err
		}
		result = &Result{make([]uint32, 0, g.info.Vertices), r.Cut, r.Weights, r.Limit, partition.Imbalance(r.Weights), r.Mode}
		return diskgraph.InOrderOfIDs(ctx, g.ws, g.graph, func(pairs [][2]uint64) error {
			for _, p := range pairs {
				result.Labels = append(result.Labels, r.Labels.At(uint32(p[1])))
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

// SaveLabels writes labels, in the order of the ids, as the command line does. The
// file appears only once it is complete.
func (g *Graph) SaveLabels(ctx context.Context, path string, labels []uint32) error {
	return g.withLabels(ctx, labels, func(stored diskgraph.Labels) error {
		return g.write(path, func(w io.Writer) error { return formats.WriteLabels(ctx, g.ws, w, g.graph, stored) })
	})
}

// withLabels passes work the labels in the order in which the vertices are stored.
func (g *Graph) withLabels(ctx context.Context, labels []uint32, work func(diskgraph.Labels) error) error {
	return g.use(func() error {
		if len(labels) != g.info.Vertices {
			return fmt.Errorf("%w: there are %d for %d vertices", partition.ErrLabel, len(labels), g.info.Vertices)
		} else if !g.info.Reordered {
			return work(diskgraph.LabelsOf(labels))
		}
		a := g.ws.NewArena()
		defer a.Free()
		stored := extmem.Make[uint32](a, len(labels))
		err := diskgraph.InOrderOfIDs(ctx, g.ws, g.graph, func(pairs [][2]uint64) error {
			for _, p := range pairs {
				stored[p[1]], labels = labels[0], labels[1:]
			}
			return nil
		})
		if err != nil {
			return err
		}
		return work(diskgraph.LabelsOf(stored))
	})
}
