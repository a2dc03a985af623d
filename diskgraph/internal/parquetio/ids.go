package parquetio

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"

	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
)

// An ID writes the ids of a graph.
type ID struct {
	// Type is what NamedID takes.
	Type string
	Node parquet.Node
	// parse returns the value of an id as a text, and false if the type does not hold it.
	parse func(text []byte) (parquet.Value, bool)
	// wide is set if a number's bits are its value.
	wide bool
}

// Value returns an id, given as a text or else as a number, in the column's type.
func (p *ID) Value(number uint64, text []byte) (parquet.Value, error) {
	if text == nil && p.wide {
		return parquet.Int64Value(int64(number)), nil
	}
	if text == nil {
		text = strconv.AppendUint(nil, number, 10)
	}
	value, ok := p.parse(text)
	if !ok {
		return value, fmt.Errorf("id %s does not fit its type in Parquet, %v; write CSV", vertexids.Spelled(text), p.Node.Type())
	}
	return value, nil
}

// NewID goes by the graph's type or, if it has none, by its ids.
func NewID(g diskgraph.Graph) (*ID, error) {
	info := g.Info()
	if p := NamedID(info.IDType); p != nil {
		return p, nil
	} else if !info.Texts {
		largest, err := binaryio.LargestID(g)
		return NamedID([2]string{"int64", "uint64"}[largest>>63]), err
	}
	return idOfTexts(g, func(text []byte) []byte { return text })
}

// NewOwnID is NewID for a column that stands beside one of the types, if the vertices have any.
func NewOwnID(g diskgraph.Graph) (*ID, error) {
	types := g.Info().VertexTypes()
	if types == nil {
		return NewID(g)
	}
	name := types[0].IDType
	for _, t := range types {
		name = vertexids.CommonType(name, t.IDType)
	}
	if p := NamedID(name); p != nil {
		return p, nil
	}
	return idOfTexts(g, func(text []byte) []byte {
		_, id := diskgraph.SplitTyped(text)
		return id
	})
}

// idOfTexts returns integers if some part of every text is one, and else strings.
func idOfTexts(g diskgraph.Graph, part func(text []byte) []byte) (*ID, error) {
	name := "int64"
	err := vertexids.EachText(g, func(id []byte) {
		id = part(id)
		if name == vertexids.StringType || !userid.IsInteger(id) {
			name = vertexids.StringType
		} else if value, err := strconv.ParseInt(string(id), 10, 64); err != nil || strconv.FormatInt(value, 10) != string(id) {
			name = vertexids.StringType
		}
	})
	return NamedID(name), err
}

// typedID returns nil for a type that it does not know.
func typedID(name string) *ID {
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
		p.Node = parquet.TimestampAdjusted([]parquet.TimeUnit{parquet.Millisecond, parquet.Microsecond, parquet.Nanosecond}[min(2, max(0, size/3-1))], kind == "instant")
		return p
	case "float", "half":
		return &ID{Node: parquet.Leaf(parquet.FloatType), parse: func(text []byte) (parquet.Value, bool) {
			x, err := strconv.ParseFloat(string(text), 32)
			return parquet.FloatValue(float32(x)), err == nil
		}}
	case "double":
		return &ID{Node: parquet.Leaf(parquet.DoubleType), parse: func(text []byte) (parquet.Value, bool) {
			x, err := strconv.ParseFloat(string(text), 64)
			return parquet.DoubleValue(x), err == nil
		}}
	case "decimal":
		return decimalID(max(1, size), scale)
	case vertexids.StringType:
		return &ID{Node: parquet.String(), parse: func(text []byte) (parquet.Value, bool) { return parquet.ByteArrayValue(text), true }}
	case "uuid":
		return &ID{Node: parquet.UUID(), parse: func(text []byte) (parquet.Value, bool) {
			data, err := hex.DecodeString(strings.ReplaceAll(string(text), "-", ""))
			return parquet.FixedLenByteArrayValue(data), err == nil && len(data) == 16
		}}
	case vertexids.BinaryType:
		return binaryID(size)
	}
	return nil
}

func integerID(kind string, bits int) *ID {
	if bits != 8 && bits != 16 && bits != 32 && bits != 64 {
		return nil
	}
	p := &ID{Node: parquet.Int(bits), wide: bits == 64}
	switch kind {
	case "uint":
		p.Node = parquet.Uint(bits)
	case "date":
		p.Node = parquet.Date()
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

func decimalID(precision, scale int) *ID {
	length := powerOfTen(precision).BitLen()/8 + 1
	factor := new(big.Rat).SetInt(powerOfTen(scale))
	modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*length))
	return &ID{Node: parquet.Decimal(scale, precision, parquet.FixedLenByteArrayType(length)), parse: func(text []byte) (parquet.Value, bool) {
		x, ok := new(big.Rat).SetString(string(text))
		if !ok || !x.Mul(x, factor).IsInt() || x.Num().BitLen() >= 8*length {
			return parquet.Value{}, false
		}
		return parquet.FixedLenByteArrayValue(new(big.Int).Mod(x.Num(), modulus).FillBytes(make([]byte, length))), true
	}}
}

// binaryID is for ids of some length, or of any if that is 0.
func binaryID(length int) *ID {
	if length == 0 {
		return &ID{Node: parquet.Leaf(parquet.ByteArrayType), parse: func(text []byte) (parquet.Value, bool) {
			return parquet.ByteArrayValue(parseBinary(text)), true
		}}
	}
	return &ID{Node: parquet.Leaf(parquet.FixedLenByteArrayType(length)), parse: func(text []byte) (parquet.Value, bool) {
		data := parseBinary(text)
		return parquet.FixedLenByteArrayValue(data), len(data) == length
	}}
}

// NamedID returns the ID of a type, or nil for one that it does not know.
func NamedID(name string) *ID {
	p := typedID(name)
	if p != nil {
		p.Type = name
	}
	return p
}
