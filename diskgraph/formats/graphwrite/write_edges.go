package graphwrite

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/internal/tokens"
	"github.com/kerfgraph/kerf/internal/units"
)

// writeEdges writes a format that has a row for each edge.
func (w *writer) writeEdges() (err error) {
	w.rows = w.info.Edges()
	if g, directed := w.graph.(*importer.ArcGraph); directed {
		w.graph, w.arcs = g.Graph, !g.Symmetric()
		w.rows = w.graph.Info().Arcs
		if !w.arcs {
			w.rows -= g.Tally.Edges
		}
		// An empty list may be that of a vertex to which arcs lead.
		defer func() { w.isolated = w.info.Vertices - g.Tally.Touched }()
	} else if w.info.Loops > 0 && w.format.HoldsLoops() {
		w.graph, err = diskgraph.InlineLoops(w.ctx, w.ws, w.graph, diskgraph.Destination{Fits: diskgraph.Small(w.ws)})
		if err != nil {
			return err
		}
		defer w.graph.Close()
		w.rows += int64(w.info.Loops)
	}
	a, ids := w.ws.NewArena(), &vertexids.Table{}
	defer a.Free()
	if w.format.Tabular() {
		if ids, err = vertexids.LoadTable(w.ws, a, w.graph); err != nil {
			return err
		}
	}
	if w.format.KeepsIDs() {
		ids.Base = w.info.FirstID()
	}
	switch w.format {
	case formats.Parquet:
		return w.writeParquet(ids)
	case formats.NumPy, formats.Pairs32, formats.Pairs64:
		return w.writeArray(ids)
	}
	return w.writeRows(ids)
}

// isRow reports whether the arc from u to v has a row of its own.
func (w *writer) isRow(u, v uint32) bool { return w.arcs || u <= v }

// eachEdge writes what fill appends for each edge. Its weight is 1 unless there are some.
func (w *writer) eachEdge(fill func(data []byte, u, v uint32, weight int64) []byte) error {
	return w.each(func(s *slot, p diskgraph.Piece, v uint32) error {
		targets, weights := p.Arcs(v)
		for i, t := range targets {
			if w.isRow(v, t) {
				s.data = fill(s.data, v, t, diskgraph.WeightAt(weights, i))
			}
		}
		return nil
	})
}

// eachLongEdge is eachEdge for rows with ids that are texts. A thread gathers the rows of a whole batch of
// arcs, so where the budget has no room for those, one thread writes row by row.
func (w *writer) eachLongEdge(fill func(data []byte, u, v uint32, weight int64) []byte) error {
	// A thread has about gatheredIDs in its batches, in buffers that grow. Its own share of the budget does
	// for ids of usualBytes.
	const gatheredIDs, usualBytes = 1 << 17, 24
	longest := 0
	if err := vertexids.EachText(w.graph, func(id []byte) { longest = max(longest, len(id)) }); err != nil {
		return err
	}
	lease := w.ws.NewLease()
	defer lease.Close()
	if lease.Take(int64(w.ws.Workers()*gatheredIDs)*int64(max(0, longest-usualBytes)), "") == nil {
		return w.eachEdge(fill)
	}
	out := bufio.NewWriterSize(w.out, textio.BlockBytes)
	w.ws, w.out = w.ws.Limited(1), io.Discard
	var row []byte
	err := w.eachEdge(func(_ []byte, u, v uint32, weight int64) []byte {
		row = fill(row[:0], u, v, weight)
		_, _ = out.Write(row) // Flush has any error
		return nil
	})
	return cmp.Or(err, out.Flush())
}

// heading returns what a text starts with, what starts each row, and what parts its cells.
func (w *writer) heading() (heading, tag string, separator byte) {
	info, weighted := w.info, textio.Bit(w.info.Weighted)
	names := []string{"source", "target", "weight"}[:2+weighted]
	// The readers take a comment that names the columns for a sign of weights.
	comment := func(mark string) string {
		if !info.Weighted {
			return ""
		}
		return mark + " " + strings.Join(names, " ") + "\n"
	}
	switch w.format {
	case formats.CSV:
		return strings.Join(names, ",") + "\n", "", ','
	case formats.TSV:
		return strings.Join(names, "\t") + "\n", "", '\t'
	case formats.KONECT:
		heading = [2]string{"% sym unweighted\n", "% sym posweighted\n"}[weighted]
	case formats.MatrixMarket:
		field := [3]string{"pattern", "integer", "real"}[weighted+textio.Bit(info.EdgeDecimals != 0)]
		return fmt.Sprintf("%%%%MatrixMarket matrix coordinate %s symmetric\n%s%d %[3]d %d\n", field, comment("%"), info.Vertices, info.Edges()), "", ' '
	case formats.DIMACS:
		if w.marks() {
			heading = "c " + importer.UndirectedWord + "\n"
		}
		return heading + fmt.Sprintf("%sp edge %d %d\n", comment("c"), info.Vertices, w.rows), "e ", ' '
	case formats.PACE:
		return fmt.Sprintf("p td %d %d\n", info.Vertices, w.rows), "", ' '
	}
	if info.Texts { // which may have blanks, or look like a heading
		return heading + strings.Join(names, "\t") + "\n", "", '\t'
	}
	return cmp.Or(heading, comment("#")), "", ' '
}

func (w *writer) writeRows(ids *vertexids.Table) error {
	heading, tag, separator := w.heading()
	err := w.print("%s", heading)
	if w.format == formats.DIMACS && err == nil {
		err = w.writeVertexLines()
	}
	if err != nil {
		return err
	}
	base := uint64(textio.Bit(!w.format.Tabular()))
	weighted := w.info.Weighted && w.format != formats.PACE
	eachEdge := w.eachEdge
	if ids.HasTexts() {
		eachEdge = w.eachLongEdge
	}
	return eachEdge(func(data []byte, u, v uint32, weight int64) []byte {
		data = append(data, tag...)
		if w.format == formats.MatrixMarket { // which stores the lower triangle
			u, v = v, u
		}
		for _, end := range [2]uint32{u, v} {
			if ids.HasTexts() {
				data = append(textio.AppendCell(data, ids.TextOf(ids.Number(end)), separator), separator)
			} else {
				data = tokens.Append(data, ids.Number(end)+base, separator)
			}
		}
		if weighted {
			scaled := w.info.EdgeWeight(weight)
			data = append(units.AppendScaled(data, scaled.Value, scaled.Decimals), separator)
		}
		data[len(data)-1] = '\n'
		return data
	})
}

// writeVertexLines writes the weights of a DIMACS file's vertices.
func (w *writer) writeVertexLines() error {
	var data []byte
	return diskgraph.EachValues(w.graph, diskgraph.VertexWeights, func(first int, values []int64) error {
		data = data[:0]
		for i := range len(values) / w.info.Constraints {
			data = tokens.Append(append(data, "n "...), uint64(first+i+1), ' ')
			data = append(units.AppendScaled(data, values[i*w.info.Constraints], w.info.VertexDecimals), '\n')
		}
		_, err := w.out.Write(data)
		return err
	})
}

func (w *writer) writeArray(ids *vertexids.Table) error {
	le := binary.LittleEndian
	weighted := w.info.Weighted && w.format == formats.NumPy
	floats := weighted && w.info.EdgeDecimals != 0
	remark := " # " + importer.UndirectedWord
	if !w.marks() {
		remark = ""
	}
	largest, err := binaryio.LargestID(w.graph)
	switch {
	case err != nil:
	case w.format == formats.Pairs32 && largest > math.MaxUint32 || floats && largest >= 1<<53:
		err = fmt.Errorf("id %d is too large for this array; write Parquet or CSV", largest)
	case floats:
		err = binaryio.WriteNPYHeaderWith(w.out, "'<f8'", fmt.Sprint(w.rows, ", 3"), remark)
	case w.format == formats.NumPy:
		err = binaryio.WriteNPYHeaderWith(w.out, binaryio.NPYID(largest), fmt.Sprint(w.rows, ", ", 2+textio.Bit(weighted)), remark)
	}
	if err != nil {
		return err
	}
	return w.eachEdge(func(data []byte, u, v uint32, weight int64) []byte {
		row := [3]uint64{ids.Number(u), ids.Number(v), uint64(weight)}
		if w.format == formats.Pairs32 {
			return le.AppendUint64(data, row[0]|row[1]<<32)
		}
		if floats {
			row = [3]uint64{math.Float64bits(float64(row[0])), math.Float64bits(float64(row[1])), math.Float64bits(textio.ValueOf(importer.Unscaled(weight, w.info.EdgeDecimals)))}
		}
		for _, cell := range row[:2+textio.Bit(weighted)] {
			data = le.AppendUint64(data, cell)
		}
		return data
	})
}
