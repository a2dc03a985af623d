package sheets

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// A NodeReader reads some columns of a table of nodes. Such a table always has a heading.
type NodeReader struct {
	// Table gets the name of its column of ids, and IDType is that of a Schema.
	Table  formats.NodeTable
	IDType string
	// Files, if set, are the only parts of the table to read.
	Files []string
	// Columns are those whose cells Row gets. Names has all of the table's, once reading has begun.
	Columns, Names []string
	// Row takes each row, whose cells are valid until it returns. If it is nil, only the heading is read.
	Row func(line int64, id []byte, values [][]byte) error
	// Numbers, if set, takes runs of ids that are whole numbers in place of their rows.
	Numbers func(ids []uint64) error

	sheet *Sheet
	parts int
}

var (
	errHeadingRead = errors.New("sheets: the heading is read")
	errNoColumn    = errors.New("sheets: the table lacks a column")
)

// Read reads the table, and returns any error with its file and line.
func (n *NodeReader) Read(ctx context.Context, ws *extmem.Workspace) error {
	s := &Sheet{Ctx: ctx, WS: ws, Finder: &vertexids.Finder{}, arena: ws.NewArena()}
	defer s.Close()
	return n.read(s)
}

// Fail returns an error for a line of the part that is open.
func (n *NodeReader) Fail(line int64, pattern string, args ...any) error {
	return n.sheet.Fail(line, pattern, args...)
}

func (n *NodeReader) read(s *Sheet) error {
	n.sheet, n.parts = s, 0
	s.headed, s.list = true, true
	s.Encoding = n.Table.Encoding
	s.only = n.Files
	if err := s.turnTo(n.Table.Path, nil); err != nil {
		return err
	}
	if !s.WS.IsRegular(s.parts[0]) {
		return s.Fail(0, "a table of nodes is read more than once, so it cannot be a pipe; save it to a file first")
	}
	err := s.eachPart(func() error {
		text, _, err := s.Source.Start()
		if err != nil {
			return err
		}
		if bytes.HasPrefix(text, []byte(parquetio.Magic)) {
			return n.readParquet()
		}
		if err := tabular.RefuseBinary(&s.Ledger, s.Name, text); err != nil {
			return err
		}
		return n.readText()
	})
	switch {
	case errors.Is(err, errHeadingRead):
		return nil
	case err == nil && n.parts == 0:
		return s.Fail(0, "the table of nodes is empty; it needs a heading, and a row for each vertex")
	}
	return err
}

// pick returns the place of the ids among the columns of a part, and then those of the values.
func (n *NodeReader) pick(line int64, names []string) (places []int, err error) {
	id, err := FindNodeID(names, n.Table)
	if err != nil {
		return nil, n.Fail(line, "%v", err)
	}
	n.Table.ID, n.Names = names[id], names
	n.parts++
	places = []int{id}
	for _, wanted := range n.Columns {
		place := findColumn(names, wanted)
		if place < 0 && n.parts > 1 {
			return nil, n.Fail(line, "it lacks the column %s, which the parts before it have", wanted)
		}
		if place < 0 {
			return nil, errNoColumn
		}
		places = append(places, place)
	}
	if n.Row == nil {
		return nil, errHeadingRead
	}
	return places, nil
}

// findColumn returns the place of a name, in its own case or else in any, or -1.
func findColumn(names []string, wanted string) int {
	if place := slices.Index(names, wanted); place >= 0 {
		return place
	}
	return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
}

// HasColumn reports whether the table has a column, once its heading is read.
func (n *NodeReader) HasColumn(name string) bool { return findColumn(n.Names, name) >= 0 }

var keyName = regexp.MustCompile(`^(name|key|idx|index|nid|uid|uuid)$`)

// FindNodeID returns the place of the ids in a table of nodes.
func FindNodeID(names []string, t formats.NodeTable) (int, error) {
	h := &Head{names: names}
	all := tabular.PlacesUpTo(len(names))
	if t.ID != "" {
		place := findColumn(names, t.ID)
		if number, err := strconv.Atoi(t.ID); err == nil && place < 0 && number <= len(names) {
			place = number - 1
		}
		if place < 0 {
			return 0, fmt.Errorf("there is no column %q, only %.300s", t.ID, h.list(all))
		}
		return place, nil
	}
	own := tabular.PlainName(t.Type)
	ranks := [][]int{
		h.Where(all, func(name string) bool { return name == "id" }),
		h.Where(all, func(name string) bool { return own != "" && (name == own+"id" || name == own) }),
		h.Where(all, idName.MatchString),
		slices.DeleteFunc(slices.Clone(all), func(place int) bool {
			plain := tabular.PlainName(names[place])
			return !tabular.SuffixedID.MatchString(names[place]) && !keyName.MatchString(plain) && !tabular.IndexName.MatchString(plain)
		}),
	}
	// A caption stands beside an id more often than it is one.
	if last := &ranks[len(ranks)-1]; len(*last) > 1 {
		*last = tabular.Without(*last, h.Where(all, func(name string) bool { return name == "name" })...)
	}
	for _, places := range ranks {
		if len(places) == 1 {
			return places[0], nil
		}
		if len(places) > 1 {
			return 0, fmt.Errorf("the ids may be in any of the columns %.300s; name one with --node-id", h.list(places))
		}
	}
	return 0, fmt.Errorf("none of %.300s is named like a column of ids; give the table a heading, or name that column with --node-id", h.list(all))
}

// nodeHeading returns the names in a row that no heading comes before, or nil if it is a title.
func (s *Sheet) nodeHeading(cells [][]byte) []string {
	if len(cells) == 1 && s.width > 1 {
		return nil
	}
	heading := tabular.NewRow(0, cells).Cells
	if len(heading) == s.width-1 { // R leaves the row names without a heading
		heading = slices.Insert(heading, 0, "")
	}
	return heading
}

// NodeText readies a part of a table of nodes to be read as a NodeReader does. It returns its cutter, and
// what finds its heading among its first rows.
func NodeText(source *textio.Source, t formats.NodeTable) (c *textio.Cutter, heading func(cells [][]byte) []string, err error) {
	s := &Sheet{Finder: &vertexids.Finder{}, headed: true, list: true}
	s.Source, s.Name, s.Encoding = source, source.Name, t.Encoding
	c, err = s.newCutter()
	return c, s.nodeHeading, err
}

func (n *NodeReader) readText() error {
	s := n.sheet
	var places []int
	var heading []string
	var values [][]byte
	return s.eachTextRow(func(line int64, cells [][]byte) (err error) {
		if heading == nil {
			if heading = s.nodeHeading(cells); heading == nil {
				return nil
			}
			s.keys = textio.NewKeys(s.keys, heading)
			places, err = n.pick(line, textio.WithKeyNames(heading, s.keys))
			n.IDType = ""
			return err
		}
		if len(cells) > len(heading) {
			return s.Fail(line, "the line has %d cells, but the heading has %d; put quotes around a cell that holds the separator", len(cells), len(heading))
		}
		values = values[:0]
		for _, place := range places {
			var cell []byte
			if place >= len(heading) {
				cell = []byte(s.keys[place-len(heading)].Value)
			} else if place < len(cells) {
				cell = textio.Unguarded(cells[place], s.separator)
			}
			values = append(values, cell)
		}
		if places[0] < len(heading) && string(values[0]) == heading[places[0]] && slices.Equal(tabular.NewRow(line, cells).Cells, heading) {
			return s.Fail(line, "the heading comes again; remove it, or put the parts in a directory")
		}
		return n.take(line, values)
	})
}

func (n *NodeReader) take(line int64, cells [][]byte) error {
	id := cells[0]
	switch {
	case len(id) == 0:
		return n.Fail(line, "the node has no id")
	case len(id) > diskgraph.MaxText:
		return n.Fail(line, "an id has %d bytes, but the most is %d", len(id), diskgraph.MaxText)
	case !utf8.Valid(id):
		return n.Fail(line, "an id is a string, but not UTF-8; is the file damaged?")
	case line%importer.BatchEntries == 0 && n.sheet.Ctx.Err() != nil:
		return n.sheet.Ctx.Err()
	}
	return n.Row(line, id, cells[1:])
}

func (n *NodeReader) readParquet() error {
	s := n.sheet
	if err := s.Source.Seekable(s.WS); err != nil {
		return err
	}
	t, err := parquetio.Open(&s.Ledger, s.Source, s.keys)
	if err != nil {
		return err
	}
	places, err := n.pick(0, t.Names)
	if err != nil {
		return err
	}
	for _, place := range places {
		if !t.IsFlat(place) {
			return s.Fail(0, "column %s holds neither numbers nor texts", t.Names[place])
		}
	}
	idType := t.TypeOf(places[0])
	if n.parts > 1 {
		idType = vertexids.CommonType(idType, n.IDType)
	}
	n.IDType = idType
	line, cells := int64(0), make([][]byte, len(places))
	take := parquetio.RowTaker{Row: func(columns []*parquetio.Column, values []*parquet.Value) error {
		for i, c := range columns {
			cells[i] = c.Cell(values[i])
		}
		line++
		return n.take(line, cells)
	}}
	if n.Numbers != nil {
		take.Wholes = func(columns [][]uint64) (bool, error) {
			line += int64(len(columns[0]))
			return true, n.Numbers(columns[0])
		}
	}
	for group := 0; group < len(t.RowGroups()) && err == nil; group++ {
		err = t.EachRow(group, places, take)
	}
	return err
}
