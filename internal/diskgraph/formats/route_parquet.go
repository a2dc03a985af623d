package formats

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// rowBatch is how many rows of a Parquet table are read at a time.
const rowBatch = 64

func (rows *Rows) readParquet(r *reader) error {
	if err := r.source.seekable(r.ws); err != nil {
		return err
	}
	t, err := r.openParquet(r.source)
	if err != nil {
		return err
	}
	c, err := chooseColumns(t.names, len(t.names), r.options)
	if err != nil {
		return r.fail(0, "%v", err)
	} else if err := rows.expect(r, t.Schema().String()); err != nil {
		return err
	}
	rows.expectParquet(t)
	line := int64(0)
	return r.ws.Limited(1).For(r.ctx, len(t.RowGroups()), func(_, i int) error {
		return t.unreadable(func() error { return rows.readGroup(r, t, t.RowGroups()[i], c, &line) })
	})
}

func (rows *Rows) readGroup(r *reader, t *parquetTable, group parquet.RowGroup, c columns, line *int64) (err error) {
	var kinds [2]*parquetColumn
	for end, place := range c.ends {
		if kinds[end], err = t.column(group, place); err != nil {
			return err
		}
		defer kinds[end].close()
	}
	source, batch := group.Rows(), make([]parquet.Row, rowBatch)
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

func (rows *Rows) expectParquet(t *parquetTable) {
	fields := slices.Concat(t.Schema().Fields(), parquet.Group{rowColumn(t.names): parquet.Int(64)}.Fields())
	rows.Extension = ".parquet"
	rows.write = func(out io.Writer, each func(func([]byte) error) error) error {
		w := newParquetWriter(out, orderedGroup{parquet.Group{}, fields})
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
