package sheets

import (
	"context"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// A Sheet is a table with values of vertices: text, Parquet, a NumPy array, or a directory of such
// parts. It has a row for each vertex, in the order of the ids, or an id in each row.
type Sheet struct {
	defects.Ledger
	*vertexids.Finder
	Ctx   context.Context
	WS    *extmem.Workspace
	arena *extmem.Arena
	noun  string
	// Source is the open one of parts, which lie in path. Encoding is that of their text.
	Source   *textio.Source
	path     string
	parts    []string
	Encoding string
	// keys are the open part's further columns, and names those of all if its format has some.
	keys  []textio.FolderKey
	names []string

	// nodes is set if the values are some columns of these tables, and headed while one of them is open.
	nodes       []formats.NodeTable
	nodeColumns []string
	headed      bool
	// width is the usual number of cells in the open text.
	width int

	// Columns is nil until the first rows of a part have been seen.
	Columns *Columns
	values  [][]byte

	Count int
	seen  *extmem.Array[uint64] // a bit for each vertex that has had a row
	IDs   idRange
	// With Lenient set, rows of ids that the graph lacks are skipped with a remark. With AnyLength set,
	// rows without ids may be more or fewer than the vertices.
	Lenient, AnyLength bool
	UnknownIDs         int
	// Skipped, if set, takes the id and the first value of each such row.
	Skipped        func(line int64, id, value []byte) error
	FirstUnknownID struct {
		Line int64
		ID   string
	}
	separator byte
	Blanks    bool // cells are known to be apart by blanks
	list      bool // a row may be one id, with blanks in it
	commas    bool // numbers have decimal commas
	// Plain, if set, is offered blocks of text that have only plain numbers, with any id first and
	// then the value. It reports whether it has taken all the rows. Otherwise it must take none.
	Plain func(lines *tokens.Lines) bool
	// only, if set, has the parts to read.
	only []string
}

// Open returns a sheet, which must be closed. noun is what its values are called. If there are tables
// of nodes, the path may name their columns instead; see formats.ColumnsIn.
func Open(ctx context.Context, ws *extmem.Workspace, path string, stdin io.Reader, nodes []formats.NodeTable, g diskgraph.Graph, noun string) (*Sheet, error) {
	if columns := formats.ColumnsIn(path); columns != nil && len(nodes) > 0 {
		return OpenNodes(ctx, ws, nodes, columns, g, noun)
	}
	s := &Sheet{Ctx: ctx, WS: ws, noun: noun, IDs: emptyRange}
	if err := s.turnTo(path, stdin); err != nil {
		return nil, err
	}
	return s.withGraph(g)
}

// turnTo opens the first part of a table.
func (s *Sheet) turnTo(path string, stdin io.Reader) (err error) {
	s.path, s.parts = path, []string{path}
	if s.only != nil {
		s.parts = s.only
	} else if s.WS.IsDir(path) {
		if s.parts, err = textio.ListParts(s.WS, path); err != nil {
			return err
		}
		if len(s.parts) == 0 {
			return formats.Finding{Severity: formats.Fatal, File: path, Message: "it is a directory without the parts of a table; name a file", Count: 1}
		}
	}
	source, err := textio.OpenSource(s.Ctx, s.WS, s.parts[0], stdin)
	if err != nil {
		return err
	}
	if s.Source != nil {
		s.Source.Close()
	}
	s.Source, s.Name = source, source.Name
	return nil
}

// withGraph readies the sheet to find the vertices of a graph. After an error it is closed.
func (s *Sheet) withGraph(g diskgraph.Graph) (_ *Sheet, err error) {
	s.arena = s.WS.NewArena()
	s.seen, err = extmem.MakeArray[uint64](s.WS, s.arena, bitset.Words(g.Info().Vertices), s.WS.Available()/8)
	if err == nil {
		s.Finder, err = vertexids.NewFinder(s.Ctx, s.WS, s.arena, g)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close frees what it holds.
func (s *Sheet) Close() {
	if s.Source != nil {
		s.Source.Close()
	}
	s.arena.Free()
}

// Seen reports whether a vertex has had a row.
func (s *Sheet) Seen(v uint32) bool { return s.seen.At(int(v>>6))>>(v&63)&1 != 0 }

// Flip changes whether a vertex has had a row.
func (s *Sheet) Flip(v uint32) { s.seen.Set(int(v>>6), s.seen.At(int(v>>6))^1<<(v&63)) }

// A sheetVisitor takes the vertex and the values of a row, and whether the vertex had one before.
type sheetVisitor func(line int64, v uint32, values [][]byte, again bool) error

// Each passes visit the rows of all parts.
func (s *Sheet) Each(kind Kind, visit sheetVisitor) error {
	if s.nodes != nil {
		return s.eachOfNodes(kind, visit)
	}
	if err := s.eachPart(func() error { return s.eachOfPart(kind, visit) }); err != nil {
		return err
	}
	if s.Columns != nil && s.Columns.ID < 0 && s.Count < s.Info.Vertices && !s.AnyLength {
		return s.Fail(0, "it has %d lines, but the graph has %d vertices; give each a line, or put an id before each %s", s.Count, s.Info.Vertices, s.noun)
	}
	return nil
}

// eachPart calls read while each part is open.
func (s *Sheet) eachPart(read func() error) error {
	for i, part := range s.parts {
		if i > 0 {
			next, err := textio.OpenSource(s.Ctx, s.WS, part, nil)
			if err != nil {
				return err
			}
			s.Source.Close()
			s.Source, s.Name = next, next.Name
		}
		s.keys, s.names = textio.FolderKeys(s.path, part), nil
		if err := read(); err != nil {
			return err
		}
	}
	if len(s.parts) > 1 {
		s.Name = s.path
	}
	return nil
}

// eachOfPart holds back the first rows, until they have shown the columns.
func (s *Sheet) eachOfPart(kind Kind, visit sheetVisitor) error {
	var first []tabular.Row
	decided := false
	s.Columns = nil
	err := s.eachJoinedRow(func(line int64, cells [][]byte) error {
		if decided {
			return s.Take(line, cells, visit)
		}
		first = append(first, tabular.NewRow(line, cells))
		decided = len(first) == tabular.LayoutRows
		if decided {
			return s.begin(kind, first, visit)
		}
		return nil
	})
	if decided || len(first) == 0 {
		return err
	}
	// A defect among the first rows comes before a later one.
	if earlier := s.begin(kind, first, visit); earlier != nil {
		return earlier
	}
	return err
}

// begin finds the heading and the columns, and takes the first rows.
func (s *Sheet) begin(kind Kind, rows []tabular.Row, visit sheetVisitor) error {
	h := &Head{names: s.names, rows: rows}
	headingLine := int64(0)
	if h.names == nil {
		var skipped int
		skipped, h.names = s.findSheetHeading(kind, rows)
		h.rows = rows[skipped:]
		if skipped > 0 {
			headingLine = rows[skipped-1].Line
		}
	}
	if len(h.rows) == 0 {
		return nil
	}
	width := len(h.rows[0].Cells)
	if s.separator != 0 { // empty cells at the end of a row are cut off
		width = len(tabular.Longest(h.rows).Cells)
	}
	if h.names != nil && len(h.names) == width-1 && tabular.CountsUp(h.rows) { // R leaves the row names without a heading
		h.names = slices.Insert(h.names, 0, "")
	}
	if h.names != nil && (len(h.names) > 1 || width == 1) {
		width = len(h.names)
	} else {
		h.names = nil
	}
	own := width
	if h.names == nil {
		s.keys = nil
	}
	s.keys = textio.NewKeys(s.keys, h.names)
	if len(s.keys) > 0 {
		h = h.withKeys(s.keys)
	}
	c, err := s.findSheetColumns(kind, h, own+len(s.keys))
	if err != nil {
		return s.Fail(headingLine, "%v", err)
	}
	c.Width, s.Columns = own, &c
	for _, r := range rows[len(rows)-len(h.rows):] {
		if err := s.Take(r.Line, r.Bytes(), visit); err != nil {
			return err
		}
	}
	return nil
}

func (h *Head) withKeys(keys []textio.FolderKey) *Head {
	wider := &Head{names: textio.WithKeyNames(h.names, keys)}
	for _, r := range h.rows {
		cells := make([]string, len(h.names))
		copy(cells, r.Cells)
		for _, k := range keys {
			cells = append(cells, k.Value)
		}
		wider.rows = append(wider.rows, tabular.Row{Line: r.Line, Cells: cells})
	}
	return wider
}

// isPlain reports whether the rows have an id and a value, in that order, or only a value.
func (s *Sheet) isPlain() bool {
	c := s.Columns
	return c != nil && c.Width <= 2 && c.ID == c.Width-2 && slices.Equal(c.Values, []int{c.Width - 1})
}

// Take checks a row against the columns, and passes it to visit.
func (s *Sheet) Take(line int64, cells [][]byte, visit sheetVisitor) error {
	c := s.Columns
	if c == nil {
		return nil
	}
	if len(cells) > c.Width || len(cells) < c.Width && s.separator == 0 && len(cells) <= max(c.ID, slices.Max(c.Values)) {
		return s.Fail(line, "the line has %d fields, but others have %d; every line should have a %s, or every line an id and a %[3]s", len(cells), c.Width, s.noun)
	}
	cell := func(place int) []byte {
		if place >= c.Width {
			return []byte(s.keys[place-c.Width].Value)
		}
		if place >= len(cells) {
			return nil
		}
		return textio.Unguarded(cells[place], s.separator)
	}
	v, known := uint32(0), s.Count < s.Info.Vertices
	if c.ID >= 0 {
		v, known = s.find(cell(c.ID))
	} else if known {
		v = s.At(uint32(s.Count))
	}
	switch {
	case known:
	case c.ID < 0 && s.AnyLength:
		s.UnknownIDs++
		return nil
	case c.ID < 0:
		return s.Fail(line, "it has more lines than the graph's %d vertices; is it for another graph?", s.Info.Vertices)
	case s.Lenient:
		s.skip(line, cell(c.ID))
		if s.Skipped == nil {
			return nil
		}
		return s.Skipped(line, cell(c.ID), cell(c.Values[0]))
	default:
		return s.Fail(line, "%s", s.DescribeUnknown(cell(c.ID)))
	}
	s.values = s.values[:0]
	for _, place := range c.Values {
		s.values = append(s.values, cell(place))
	}
	return visit(line, v, s.values, s.see(v))
}

// see counts a vertex's row, and reports whether it has had one before.
func (s *Sheet) see(v uint32) (again bool) {
	if s.Seen(v) {
		return true
	}
	s.Flip(v)
	s.Count++
	return false
}

// skip passes over the row of an id that the graph lacks.
func (s *Sheet) skip(line int64, id []byte) {
	s.UnknownIDs++
	if s.UnknownIDs == 1 {
		s.FirstUnknownID.Line = line
		s.FirstUnknownID.ID = vertexids.Spelled(id)
	}
	s.Note(1, formats.Remark, line, "the graph has no vertex %s; the line is skipped", s.FirstUnknownID.ID)
}

// IsNone reports whether a cell says that a vertex has no value.
func IsNone(field []byte) bool {
	return len(field) == 0 || string(field) == "-1" || string(field) == "-"
}
