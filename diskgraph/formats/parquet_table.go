package formats

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

const parquetMagic = "PAR1"

// A parquetTable is an open Parquet file. After its stored columns come those that it implies.
type parquetTable struct {
	*parquet.File
	ledger  *ledger
	names   []string
	stored  int
	implied []impliedColumn
	// indexes are the names that pandas has as the index, and not among the columns.
	indexes []string
	// firsts has the number of each row group's first row, from 0.
	firsts []int64
}

// An impliedColumn has a folder's value in every row or, if step is not 0, a range of numbers.
type impliedColumn struct {
	value       string
	start, step int64
}

func (c impliedColumn) at(row int64) parquet.Value {
	if c.step != 0 {
		return parquet.Int64Value(c.start + row*c.step)
	} else if c.value == "" {
		return parquet.NullValue()
	}
	return parquet.ByteArrayValue([]byte(c.value))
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

// addIndexes reads pandas' metadata, which is all that there is of an index that is a range.
func (t *parquetTable) addIndexes() {
	var metadata struct {
		Indexes []json.RawMessage `json:"index_columns"`
	}
	text, _ := t.Lookup(pandasKey)
	_ = json.Unmarshal([]byte(text), &metadata) // most files have none
	for _, raw := range metadata.Indexes {
		var index struct {
			Name              string
			Start, Stop, Step int64
		}
		if json.Unmarshal(raw, &index.Name) != nil {
			_ = json.Unmarshal(raw, &index) // any other has no step
		}
		// A tool that drops rows may keep the metadata, and the default range says nothing.
		whole := index.Step != 0 && math.Ceil(float64(index.Stop-index.Start)/float64(index.Step)) == float64(t.NumRows())
		if whole && (index.Name != "" || index.Start != 0 || index.Step != 1) && !slices.Contains(t.names, index.Name) {
			t.names = append(t.names, cmp.Or(index.Name, "__index_level_0__"))
			t.implied = append(t.implied, impliedColumn{start: index.Start, step: index.Step})
		}
		if slices.Contains(t.names, index.Name) && !indexName.MatchString(plainName(index.Name)) {
			t.indexes = append(t.indexes, index.Name)
		}
	}
}

// edgeColumns picks the ends and the weight.
func (t *parquetTable) edgeColumns(o Options) (columns, error) {
	c, err := chooseWithKeys(t.names[:t.stored], t.stored, t.names[t.stored:], o)
	if _, named := namedEnds(t.names); named || len(o.Columns) > 0 || len(t.indexes) == 0 || err != nil {
		return c, err
	}
	// pandas shows its index first, but stores it last.
	at := slices.Index(t.names, t.indexes[0])
	rest := without(placesUpTo(len(t.names)), c.weight)
	switch {
	case len(rest) != 2:
		return c, fmt.Errorf("its index %s may be an end of the edges or not; pick the ends with --columns from %s", t.indexes[0], strings.Join(t.names, ", "))
	case rest[1] == at:
		c.ends = [2]int{at, rest[0]}
	}
	return c, nil
}

// leaf describes a stored column.
func (t *parquetTable) leaf(place int) parquet.LeafColumn {
	leaf, _ := t.Schema().Lookup(t.Schema().Columns()[place]...)
	return leaf
}

// isFlat reports whether a column has one number, text or truth value in each row.
func (t *parquetTable) isFlat(place int) bool {
	return place >= t.stored || t.leaf(place).MaxRepetitionLevel == 0 && t.leaf(place).Node.Type().Kind() != parquet.Int96
}

// typeOf returns the name of a column's type, which is "" for the key of a folder.
func (t *parquetTable) typeOf(place int) string {
	if place < t.stored {
		return typeName(t.leaf(place).Node.Type())
	} else if t.implied[place-t.stored].step != 0 {
		return "int64"
	}
	return ""
}

// A parquetColumn reads one column of a row group.
type parquetColumn struct {
	pages  parquet.Pages // nil for an implied one
	page   parquet.Page
	reader parquet.ValueReader
	values []parquet.Value
	rest   []parquet.Value

	implied impliedColumn
	row     int64

	kind     string // the name of its type
	unsigned bool
	decimals int // -1 unless it is a decimal
	text     []byte
}

func (t *parquetTable) column(group, place int) (*parquetColumn, error) {
	if place >= len(t.names) {
		return nil, t.ledger.fail(0, "it has only the columns %s", strings.Join(t.names, ", "))
	} else if !t.isFlat(place) {
		return nil, t.ledger.fail(0, "column %s holds neither numbers nor texts; pick others with --columns", t.names[place])
	}
	c := &parquetColumn{values: make([]parquet.Value, 1<<9), kind: t.typeOf(place), decimals: -1, row: t.firsts[group]}
	c.unsigned = strings.HasPrefix(c.kind, "uint")
	if place >= t.stored {
		c.implied = t.implied[place-t.stored]
		return c, nil
	}
	if logical := t.leaf(place).Node.Type().LogicalType(); logical != nil {
		if decimal, ok := logical.Value.(*format.DecimalType); ok {
			c.decimals = int(min(max(0, decimal.Scale), maxTypeLength))
		}
	}
	c.pages = t.RowGroups()[group].ColumnChunks()[place].Pages()
	return c, nil
}

func (c *parquetColumn) close() {
	if c.pages != nil {
		parquet.Release(c.page)
		_ = c.pages.Close() // it was only read
	}
}

// next returns a value that is valid until the next call.
func (c *parquetColumn) next() (*parquet.Value, error) {
	if c.pages == nil {
		c.values[0] = c.implied.at(c.row)
		c.row++
		return &c.values[0], nil
	}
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
	case c.decimals >= 0 && kind == parquet.Int32:
		out = appendDecimal(out, big.NewInt(int64(v.Int32())), c.decimals)
	case c.decimals >= 0 && kind == parquet.Int64:
		out = appendDecimal(out, big.NewInt(v.Int64()), c.decimals)
	case c.decimals >= 0:
		out = appendDecimal(out, bigEndian(v.ByteArray()), c.decimals)
	case kind == parquet.Boolean:
		out = strconv.AppendBool(out, v.Boolean())
	case kind == parquet.Int32:
		out = strconv.AppendInt(out, int64(v.Int32()), 10)
	case kind == parquet.Int64:
		out = strconv.AppendInt(out, v.Int64(), 10)
	case kind == parquet.Float:
		out = appendFloat(out, float64(v.Float()), 32)
	case kind == parquet.Double:
		out = appendFloat(out, v.Double(), 64)
	case c.kind == "half" && len(v.ByteArray()) == 2:
		out = appendFloat(out, halfValue(binary.LittleEndian.Uint16(v.ByteArray())), 64)
	case c.kind == "uuid" && len(v.ByteArray()) == 16:
		digits := hex.EncodeToString(v.ByteArray())
		out = fmt.Appendf(out, "%s-%s-%s-%s-%s", digits[:8], digits[8:12], digits[12:16], digits[16:20], digits[20:])
	case c.kind == stringType || c.kind == "":
		return v.ByteArray()
	default:
		out = appendBinary(out, v.ByteArray())
	}
	c.text = out
	return out
}

// appendFloat appends nothing for NaN, which pandas has for no value. A whole number gets all its digits.
func appendFloat(out []byte, x float64, bits int) []byte {
	switch {
	case math.IsNaN(x):
		return out
	case x == 0:
		return append(out, '0')
	case x == math.Trunc(x) && math.Abs(x) < 1<<64:
		return strconv.AppendFloat(out, x, 'f', 0, 64)
	}
	return strconv.AppendFloat(out, x, 'f', -1, bits)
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
func (t *parquetTable) eachRow(group int, places []int, yield func(columns []*parquetColumn, values []*parquet.Value) error) error {
	return t.unreadable(func() (err error) {
		columns, values := make([]*parquetColumn, len(places)), make([]*parquet.Value, len(places))
		for i, place := range places {
			if columns[i], err = t.column(group, place); err != nil {
				return err
			}
			defer columns[i].close()
		}
		for row := int64(0); row < t.firsts[group+1]-t.firsts[group] && err == nil; row++ {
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

// openParquet opens a file that lies in the folders of some keys.
func (l *ledger) openParquet(s *source, keys []folderKey) (*parquetTable, error) {
	t := &parquetTable{ledger: l, firsts: []int64{0}}
	return t, t.unreadable(func() (err error) {
		if t.File, err = parquet.OpenFile(s.file, s.size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
			return l.fail(0, "it is no sound Parquet file (%v); is it cut short, or damaged?", err)
		}
		for _, path := range t.Schema().Columns() {
			t.names = append(t.names, strings.Join(path, "."))
		}
		for i, group := range t.RowGroups() {
			t.firsts = append(t.firsts, t.firsts[i]+group.NumRows())
		}
		t.stored = len(t.names)
		t.addIndexes()
		for _, k := range newKeys(keys, t.names) {
			t.names, t.implied = append(t.names, k.name), append(t.implied, impliedColumn{value: k.value})
		}
		return nil
	})
}
