package multilevel

import (
	"cmp"
	"context"
	"encoding/gob"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/vbyte"
)

// A saved level is its graph, and a file with this header and the map. That is written
// last, so that a level which has it is whole.
type savedLevel struct {
	Fine           int
	Sparse, Loaded bool
}

const graphSuffix, mapSuffix = ".kerf", ".map"

// Pack makes a level in memory take just the memory that it would if it were restored, so
// that later decisions are the same either way.
func (l *Contraction) Pack(ctx context.Context, ws *extmem.Workspace) error {
	loaded := l.RandomAccess() != nil
	return l.adopt(ctx, ws, l.Graph, loaded)
}

// Save writes a level to a checkpoint. One on disk is read from there afterwards.
func (l *Contraction) Save(ctx context.Context, ws *extmem.Workspace, c *extmem.Checkpoint, name string) error {
	loaded := l.RandomAccess() != nil
	file, err := diskgraph.Save(ctx, ws, c, name+graphSuffix, l.Graph)
	if err != nil {
		return err
	}
	if loaded {
		_ = file.Close() // it is not read
	} else {
		l.DropGraph()
		l.Graph = file
	}
	return c.Save(name+mapSuffix, func(w io.Writer) error {
		e := gob.NewEncoder(w)
		var gaps []uint32
		var stream []byte
		return cmp.Or(e.Encode(savedLevel{l.fine, l.Sparse, loaded}), l.each(ctx, ws.Limited(1), func(_, _ int, clusters []uint32) error {
			gaps = vbyte.Gaps(gaps[:0], clusters, 0)
			stream = vbyte.Append(stream[:0], gaps)
			return e.Encode(stream)
		}))
	})
}

// adopt takes over a graph as the level's graph, or loads and closes it.
func (l *Contraction) adopt(ctx context.Context, ws *extmem.Workspace, file diskgraph.Graph, load bool) error {
	l.Graph = file
	if !load {
		return nil
	}
	g, err := diskgraph.Load(ctx, ws, file)
	l.DropGraph()
	if err == nil {
		l.Graph = g
	}
	return err
}

// Restore returns the level that Save wrote, with its map spilled, or nil if there is none.
// If it is not intact, the error is extmem.ErrDamaged.
func Restore(ctx context.Context, ws *extmem.Workspace, c *extmem.Checkpoint, name string) (*Contraction, error) {
	l := &Contraction{arena: ws.NewArena(), spool: ws.NewSpool(0)}
	var saved savedLevel
	found, err := c.Load(name+mapSuffix, func(r io.Reader) error {
		d := gob.NewDecoder(r)
		if err := d.Decode(&saved); err != nil {
			return err
		}
		l.fine, l.Sparse = saved.Fine, saved.Sparse
		return l.restoreMap(ctx, d)
	})
	if found && err == nil {
		var file *diskgraph.File
		if file, err = diskgraph.Restore(ctx, ws, c, name+graphSuffix); err == nil {
			err = l.adopt(ctx, ws, file, saved.Loaded)
		}
	}
	if !found || err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

func (l *Contraction) restoreMap(ctx context.Context, d *gob.Decoder) error {
	var coder extmem.Coder
	var stream []byte
	clusters := make([]uint32, mapBlock+vbyte.Slack)
	for first := 0; first < l.fine; first += mapBlock {
		clusters = clusters[:min(mapBlock, l.fine-first)]
		if err := cmp.Or(ctx.Err(), d.Decode(&stream)); err != nil {
			return err
		}
		stream = slices.Grow(stream, vbyte.Slack)
		if _, _, ok := vbyte.DecodeGaps(clusters, stream, 0); !ok {
			return extmem.ErrDamaged
		}
		block, err := l.spool.Put(&coder, clusters)
		l.blocks = append(l.blocks, block)
		if err != nil {
			return err
		}
	}
	return nil
}
