package formats

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/progress"
)

const parquetMagic = "PAR1"

// A parquetTable is an open Parquet file.
type parquetTable struct {
	*parquet.File
	ledger *ledger
	names  []string
}

// unreadable words an error of the library, which may also panic on a damaged file.
func (t *parquetTable) unreadable(work func() error) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = t.ledger.fail(0, "it is no sound Parquet file (%v); is it cut short, or damaged?", failure)
		}
	}()
	return work()
}

func (l *ledger) openParquet(s *source) (*parquetTable, error) {
	t := &parquetTable{ledger: l}
	return t, t.unreadable(func() (err error) {
		if t.File, err = parquet.OpenFile(s.file, s.size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
			return l.fail(0, "it is no sound Parquet file (%v); is it cut short, or damaged?", err)
		}
		for _, path := range t.Schema().Columns() {
			t.names = append(t.names, strings.Join(path, "."))
		}
		return nil
	})
}

// A parquetColumn reads one column of a row group.
type parquetColumn struct {
	pages    parquet.Pages
	page     parquet.Page
	reader   parquet.ValueReader
	values   []parquet.Value
	rest     []parquet.Value
	unsigned bool
	uuid     bool
	decimals int
	text     []byte
}

func (t *parquetTable) column(group parquet.RowGroup, place int) (*parquetColumn, error) {
	if place >= len(t.names) {
		return nil, t.ledger.fail(0, "it has only the columns %s", strings.Join(t.names, ", "))
	}
	leaf, _ := t.Schema().Lookup(t.Schema().Columns()[place]...)
	kind := leaf.Node.Type().Kind()
	if leaf.MaxRepetitionLevel > 0 || kind == parquet.Boolean || kind == parquet.Int96 {
		return nil, t.ledger.fail(0, "column %s holds neither numbers nor texts; pick others with --columns", t.names[place])
	}
	c := &parquetColumn{pages: group.ColumnChunks()[place].Pages(), values: make([]parquet.Value, 1<<9), decimals: -1}
	if logical := leaf.Node.Type().LogicalType(); logical != nil {
		switch value := logical.Value.(type) {
		case *format.IntType:
			c.unsigned = !value.IsSigned
		case *format.UUIDType:
			c.uuid = true
		case *format.DecimalType:
			c.decimals = int(value.Scale)
		}
	}
	return c, nil
}

func (c *parquetColumn) close() {
	parquet.Release(c.page)
	_ = c.pages.Close() // it was only read
}

// next returns a value that is valid until the next call.
func (c *parquetColumn) next() (*parquet.Value, error) {
	for len(c.rest) == 0 {
		if c.reader == nil {
			parquet.Release(c.page)
			page, err := c.pages.ReadPage()
			if c.page = page; err != nil {
				c.page = nil
				return nil, err
			}
			c.reader = page.Values()
		}
		n, err := c.reader.ReadValues(c.values)
		if c.rest = c.values[:n]; errors.Is(err, io.EOF) {
			c.reader = nil
		} else if err != nil {
			return nil, err
		}
	}
	value := &c.rest[0]
	c.rest = c.rest[1:]
	return value, nil
}

// whole returns a value if it is an integer of 0 or more.
func (c *parquetColumn) whole(v *parquet.Value) (uint64, bool) {
	switch v.Kind() {
	case parquet.Int32:
		return uint64(v.Uint32()), c.decimals <= 0 && (c.unsigned || v.Int32() >= 0)
	case parquet.Int64:
		return v.Uint64(), c.decimals <= 0 && (c.unsigned || v.Int64() >= 0)
	}
	return 0, false
}

// cell returns any value as a text, which is empty for none.
func (c *parquetColumn) cell(v *parquet.Value) []byte {
	out := c.text[:0]
	value, whole := c.whole(v)
	switch kind := v.Kind(); {
	case v.IsNull():
	case whole:
		out = strconv.AppendUint(out, value, 10)
	case kind == parquet.Int32:
		out = strconv.AppendInt(out, int64(v.Int32()), 10)
	case kind == parquet.Int64:
		out = strconv.AppendInt(out, v.Int64(), 10)
	case kind == parquet.Float && !math.IsNaN(float64(v.Float())):
		out = strconv.AppendFloat(out, float64(v.Float()), 'f', -1, 32)
	case kind == parquet.Double && !math.IsNaN(v.Double()):
		out = strconv.AppendFloat(out, v.Double(), 'f', -1, 64)
	case kind == parquet.Float || kind == parquet.Double:
	case c.decimals >= 0:
		out = bigEndian(v.ByteArray()).Append(out, 10)
	case c.uuid && len(v.ByteArray()) == 16:
		digits := hex.EncodeToString(v.ByteArray())
		out = fmt.Appendf(out, "%s-%s-%s-%s-%s", digits[:8], digits[8:12], digits[12:16], digits[16:20], digits[20:])
	default:
		return v.ByteArray()
	}
	if c.decimals > 0 && len(out) > 0 {
		out = fmt.Appendf(out, "e-%d", c.decimals)
	}
	c.text = out
	return out
}

// bigEndian reads an integer in two's complement.
func bigEndian(data []byte) *big.Int {
	value := new(big.Int).SetBytes(data)
	if len(data) > 0 && data[0] >= 0x80 {
		value.Sub(value, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
	}
	return value
}

// eachRow passes the values of some columns in a row group to yield.
func (t *parquetTable) eachRow(group parquet.RowGroup, places []int, yield func(columns []*parquetColumn, values []*parquet.Value) error) error {
	return t.unreadable(func() (err error) {
		columns, values := make([]*parquetColumn, len(places)), make([]*parquet.Value, len(places))
		for i, place := range places {
			if columns[i], err = t.column(group, place); err != nil {
				return err
			}
			defer columns[i].close()
		}
		for row := int64(0); row < group.NumRows() && err == nil; row++ {
			for i, c := range columns {
				if values[i], err = c.next(); err != nil {
					return t.ledger.fail(0, "column %s is unreadable (%v); is the file damaged?", t.names[places[i]], err)
				}
			}
			err = yield(columns, values)
		}
		return err
	})
}

// parquetWorkerBytes is about the memory of the pages and dictionaries of three columns.
const parquetWorkerBytes = 24 << 20

// readParquet takes a row group on each thread. Errors name a row, from 1, where they would a line.
func (e *entries) readParquet() error {
	if err := e.source.seekable(e.ws); err != nil {
		return err
	}
	t, err := e.openParquet(e.source)
	if err != nil {
		return err
	}
	c, err := chooseColumns(t.names, len(t.names), e.options)
	if err != nil {
		return e.fail(0, "%v", err)
	} else if t.NumRows() == 0 {
		return nil
	} else if err := errors.Join(e.expectWeights(c.weight >= 0), e.guess(t.NumRows())); err != nil {
		return err
	}
	e.remarkIgnored(t.names, len(t.names), c)
	groups, firsts := t.RowGroups(), []int64{1}
	for i, group := range groups {
		firsts = append(firsts, firsts[i]+group.NumRows())
	}
	ws := e.ws.Limited(max(1, int(e.ws.HeapLimit()/parquetWorkerBytes)))
	all := make([]records, ws.Workers())
	return ws.For(e.ctx, len(groups), func(worker, i int) error {
		r, row := &all[worker], firsts[i]
		var found findings
		err := t.eachRow(groups[i], []int{c.ends[0], c.ends[1], c.weight}[:2+min(1, c.weight+1)], func(columns []*parquetColumn, values []*parquet.Value) error {
			e.takeValues(r, &found, row, columns, values)
			if row++; len(found) > 0 && !e.keepGoing {
				return e.putChecked(r, found)
			}
			return e.putFull(r)
		})
		if progress.From(e.ctx).Advance(int64(float64(e.source.size) * float64(groups[i].NumRows()) / float64(t.NumRows()))); err != nil {
			return err
		}
		return e.putChecked(r, found)
	})
}

func (e *entries) takeValues(r *records, found *findings, row int64, columns []*parquetColumn, values []*parquet.Value) {
	for i, c := range columns {
		value, whole := c.whole(values[i])
		var cell []byte
		if !whole {
			cell = c.cell(values[i])
		}
		switch {
		case i == 2 && whole:
			r.weights = append(r.weights, uint64(checkWeight(found, row, value)))
		case i == 2 && len(cell) == 0:
			found.add(Fatal, row, "the edge has no weight; give every edge one, or pick only the ends with --columns")
			r.weights = append(r.weights, 0)
		case i == 2:
			r.weights = append(r.weights, parseWeight(found, row, cell, false))
		case whole && e.fixed && value >= uint64(e.vertices):
			e.refuseID(found, row, value, 0, true)
			r.addNumber(0)
		case whole:
			r.addNumber(value)
		case len(cell) == 0 || len(cell) > diskgraph.MaxText:
			found.add(Fatal, row, "an id is missing, or has more than %d bytes", diskgraph.MaxText)
			r.addNumber(0)
		default:
			r.addText(cell)
		}
	}
}
