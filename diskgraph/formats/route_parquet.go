package formats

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
)

// rowBatch is how many rows of a Parquet table are read at a time.
const rowBatch = 64

func (rows *Rows) readParquet(r *reader) error {
	if err := r.source.seekable(r.ws); err != nil {
		return err
	}
	t, err := r.openParquet(r.source, r.keys)
	if err != nil {
		return err
	}
	c, err := t.edgeColumns(r.options)
	if err != nil {
		return r.fail(0, "%v", err)
	} else if err := rows.expect(r, fmt.Sprint(t.Schema(), t.names)); err != nil {
		return err
	}
	rows.expectParquet(t)
	line := int64(0)
	return r.ws.Limited(1).For(r.ctx, len(t.RowGroups()), func(_, i int) error {
		return t.unreadable(func() error { return rows.readGroup(r, t, i, c, &line) })
	})
}

func (rows *Rows) readGroup(r *reader, t *parquetTable, group int, c columns, line *int64) (err error) {
	var kinds [2]*parquetColumn
	for end, place := range c.ends {
		if kinds[end], err = t.column(group, place); err != nil {
			return err
		}
		defer kinds[end].close()
	}
	source, batch := t.RowGroups()[group].Rows(), make([]parquet.Row, rowBatch)
	defer source.Close() //nolint:errcheck // it is only read
	var data []byte
	for {
		n, failure := source.ReadRows(batch)
		if failure != nil && !errors.Is(failure, io.EOF) {
			return r.fail(*line+1, "the row is unreadable (%v); is the file damaged?", failure)
		}
		for _, row := range batch[:n] {
			var ends [2][]byte
			data = data[:0]
			for i, implied := range t.implied {
				row = append(row, rows.impliedValue(t.names[t.stored+i], implied, *line).Level(0, bit(implied.step != 0 || implied.value != ""), t.stored+i))
			}
			for i := range row {
				if end := slices.Index(c.ends[:], row[i].Column()); end >= 0 {
					ends[end] = kinds[end].cell(&row[i])
				}
				data = appendValue(data, row[i])
			}
			*line++
			data = appendValue(data, parquet.Int64Value(rows.count).Level(0, 0, len(t.names)))
			if err := rows.route(r, *line, ends, data); err != nil {
				return err
			}
		}
		if failure != nil || r.ctx.Err() != nil {
			return r.ctx.Err()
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
	length, rest := binary.LittleEndian.Uint32(data[3+used:]), data[7+used:]
	if data[0] > 0 {
		v = parquet.Kind(data[0] - 1).Value(rest[:length])
	}
	return v.Level(int(data[1]), int(data[2]), int(column)), rest[length:]
}

// impliedValue returns a row's value in a column that its file does not store.
func (rows *Rows) impliedValue(name string, c impliedColumn, row int64) parquet.Value {
	if number, err := strconv.ParseInt(c.value, 10, 64); err == nil && !rows.textKeys[name] {
		return parquet.Int64Value(number)
	}
	return c.at(row)
}

func (rows *Rows) expectParquet(t *parquetTable) {
	var added []parquet.Field
	for _, name := range t.names[t.stored:] {
		node := parquet.Int(64)
		if rows.textKeys[name] {
			node = parquet.String()
		}
		added = append(added, parquet.Group{name: parquet.Optional(node)}.Fields()...)
	}
	added = append(added, parquet.Group{rowColumn(t.names): parquet.Int(64)}.Fields()...)
	fields, metadata := slices.Concat(writable(t.Schema().Fields()), added), routedMetadata(t, added)
	rows.Extension = ".parquet"
	rows.write = func(out io.Writer, each func(func([]byte) error) error) error {
		w := newParquetWriter(rows.ws, out, orderedGroup{parquet.Group{}, fields}, metadata...)
		err := each(func(data []byte) error {
			w.row[0], w.bytes = w.row[0][:0], w.bytes+len(data)
			for len(data) > 0 {
				v, rest := nextValue(data)
				w.row[0], data = append(w.row[0], v), rest
			}
			return w.endRow()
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
