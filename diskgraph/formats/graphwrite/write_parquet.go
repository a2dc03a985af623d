package graphwrite

import (
	"cmp"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
)

func (w *writer) writeParquet(ids *vertexids.Table) error {
	id, err := parquetio.NewID(w.graph)
	if err != nil {
		return err
	}
	columns := parquet.Group{"source": id.Node, "target": id.Node}
	fractional := w.info.EdgeDecimals != 0 || w.info.Packed
	if w.info.Weighted {
		columns["weight"] = [2]parquet.Node{parquet.Int(64), parquet.Leaf(parquet.DoubleType)}[textio.Bit(fractional)]
	}
	out := parquetio.NewWriter(w.ws, w.out, columns)
	row := make([]parquet.Value, 3)
	if w.marks() {
		out.SetKeyValueMetadata(importer.UndirectedKey, "true")
	}
	w.ws, w.out = w.ws.Limited(1), io.Discard
	failure := w.each(func(_ *slot, p diskgraph.Piece, v uint32) error {
		targets, weights := p.Arcs(v)
		for i := 0; i < len(targets) && err == nil; i++ {
			if !w.isRow(v, targets[i]) {
				continue
			}
			for column, end := range [2]uint32{v, targets[i]} {
				if row[column], err = id.Value(ids.ID(end)); err != nil {
					return err
				}
			}
			row[2] = parquet.Int64Value(diskgraph.WeightAt(weights, i))
			if fractional {
				row[2] = parquet.DoubleValue(w.info.EdgeWeight(weights[i]).Float())
			}
			err = out.Add(row[:len(columns)]...)
		}
		return err
	})
	return cmp.Or(failure, out.Close())
}
