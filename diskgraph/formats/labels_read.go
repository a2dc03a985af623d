package formats

import (
	"cmp"
	"context"
	"io"
	"math"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/parallel"
)

// ReadLabels reads what WriteLabels writes, into an arena. Lines with ids may come
// in any order. The path "-" means stdin.
func ReadLabels(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, stdin io.Reader, g diskgraph.Graph) (labels diskgraph.Labels, err error) {
	s, err := openSource(ctx, ws, path, stdin)
	if err != nil {
		return labels, err
	}
	defer s.Close()
	scratch := ws.NewArena()
	defer scratch.Free()
	l, err := newLabelReader(ctx, ws, a, scratch, s, g)
	if err != nil {
		return labels, err
	}
	n := l.info.Vertices
	explain := func(found *findings, line int64, _ int, field string) { explainField(found, line, "the field", field) }
	split := &splitter{dialect: &dialect{comments: "#%", explain: explain}, source: s, ledger: &l.ledger}
	line, err := split.peekLine()
	if err != nil {
		return labels, err
	}
	split.separator = separatorOf(line)
	err = parallel.Pipeline[block]{
		Next:   split.next,
		Work:   func(int, *block) error { return nil },
		Commit: func(b *block) error { return l.take(split.dialect, b) },
	}.Run(ctx, 1)
	if err == nil && l.count < n {
		err = l.fail(0, "it has %d labels, but the graph has %d vertices; is it for another graph?", l.count, n)
	}
	return diskgraph.LabelsOf(l.labels), err
}

type labelReader struct {
	ledger
	table
	info     diskgraph.Info
	ids      *idSet
	vertices []uint32 // by the rank of their ids, unless that is their order
	labels   []uint32
	seen     bitset.Set
	count    int
	width    int
}

// newLabelReader starts on a text. The labels are from the first arena.
func newLabelReader(ctx context.Context, ws *extmem.Workspace, a, scratch *extmem.Arena, s *source, g diskgraph.Graph) (*labelReader, error) {
	l := &labelReader{ledger: ledger{name: s.name}, info: g.Info()}
	if err := cmp.Or(s.asText(), ws.Require(int64(l.info.Vertices)*4, "reading "+s.name)); err != nil {
		return nil, err
	}
	l.labels, l.seen = extmem.Make[uint32](a, l.info.Vertices), extmem.Make[uint64](scratch, bitset.Words(l.info.Vertices))
	if l.info.IDs {
		return l, l.index(ctx, ws, scratch, g)
	}
	return l, nil
}

func (l *labelReader) index(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (err error) {
	var batch []uint64
	ids := func(yield func([]uint64) error) error {
		return diskgraph.EachValues(g, diskgraph.VertexIDs, func(_ int, values []int64) error {
			batch = batch[:0]
			for _, id := range values {
				batch = append(batch, uint64(id))
			}
			return yield(batch)
		})
	}
	least, most := uint64(math.MaxUint64), uint64(0)
	err = ids(func(ids []uint64) error {
		for _, id := range ids {
			least, most = min(least, id), max(most, id)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if l.ids, err = newIDSet(ctx, ws, a, least, most, int64(l.info.Vertices), ids); err != nil || !l.info.Reordered {
		return err
	}
	if err := ws.Require(4*int64(l.info.Vertices), "reading the labels"); err != nil {
		return err
	}
	l.vertices = extmem.Make[uint32](a, l.info.Vertices)
	v := uint32(0)
	return ids(func(ids []uint64) error {
		for _, id := range ids {
			rank, _ := l.ids.rank(id)
			l.vertices[rank], v = v, v+1
		}
		return nil
	})
}

func (l *labelReader) take(d *dialect, b *block) error {
	l.parse(d, b)
	if err := l.record(b.found); err != nil {
		return err
	}
	start := uint32(0)
	for row, end := range l.Ends {
		if values := l.Values[start:end]; len(values) > 0 {
			if err := l.takeLine(l.line(row), values); err != nil {
				return err
			}
		}
		start = end
	}
	return nil
}

func (l *labelReader) takeLine(line int64, values []uint64) error {
	if l.width == 0 {
		l.width = len(values)
	}
	label := values[len(values)-1]
	if len(values) != l.width || l.width > 2 {
		return l.fail(line, "the line has %d numbers; every line should have a label, or every line an id and a label", len(values))
	} else if label >= diskgraph.MaxVertices {
		return l.fail(line, "label %d is too large", label)
	}
	v, err := l.vertex(line, values[0])
	if err != nil {
		return err
	} else if l.seen.Has(v) {
		return l.fail(line, "vertex %d has a label already", values[0])
	}
	l.seen.Add(v)
	l.labels[v], l.count = uint32(label), l.count+1
	return nil
}

// vertex returns the vertex of a line: that with the id or, if lines have none, the next.
func (l *labelReader) vertex(line int64, id uint64) (uint32, error) {
	n, rank, known := uint64(l.info.Vertices), uint64(l.count), true
	if l.width == 1 && rank == n {
		return 0, l.fail(line, "it has more labels than the graph's %d vertices; is it for another graph?", n)
	} else if l.width == 2 {
		if rank = id; l.info.OneBased {
			rank--
		}
		if known = rank < n; l.ids != nil {
			var r uint32
			r, known = l.ids.rank(rank)
			rank = uint64(r)
		}
	}
	switch {
	case !known && id == 0 && l.info.OneBased:
		return 0, l.fail(line, "the graph has no vertex 0; its vertices count from 1")
	case !known:
		return 0, l.fail(line, "the graph has no vertex %d; are these labels for another graph?", id)
	case l.vertices != nil:
		return l.vertices[rank], nil
	}
	return uint32(rank), nil
}
