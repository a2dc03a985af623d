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
	err := diskgraph.InOrderOfIDs(ctx, ws, g, func(pairs [][2]uint64) error {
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
