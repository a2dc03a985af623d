package formats

import (
	"cmp"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/internal/diskgraph"
)

// A parquetWriter writes rows. A parquet.Group has its columns in the order of their names.
type parquetWriter struct {
	*parquet.Writer
	row   [1]parquet.Row
	bytes int
}

// groupBytes bounds a row group, which waits in memory.
const groupBytes = 2 << 20

// newParquetWriter uses only the encodings that every reader knows.
func newParquetWriter(w io.Writer, columns parquet.Node) *parquetWriter {
	return &parquetWriter{Writer: parquet.NewWriter(w, parquet.NewSchema("kerf", columns),
		parquet.Compression(&parquet.Snappy), parquet.DefaultEncoding(&parquet.Plain), parquet.DataPageVersion(1))}
}

func (w *parquetWriter) add(values ...parquet.Value) error {
	w.row[0] = w.row[0][:0]
	for column, value := range values {
		if w.row[0], w.bytes = append(w.row[0], value.Level(0, 0, column)), w.bytes+8; value.Kind() == parquet.ByteArray {
			w.bytes += len(value.ByteArray())
		}
	}
	return w.endRow()
}

func (w *parquetWriter) endRow() error {
	if _, err := w.WriteRows(w.row[:]); err != nil || w.bytes < groupBytes {
		return err
	}
	w.bytes = 0
	return w.Flush()
}

// parquetID returns the type of a graph's ids.
func parquetID(g diskgraph.Graph) (parquet.Node, error) {
	if g.Info().Texts {
		return parquet.String(), nil
	}
	largest, err := largestID(g)
	return [2]parquet.Node{parquet.Int(64), parquet.Uint(64)}[largest>>63], err
}

func idValue(id uint64, text []byte) parquet.Value {
	if text != nil {
		return parquet.ByteArrayValue(text)
	}
	return parquet.Int64Value(int64(id))
}

func (w *writer) writeParquet(ids *idTable) error {
	id, err := parquetID(w.graph)
	if err != nil {
		return err
	}
	columns := parquet.Group{"source": id, "target": id}
	fractional := w.info.EdgeDecimals != 0 || w.info.Packed
	if w.info.Weighted {
		columns["weight"] = [2]parquet.Node{parquet.Int(64), parquet.Leaf(parquet.DoubleType)}[bit(fractional)]
	}
	out, row := newParquetWriter(w.out, columns), make([]parquet.Value, 3)
	w.ws, w.out = w.ws.Limited(1), io.Discard
	failure := w.each(func(_ *slot, p diskgraph.Piece, v uint32) error {
		targets, weights := p.Arcs(v)
		for i := 0; i < len(targets) && err == nil; i++ {
			if targets[i] < v {
				continue
			}
			for column, end := range [2]uint32{v, targets[i]} {
				if row[column] = idValue(ids.number(end), nil); ids.starts != nil {
					row[column] = idValue(0, ids.textOf(ids.number(end)))
				}
			}
			row[2] = parquet.Int64Value(diskgraph.WeightAt(weights, i))
			if fractional {
				row[2] = parquet.DoubleValue(w.info.EdgeWeight(weights[i]).Float())
			}
			err = out.add(row[:len(columns)]...)
		}
		return err
	})
	return cmp.Or(failure, out.Close())
}
