package store

import (
	"cmp"
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// newLayer returns the layer of a change. Closing it leaves the change's graph open.
func newLayer(ctx context.Context, ws *extmem.Workspace, c Change, how op, ownNumbers bool) (l layer, err error) {
	info := c.Graph.Info()
	l = layer{op: how, weighted: how == addOp || how == setOp && info.Weighted}
	g := c.Graph
	if info.Loops > 0 {
		g, err = diskgraph.InlineLoops(ctx, ws, g, diskgraph.Destination{})
		if err != nil {
			return l, err
		}
		defer g.Close()
	}
	l.Graph, err = inOrderOfIDs(ctx, ws, g, info.Loops == 0)
	if err != nil {
		return l, err
	}
	if how == removeOp && !c.Report.Listed {
		err = l.replace(withoutUnnamed(ctx, ws, l.Graph))
	}
	if info.OneBased && ownNumbers && err == nil {
		err = l.replace(countedFromOne(ctx, ws, l.Graph))
	}
	if err != nil {
		_ = l.Close() // it is scratch
	}
	return l, err
}

// replace gives a layer a graph that was made of its own, unless that has failed.
func (l *layer) replace(g diskgraph.Graph, err error) error {
	if err == nil && g != l.Graph {
		_ = l.Close() // it is scratch
		l.Graph = g
	}
	return err
}

// inOrderOfIDs returns a file with only the ids and the edges of a graph. It may borrow
// the graph's own if that outlasts it.
func inOrderOfIDs(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, outlasts bool) (diskgraph.Graph, error) {
	info := g.Info()
	schema := diskgraph.Schema{Named: true, Weighted: info.Weighted, EdgeDecimals: info.EdgeDecimals, Packed: info.Packed, IDs: info.IDs, Texts: info.Texts}
	schema.IDType = info.IDType
	schema.InlineLoops = info.InlineLoops
	if info.Reordered {
		return resort(ctx, ws, g, schema, 0)
	}
	if file, stored := g.(*diskgraph.File); stored && outlasts && schema == info.Schema {
		return file.Borrow(), nil
	}
	w := diskgraph.NewWriter(ws, schema, diskgraph.Destination{})
	defer w.Close()
	if err := cmp.Or(w.CopyLists(ctx, g), w.CopyColumns(g)); err != nil {
		return nil, err
	}
	return w.Finish()
}

// countedFromOne returns a copy of a graph in which each id is one more.
func countedFromOne(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph) (diskgraph.Graph, error) {
	w := newIDWriter(ws, withIDs(g.Info().Schema, numberIDs, false))
	defer w.Close()
	ids := newIDReader(g, numberIDs)
	defer ids.close()
	if err := w.CopyLists(ctx, g); err != nil {
		return nil, err
	}
	for range g.Info().Vertices {
		if err := ids.next(); err != nil {
			return nil, err
		}
		if err := w.add(id{number: ids.number + 1}); err != nil {
			return nil, err
		}
	}
	return w.finish()
}

// withoutUnnamed returns a graph without the vertices that have neither an edge nor a loop, which may be
// the graph itself. It has a merge remove them.
func withoutUnnamed(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph) (diskgraph.Graph, error) {
	kind, err := kindOf(g)
	if err != nil {
		return nil, err
	}
	unnamed, err := findUnnamed(ctx, ws, g, kind)
	if err != nil {
		return nil, err
	}
	defer unnamed.Close()
	if unnamed.Info().Vertices == 0 {
		return g, nil
	}
	top := layer{Graph: unnamed.(*diskgraph.File).Borrow(), op: removeOp}
	err = top.sink(ctx, ws, layer{Graph: g, op: setOp}, true)
	return top.Graph, err
}

// findUnnamed returns the graph of those vertices.
func findUnnamed(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, kind idKind) (diskgraph.Graph, error) {
	w := newIDWriter(ws, withIDs(diskgraph.Schema{Named: true}, kind, false))
	defer w.Close()
	ids := newIDReader(g, kind)
	defer ids.close()
	lists := newCursor(ws, layer{Graph: g}, g.Info().Schema)
	defer lists.close()
	edgeless := &diskgraph.Chunk{Offsets: []int64{0, 0}}
	for v := range uint32(g.Info().Vertices) {
		targets, _, err := lists.list(v)
		if err = cmp.Or(err, ids.next()); v%idBatch == 0 && err == nil {
			err = ctx.Err()
		}
		if len(targets) == 0 && err == nil {
			err = cmp.Or(w.add(ids.id), w.Append(edgeless))
		}
		if err != nil {
			return nil, err
		}
	}
	return w.finish()
}
