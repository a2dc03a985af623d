package partition

import (
	"context"
	"errors"
	"fmt"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
	"github.com/kerfgraph/kerf/semiext"
)

// ErrLabel is wrapped by the error for labels that are no partition of the graph.
var ErrLabel = errors.New("the labels do not fit the graph")

// An Evaluation describes a partition.
type Evaluation struct {
	Cut     int64
	Weights []int64 // of each block
	// Volume is the communication volume: each vertex's size, which is 1 unless the
	// graph has sizes, times the other blocks that it has neighbours in. MaxVolume
	// is the largest share of one block.
	Volume, MaxVolume int64
	// Boundary counts the vertices with a neighbour in another block.
	Boundary int64
	// Empty and Disconnected count blocks, and Components their connected pieces.
	Empty, Disconnected, Components int
	Modularity                      float64
}

// Evaluate measures a partition into k blocks. If k is 0, the largest label tells it.
func Evaluate(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels, k int) (*Evaluation, error) {
	n, largest := g.Info().Vertices, 0
	for v := range uint32(labels.Len()) {
		largest = max(largest, int(labels.At(v)))
	}
	switch {
	case labels.Len() != n:
		return nil, fmt.Errorf("%w: there are %d for %d vertices", ErrLabel, labels.Len(), n)
	case k > 0 && largest >= k:
		return nil, fmt.Errorf("%w: one is %d, but the blocks are 0 to %d", ErrLabel, largest, k-1)
	case max(largest, k-1) > n:
		return nil, fmt.Errorf("%w: they name %d blocks for %d vertices; number the blocks from 0", ErrLabel, max(largest+1, k), n)
	}
	k = max(k, largest+1)
	progress.From(ctx).Begin("measure", "", 2*g.Info().Arcs, progress.Arcs)
	m, err := semiext.Measure(ctx, ws, g, labels, k)
	if err != nil {
		return nil, err
	}
	a := ws.NewArena()
	defer a.Free()
	components, err := semiext.Components(ctx, ws, a, g, labels)
	if err != nil {
		return nil, err
	}
	pieces, seen := extmem.Make[uint32](a, k), uint32(0)
	for v, component := range components.Of {
		if component == seen {
			pieces[labels.At(uint32(v))]++
			seen++
		}
	}
	e := &Evaluation{Cut: m.Cut, Boundary: m.Boundary, Modularity: m.Modularity, Components: components.Count}
	for block, b := range m.Blocks {
		e.Weights, e.Volume, e.MaxVolume = append(e.Weights, b.Weight), e.Volume+b.Volume, max(e.MaxVolume, b.Volume)
		if b.Vertices == 0 {
			e.Empty++
		} else if pieces[block] > 1 {
			e.Disconnected++
		}
	}
	return e, nil
}
