package formats

import (
	"context"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// WriteLabels writes a line for each vertex, in the order of the ids: its label or,
// if users know the vertices by id, the id, a tab and the label.
func WriteLabels(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, labels diskgraph.Labels) error {
	progress.From(ctx).Begin("write", "labels", 0, progress.Bytes)
	named, text := g.Info().Named, make([]byte, 0, blockBytes+64)
	flush := func() error {
		_, err := w.Write(text)
		text = text[:0]
		return err
	}
	err := inOrderOfIDs(ctx, ws, g, func(pairs [][2]uint64) error {
		for _, p := range pairs {
			if named {
				text = tokens.Append(text, p[0], '\t')
			}
			if text = tokens.Append(text, uint64(labels.At(uint32(p[1]))), '\n'); len(text) >= blockBytes {
				if err := flush(); err != nil {
					return err
				}
			}
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	return flush()
}

// inOrderOfIDs passes each id and its vertex to yield, a batch at a time.
func inOrderOfIDs(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, yield func([][2]uint64) error) error {
	info, take := g.Info(), yield
	sorter := extmem.NewSorter[[2]uint64](ws, ws.Available()/2)
	defer sorter.Close()
	if info.Reordered {
		take = func(pairs [][2]uint64) error { return sorter.Add(ctx, pairs) }
	}
	r := g.NewReader()
	defer r.Close()
	const step = 1 << 12
	ids, pairs := make([]int64, step), make([][2]uint64, step)
	err := ws.Limited(1).For(ctx, (info.Vertices+step-1)/step, func(_, i int) error {
		first, n := i*step, min(step, info.Vertices-i*step)
		for j := range n {
			ids[j] = int64(first + j)
		}
		if info.IDs {
			if err := r.Values(diskgraph.VertexIDs, first, ids[:n]); err != nil {
				return err
			}
		}
		for j, id := range ids[:n] {
			pairs[j] = [2]uint64{uint64(id), uint64(first + j)}
		}
		return take(pairs[:n])
	})
	if err != nil || !info.Reordered {
		return err
	}
	return sorter.Drain(ctx, yield)
}
