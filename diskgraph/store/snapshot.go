package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// A Status describes a store.
type Status struct {
	// Calls counts the changes so far.
	Calls uint64
	// Layers counts the layers that a snapshot has to merge, and Bytes is their size.
	Layers int
	Bytes  int64
	// Directed is set if it keeps each direction of an edge, and Undecided if its first edges will tell.
	Directed, Undecided bool
	// Batch is the name of the last batch that had one.
	Batch string
	// Findings say if a snapshot has rounded the weights.
	Findings []formats.Finding
}

func (s Status) report() formats.Report {
	return formats.Report{Format: formats.Store, Bytes: s.Bytes, Findings: s.Findings}
}

// Snapshot returns the graph as it is now, which must be closed. It waits while another is using
// the database, and holds that only while it copies the layers. Merging layers takes 4 bytes of
// memory for each vertex.
//
// If no power of ten suits all weights, the snapshot has them rounded, or packed if unrounded is set.
func Snapshot(ctx context.Context, ws *extmem.Workspace, dir string, unrounded bool) (diskgraph.Graph, Status, error) {
	g, status, err := snapshotOn(ctx, ws, disk(ws), dir)
	if err == nil && !unrounded {
		g, status.Findings, err = round(ctx, ws, g, dir)
	}
	return g, status, about(dir, err)
}

// round takes over a graph, and returns it with weights that are not packed.
func round(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, dir string) (_ diskgraph.Graph, findings []formats.Finding, err error) {
	if !g.Info().Packed {
		return g, nil, nil
	}
	defer g.Close()
	decimals, exact, err := findDecimals(ctx, ws, g)
	if err != nil {
		return nil, nil, err
	}
	if !exact {
		message := fmt.Sprintf("the weights of the edges are rounded to multiples of 1e%d here, and a positive one never to 0; the store keeps them as they are", -decimals)
		findings = []formats.Finding{{File: dir, Message: message, Count: 1}}
	}
	rounded, err := unpack(ctx, ws, g, decimals)
	return rounded, findings, err
}

func snapshotOn(ctx context.Context, ws *extmem.Workspace, files vfs.FS, dir string) (diskgraph.Graph, Status, error) {
	l, status, err := read(ctx, ws, files, dir, plainGraph)
	if err != nil || !l.Info().InlineLoops {
		return l.Graph, status, err
	}
	defer l.Close()
	split, err := diskgraph.SplitLoops(ctx, ws, l.Graph, diskgraph.Destination{})
	return split, status, err
}

// read is flatten for a store that is not open. It has let go of that before it merges.
func read(ctx context.Context, ws *extmem.Workspace, files vfs.FS, dir string, to goal) (layer, Status, error) {
	if _, err := readMarker(files, dir); err != nil {
		return layer{}, Status{}, err
	}
	d, err := openDatabase(ctx, ws, files, dir, reading)
	if err != nil {
		return layer{}, Status{}, err
	}
	layers, status, err := d.export(ctx, to)
	if err = errors.Join(err, d.close()); err != nil {
		closeAll(layers)
		return layer{}, status, err
	}
	l, err := flatten(ctx, ws, layers, to)
	return l, status, err
}

// Require is Snapshot as a formats.DirectoryReader.
func Require(ctx context.Context, ws *extmem.Workspace, dir string, unrounded bool) (diskgraph.Graph, formats.Report, error) {
	g, status, err := Snapshot(ctx, ws, dir, unrounded)
	return g, status.report(), err
}

// Read is Require, but returns neither a graph nor an error for a directory that is no store.
func Read(ctx context.Context, ws *extmem.Workspace, dir string, unrounded bool) (diskgraph.Graph, formats.Report, error) {
	g, report, err := Require(ctx, ws, dir, unrounded)
	if errors.Is(err, errNoStore) || errors.Is(err, errInBucket) {
		return nil, report, nil
	}
	return g, report, err
}

// flatten returns all layers as one, whose weights may be packed.
func (d *database) flatten(ctx context.Context, to goal) (layer, error) {
	layers, _, err := d.export(ctx, to)
	if err != nil {
		return layer{}, err
	}
	return flatten(ctx, d.ws, layers, to)
}

// export copies what it takes to flatten the layers.
func (d *database) export(ctx context.Context, to goal) (layers []layer, status Status, err error) {
	status = d.status()
	withDirections := to != plainGraph || len(d.Layers) > 1
	bytes := status.Bytes
	if !withDirections && len(d.Layers) == 1 {
		bytes = d.Layers[0].Bytes
	}
	progress.From(ctx).Begin("export", "the store", bytes, progress.Bytes)
	for _, e := range d.Layers {
		l, err := d.load(ctx, e, withDirections)
		if err != nil {
			closeAll(layers)
			return nil, status, err
		}
		layers = append(layers, l)
	}
	return layers, status, nil
}

// flatten merges layers, the small ones first, and closes them.
func flatten(ctx context.Context, ws *extmem.Workspace, layers []layer, to goal) (layer, error) {
	if len(layers) == 0 {
		g, err := diskgraph.NewWriter(ws, diskgraph.Schema{Named: true}, diskgraph.InMemory()).Finish()
		return layer{Graph: g}, err
	}
	size := sizeOf(layers)
	top := layers[len(layers)-1]
	below := layers[:len(layers)-1]
	defer closeAll(below)
	for height, l := range slices.Backward(below) {
		step := upperLayer
		if height == 0 {
			step = to
		}
		if err := top.sink(ctx, ws, l, step); err != nil {
			return layer{}, errors.Join(foresee(ws, err, size), top.Close())
		}
	}
	return top, nil
}
