package parquetio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// A row is copied as the cells of its leaf columns, one after the other. Values are in Parquet's plain
// encoding, but a Boolean takes a byte. So a list of floats is one copy of memory, on the way in and out.
//
//	a column in no list   its definition level, if it has any; its value, unless that is null
//	any other             twice the count of its levels, plus 1 if they follow; its repetition levels; its
//	                      definition levels; the bytes of its values; those. Counts are varints
//
// The levels are left out for a list in no other that has elements and no nulls.

// A cellReader reads the cells of one column of a row group.
type cellReader struct {
	*leafColumn
	pages parquet.Pages
	page  parquet.Page
	// levels counts those that the page has left, which reps and defs hold if the column has any.
	levels     int
	reps, defs []byte
	// The page's values are data, with offsets if their lengths differ. If it has a dictionary they are
	// that's, and indexes picks from them. next is the first value that is not taken.
	data    []byte
	offsets []uint32
	indexes []int32
	indexed bool
	next    int
	// list collects a cell that is no plain copy.
	list struct{ reps, defs, values []byte }
}

// load goes on to the next page that has levels.
func (c *cellReader) load() (err error) {
	for c.levels == 0 {
		parquet.Release(c.page)
		if c.page, err = c.pages.ReadPage(); err != nil {
			c.page = nil
			return err
		}
		c.levels = int(c.page.NumValues())
		c.reps, c.defs = c.page.RepetitionLevels(), c.page.DefinitionLevels()
		values, dictionary := c.page.Data(), c.page.Dictionary()
		c.indexed = dictionary != nil
		if c.indexed {
			c.indexes = values.Int32()
			values = dictionary.Page().Data()
		}
		c.data, c.offsets = values.Data()
		c.next = 0
	}
	return nil
}

// appendValues appends the page's next values.
func (c *cellReader) appendValues(row []byte, count int) []byte {
	first := c.next
	c.next += count
	if !c.indexed && c.width > 0 && c.kind != format.Boolean {
		return append(row, c.data[first*c.width:c.next*c.width:len(c.data)]...)
	}
	for i := first; i < c.next; i++ {
		at := i
		if c.indexed {
			at = int(c.indexes[i])
		}
		switch {
		case c.kind == format.Boolean:
			row = append(row, c.data[at/8]>>(at%8)&1)
		case c.width == 4:
			row = binary.LittleEndian.AppendUint32(row, binary.LittleEndian.Uint32(c.data[4*at:]))
		case c.width > 0:
			row = append(row, c.data[at*c.width:][:c.width]...)
		default:
			text := c.data[c.offsets[at]:c.offsets[at+1]]
			row = append(binary.LittleEndian.AppendUint32(row, uint32(len(text))), text...)
		}
	}
	return row
}

func (c *cellReader) appendCell(row []byte) ([]byte, error) {
	if c.levels == 0 {
		if err := c.load(); err != nil {
			return nil, err
		}
	}
	if c.maxRep > 0 {
		return c.appendList(row)
	}
	c.levels--
	if c.maxDef > 0 {
		def := c.defs[0]
		row, c.defs = append(row, def), c.defs[1:]
		if def > c.maxDef {
			return nil, errLevels
		}
		if def < c.maxDef {
			return row, nil
		}
	}
	return c.appendValues(row, 1), nil
}

var errLevels = errors.New("its levels do not fit its schema")

// take passes over some levels, and returns them and the count of their values.
func (c *cellReader) take(levels int) (reps, defs []byte, values int) {
	reps, defs = c.reps[:levels], c.defs[:levels]
	c.reps, c.defs = c.reps[levels:], c.defs[levels:]
	c.levels -= levels
	return reps, defs, bytes.Count(defs, []byte{c.maxDef})
}

func (c *cellReader) appendList(row []byte) ([]byte, error) {
	if c.reps[0] != 0 {
		return nil, errLevels
	}
	length := 1 + bytes.IndexByte(c.reps[1:], 0)
	if length > 0 && c.maxRep == 1 && c.width > 0 && bytes.Count(c.defs[:length], []byte{c.maxDef}) == length {
		c.reps, c.defs = c.reps[length:], c.defs[length:]
		c.levels -= length
		row = binary.AppendUvarint(row, uint64(2*length))
		row = binary.AppendUvarint(row, uint64(length*c.width))
		return c.appendValues(row, length), nil
	}
	if err := c.collectList(); err != nil {
		return nil, err
	}
	l := &c.list
	row = binary.AppendUvarint(row, uint64(2*len(l.reps)+1))
	row = append(append(row, l.reps...), l.defs...)
	return append(binary.AppendUvarint(row, uint64(len(l.values))), l.values...), nil
}

// collectList reads a cell into list. It may go on over the end of a page.
func (c *cellReader) collectList() error {
	l := &c.list
	l.reps, l.defs, l.values = l.reps[:0], l.defs[:0], l.values[:0]
	for more := true; more; {
		length := 1 + bytes.IndexByte(c.reps[1:], 0)
		if length == 0 {
			length = c.levels
		}
		reps, defs, values := c.take(length)
		if slices.Max(reps) > c.maxRep || slices.Max(defs) > c.maxDef {
			return errLevels
		}
		l.reps, l.defs = append(l.reps, reps...), append(l.defs, defs...)
		l.values = c.appendValues(l.values, values)
		if err := c.load(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		more = c.reps[0] != 0
	}
	return nil
}

// A Band is the stored columns [First, End) of a table. The last band also has the implied ones.
type Band struct{ First, End int }

// Cells reads the rows of a row group, as far as they lie in a band.
type Cells struct {
	table   *Table
	schema  *Schema
	band    Band
	readers []cellReader
	row     int64
}

// Cells returns those of a row group of a table that has a schema. They must be closed. Their methods
// may panic on a damaged file; see Unreadable.
func (t *Table) Cells(s *Schema, group int, band Band) *Cells {
	c := &Cells{table: t, schema: s, band: band, row: t.Firsts[group]}
	for place := band.First; place < band.End; place++ {
		c.readers = append(c.readers, cellReader{leafColumn: s.leaves[place], pages: t.RowGroups()[group].ColumnChunks()[place].Pages()})
	}
	return c
}

// AppendRow appends the cells of the next row.
func (c *Cells) AppendRow(row []byte) (_ []byte, err error) {
	t := c.table
	for i := range c.readers {
		if row, err = c.readers[i].appendCell(row); err != nil {
			return nil, t.damaged(c.band.First+i, err)
		}
	}
	for i := 0; i < len(t.implied) && c.band.End == t.Stored; i++ {
		row = t.implied[i].appendCell(row, c.row, c.schema.leaves[t.Stored+i].width == 0)
	}
	c.row++
	return row, nil
}

// appendCell appends that of an optional column of int64, or else of texts.
func (c impliedColumn) appendCell(row []byte, number int64, text bool) []byte {
	switch {
	case c.step != 0:
		return binary.LittleEndian.AppendUint64(append(row, 1), uint64(c.start+number*c.step))
	case c.value == "":
		return append(row, 0)
	case text:
		return append(binary.LittleEndian.AppendUint32(append(row, 1), uint32(len(c.value))), c.value...)
	}
	value, _ := strconv.ParseInt(c.value, 10, 64) // or else the column would have texts
	return binary.LittleEndian.AppendUint64(append(row, 1), uint64(value))
}

// Close frees the pages.
func (c *Cells) Close() {
	for i := range c.readers {
		parquet.Release(c.readers[i].page)
		_ = c.readers[i].pages.Close() // it was only read
	}
}

func (t *Table) damaged(place int, err error) error {
	return t.ledger.Fail(0, "column %s is unreadable (%v); is the file damaged?", t.Names[place], err)
}
