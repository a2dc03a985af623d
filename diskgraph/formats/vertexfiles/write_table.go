package vertexfiles

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/tokens"
	"github.com/kerfgraph/kerf/internal/units"
)

// A Column is one of a table. It has vertices, which are written as their ids, or numbers that
// are the user's times ten to Decimals. Vertices with types get a column of those before theirs.
type Column struct {
	Name     string
	Vertex   bool
	Decimals int
	// Optional numbers may be -1, for none. Only NumPy has that as it is.
	Optional bool
}

// A Tabulator writes tables about the vertices of a graph, whose ids it keeps at hand.
type Tabulator struct {
	ws      *extmem.Workspace
	typed   *parquetio.ID
	ids     *vertexids.Table
	info    diskgraph.Info
	largest uint64
	longest int // in characters
	// foreign is the id of the vertex -1, which the graph lacks.
	foreign struct {
		number uint64
		text   []byte
	}
}

// An IDStyle is what the tables about a graph take from all its ids. Those about parts of it share it.
type IDStyle struct {
	ParquetType string
	Largest     uint64
	Longest     int // in characters
}

// StyleOf returns the IDStyle of a graph, for which it reads all ids.
func StyleOf(g diskgraph.Graph) (s IDStyle, err error) {
	typed, err := parquetio.NewOwnID(g)
	if err != nil {
		return s, err
	}
	s = IDStyle{ParquetType: typed.Type, Longest: 1}
	if s.Largest, err = binaryio.LargestID(g); err != nil {
		return s, err
	}
	err = vertexids.EachText(g, func(id []byte) { s.Longest = max(s.Longest, utf8.RuneCount(id)) })
	return s, err
}

// NewTabulator reads the ids of a graph into an arena, which must outlive the Tabulator.
func NewTabulator(ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (*Tabulator, error) {
	style, err := StyleOf(g)
	if err != nil {
		return nil, err
	}
	return style.NewTabulator(ws, a, g)
}

// NewTabulator is the function of that name for a part of the graph that has the style.
func (s IDStyle) NewTabulator(ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (t *Tabulator, err error) {
	t = &Tabulator{ws: ws, info: g.Info(), typed: parquetio.NamedID(s.ParquetType), largest: s.Largest, longest: s.Longest}
	if t.ids, err = vertexids.LoadTable(ws, a, g); err != nil {
		return nil, err
	}
	t.ids.Base = t.info.FirstID()
	return t, nil
}

// Number returns the stored id of a vertex, which for a text is its rank.
func (t *Tabulator) Number(v uint32) uint64 { return t.ids.Number(v) - t.ids.Base }

// Text returns the id of a vertex if the ids are texts, and otherwise nil.
func (t *Tabulator) Text(v uint32) []byte {
	_, text := t.ids.ID(v)
	return text
}

func (t *Tabulator) id(v int64) (number uint64, text []byte) {
	if v < 0 {
		return t.foreign.number, t.foreign.text
	}
	return t.ids.ID(uint32(v))
}

// Write writes the rows that fill passes to add: as CSV, Parquet or a NumPy array with named
// fields, and for any other format with tabs. Only NumPy needs their number.
func (t *Tabulator) Write(w io.Writer, format formats.Format, columns []Column, rows int, fill func(add func(row []int64) error) error) error {
	out := bufio.NewWriterSize(w, textio.BlockBytes)
	err := extmem.Guard(func() error {
		switch format {
		case formats.Parquet:
			return t.writeParquet(out, columns, fill)
		case formats.NumPy:
			return t.writeArray(out, columns, rows, fill)
		case formats.CSV:
			return t.writeText(out, columns, ',', true, fill)
		}
		return t.writeText(out, columns, '\t', format != formats.Headless, fill)
	})
	return cmp.Or(err, out.Flush())
}

func (t *Tabulator) writeText(out *bufio.Writer, columns []Column, separator byte, headed bool, fill func(func([]int64) error) error) error {
	end := func(line []byte) error {
		line[len(line)-1] = '\n'
		_, err := out.Write(line)
		return err
	}
	var heading []byte
	for _, c := range columns {
		if c.Vertex && t.info.Types != "" {
			heading = append(append(heading, typeName(c.Name)...), separator)
		}
		heading = append(append(heading, c.Name...), separator)
	}
	if headed {
		if err := end(heading); err != nil {
			return err
		}
	}
	return fill(func(row []int64) error {
		line := out.AvailableBuffer()
		for i, c := range columns {
			if c.Optional && row[i] < 0 {
				line = append(line, separator)
			} else if !c.Vertex && c.Decimals == 0 {
				line = tokens.Append(line, uint64(row[i]), separator)
			} else if !c.Vertex {
				line = append(units.AppendScaled(line, row[i], c.Decimals), separator)
			} else if number, text := t.id(row[i]); text == nil {
				line = tokens.Append(line, number, separator)
			} else {
				line = appendIDCells(line, t.info.Types != "", text, separator)
			}
		}
		return end(line)
	})
}

func (t *Tabulator) writeParquet(out io.Writer, columns []Column, fill func(func([]int64) error) error) error {
	var fields []parquet.Field
	for _, c := range columns {
		node := parquet.Int(64)
		switch {
		case c.Vertex:
			node = t.typed.Node
			if t.info.Types != "" {
				fields = append(fields, typeField(c.Name)...)
			}
		case c.Decimals != 0:
			node = parquet.Leaf(parquet.DoubleType)
		case c.Optional:
			node = parquet.Optional(node)
		}
		fields = append(fields, parquet.Group{c.Name: node}.Fields()[0])
	}
	w := parquetio.NewWriter(t.ws, out, parquetio.OrderedGroup{Node: parquet.Group{}, Columns: fields})
	var values []parquet.Value
	err := fill(func(row []int64) (err error) {
		values = values[:0]
		for i, c := range columns {
			switch {
			case c.Vertex:
				number, text := t.id(row[i])
				values, err = appendIDValues(values, t.typed, t.info.Types != "", number, text)
			case c.Decimals != 0:
				values = append(values, parquet.DoubleValue(textio.ValueOf(importer.Unscaled(row[i], c.Decimals))))
			case c.Optional && row[i] < 0:
				values = append(values, parquet.NullValue())
			case c.Optional:
				values = append(values, parquet.Int64Value(row[i]).Level(0, 1, len(values)))
			default:
				values = append(values, parquet.Int64Value(row[i]))
			}
			if err != nil {
				return err
			}
		}
		return w.Add(values...)
	})
	return cmp.Or(err, w.Close())
}

func (t *Tabulator) writeArray(out *bufio.Writer, columns []Column, rows int, fill func(func([]int64) error) error) error {
	var fields []string
	for _, c := range columns {
		kind := "'<i8'"
		switch {
		case c.Vertex && t.info.Texts:
			kind = fmt.Sprintf("'<U%d'", t.longest)
		case c.Vertex:
			kind = binaryio.NPYID(t.largest)
		case c.Decimals != 0:
			kind = "'<f8'"
		}
		if c.Vertex && t.info.Types != "" {
			fields = append(fields, fmt.Sprintf("('%s', %s)", typeName(c.Name), kind))
		}
		fields = append(fields, fmt.Sprintf("('%s', %s)", c.Name, kind))
	}
	if err := binaryio.WriteNPYHeader(out, "["+strings.Join(fields, ", ")+"]", fmt.Sprint(rows, ",")); err != nil {
		return err
	}
	return fill(func(row []int64) error {
		data := out.AvailableBuffer()
		for i, c := range columns {
			number, text := uint64(row[i]), []byte(nil)
			if c.Vertex {
				number, text = t.id(row[i])
			} else if c.Decimals != 0 {
				number = math.Float64bits(textio.ValueOf(importer.Unscaled(row[i], c.Decimals)))
			}
			if c.Vertex && t.info.Types != "" {
				var name []byte
				name, text = diskgraph.SplitTyped(text)
				data = appendUTF32(data, name, t.longest)
			}
			if text == nil {
				data = binary.LittleEndian.AppendUint64(data, number)
			} else {
				data = appendUTF32(data, text, t.longest)
			}
		}
		_, err := out.Write(data)
		return err
	})
}

// appendUTF32 appends a text as NumPy stores one of so many characters.
func appendUTF32(data, text []byte, length int) []byte {
	end := len(data) + 4*length
	for _, c := range string(text) {
		data = binary.LittleEndian.AppendUint32(data, uint32(c))
	}
	return append(slices.Grow(data, end-len(data)), make([]byte, end-len(data))...)
}
