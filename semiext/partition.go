package semiext

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/rating"
)

// A Partition assigns each vertex to a block.
type Partition struct {
	Labels diskgraph.Labels
	Loads
	// Border is a bit set that holds at least every vertex with an edge of positive
	// weight to another block. Refinement starts there.
	Border []uint64
	// Pinned is nil, or the bit set of the vertices that may not move.
	Pinned []uint64
	// Cut is the weight of the edges between blocks. Refine sets it.
	Cut int64
}

// Move gives a vertex with the given weights another block. It leaves the border and
// the cut to the caller.
func (p *Partition) Move(v, to uint32, weights []int64) {
	p.Shift(weights, p.Labels.At(v), to)
	p.Labels.Set(v, to)
}

// Movable reports whether a vertex is not pinned.
func (p *Partition) Movable(v uint32) bool { return p.Pinned == nil || !bitset.Set(p.Pinned).Has(v) }

// Weigh sets the weights of the blocks from the labels.
func (p *Partition) Weigh(g diskgraph.Graph) error {
	clear(p.Weights)
	width := g.Info().Constraints
	for v := 0; width == 0 && v < p.Labels.Len(); v++ {
		p.Weights[p.Labels.At(uint32(v))]++
	}
	return addWeights(g, p.Labels, p.Weights)
}

// Survey sets the border and the cut from the labels.
func (p *Partition) Survey(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph) error {
	return p.SurveyRestless(ctx, ws, g, nil)
}

// SurveyRestless is Survey, and also adds to a bit set, unless that is nil, the vertices on the border that have at
// least as much weight to other blocks as to their own. No other gains by moving.
func (p *Partition) SurveyRestless(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, restless []uint64) error {
	views := make([]view, ws.Workers())
	s := diskgraph.NewScanner(ctx, ws, g)
	defer s.Close()
	clear(p.Border)
	var twice atomic.Int64
	err := s.Each(nil, func(worker int, c *diskgraph.Chunk) {
		w, cut := &views[worker], int64(0)
		w.pick(c, nil)
		w.gather(&p.Labels)
		for _, v := range w.vertices {
			labels, weights := w.arcs(v)
			if own, total := rating.Split(labels, weights, p.Labels.At(v)); own < total {
				cut += total - own
				bitset.Set(p.Border).AddShared(v)
				if restless != nil && total-own >= own {
					bitset.Set(restless).AddShared(v)
				}
			}
		}
		twice.Add(cut)
	})
	p.Cut = twice.Load() / 2
	return err
}

// addWeights adds the weights of each vertex, if it has any, to those of its label.
func addWeights(g diskgraph.Graph, labels diskgraph.Labels, sums []int64) error {
	width := g.Info().Constraints
	return diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) error {
		for i := range len(values) / width {
			at := int(labels.At(uint32(first+i))) * width
			for c := range width {
				sums[at+c] += values[i*width+c]
			}
		}
		return nil
	})
}

// NewPartition returns a partition for Refine, which changes the labels where they lie. Each block has
// its limit. The graph may have one weight for each vertex.
func NewPartition(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels []uint32, limits []int64) (*Partition, error) {
	info := g.Info()
	if info.Constraints > 1 {
		return nil, fmt.Errorf("the vertices have %d weights; keep one with diskgraph.Reweigh, or call partition.Run", info.Constraints)
	}
	if len(labels) != info.Vertices {
		return nil, fmt.Errorf("there are %d labels for %d vertices", len(labels), info.Vertices)
	}
	if v := slices.IndexFunc(labels, func(label uint32) bool { return int(label) >= len(limits) }); v >= 0 {
		return nil, fmt.Errorf("vertex %d has the label %d, but there are limits for %d blocks", v, labels[v], len(limits))
	}
	p := &Partition{Labels: diskgraph.LabelsOf(labels), Border: extmem.Make[uint64](nil, bitset.Words(len(labels)))}
	p.Loads = Loads{Weights: make([]int64, len(limits)), Limits: slices.Clone(limits)}
	if err := p.Weigh(g); err != nil {
		return nil, err
	}
	return p, p.Survey(ctx, ws, g)
}
