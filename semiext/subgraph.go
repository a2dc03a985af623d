package semiext

import (
	"context"
	"math/bits"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/rating"
)

// rewrite appends to w the lists that edit makes of each piece of a graph. It
// appends them to out.
func rewrite(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, w *diskgraph.Writer, edit func(worker int, out, in *diskgraph.Chunk)) error {
	return diskgraph.Ordered(ctx, ws, g, func(worker int, out *diskgraph.Chunk, p diskgraph.Piece) error {
		if p.Fresh {
			out.Reset(0)
		}
		edit(worker, out, p.Chunk)
		return nil
	}, w.Append)
}

// Blocks returns the blocks [lo, hi) as a graph, without the edges between them.
// The vertices keep their order and their weights. The caller must close the graph.
func Blocks(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels, lo, hi uint32, to diskgraph.Destination) (diskgraph.Graph, error) {
	info, a := g.Info(), ws.NewArena()
	defer a.Free()
	kept := newSet(a, info.Vertices)
	before := extmem.Make[uint32](a, bitset.Words(info.Vertices)+1)
	for v := range uint32(info.Vertices) {
		if labels.At(v)-lo < hi-lo {
			kept.Add(v)
		}
	}
	for i, word := range kept {
		before[i+1] = before[i] + uint32(bits.OnesCount64(word))
	}
	w := diskgraph.NewWriter(ws, diskgraph.Schema{Weighted: info.Weighted, Constraints: info.Constraints}, to)
	defer w.Close()
	views := make([]view, ws.Workers())
	err := rewrite(ctx, ws, g, w, func(worker int, out, in *diskgraph.Chunk) {
		view := &views[worker]
		view.pick(in, kept)
		view.gather(&labels)
		for _, v := range view.vertices {
			blocks, weights := view.arcs(v)
			targets, _ := in.Arcs(v)
			own := labels.At(v)
			for i, t := range targets {
				if blocks[i] == own {
					out.Targets = append(out.Targets, kept.Rank(before, t))
					if weights != nil {
						out.Weights = append(out.Weights, weights[i])
					}
				}
			}
			out.EndVertex()
			out.More = in.More
		}
	})
	if err != nil {
		return nil, err
	}
	var weights []int64
	err = diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) error {
		weights = weights[:0]
		for i := range len(values) / info.Constraints {
			if kept.Has(uint32(first + i)) {
				weights = append(weights, values[i*info.Constraints:][:info.Constraints]...)
			}
		}
		return w.AppendValues(diskgraph.VertexWeights, weights)
	})
	if err != nil {
		return nil, err
	}
	return w.Finish()
}

// Inward passes each vertex to yield, in order, with the number and the weight of
// its arcs within its block.
func Inward(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels, yield func(v uint32, arcs, weight int64)) error {
	type entry struct {
		v            uint32
		more         bool
		arcs, weight int64
	}
	var open entry
	views := make([]view, ws.Workers())
	return diskgraph.Ordered(ctx, ws, g, func(worker int, entries *[]entry, p diskgraph.Piece) error {
		if p.Fresh {
			*entries = (*entries)[:0]
		}
		w := &views[worker]
		w.pick(p.Chunk, nil)
		w.gather(&labels)
		for _, v := range w.vertices {
			blocks, weights := w.arcs(v)
			e := entry{v: v, more: p.More}
			e.arcs, _ = rating.Split(blocks, nil, labels.At(v))
			e.weight, _ = rating.Split(blocks, weights, labels.At(v))
			*entries = append(*entries, e)
		}
		return nil
	}, func(entries *[]entry) error {
		for _, e := range *entries {
			open.arcs += e.arcs
			open.weight += e.weight
			if !e.more {
				yield(e.v, open.arcs, open.weight)
				open = entry{}
			}
		}
		return nil
	})
}
