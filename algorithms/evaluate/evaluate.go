// Package evaluate measures a partition of a graph, whichever program made it.
package evaluate

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/semiext"
)

// A Result describes a partition.
type Result struct {
	// Cut is the weight of the edges between blocks.
	Cut int64
	// Loads describes each of the vertices' weights or, if they have none, their number; or those of Options.Weights.
	Loads []algorithms.Load
	// Volume is the communication volume: each vertex's size, which is 1 unless the
	// graph has sizes, times the other blocks that it has neighbours in. MaxVolume
	// is the largest share of one block.
	Volume, MaxVolume int64
	// Boundary counts the vertices with a neighbour in another block.
	Boundary int64
	// Empty and Disconnected count blocks, and Components their connected pieces.
	Empty, Disconnected, Components int
	// Pieces counts the connected pieces of each block.
	Pieces []uint32
	// MaxConnections and MinConnections are the most and the fewest other blocks that one
	// has edges to, and Connections the number of such pairs.
	MaxConnections, MinConnections, Connections int64
	Modularity                                  float64
	// Unlabelled counts the vertices without a label. No other figure includes them or their edges,
	// whose number and weight are UnmeasuredEdges and UnmeasuredWeight.
	Unlabelled                        int
	UnmeasuredEdges, UnmeasuredWeight int64
}

// Run measures a partition into k blocks, whose labels are in memory. If k is 0, the largest label tells it.
func Run(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels, k int) (*Result, error) {
	largest := 0
	for v := range uint32(labels.Len()) {
		largest = max(largest, int(labels.At(v)))
	}
	k, err := countBlocks(g.Info().Vertices, labels.Len(), largest, k)
	if err != nil {
		return nil, err
	}
	e, err := measure(ctx, ws, g, labels, k)
	if err != nil {
		return nil, err
	}
	e.Loads, err = balance.Measure(ctx, ws, g, algorithms.Weights{}, balance.Labelling{K: k, Label: labels.At, Labelled: g})
	return e, err
}

// Options say what RunWith measures.
type Options struct {
	// K is the number of blocks. If it is 0, the largest label tells it.
	K int
	// Weights choose the loads.
	Weights algorithms.Weights
}

// RunWith is Run with a choice of the loads, and for labels that may not fit in memory. If some vertices have
// no label, it measures the subgraph of the others.
func RunWith(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels *diskgraph.Tags, o Options) (e *Result, err error) {
	info := g.Info()
	if err := balance.CheckMeasured(info, o.Weights); err != nil {
		return nil, err
	}
	if labels.Tagged() == 0 && labels.Len() > 0 {
		return nil, fmt.Errorf("%w: no vertex has one", algorithms.ErrLabels)
	}
	if o.K, err = countBlocks(info.Vertices, labels.Len(), max(0, labels.Bound()-1), o.K); err != nil {
		return nil, err
	}
	if err := ws.Require(o.Need(info).Least, "measuring this partition"); err != nil {
		return nil, err
	}
	known := g
	if labels.Tagged() == labels.Len() {
		e, err = measureColumn(ctx, ws, g, labels, o.K)
	} else {
		if known, err = induceLabelled(ctx, ws, g, labels, o.K); err != nil {
			return nil, err
		}
		defer known.Close()
		e, err = measurePartial(ctx, ws, g, known, labels, o.K)
	}
	if err != nil {
		return nil, err
	}
	cursor := labels.Cursor()
	label := func(v uint32) uint32 { return cursor.At(int(v)) }
	e.Loads, err = balance.Measure(ctx, ws, g, o.Weights, balance.Labelling{K: o.K, Label: label, Labelled: known})
	return e, err
}

// measure returns all but the loads.
func measure(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels, k int) (*Result, error) {
	progress.From(ctx).Begin("measure", "", 3*g.Info().Arcs, progress.Arcs)
	m, err := semiext.Measure(ctx, ws, g, labels, k)
	if err != nil {
		return nil, err
	}
	e := &Result{}
	if err := e.setShape(ctx, ws, g, labels, k); err != nil {
		return nil, err
	}
	e.setMetrics(m)
	return e, nil
}

// countBlocks returns the number of blocks, given that of the vertices and of the labels, and the largest label.
func countBlocks(n, labels, largest, k int) (int, error) {
	switch {
	case labels != n:
		return 0, fmt.Errorf("%w: there are %d for %d vertices", algorithms.ErrLabels, labels, n)
	case k > 0 && largest >= k:
		return 0, fmt.Errorf("%w: one is %d, but the blocks are 0 to %d", algorithms.ErrLabels, largest, k-1)
	case max(largest, k-1) > n:
		return 0, fmt.Errorf("%w: they name %d blocks for %d vertices; number the blocks from 0", algorithms.ErrLabels, max(largest+1, k), n)
	}
	return max(k, largest+1), nil
}

// setShape sets the pieces and the connections, which a contraction within the pieces leaves as they are.
func (e *Result) setShape(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels, k int) error {
	a := ws.NewArena()
	defer a.Free()
	pieces, err := semiext.Pieces(ctx, ws, a, g, labels, k)
	if err != nil {
		return err
	}
	e.Pieces = slices.Clone(pieces)
	e.MaxConnections, e.MinConnections, e.Connections, err = Connections(ctx, ws, g, labels, k)
	e.Connections /= 2
	return err
}

// setMetrics sets what follows from the metrics and the pieces.
func (e *Result) setMetrics(m semiext.Metrics) {
	e.Cut = m.Cut
	e.Boundary = m.Boundary
	e.Modularity = m.Modularity
	for block, b := range m.Blocks {
		e.Volume += b.Volume
		e.MaxVolume = max(e.MaxVolume, b.Volume)
		e.Components += int(e.Pieces[block])
		if b.Vertices == 0 {
			e.Empty++
		} else if e.Pieces[block] > 1 {
			e.Disconnected++
		}
	}
}

// Connections returns the most and the fewest other blocks that one of k blocks has edges to, and the sum over
// all blocks, which counts each pair twice. The labels must be below k.
func Connections(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels, k int) (most, least, all int64, err error) {
	a := ws.NewArena()
	defer a.Free()
	if err := ws.Require(4*int64(labels.Len()), "counting the blocks' neighbours"); err != nil {
		return 0, 0, 0, err
	}
	blocks := semiext.Clustering{Of: extmem.Make[uint32](a, labels.Len()), Count: k}
	for v := range blocks.Of {
		blocks.Of[v] = labels.At(uint32(v))
	}
	quotient, err := semiext.Contract(ctx, ws, g, blocks, multilevel.Above(ws, g))
	if err != nil {
		return 0, 0, 0, err
	}
	defer quotient.Close()
	shape, err := semiext.Describe(ctx, ws, quotient)
	return int64(quotient.Info().MaxDegree), int64(shape.MinDegree), quotient.Info().Arcs, err
}
