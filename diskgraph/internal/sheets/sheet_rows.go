package sheets

import (
	"bytes"
	"cmp"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// A rowVisitor takes the cells of a row, which are valid until it returns.
type rowVisitor func(line int64, cells [][]byte) error

// EachRow passes visit every row of the open part, whatever its format.
func (s *Sheet) EachRow(visit rowVisitor) error {
	text, _, err := s.Source.Start()
	switch {
	case err != nil:
		return err
	case bytes.HasPrefix(text, []byte(parquetio.Magic)):
		return s.eachParquetRow(visit)
	case bytes.HasPrefix(text, []byte(binaryio.NPYMagic)):
		return s.eachArrayRow(visit)
	}
	if err := tabular.RefuseBinary(&s.Ledger, s.Name, text); err != nil {
		return err
	}
	return s.eachTextRow(visit)
}

// newCutter returns the one that suits the start of the open text.
func (s *Sheet) newCutter() (*textio.Cutter, error) {
	s.Source.Encoding = s.Encoding
	if err := s.Source.AsText(); err != nil {
		return nil, err
	}
	text, whole, err := s.Source.Start()
	if err != nil {
		return nil, err
	}
	var o formats.Options
	if s.Blanks {
		o.Separator = ' '
	}
	c, rows := tabular.FindSeparator(tabular.WholeLines(text, whole), o)
	if own := map[formats.Format]byte{formats.CSV: ',', formats.TSV: '\t'}[formats.ForPath(s.Name)]; s.list && c.Separator == 0 && own != 0 {
		c, rows = tabular.FindSeparator(tabular.WholeLines(text, whole), formats.Options{Separator: own})
	}
	for _, r := range rows {
		for _, cell := range r.Cells[min(1, len(r.Cells)-1):] {
			s.commas = s.commas || tabular.HasDecimalComma(cell)
		}
	}
	s.separator = c.Separator
	s.width, _ = tabular.UsualWidth(rows)
	texts := s.Info.Texts
	if s.headed { // a table of nodes must have the same rows before there is a graph
		texts = len(rows) > 1 && !isNumberCell(rows[len(rows)-1].Cells[0])
	}
	if texts {
		c.Marked = max(2, s.width)
		if s.list {
			c.Marked = max(1, s.width)
		}
	}
	return c.Fresh(), nil
}

func (s *Sheet) eachTextRow(visit rowVisitor) error {
	c, err := s.newCutter()
	if err != nil {
		return err
	}
	type slot struct {
		textio.Block
		lines tokens.Lines
		plain bool
	}
	split := &textio.Splitter{Cutter: c.Fresh(), Source: s.Source, Ledger: &s.Ledger}
	mayBePlain := s.Plain != nil && (c.Separator == 0 || c.Separator == '\t')
	return parallel.Pipeline[slot]{
		Next: func(b *slot) (bool, error) { return split.Next(&b.Block) },
		Work: func(_ int, b *slot) error {
			b.plain = mayBePlain && b.Line > 1 && b.lines.Scan(b.Buffer, b.Length) && !textio.HasLeadingZero(b.Buffer[tokens.Margin-1:][:b.Length+10])
			return nil
		},
		Commit: func(b *slot) error {
			if b.plain && s.isPlain() && s.Plain(&b.lines) {
				return nil
			}
			return s.visitBlock(c, &b.Block, visit)
		},
	}.Run(s.Ctx, min(2, s.WS.Workers()))
}

func (s *Sheet) visitBlock(c *textio.Cutter, b *textio.Block, visit rowVisitor) error {
	for text, line := b.Text(), b.Line; len(text) > 0; line += int64(c.Lines) {
		rest := c.Cut(text)
		var found defects.Findings
		if c.CheckQuotes(&found, line, true) && len(c.Cells) > 0 && s.Source.CheckText(&found, line, text[:len(text)-len(rest)]) {
			if err := visit(line, c.Cells); err != nil {
				return err
			}
		}
		if len(found) > 0 {
			return s.Fail(line, "%s", found[0].Message)
		}
		text = rest
	}
	return nil
}

func (s *Sheet) eachParquetRow(visit rowVisitor) error {
	if err := s.Source.Seekable(s.WS); err != nil {
		return err
	}
	t, err := parquetio.Open(&s.Ledger, s.Source, nil)
	if err != nil {
		return err
	}
	var places []int
	s.names = []string{}
	for place, name := range t.Names {
		if t.IsFlat(place) {
			places = append(places, place)
			s.names = append(s.names, name)
		}
	}
	line, cells := int64(0), make([][]byte, len(places))
	for i := 0; i < len(t.RowGroups()) && len(places) > 0 && err == nil; i++ {
		err = t.EachRow(i, places, parquetio.RowTaker{Row: func(columns []*parquetio.Column, values []*parquet.Value) error {
			for i, c := range columns {
				cells[i] = c.Cell(values[i])
			}
			line++
			if line%importer.BatchEntries == 0 && s.Ctx.Err() != nil {
				return s.Ctx.Err()
			}
			return visit(line, cells)
		}})
	}
	return err
}

func (s *Sheet) eachArrayRow(visit rowVisitor) error {
	header, start, err := binaryio.NPYHeader(&s.Ledger, s.Source)
	if err == nil {
		err = s.Source.Seekable(s.WS)
	}
	if err != nil {
		return err
	}
	if labels, ok := binaryio.NewNPYLabels(header, start); ok {
		s.names = []string{"id", s.noun}
		return labels.Each(&s.Ledger, s.Source.File, func(row int64, cells [][]byte) error { return cmp.Or(s.Ctx.Err(), visit(row, cells)) })
	}
	a, err := binaryio.NPYArray(&s.Ledger, header, start, s.Source.Size)
	if err != nil {
		return err
	}
	if a.Width < 1 || a.Width > diskgraph.MaxConstraints+1 {
		return s.Fail(0, "the array is %d by %d, but should have a row for each vertex", a.Rows, a.Width)
	}
	const step = 1 << 8
	buffers := make([][]byte, a.Width)
	columns := make([][]byte, a.Width)
	cells := make([][]byte, a.Width)
	return s.WS.Limited(1).For(s.Ctx, int((a.Rows+step-1)/step), func(_, part int) (err error) {
		first, distance := int64(part)*step, 0
		rows := min(step, a.Rows-first)
		for c := 0; c < len(columns) && err == nil; c++ {
			buffers[c] = buffers[c][:0]
			columns[c], distance, err = a.Read(s.Source.File, &buffers[c], c, first, rows)
		}
		for row := 0; row < int(rows) && err == nil; row++ {
			for c, column := range columns {
				value, x, whole := a.At(column[row*distance:])
				cells[c] = strconv.AppendUint(cells[c][:0], value, 10)
				if !whole {
					cells[c] = strconv.AppendFloat(cells[c][:0], x, 'g', -1, 64)
				}
			}
			err = visit(first+int64(row)+1, cells)
		}
		return err
	})
}
