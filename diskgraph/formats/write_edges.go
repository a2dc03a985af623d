package formats

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/tokens"
	"github.com/kerfgraph/kerf/internal/units"
)

// writeEdges writes a format that has a row for each edge.
func (w *writer) writeEdges() (err error) {
	w.rows = w.info.Edges()
	if g, directed := w.graph.(*arcGraph); directed {
		w.graph, w.arcs = g.Graph, !g.symmetric()
		w.rows = w.graph.Info().Arcs
		if !w.arcs {
			w.rows -= g.tally.Edges
		}
		// An empty list may be that of a vertex to which arcs lead.
		defer func() { w.isolated = w.info.Vertices - g.tally.Touched }()
	} else if w.info.Loops > 0 && w.format.holdsLoops() {
		w.graph, err = diskgraph.InlineLoops(w.ctx, w.ws, w.graph, diskgraph.Destination{Fits: diskgraph.Small(w.ws)})
		if err != nil {
			return err
		}
		defer w.graph.Close()
		w.rows += int64(w.info.Loops)
	}
	a, ids := w.ws.NewArena(), &idTable{}
	defer a.Free()
	if w.format.tabular() {
		if ids, err = loadIDs(w.ws, a, w.graph); err != nil {
			return err
		}
	}
	if w.format.KeepsIDs() {
		ids.base = w.info.FirstID()
	}
	switch w.format {
	case Parquet:
		return w.writeParquet(ids)
	case NumPy, Pairs32, Pairs64:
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

// heading returns what a text starts with, what starts each row, and what parts its cells.
func (w *writer) heading() (heading, tag string, separator byte) {
	info, weighted := w.info, bit(w.info.Weighted)
	remark := [2]string{"", "source target weight\n"}[weighted]
	names := []string{"source", "target", "weight"}[:2+weighted]
	switch w.format {
	case CSV:
		return strings.Join(names, ",") + "\n", "", ','
	case TSV:
		return strings.Join(names, "\t") + "\n", "", '\t'
	case KONECT:
		heading = [2]string{"% sym unweighted\n", "% sym posweighted\n"}[weighted]
	case MatrixMarket:
		field := [3]string{"pattern", "integer", "real"}[weighted+bit(info.EdgeDecimals != 0)]
		return fmt.Sprintf("%%%%MatrixMarket matrix coordinate %s symmetric\n%s%d %[3]d %d\n", field, "% "[:2*weighted]+remark, info.Vertices, info.Edges()), "", ' '
	case DIMACS:
		if w.marks() {
			heading = "c " + undirectedWord + "\n"
		}
		return heading + fmt.Sprintf("%sp edge %d %d\n", dimacsWeights[:weighted*len(dimacsWeights)], info.Vertices, w.rows), "e ", ' '
	case PACE:
		return fmt.Sprintf("p td %d %d\n", info.Vertices, w.rows), "", ' '
	}
	if info.Texts { // which may have blanks, or look like a heading
		return heading + strings.Join(names, "\t") + "\n", "", '\t'
	}
	if info.Weighted && heading == "" {
		return "# " + strings.Join(names, " ") + "\n", "", ' '
	}
	return heading, "", ' '
}

func (w *writer) writeRows(ids *idTable) error {
	heading, tag, separator := w.heading()
	err := w.print("%s", heading)
	if w.format == DIMACS && err == nil {
		err = w.writeVertexLines()
	}
	if err != nil {
		return err
	}
	base, weighted := uint64(bit(!w.format.tabular())), w.info.Weighted && w.format != PACE
	return w.eachEdge(func(data []byte, u, v uint32, weight int64) []byte {
		if data = append(data, tag...); w.format == MatrixMarket { // which stores the lower triangle
			u, v = v, u
		}
		for _, end := range [2]uint32{u, v} {
			if ids.starts != nil {
				data = append(appendCell(data, ids.textOf(ids.number(end)), separator), separator)
			} else {
				data = tokens.Append(data, ids.number(end)+base, separator)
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

func (w *writer) writeArray(ids *idTable) error {
	le, weighted := binary.LittleEndian, w.info.Weighted && w.format == NumPy
	floats := weighted && w.info.EdgeDecimals != 0
	remark := " # " + undirectedWord
	if !w.marks() {
		remark = ""
	}
	largest, err := largestID(w.graph)
	switch {
	case err != nil:
	case w.format == Pairs32 && largest > math.MaxUint32 || floats && largest >= 1<<53:
		err = fmt.Errorf("id %d is too large for this array; write Parquet or CSV", largest)
	case floats:
		err = writeNPYHeaderWith(w.out, "'<f8'", fmt.Sprint(w.rows, ", 3"), remark)
	case w.format == NumPy:
		err = writeNPYHeaderWith(w.out, npyID(largest), fmt.Sprint(w.rows, ", ", 2+bit(weighted)), remark)
	}
	if err != nil {
		return err
	}
	return w.eachEdge(func(data []byte, u, v uint32, weight int64) []byte {
		row := [3]uint64{ids.number(u), ids.number(v), uint64(weight)}
		if w.format == Pairs32 {
			return le.AppendUint64(data, row[0]|row[1]<<32)
		} else if floats {
			row = [3]uint64{math.Float64bits(float64(row[0])), math.Float64bits(float64(row[1])), math.Float64bits(valueOf(unscaled(weight, w.info.EdgeDecimals)))}
		}
		for _, cell := range row[:2+bit(weighted)] {
			data = le.AppendUint64(data, cell)
		}
		return data
	})
}
