package formats

import (
	"cmp"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
)

func (w *writer) writeParquet(ids *idTable) error {
	id, err := newParquetID(w.graph)
	if err != nil {
		return err
	}
	columns := parquet.Group{"source": id.node, "target": id.node}
	fractional := w.info.EdgeDecimals != 0 || w.info.Packed
	if w.info.Weighted {
		columns["weight"] = [2]parquet.Node{parquet.Int(64), parquet.Leaf(parquet.DoubleType)}[bit(fractional)]
	}
	out, row := newParquetWriter(w.ws, w.out, columns), make([]parquet.Value, 3)
	if w.marks() {
		out.SetKeyValueMetadata(undirectedKey, "true")
	}
	w.ws, w.out = w.ws.Limited(1), io.Discard
	failure := w.each(func(_ *slot, p diskgraph.Piece, v uint32) error {
		targets, weights := p.Arcs(v)
		for i := 0; i < len(targets) && err == nil; i++ {
			if !w.isRow(v, targets[i]) {
				continue
			}
			for column, end := range [2]uint32{v, targets[i]} {
				if row[column], err = id.value(ids.id(end)); err != nil {
					return err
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
