package formats

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
)

// load returns the ids and the weights of a batch.
func (e *edgeReader) load(p *edgeParser, b batch) (ids, weights []uint64, err error) {
	words, err := e.spool.Get(&p.coder, b.Block)
	if err != nil {
		return nil, nil, err
	}
	if p.ids = slices.Grow(p.ids[:0], len(words))[:len(words)]; b.wide {
		p.ids = p.ids[:len(words)/2]
		copy(extmem.Words(p.ids), words)
	} else {
		for i, word := range words {
			p.ids[i] = uint64(word)
		}
	}
	return p.ids[:2*b.entries], p.ids[2*b.entries:], nil
}

func (e *edgeReader) eachID(yield func([]uint64) error) error {
	var p edgeParser
	return e.ws.Limited(1).For(e.ctx, len(e.batches), func(_, i int) error {
		ids, _, err := e.load(&p, e.batches[i])
		if err != nil {
			return err
		}
		return yield(ids)
	})
}

func (e *edgeReader) build() (g diskgraph.Graph, err error) {
	tracker := progress.From(e.ctx)
	tracker.Begin("sort", e.name, 2*e.entries, progress.Arcs)
	a := e.ws.NewArena()
	defer a.Free()
	var set *idSet
	vertices, schema := e.options.Vertices, diskgraph.Schema{Weighted: e.weighted, Named: !e.positional, OneBased: e.positional}
	if vertices == 0 {
		if set, err = newIDSet(e.ctx, e.ws, a, e.least, e.most, e.entries, e.eachID); err != nil {
			return nil, err
		}
		if vertices, schema.IDs = set.count, !set.identity(); vertices > diskgraph.MaxVertices {
			return nil, e.fail(0, "it has %d ids, but a graph can have at most %d vertices", vertices, diskgraph.MaxVertices)
		}
	}
	if err := e.admit(diskgraph.Info{Schema: schema, Vertices: vertices}); err != nil {
		return nil, err
	}
	b := diskgraph.NewBuilder(e.ws, e.ws.Available()/2, vertices, e.entries, e.weighted)
	defer b.Close()
	if !schema.IDs {
		set = nil
	}
	if err := e.feed(b, set); err != nil {
		return nil, err
	}
	e.spool.Close()
	w := e.newWriter(schema)
	defer w.Close()
	tally, err := b.WriteLists(e.ctx, w)
	if err == nil && set != nil {
		err = appendIDs(w, set)
	}
	if err != nil {
		return nil, err
	}
	e.report.Loops, e.report.Merged = tally.Loops, tally.Merged
	if g, err = w.Finish(); err == nil && tally.Differing.Count > 0 {
		u, _ := diskgraph.UserID(g, tally.Differing.U) // a failure shows when the graph is used
		v, _ := diskgraph.UserID(g, tally.Differing.V)
		e.note(tally.Differing.Count, Remark, 0, "the edge %d %d weighs differently in its two directions; the larger weight is kept", u, v)
	}
	return g, err
}

// feed passes the entries to the Builder, with their ids numbered by any set.
func (e *edgeReader) feed(b *diskgraph.Builder, set *idSet) error {
	parsers, buffers := make([]edgeParser, e.ws.Workers()), make([][]diskgraph.Edge, e.ws.Workers())
	return e.ws.For(e.ctx, len(e.batches), func(worker, batch int) error {
		ids, weights, err := e.load(&parsers[worker], e.batches[batch])
		if err != nil {
			return err
		}
		edges := slices.Grow(buffers[worker][:0], len(ids)/2)[:len(ids)/2]
		for i := range edges {
			edge := diskgraph.Edge{U: uint32(ids[2*i]), V: uint32(ids[2*i+1])}
			if set != nil {
				edge.U, _ = set.rank(ids[2*i])
				edge.V, _ = set.rank(ids[2*i+1])
			}
			if e.weighted {
				edge.Weight = int64(weights[i])
			}
			edges[i] = edge
		}
		buffers[worker] = edges
		progress.From(e.ctx).Advance(int64(len(ids)))
		return b.Add(worker, edges)
	})
}

func appendIDs(w *diskgraph.Writer, set *idSet) error {
	values := make([]int64, 0, 1<<12)
	for id := range set.all {
		if values = append(values, int64(id)); len(values) == cap(values) {
			if err := w.AppendValues(diskgraph.VertexIDs, values); err != nil {
				return err
			}
			values = values[:0]
		}
	}
	return w.AppendValues(diskgraph.VertexIDs, values)
}
