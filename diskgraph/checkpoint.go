package diskgraph

import (
	"context"
	"errors"

	"github.com/kerfgraph/kerf/extmem"
)

// Save writes a graph to a checkpoint, and returns it as it lies there. The caller must
// close both.
func Save(ctx context.Context, ws *extmem.Workspace, c *extmem.Checkpoint, name string, g Graph) (*File, error) {
	out, err := c.Create(name)
	if err != nil {
		return nil, err
	}
	if file, ok := g.(*File); ok {
		err = file.CopyTo(ctx, out)
	} else if g, err = Copy(ctx, ws, g, Destination{File: out}); err == nil {
		err = g.Close()
	}
	if err != nil {
		return nil, errors.Join(err, out.Close())
	}
	if err := out.Commit(); err != nil {
		return nil, err
	}
	return openSaved(ws, c, name)
}

func openSaved(ws *extmem.Workspace, c *extmem.Checkpoint, name string) (*File, error) {
	f, err := c.Open(name)
	if err != nil {
		return nil, err
	}
	g, err := OpenFile(ws, f, "a checkpoint in "+ws.TempDir())
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	g.fresh = true
	return g, nil
}

// Restore opens and verifies what Save wrote. If that is not intact, the error is extmem.ErrDamaged.
func Restore(ctx context.Context, ws *extmem.Workspace, c *extmem.Checkpoint, name string) (*File, error) {
	g, err := openSaved(ws, c, name)
	if err == nil {
		defects, err := g.Verify(ctx)
		if len(defects) == 0 && err == nil {
			return g, nil
		}
		_ = g.Close() // it was only read
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, extmem.ErrDamaged
}
