package formats

import (
	"context"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// A sheet is a table with values of vertices: text, Parquet, a NumPy array, or a directory of such
// parts. It has a row for each vertex, in the order of the ids, or an id in each row.
type sheet struct {
	ledger
	*finder
	ctx   context.Context
	ws    *extmem.Workspace
	arena *extmem.Arena
	noun  string
	// source is the open one of parts, which lie in path. encoding is that of their text.
	source   *source
	path     string
	parts    []string
	encoding string
	// keys are the open part's further columns, and names those of all if its format has some.
	keys  []folderKey
	names []string

	// columns is nil until the first rows of a part have been seen.
	columns *sheetColumns
	values  [][]byte

	count int
	seen  bitset.Set
	ids   idRange
	// With lenient set, rows of ids that the graph lacks are skipped with a remark. With anyLength set,
	// rows without ids may be more or fewer than the vertices.
	lenient, anyLength bool
	strangers          int
	firstStranger      struct {
		line int64
		id   string
	}
	separator byte
	blanks    bool // cells are known to be apart by blanks
	commas    bool // numbers have decimal commas
	// plain, if set, is offered blocks of text that have only plain numbers, with any id first and
	// then the value. It reports whether it has taken all the rows. Otherwise it must take none.
	plain func(lines *tokens.Lines) bool
}

// openSheet returns a sheet, which must be closed. noun is what its values are called.
func openSheet(ctx context.Context, ws *extmem.Workspace, path string, stdin io.Reader, g diskgraph.Graph, noun string) (s *sheet, err error) {
	s = &sheet{ctx: ctx, ws: ws, arena: ws.NewArena(), noun: noun, path: path, parts: []string{path}, ids: emptyRange}
	if ws.IsDir(path) {
		if s.parts, err = listParts(ws, path); err != nil {
			return nil, err
		} else if len(s.parts) == 0 {
			return nil, Finding{Severity: Fatal, File: path, Message: "it is a directory without the parts of a table; name a file", Count: 1}
		}
	}
	if s.source, err = openSource(ctx, ws, s.parts[0], stdin); err != nil {
		return nil, err
	}
	s.name = s.source.name
	s.seen = extmem.Make[uint64](s.arena, bitset.Words(g.Info().Vertices))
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

// A sheetVisitor takes the vertex and the values of a row, and whether the vertex had one before.
type sheetVisitor func(line int64, v uint32, values [][]byte, again bool) error

// each passes visit the rows of all parts.
func (s *sheet) each(kind sheetKind, visit sheetVisitor) error {
	for i, part := range s.parts {
		if i > 0 {
			next, err := openSource(s.ctx, s.ws, part, nil)
			if err != nil {
				return err
			}
			s.source.Close()
			s.source, s.name = next, next.name
		}
		s.keys, s.names = folderKeys(s.path, part), nil
		if err := s.eachOfPart(kind, visit); err != nil {
			return err
		}
	}
	if len(s.parts) > 1 {
		s.name = s.path
	}
	if s.columns != nil && s.columns.id < 0 && s.count < s.info.Vertices && !s.anyLength {
		return s.fail(0, "it has %d lines, but the graph has %d vertices; give each a line, or put an id before each %s", s.count, s.info.Vertices, s.noun)
	}
	return nil
}

// eachOfPart holds back the first rows, until they have shown the columns.
func (s *sheet) eachOfPart(kind sheetKind, visit sheetVisitor) error {
	var first []row
	decided := false
	s.columns = nil
	err := s.eachRow(func(line int64, cells [][]byte) error {
		if decided {
			return s.take(line, cells, visit)
		}
		first = append(first, newRow(line, cells))
		if decided = len(first) == layoutRows; decided {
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
func (s *sheet) begin(kind sheetKind, rows []row, visit sheetVisitor) error {
	h, headingLine := &sheetHead{names: s.names, rows: rows}, int64(0)
	if h.names == nil {
		var skipped int
		skipped, h.names = s.findSheetHeading(kind, rows)
		h.rows = rows[skipped:]
		if skipped > 0 {
			headingLine = rows[skipped-1].line
		}
	}
	if len(h.rows) == 0 {
		return nil
	}
	width := len(h.rows[0].cells)
	if s.separator != 0 { // empty cells at the end of a row are cut off
		width = len(longest(h.rows).cells)
	}
	if h.names != nil && len(h.names) == width-1 && countsUp(h.rows) { // R leaves the row names without a heading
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
	s.keys = newKeys(s.keys, h.names)
	if len(s.keys) > 0 {
		h = h.withKeys(s.keys)
	}
	c, err := s.findSheetColumns(kind, h, own+len(s.keys))
	if err != nil {
		return s.fail(headingLine, "%v", err)
	}
	c.width, s.columns = own, &c
	for _, r := range rows[len(rows)-len(h.rows):] {
		if err := s.take(r.line, r.bytes(), visit); err != nil {
			return err
		}
	}
	return nil
}

func (h *sheetHead) withKeys(keys []folderKey) *sheetHead {
	wider := &sheetHead{names: withKeyNames(h.names, keys)}
	for _, r := range h.rows {
		cells := make([]string, len(h.names))
		copy(cells, r.cells)
		for _, k := range keys {
			cells = append(cells, k.value)
		}
		wider.rows = append(wider.rows, row{r.line, cells})
	}
	return wider
}

// isPlain reports whether the rows have an id and a value, in that order, or only a value.
func (s *sheet) isPlain() bool {
	c := s.columns
	return c != nil && c.width <= 2 && c.id == c.width-2 && slices.Equal(c.values, []int{c.width - 1})
}

func (s *sheet) take(line int64, cells [][]byte, visit sheetVisitor) error {
	c := s.columns
	if c == nil {
		return nil
	}
	if len(cells) > c.width || len(cells) < c.width && s.separator == 0 && len(cells) <= max(c.id, slices.Max(c.values)) {
		return s.fail(line, "the line has %d fields, but others have %d; every line should have a %s, or every line an id and a %[3]s", len(cells), c.width, s.noun)
	}
	cell := func(place int) []byte {
		if place >= c.width {
			return []byte(s.keys[place-c.width].value)
		} else if place >= len(cells) {
			return nil
		}
		return unguarded(cells[place], s.separator)
	}
	v, known := uint32(0), s.count < s.info.Vertices
	if c.id >= 0 {
		v, known = s.find(cell(c.id))
	} else if known {
		v = s.at(uint32(s.count))
	}
	switch {
	case known:
	case c.id < 0 && s.anyLength:
		s.strangers++
		return nil
	case c.id < 0:
		return s.fail(line, "it has more lines than the graph's %d vertices; is it for another graph?", s.info.Vertices)
	case s.lenient:
		s.skip(line, cell(c.id))
		return nil
	default:
		return s.fail(line, "%s", s.stranger(cell(c.id)))
	}
	again := s.seen.Has(v)
	if !again {
		s.seen.Add(v)
		s.count++
	}
	s.values = s.values[:0]
	for _, place := range c.values {
		s.values = append(s.values, cell(place))
	}
	return visit(line, v, s.values, again)
}

// skip passes over the row of an id that the graph lacks.
func (s *sheet) skip(line int64, id []byte) {
	if s.strangers++; s.strangers == 1 {
		s.firstStranger.line, s.firstStranger.id = line, spelled(id)
	}
	s.note(1, Remark, line, "the graph has no vertex %s; the line is skipped", s.firstStranger.id)
}

func isNone(field []byte) bool {
	return len(field) == 0 || string(field) == "-1" || string(field) == "-"
}

// nameBytes is about the memory of a tag's name, besides its text.
const nameBytes = 96
