package formats

import (
	"bytes"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// A rowVisitor takes the cells of a row, which are valid until it returns.
type rowVisitor func(line int64, cells [][]byte) error

// eachRow passes visit every row of the open part, whatever its format.
func (s *sheet) eachRow(visit rowVisitor) error {
	text, _, err := s.source.start()
	switch {
	case err != nil:
		return err
	case bytes.HasPrefix(text, []byte(parquetMagic)):
		return s.eachParquetRow(visit)
	case bytes.HasPrefix(text, []byte(npyMagic)):
		return s.eachArrayRow(visit)
	}
	if err := (&reader{ledger: ledger{name: s.name}}).refuseBinary(s.name, text); err != nil {
		return err
	}
	return s.eachTextRow(visit)
}

// newCutter returns the one that suits the start of the open text.
func (s *sheet) newCutter() (*cutter, error) {
	s.source.encoding = s.encoding
	if err := s.source.asText(); err != nil {
		return nil, err
	}
	text, whole, err := s.source.start()
	if err != nil {
		return nil, err
	}
	var o Options
	if s.blanks {
		o.Separator = ' '
	}
	c, rows := findSeparator(wholeLines(text, whole), o)
	for _, r := range rows {
		for _, cell := range r.cells[min(1, len(r.cells)-1):] {
			s.commas = s.commas || hasDecimalComma(cell)
		}
	}
	if s.separator = c.separator; s.info.Texts {
		width, _ := usualWidth(rows)
		c.marked = max(2, width)
	}
	return c.fresh(), nil
}

func (s *sheet) eachTextRow(visit rowVisitor) error {
	c, err := s.newCutter()
	if err != nil {
		return err
	}
	type slot struct {
		block
		lines tokens.Lines
		plain bool
	}
	split := &splitter{cutter: c.fresh(), source: s.source, ledger: &s.ledger}
	mayBePlain := s.plain != nil && (c.separator == 0 || c.separator == '\t')
	return parallel.Pipeline[slot]{
		Next: func(b *slot) (bool, error) { return split.next(&b.block) },
		Work: func(_ int, b *slot) error {
			b.plain = mayBePlain && b.line > 1 && b.lines.Scan(b.buffer, b.length) && !hasLeadingZero(b.buffer[tokens.Margin-1:][:b.length+10])
			return nil
		},
		Commit: func(b *slot) error {
			if b.plain && s.isPlain() && s.plain(&b.lines) {
				return nil
			}
			return s.visitBlock(c, &b.block, visit)
		},
	}.Run(s.ctx, min(2, s.ws.Workers()))
}

func (s *sheet) visitBlock(c *cutter, b *block, visit rowVisitor) error {
	for text, line := b.text(), b.line; len(text) > 0; line += int64(c.lines) {
		rest := c.cut(text)
		var found findings
		if c.checkQuotes(&found, line, true) && len(c.cells) > 0 && s.source.checkText(&found, line, text[:len(text)-len(rest)]) {
			if err := visit(line, c.cells); err != nil {
				return err
			}
		}
		if len(found) > 0 {
			return s.fail(line, "%s", found[0].Message)
		}
		text = rest
	}
	return nil
}

func (s *sheet) eachParquetRow(visit rowVisitor) error {
	if err := s.source.seekable(s.ws); err != nil {
		return err
	}
	t, err := s.openParquet(s.source, nil)
	if err != nil {
		return err
	}
	var places []int
	s.names = []string{}
	for place, name := range t.names {
		if t.isFlat(place) {
			places, s.names = append(places, place), append(s.names, name)
		}
	}
	line, cells := int64(0), make([][]byte, len(places))
	for i := 0; i < len(t.RowGroups()) && len(places) > 0 && err == nil; i++ {
		err = t.eachRow(i, places, func(columns []*parquetColumn, values []*parquet.Value) error {
			for i, c := range columns {
				cells[i] = c.cell(values[i])
			}
			if line++; line%batchEntries == 0 && s.ctx.Err() != nil {
				return s.ctx.Err()
			}
			return visit(line, cells)
		})
	}
	return err
}

func (s *sheet) eachArrayRow(visit rowVisitor) error {
	header, start, err := s.npyHeader(s.source)
	if err == nil {
		err = s.source.seekable(s.ws)
	}
	if err != nil {
		return err
	}
	a, err := s.npyArray(header, start, s.source.size)
	if err != nil {
		return err
	} else if a.width < 1 || a.width > diskgraph.MaxConstraints+1 {
		return s.fail(0, "the array is %d by %d, but should have a row for each vertex", a.rows, a.width)
	}
	const step = 1 << 8
	buffers, columns, cells := make([][]byte, a.width), make([][]byte, a.width), make([][]byte, a.width)
	return s.ws.Limited(1).For(s.ctx, int((a.rows+step-1)/step), func(_, part int) (err error) {
		first, distance := int64(part)*step, 0
		rows := min(step, a.rows-first)
		for c := 0; c < len(columns) && err == nil; c++ {
			buffers[c] = buffers[c][:0]
			columns[c], distance, err = a.read(s.source.file, &buffers[c], c, first, rows)
		}
		for row := 0; row < int(rows) && err == nil; row++ {
			for c, column := range columns {
				value, x, whole := a.at(column[row*distance:])
				if cells[c] = strconv.AppendUint(cells[c][:0], value, 10); !whole {
					cells[c] = strconv.AppendFloat(cells[c][:0], x, 'g', -1, 64)
				}
			}
			err = visit(first+int64(row)+1, cells)
		}
		return err
	})
}
