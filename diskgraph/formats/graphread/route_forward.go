package graphread

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/extmem"
)

// The rows of a table whose files are read on some machines can be sorted on others. Each of the first
// forwards its rows as a Router stores them, and the second receive them in place of reading the table.

// A ForwardedRow is a row, or some of its columns. It is valid for one call.
type ForwardedRow struct {
	// Number is that of the row in its table, from 0, and Band tells which of its columns Data has.
	Number int64
	Band   uint32
	// Vertices has one for a node, and two for an edge.
	Vertices []uint32
	Data     []byte
}

// A TableLayout is what a receiver must know of a table besides its rows.
type TableLayout struct {
	// Sample is a file that has the table's columns, and Shape tells those from others.
	Sample, Shape string
	// Categories has the values of the Parquet columns that Arrow keeps in a dictionary.
	Categories []parquetio.Categories
	// Guarded is as in Rows, and Rows counts the table's own.
	Guarded, Rows int64
}

// Add takes in the layout of the next Share.
func (l *TableLayout) Add(next TableLayout) error {
	if l.Sample == "" {
		l.Sample, l.Shape = next.Sample, next.Shape
	} else if next.Sample != "" && next.Shape != l.Shape {
		return formats.Finding{Severity: formats.Fatal, File: next.Sample, Message: otherColumns, Count: 1}
	}
	for _, c := range next.Categories {
		if !slices.ContainsFunc(l.Categories, func(known parquetio.Categories) bool { return reflect.DeepEqual(known, c) }) {
			l.Categories = append(l.Categories, c)
		}
	}
	l.Guarded += next.Guarded
	l.Rows += next.Rows
	return nil
}

// Forward reads a Share again, given its graph of ids as the Router's. It passes emit each row for each block
// that the route names. The rows count from a first. Calls of emit overlap.
func (r *Router) Forward(ctx context.Context, dir string, o formats.Options, share Share, first int64, route Route,
	emit func(block uint32, row ForwardedRow) error,
) (l TableLayout, err error) {
	j := r.newRouting(ctx, dir, []string{"", ""}, route)
	defer j.Close()
	if share.Nodes {
		j.nodes = &o.Nodes[0]
		j.path, j.types = j.nodes.Path, j.types[:1]
	}
	j.options, j.only, j.emit, j.rowsBefore = o, share.Files, emit, first
	if err := j.readParts(); err != nil {
		return l, err
	}
	l = TableLayout{Sample: j.sample, Shape: j.shape, Guarded: j.Guarded, Rows: j.rowsBefore - first}
	if codec, ok := j.codec.(*parquetCodec); ok {
		l.Categories = codec.schema.Categories()
	}
	return l, nil
}

// forward is send for a routing that emits its rows.
func (j *routing) forward(b *rowBatch, first int64) error {
	width := len(j.types)
	return j.route(b.vertices, func(c Copy) error {
		return j.emit(c.Block, ForwardedRow{first + b.numbers[c.Row], uint32(b.band), b.vertices[c.Row*width:][:width], b.data[b.start(c.Row):b.ends[c.Row]]})
	})
}

// A ReceivedTable has the rows that were forwarded to one Router, with the vertices of that one's graph.
type ReceivedTable struct {
	TableLayout
	// Partial is set for a table of nodes that lacks some vertex, here or elsewhere.
	Partial bool
	// Each passes yield every row.
	Each func(yield func(row ForwardedRow) error) error
}

// receive sorts the rows of a table whose sample has been opened.
func (j *routing) receive(t *ReceivedTable) error {
	if codec, ok := j.codec.(*parquetCodec); ok {
		if err := codec.schema.SetCategories(t.Categories, j.lease); err != nil {
			return err
		}
		if t.Partial {
			codec.allowAbsent()
		}
	}
	j.Guarded = t.Guarded
	j.needSorter()
	b := &j.batches[0]
	return extmem.Guard(func() error {
		err := t.Each(func(row ForwardedRow) (err error) {
			if b.isFull() || uint64(row.Band) != b.band {
				err = j.send(0, b, 0)
			}
			b.band = uint64(row.Band)
			b.data = append(b.data, row.Data...)
			b.vertices = append(b.vertices, row.Vertices...)
			b.endRow(row.Number, len(j.types))
			return err
		})
		return cmp.Or(err, j.send(0, b, 0))
	})
}
