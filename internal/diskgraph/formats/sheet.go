package formats

import (
	"bytes"
	"context"
	"io"
	"regexp"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// A sheet is a table with values of vertices, as text, Parquet or a NumPy array. It has
// a row for each vertex, in the order of the ids, or an id first in each row.
type sheet struct {
	ledger
	*finder
	ctx    context.Context
	ws     *extmem.Workspace
	arena  *extmem.Arena
	source *source
	noun   string

	width, count int
	seen         bitset.Set
	ids          idRange
	// With lenient set, rows of ids that the graph lacks are skipped with a remark.
	lenient       bool
	strangers     int
	firstStranger struct {
		line int64
		id   string
	}
	blanks bool // cells are known to be apart by blanks
	commas bool // numbers have decimal commas
	// plain, if set, is offered each block of text after the first that has only plain numbers,
	// and reports whether it has taken all its rows. Otherwise it must take none.
	plain func(lines *tokens.Lines) bool
}

// openSheet returns a sheet, which must be closed. noun is what its values are called.
func openSheet(ctx context.Context, ws *extmem.Workspace, path string, stdin io.Reader, g diskgraph.Graph, noun string) (s *sheet, err error) {
	s = &sheet{ctx: ctx, ws: ws, arena: ws.NewArena(), noun: noun, ids: emptyRange}
	if s.source, err = openSource(ctx, ws, path, stdin); err != nil {
		return nil, err
	}
	s.name, s.seen = s.source.name, extmem.Make[uint64](s.arena, bitset.Words(g.Info().Vertices))
	if s.finder, err = newFinder(ctx, ws, s.arena, g); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *sheet) close() {
	s.source.Close()
	s.arena.Free()
}

// idName tells a heading from a misspelt id, if ids are texts.
var idName = regexp.MustCompile(`^(node|vertex|.*id|.*name|key|)$`)

// each passes yield the vertex and the values of each row, and whether the vertex had one
// before. A first row that fits no vertex, or whose values are not as wanted, is a heading.
func (s *sheet) each(wanted func(value []byte) bool, yield func(line int64, v uint32, values [][]byte, again bool) error) error {
	first := true
	err := s.eachRow(func(line int64, cells [][]byte) error {
		if s.width == 0 {
			s.width = len(cells)
		} else if len(cells) != s.width {
			return s.fail(line, "the line has %d fields, but others have %d; every line should have a %s, or every line an id and a %[3]s", len(cells), s.width, s.noun)
		}
		v, known, values := uint32(0), s.count < s.info.Vertices, cells[min(1, len(cells)-1):]
		if len(cells) > 1 {
			v, known = s.find(cells[0])
		} else if known {
			v = s.at(uint32(s.count))
		}
		last := values[len(values)-1]
		heading := first && !looksNumeric(string(last)) && (!known && s.namesIDs(string(cells[0])) || !wanted(last) && !bytes.ContainsAny(last, "0123456789"))
		switch first = false; {
		case heading:
			return nil
		case !known && len(cells) == 1:
			return s.fail(line, "it has more lines than the graph's %d vertices; is it for another graph?", s.info.Vertices)
		case !known && s.lenient:
			s.skip(line, cells[0])
			return nil
		case !known:
			return s.fail(line, "%s", s.stranger(cells[0]))
		}
		again := s.seen.Has(v)
		if s.seen.Add(v); !again {
			s.count++
		}
		return yield(line, v, values, again)
	})
	if err == nil && s.width == 1 && s.count < s.info.Vertices {
		return s.fail(0, "it has %d lines, but the graph has %d vertices; give each a line, or put an id before each %s", s.count, s.info.Vertices, s.noun)
	}
	return err
}

// namesIDs reports whether a cell that is no id may head a column of them.
func (s *sheet) namesIDs(cell string) bool {
	return !looksNumeric(cell) && (!s.info.Texts || idName.MatchString(plainName(cell)))
}

// skip passes over the row of an id that the graph lacks.
func (s *sheet) skip(line int64, id []byte) {
	if s.strangers++; s.strangers == 1 {
		s.firstStranger.line, s.firstStranger.id = line, spelled(id)
	}
	s.note(1, Remark, line, "the graph has no vertex %s; the line is skipped", s.firstStranger.id)
}

func (s *sheet) eachRow(yield func(line int64, cells [][]byte) error) error {
	text, _, err := s.source.start()
	switch {
	case err != nil:
		return err
	case bytes.HasPrefix(text, []byte(parquetMagic)):
		return s.eachParquetRow(yield)
	case bytes.HasPrefix(text, []byte(npyMagic)):
		return s.eachArrayRow(yield)
	}
	if err := s.source.asText(); err != nil {
		return err
	}
	text, whole, err := s.source.start()
	if err != nil {
		return err
	}
	c, rows := findSeparator(wholeLines(text, whole))
	if s.blanks {
		c.separator = 0
	}
	for _, r := range rows {
		s.commas = s.commas || hasDecimalComma(r.cells[len(r.cells)-1])
	}
	c.marked = s.info.Texts && c.separator != 0
	split := &splitter{cutter: &cutter{separator: c.separator, comments: c.comments, marked: c.marked}, source: s.source, ledger: &s.ledger}
	type slot struct {
		block
		lines tokens.Lines
		plain bool
	}
	scan := func(_ int, b *slot) error {
		b.plain = s.plain != nil && b.line > 1 && (c.separator == 0 || c.separator == '\t') && b.lines.Scan(b.buffer, b.length) && !hasLeadingZero(b.buffer[tokens.Margin-1:][:b.length+10])
		return nil
	}
	return parallel.Pipeline[slot]{Next: func(b *slot) (bool, error) { return split.next(&b.block) }, Work: scan, Commit: func(b *slot) (err error) {
		if b.plain && s.plain(&b.lines) {
			return nil
		}
		for text, line := b.text(), b.line; len(text) > 0 && err == nil; line += int64(c.lines) {
			if text = c.cut(text); len(c.cells) == 1 && c.separator != 0 {
				c.cells = append(c.cells, nil)
			}
			if len(c.cells) > 0 && c.separator == ',' {
				c.cells[0] = unguarded(c.cells[0])
			}
			if len(c.cells) > 0 {
				err = yield(line, c.cells)
			}
		}
		return err
	}}.Run(s.ctx, min(2, s.ws.Workers()))
}

func (s *sheet) eachParquetRow(yield func(line int64, cells [][]byte) error) error {
	if err := s.source.seekable(s.ws); err != nil {
		return err
	}
	t, err := s.openParquet(s.source)
	if err != nil {
		return err
	}
	var places []int
	for place, name := range t.names {
		if !indexName.MatchString(plainName(name)) {
			places = append(places, place)
		}
	}
	line, cells := int64(0), make([][]byte, len(places))
	for i := 0; i < len(t.RowGroups()) && len(places) > 0 && err == nil; i++ {
		err = t.eachRow(t.RowGroups()[i], places, func(columns []*parquetColumn, values []*parquet.Value) error {
			for i, c := range columns {
				cells[i] = c.cell(values[i])
			}
			if line++; line%batchEntries == 0 && s.ctx.Err() != nil {
				return s.ctx.Err()
			}
			return yield(line, cells)
		})
	}
	return err
}

func (s *sheet) eachArrayRow(yield func(line int64, cells [][]byte) error) error {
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
			err = yield(first+int64(row)+1, cells)
		}
		return err
	})
}
