package vertexids

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// An id from Parquet is kept as a number or a text, like any other. The graph has the name of its
// type, by which it is written back:
//
//	int8 to int64, uint8 to uint64, date   digits
//	timestampD, instantD (in UTC)          the count of seconds, times ten to the D
//	float, double, half, decimal(P,S)      digits, and as few decimals as are needed
//	string                                 the text, which is never taken for a number in another spelling
//	uuid                                   hexadecimal digits with dashes
//	binary, binary(N)                      the bytes, with \xNN for those that are no text
const (
	StringType = "string"
	BinaryType = "binary"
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
			return StringType
		}
	}
	if t.Kind() == parquet.FixedLenByteArray {
		return fmt.Sprintf("%s(%d)", BinaryType, t.Length())
	}
	return map[parquet.Kind]string{parquet.Int32: "int32", parquet.Int64: "int64", parquet.Float: "float", parquet.Double: "double", parquet.ByteArray: BinaryType}[t.Kind()]
}

// IsTextType reports whether the ids of a type are never numbers.
func IsTextType(name string) bool { return name == StringType || strings.HasPrefix(name, BinaryType) }

// CommonType returns the type that holds the ids of two, or "" to go by the ids themselves.
func CommonType(a, b string) string {
	switch {
	case a == b:
		return a
	case strings.HasPrefix(a, BinaryType) && strings.HasPrefix(b, BinaryType):
		return BinaryType
	case IsTextType(a) || IsTextType(b):
		return StringType
	}
	return ""
}

// AppendBinary appends bytes as they are if they are plain text, and otherwise as DuckDB shows them.
func AppendBinary(out, data []byte) []byte {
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

func ParseBinary(text []byte) (data []byte) {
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

// AppendDecimal appends a whole number divided by ten to the scale.
func AppendDecimal(out []byte, value *big.Int, scale int) []byte {
	if scale <= 0 {
		return value.Append(out, 10)
	}
	text := new(big.Rat).SetFrac(value, PowerOfTen(scale)).FloatString(scale)
	return append(out, strings.TrimSuffix(strings.TrimRight(text, "0"), ".")...)
}

func PowerOfTen(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

// HalfValue returns the shortest decimal that a number of half precision was made from.
func HalfValue(bits uint16) float64 {
	exponent := int(bits >> 10 & 31)
	fraction := float64(bits & 1023)
	if exponent == 31 && fraction > 0 {
		return math.NaN()
	}
	step := math.Ldexp(1, max(1, exponent)-25)
	x := (fraction + 1024*float64(min(1, exponent))) * step
	if exponent == 31 {
		x = math.Inf(1)
	}
	for digits := 0; x != math.Trunc(x); digits++ {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits, 64), 64) // it is a number
		if math.Abs(short-x) < step/float64(2+2*textio.Bit(fraction == 0)) {
			x = short
			break
		}
	}
	return x * float64(1-2*int(bits>>15))
}

// MaxTypeLength bounds the digits of a decimal and the bytes of a fixed binary that a file may claim.
const MaxTypeLength = diskgraph.MaxText
