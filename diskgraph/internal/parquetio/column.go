package parquetio

import (
	"encoding/binary"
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

	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
)

// A Column reads one column of a row group.
type Column struct {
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
	numbers  []uint64
}

// Column opens one of a row group. It must be closed.
func (t *Table) Column(group, place int) (*Column, error) {
	if place >= len(t.Names) {
		return nil, t.ledger.Fail(0, "it has only the columns %s", strings.Join(t.Names, ", "))
	}
	if !t.IsFlat(place) {
		return nil, t.ledger.Fail(0, "column %s holds neither numbers nor texts; pick others with --columns", t.Names[place])
	}
	c := &Column{values: make([]parquet.Value, 1<<9), kind: t.TypeOf(place), decimals: -1, row: t.Firsts[group]}
	c.unsigned = strings.HasPrefix(c.kind, "uint")
	if place >= t.Stored {
		c.implied = t.implied[place-t.Stored]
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

// Close frees what it holds.
func (c *Column) Close() {
	if c.pages != nil {
		parquet.Release(c.page)
		_ = c.pages.Close() // it was only read
	}
}

// fill reads values if none is left. They are valid until it does so again.
func (c *Column) fill() error {
	if c.pages == nil && len(c.rest) == 0 {
		c.values[0] = c.implied.at(c.row)
		c.row++
		c.rest = c.values[:1]
	}
	for len(c.rest) == 0 {
		if c.reader == nil {
			parquet.Release(c.page)
			page, err := c.pages.ReadPage()
			c.page = page
			if err != nil {
				c.page = nil
				return err
			}
			c.reader = page.Values()
		}
		n, err := c.reader.ReadValues(c.values)
		c.rest = c.values[:n]
		if errors.Is(err, io.EOF) {
			c.reader = nil
		} else if err != nil {
			return err
		}
	}
	return nil
}

// Whole returns a value if it is an integer of 0 or more.
func (c *Column) Whole(v *parquet.Value) (uint64, bool) {
	switch v.Kind() {
	case parquet.Int32:
		return uint64(v.Uint32()), c.decimals <= 0 && (c.unsigned || v.Int32() >= 0)
	case parquet.Int64:
		return v.Uint64(), c.decimals <= 0 && (c.unsigned || v.Int64() >= 0)
	}
	return 0, false
}

// Cell returns any value as a text, which is empty for none.
func (c *Column) Cell(v *parquet.Value) []byte {
	out := c.text[:0]
	value, whole := c.Whole(v)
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
		out = appendFloat(out, binaryio.HalfValue(binary.LittleEndian.Uint16(v.ByteArray())), 64)
	case c.kind == "uuid" && len(v.ByteArray()) == 16:
		digits := hex.EncodeToString(v.ByteArray())
		out = fmt.Appendf(out, "%s-%s-%s-%s-%s", digits[:8], digits[8:12], digits[12:16], digits[16:20], digits[20:])
	case c.kind == vertexids.StringType || c.kind == "":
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
