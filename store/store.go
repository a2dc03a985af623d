package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/store"
	"github.com/kerfgraph/kerf/extmem"
)

// ErrInUse is wrapped by the error of a change while another is under way, in any process.
var ErrInUse = store.ErrInUse

// Init makes an empty store in a directory that is new or empty.
func Init(ctx context.Context, dir string) error {
	ws, err := extmem.NewWorkspace(ctx, extmem.Options{})
	if err != nil {
		return err
	}
	defer ws.Close()
	return store.Init(ctx, ws, dir)
}

// Add adds the vertices and edges of a graph. An edge that is there already gets its new weight,
// or keeps its own if the graph has none.
func Add(ctx context.Context, dir string, g *kerf.Graph) error {
	return change(ctx, dir, g, (*store.Store).Add)
}

// Accumulate is Add, except that the weights of an edge that is there already add up.
func Accumulate(ctx context.Context, dir string, g *kerf.Graph) error {
	return change(ctx, dir, g, (*store.Store).Accumulate)
}

// Remove removes those edges of a graph that are there, whatever their weights. A vertex goes
// too if one of those edges, or a loop, names it and it has neither an edge nor a loop left.
func Remove(ctx context.Context, dir string, g *kerf.Graph) error {
	return change(ctx, dir, g, (*store.Store).Remove)
}

func change(ctx context.Context, dir string, g *kerf.Graph, apply func(*store.Store, context.Context, store.Change) error) error {
	return g.Use(ctx, func(ws *extmem.Workspace, storage diskgraph.Graph) error {
		s, err := store.Open(ws, dir)
		if err != nil {
			return err
		}
		if err := apply(s, ctx, store.Change{Graph: storage, Report: g.Findings()}); err != nil {
			return errors.Join(err, s.Close())
		}
		_ = s.Close() // the change is durable, and an error would invite a second Accumulate
		return nil
	})
}

func resources(o kerf.OpenOptions) extmem.Options {
	return extmem.Options{Memory: o.Memory, Threads: o.Threads, TempDir: o.TempDir}
}

// Compact merges the changes so far into the graph, so that later snapshots are quicker. Of the
// options, Memory, Threads and TempDir count.
func Compact(ctx context.Context, dir string, o kerf.OpenOptions) error {
	ws, err := extmem.NewWorkspace(ctx, resources(o))
	if err != nil {
		return err
	}
	defer ws.Close()
	s, err := store.Open(ws, dir)
	if err != nil {
		return err
	}
	return errors.Join(s.Compact(ctx), s.Close())
}

// Recover lets a damaged store that has lost its last changes open with those that are left, and
// returns their number. Of the options, Memory, Threads and TempDir count.
func Recover(ctx context.Context, dir string, o kerf.OpenOptions) (changes uint64, err error) {
	ws, err := extmem.NewWorkspace(ctx, resources(o))
	if err != nil {
		return 0, err
	}
	defer ws.Close()
	status, err := store.Recover(ctx, ws, dir)
	return status.Calls, err
}

// Snapshot returns the graph as it is now, once no change is under way. It no longer needs the
// store, and must be closed. Of the options, VertexWeights counts too.
func Snapshot(ctx context.Context, dir string, o kerf.OpenOptions) (*kerf.Graph, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s: it is a file, and no store; kerf.Open takes files", dir)
	}
	o.Reading = &formats.Options{Directory: store.Require, VertexWeights: o.VertexWeights}
	o.For = cmp.Or(o.For, &kerf.Options{})
	return kerf.Open(ctx, dir, o)
}
