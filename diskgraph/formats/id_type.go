package formats

import (
	"bytes"
	"cmp"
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
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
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
	stringType = "string"
	binaryType = "binary"
)

var timeDigits = map[string]int{"MILLIS": 3, "MICROS": 6, "NANOS": 9}

// typeName returns that of a column.
func typeName(t parquet.Type) string {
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
			return stringType
		}
	}
	if t.Kind() == parquet.FixedLenByteArray {
		return fmt.Sprintf("%s(%d)", binaryType, t.Length())
	}
	return map[parquet.Kind]string{parquet.Int32: "int32", parquet.Int64: "int64", parquet.Float: "float", parquet.Double: "double", parquet.ByteArray: binaryType}[t.Kind()]
}

// isTextType reports whether the ids of a type are never numbers.
func isTextType(name string) bool { return name == stringType || strings.HasPrefix(name, binaryType) }

// commonType returns the type that holds the ids of two, or "" to go by the ids themselves.
func commonType(a, b string) string {
	switch {
	case a == b:
		return a
	case strings.HasPrefix(a, binaryType) && strings.HasPrefix(b, binaryType):
		return binaryType
	case isTextType(a) || isTextType(b):
		return stringType
	}
	return ""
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

func powerOfTen(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

// halfValue returns the shortest decimal that a number of half precision was made from.
func halfValue(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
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
		if math.Abs(short-x) < step/float64(2+2*bit(fraction == 0)) {
			x = short
			break
		}
	}
	return x * float64(1-2*int(bits>>15))
}

// A parquetID writes the ids of a graph.
type parquetID struct {
	node parquet.Node
	// parse returns the value of an id as a text, and false if the type does not hold it.
	parse func(text []byte) (parquet.Value, bool)
	// wide is set if a number's bits are its value.
	wide bool
}

func (p *parquetID) value(number uint64, text []byte) (parquet.Value, error) {
	if text == nil && p.wide {
		return parquet.Int64Value(int64(number)), nil
	} else if text == nil {
		text = strconv.AppendUint(nil, number, 10)
	}
	value, ok := p.parse(text)
	if !ok {
		return value, fmt.Errorf("id %s does not fit its type in Parquet, %v; write CSV", spelled(text), p.node.Type())
	}
	return value, nil
}

// newParquetID goes by the graph's type or, if it has none, by its ids.
func newParquetID(g diskgraph.Graph) (*parquetID, error) {
	info := g.Info()
	if p := typedID(info.IDType); p != nil {
		return p, nil
	} else if !info.Texts {
		largest, err := largestID(g)
		return typedID([2]string{"int64", "uint64"}[largest>>63]), err
	}
	name := "int64"
	err := eachText(g, func(id []byte) {
		if name == stringType || !userid.IsInteger(id) {
			name = stringType
		} else if value, err := strconv.ParseInt(string(id), 10, 64); err != nil || strconv.FormatInt(value, 10) != string(id) {
			name = stringType
		}
	})
	return typedID(name), err
}

// maxTypeLength bounds the digits of a decimal and the bytes of a fixed binary that a file may claim.
const maxTypeLength = diskgraph.MaxText

// typedID returns nil for a type that it does not know.
func typedID(name string) *parquetID {
	var size, scale int
	kind, _, _ := strings.Cut(strings.TrimRight(name, "0123456789"), "(")
	_, _ = fmt.Sscanf(strings.Trim(name[len(kind):], "()"), "%d,%d", &size, &scale) // a type may have neither
	if size < 0 || size > maxTypeLength || scale < 0 || scale > size {
		return nil
	}
	switch kind {
	case "int", "uint", "date":
		return integerID(kind, cmp.Or(size, 32))
	case "timestamp", "instant":
		p := integerID("int", 64)
		p.node = parquet.TimestampAdjusted([]parquet.TimeUnit{parquet.Millisecond, parquet.Microsecond, parquet.Nanosecond}[min(2, max(0, size/3-1))], kind == "instant")
		return p
	case "float", "half":
		return &parquetID{node: parquet.Leaf(parquet.FloatType), parse: func(text []byte) (parquet.Value, bool) {
			x, err := strconv.ParseFloat(string(text), 32)
			return parquet.FloatValue(float32(x)), err == nil
		}}
	case "double":
		return &parquetID{node: parquet.Leaf(parquet.DoubleType), parse: func(text []byte) (parquet.Value, bool) {
			x, err := strconv.ParseFloat(string(text), 64)
			return parquet.DoubleValue(x), err == nil
		}}
	case "decimal":
		return decimalID(max(1, size), scale)
	case stringType:
		return &parquetID{node: parquet.String(), parse: func(text []byte) (parquet.Value, bool) { return parquet.ByteArrayValue(text), true }}
	case "uuid":
		return &parquetID{node: parquet.UUID(), parse: func(text []byte) (parquet.Value, bool) {
			data, err := hex.DecodeString(strings.ReplaceAll(string(text), "-", ""))
			return parquet.FixedLenByteArrayValue(data), err == nil && len(data) == 16
		}}
	case binaryType:
		return binaryID(size)
	}
	return nil
}

func integerID(kind string, bits int) *parquetID {
	if bits != 8 && bits != 16 && bits != 32 && bits != 64 {
		return nil
	}
	p := &parquetID{node: parquet.Int(bits), wide: bits == 64}
	switch kind {
	case "uint":
		p.node = parquet.Uint(bits)
	case "date":
		p.node = parquet.Date()
	}
	p.parse = func(text []byte) (parquet.Value, bool) {
		value, err := strconv.ParseInt(string(text), 10, bits)
		if kind == "uint" {
			var unsigned uint64
			unsigned, err = strconv.ParseUint(string(text), 10, bits)
			value = int64(unsigned)
		}
		if bits < 64 {
			return parquet.Int32Value(int32(value)), err == nil
		}
		return parquet.Int64Value(value), err == nil
	}
	return p
}

func decimalID(precision, scale int) *parquetID {
	length, factor := powerOfTen(precision).BitLen()/8+1, new(big.Rat).SetInt(powerOfTen(scale))
	modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*length))
	return &parquetID{node: parquet.Decimal(scale, precision, parquet.FixedLenByteArrayType(length)), parse: func(text []byte) (parquet.Value, bool) {
		x, ok := new(big.Rat).SetString(string(text))
		if !ok || !x.Mul(x, factor).IsInt() || x.Num().BitLen() >= 8*length {
			return parquet.Value{}, false
		}
		return parquet.FixedLenByteArrayValue(new(big.Int).Mod(x.Num(), modulus).FillBytes(make([]byte, length))), true
	}}
}

// binaryID is for ids of some length, or of any if that is 0.
func binaryID(length int) *parquetID {
	if length == 0 {
		return &parquetID{node: parquet.Leaf(parquet.ByteArrayType), parse: func(text []byte) (parquet.Value, bool) {
			return parquet.ByteArrayValue(parseBinary(text)), true
		}}
	}
	return &parquetID{node: parquet.Leaf(parquet.FixedLenByteArrayType(length)), parse: func(text []byte) (parquet.Value, bool) {
		data := parseBinary(text)
		return parquet.FixedLenByteArrayValue(data), len(data) == length
	}}
}
