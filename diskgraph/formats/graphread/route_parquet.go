package graphread

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// rowBatch is how many rows of a Parquet table are read at a time.
const rowBatch = 64

func (rows *Rows) readParquet(r *importer.Import) error {
	if err := r.Source.Seekable(r.WS); err != nil {
		return err
	}
	t, err := parquetio.Open(&r.Ledger, r.Source, r.Keys)
	if err != nil {
		return err
	}
	c, err := t.EdgeColumns(r.Options)
	if err != nil {
		return r.Fail(0, "%v", err)
	}
	if err := rows.expect(r, fmt.Sprint(t.Schema(), t.Names)); err != nil {
		return err
	}
	rows.expectParquet(t)
	line := int64(0)
	return r.WS.Limited(1).For(r.Ctx, len(t.RowGroups()), func(_, i int) error {
		return t.Unreadable(func() error { return rows.readGroup(r, t, i, c, &line) })
	})
}

func (rows *Rows) readGroup(r *importer.Import, t *parquetio.Table, group int, c tabular.Columns, line *int64) (err error) {
	var kinds [2]*parquetio.Column
	for end, place := range c.Ends {
		if kinds[end], err = t.Column(group, place); err != nil {
			return err
		}
		defer kinds[end].Close()
	}
	source := t.RowGroups()[group].Rows()
	batch := make([]parquet.Row, rowBatch)
	defer source.Close() //nolint:errcheck // it is only read
	var data []byte
	for {
		n, failure := source.ReadRows(batch)
		if failure != nil && !errors.Is(failure, io.EOF) {
			return r.Fail(*line+1, "the row is unreadable (%v); is the file damaged?", failure)
		}
		for _, row := range batch[:n] {
			var ends [2][]byte
			data = data[:0]
			for i, implied := range t.Implied {
				row = append(row, rows.impliedValue(t.Names[t.Stored+i], implied, *line).Level(0, textio.Bit(implied.Step != 0 || implied.Value != ""), t.Stored+i))
			}
			for i := range row {
				if end := slices.Index(c.Ends[:], row[i].Column()); end >= 0 {
					ends[end] = kinds[end].Cell(&row[i])
				}
				data = appendValue(data, row[i])
			}
			*line++
			data = appendValue(data, parquet.Int64Value(rows.count).Level(0, 0, len(t.Names)))
			if err := rows.route(r, *line, ends, data); err != nil {
				return err
			}
		}
		if failure != nil || r.Ctx.Err() != nil {
			return r.Ctx.Err()
		}
	}
}

// appendValue stores 1 + a value's kind, its two levels, its column, its length and its bytes.
func appendValue(data []byte, v parquet.Value) []byte {
	data = append(data, byte(v.Kind()+1), byte(v.RepetitionLevel()), byte(v.DefinitionLevel()))
	data = binary.LittleEndian.AppendUint32(binary.AppendUvarint(data, uint64(v.Column())), 0)
	start := len(data)
	data = v.AppendBytes(data)
	binary.LittleEndian.PutUint32(data[start-4:], uint32(len(data)-start))
	return data
}

func nextValue(data []byte) (v parquet.Value, rest []byte) {
	column, used := binary.Uvarint(data[3:])
	length := binary.LittleEndian.Uint32(data[3+used:])
	rest = data[7+used:]
	if data[0] > 0 {
		v = parquet.Kind(data[0] - 1).Value(rest[:length])
	}
	return v.Level(int(data[1]), int(data[2]), int(column)), rest[length:]
}

// impliedValue returns a row's value in a column that its file does not store.
func (rows *Rows) impliedValue(name string, c parquetio.ImpliedColumn, row int64) parquet.Value {
	if number, err := strconv.ParseInt(c.Value, 10, 64); err == nil && !rows.textKeys[name] {
		return parquet.Int64Value(number)
	}
	return c.At(row)
}

func (rows *Rows) expectParquet(t *parquetio.Table) {
	var added []parquet.Field
	for _, name := range t.Names[t.Stored:] {
		node := parquet.Int(64)
		if rows.textKeys[name] {
			node = parquet.String()
		}
		added = append(added, parquet.Group{name: parquet.Optional(node)}.Fields()...)
	}
	added = append(added, parquet.Group{rowColumn(t.Names): parquet.Int(64)}.Fields()...)
	fields := slices.Concat(writable(t.Schema().Fields()), added)
	metadata := parquetio.RoutedMetadata(t, added)
	rows.Extension = ".parquet"
	rows.write = func(out io.Writer, each func(func([]byte) error) error) error {
		w := parquetio.NewWriter(rows.ws, out, parquetio.OrderedGroup{Node: parquet.Group{}, Columns: fields}, metadata...)
		err := each(func(data []byte) error {
			w.Row[0] = w.Row[0][:0]
			w.Bytes += len(data)
			for len(data) > 0 {
				v, rest := nextValue(data)
				w.Row[0], data = append(w.Row[0], v), rest
			}
			return w.EndRow()
		})
		return cmp.Or(err, w.Close())
	}
}

// A writableField is one of a file that was read. The library would write a column that has only nulls, and
// so no type, with an index that DuckDB refuses. As a column of int32 that is marked so, it is sound.
type writableField struct{ parquet.Field }

type nullType struct {
	parquet.Type
	logical *format.LogicalType
}

func writable(fields []parquet.Field) (all []parquet.Field) {
	for _, f := range fields {
		all = append(all, writableField{f})
	}
	return all
}

func (f writableField) Fields() []parquet.Field { return writable(f.Field.Fields()) }

func (f writableField) Type() parquet.Type {
	t := f.Field.Type()
	if f.Leaf() && t.Kind() < 0 {
		return nullType{parquet.Int32Type, t.LogicalType()}
	}
	return t
}

func (t nullType) LogicalType() *format.LogicalType { return t.logical }
