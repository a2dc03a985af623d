package parquetio

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/big"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
)

var timeDigits = map[string]int{"MILLIS": 3, "MICROS": 6, "NANOS": 9}

// TypeName returns that of a column.
func TypeName(t parquet.Type) string {
	if logical := t.LogicalType(); logical != nil {
		switch value := logical.Value.(type) {
		case *format.IntType:
			return fmt.Sprint(map[bool]string{true: "int", false: "uint"}[value.IsSigned], value.BitWidth)
		case *format.DecimalType:
			return fmt.Sprintf("decimal(%d,%d)", value.Precision, value.Scale)
		case *format.UUIDType:
			return "uuid"
		case *format.DateType:
			return "date"
		case *format.TimestampType:
			return fmt.Sprintf("%s%d", map[bool]string{true: "instant", false: "timestamp"}[value.IsAdjustedToUTC], timeDigits[value.Unit.String()])
		case *format.Float16Type:
			return "half"
		case *format.StringType, *format.EnumType, *format.JsonType:
			return vertexids.StringType
		}
	}
	if t.Kind() == parquet.FixedLenByteArray {
		return fmt.Sprintf("%s(%d)", vertexids.BinaryType, t.Length())
	}
	return map[parquet.Kind]string{parquet.Int32: "int32", parquet.Int64: "int64", parquet.Float: "float", parquet.Double: "double", parquet.ByteArray: vertexids.BinaryType}[t.Kind()]
}

// appendBinary appends bytes as they are if they are plain text, and otherwise as DuckDB shows them.
func appendBinary(out, data []byte) []byte {
	if utf8.Valid(data) && !bytes.ContainsFunc(data, func(c rune) bool { return c == '\\' || unicode.IsControl(c) }) {
		return append(out, data...)
	}
	for _, c := range data {
		if c < ' ' || c > '~' || c == '\\' || c == '\'' || c == '"' {
			out = fmt.Appendf(out, `\x%02X`, c)
		} else {
			out = append(out, c)
		}
	}
	return out
}

// parseBinary undoes appendBinary.
func parseBinary(text []byte) (data []byte) {
	for len(text) > 0 {
		if len(text) >= 4 && text[0] == '\\' && text[1] == 'x' {
			if more, err := hex.AppendDecode(data, text[2:4]); err == nil {
				data, text = more, text[4:]
				continue
			}
		}
		data, text = append(data, text[0]), text[1:]
	}
	return data
}

// appendDecimal appends a whole number divided by ten to the scale.
func appendDecimal(out []byte, value *big.Int, scale int) []byte {
	if scale <= 0 {
		return value.Append(out, 10)
	}
	text := new(big.Rat).SetFrac(value, powerOfTen(scale)).FloatString(scale)
	return append(out, strings.TrimSuffix(strings.TrimRight(text, "0"), ".")...)
}

// powerOfTen returns ten to the n.
func powerOfTen(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

// maxTypeLength bounds the digits of a decimal and the bytes of a fixed binary that a file may claim.
const maxTypeLength = diskgraph.MaxText
