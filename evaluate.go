package kerf

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/evaluate"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/handle"
)

// An Evaluation describes a partition.
type Evaluation struct {
	// Cut is the total weight of the edges between blocks.
	Cut int64
	// Loads describes each of the vertices' weights or, if they have none, their number.
	Loads []Load
	// Volume is the communication volume: each vertex's size, which is 1 unless the
	// graph has sizes, times the other blocks that it has neighbours in. MaxVolume
	// is the largest share of one block.
	Volume, MaxVolume int64
	// Boundary counts the vertices with a neighbour in another block.
	Boundary int64
	// Pieces counts the connected pieces of each block; an empty one has 0.
	Pieces []uint32
	// Connections counts the pairs of blocks with an edge between them, and MaxConnections
	// is the most that one block is in.
	Connections, MaxConnections int64
	Modularity                  float64
}

// Evaluate measures a partition, whichever program made it. The largest label tells the number of blocks.
func Evaluate(ctx context.Context, g *Graph, labels []uint32) (*Evaluation, error) {
	return solve(ctx, g, func(t handle.Turn) (*Evaluation, error) {
		stored, err := handle.Stored(t, "labels", labels)
		if err != nil {
			return nil, err
		}
		e, err := evaluate.Run(ctx, t.WS, t.Graph, diskgraph.LabelsOf(stored), 0)
		if err != nil {
			return nil, err
		}
		return &Evaluation{e.Cut, loadsOf(e.Loads), e.Volume, e.MaxVolume, e.Boundary, slices.Clone(e.Pieces), e.Connections, e.MaxConnections, e.Modularity}, nil
	})
}
