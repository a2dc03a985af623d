package mesh

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/kerfgraph/kerf/extmem"
)

// A numberType says how a binary file stores a number.
type numberType struct {
	bytes        int
	signed, real bool
}

var (
	int8Type    = numberType{bytes: 1, signed: true}
	int16Type   = numberType{bytes: 2, signed: true}
	int32Type   = numberType{bytes: 4, signed: true}
	int64Type   = numberType{bytes: 8, signed: true}
	uint8Type   = numberType{bytes: 1}
	uint16Type  = numberType{bytes: 2}
	uint32Type  = numberType{bytes: 4}
	uint64Type  = numberType{bytes: 8}
	float32Type = numberType{bytes: 4, real: true}
	float64Type = numberType{bytes: 8, real: true}
)

// bits returns the number at the start of data, with its sign extended.
func (t numberType) bits(order binary.ByteOrder, data []byte) uint64 {
	var value uint64
	switch t.bytes {
	case 1:
		value = uint64(data[0])
	case 2:
		value = uint64(order.Uint16(data))
	case 4:
		value = uint64(order.Uint32(data))
	default:
		value = order.Uint64(data)
	}
	if t.signed {
		unused := 64 - 8*t.bytes
		return uint64(int64(value<<unused) >> unused)
	}
	return value
}

func (t numberType) float(bits uint64) float64 {
	switch {
	case t == float32Type:
		return float64(math.Float32frombits(uint32(bits)))
	case t == float64Type:
		return math.Float64frombits(bits)
	case t.signed:
		return float64(int64(bits))
	}
	return float64(bits)
}

// integer reads a whole number of 0 or more: a word, or one of type t if the file is binary.
func (s *scanner) integer(t numberType, what string) uint64 {
	if s.order == nil {
		return s.whole(s.word(), what)
	}
	data := s.take(t.bytes, what)
	if data == nil {
		return 0
	}
	value := t.bits(s.order, data)
	if t.signed && int64(value) < 0 {
		s.fail("%d stands where %s should be; is the file damaged?", int64(value), what)
		return 0
	}
	return value
}

// number is integer for any number.
func (s *scanner) number(t numberType, what string) float64 {
	if s.order == nil {
		return s.real(s.word(), what)
	}
	data := s.take(t.bytes, what)
	if data == nil {
		return 0
	}
	return t.float(t.bits(s.order, data))
}

func (s *scanner) skipNumbers(n uint64, t numberType, what string) {
	for range s.times(n) {
		s.number(t, what)
	}
}

// point reads coordinates, of which it keeps the first three.
func (s *scanner) point(dimension uint64, t numberType) (xyz [3]float64) {
	for i := range s.times(dimension) {
		value := s.number(t, "a coordinate")
		if i < 3 {
			xyz[i] = value
		}
	}
	return xyz
}

// An array holds numbers as a binary file has them, in the parser's scratch arena.
type array struct {
	numberType
	order binary.ByteOrder
	data  []byte
}

func (a *array) len() uint64 {
	if a.bytes == 0 {
		return 0
	}
	return uint64(len(a.data) / a.bytes)
}

// at returns a number's bits. A negative number is thus higher than any count.
func (a *array) at(i uint64) uint64 { return a.bits(a.order, a.data[i*uint64(a.bytes):]) }

// appendWord adds a number of a text to an array of uint64Type or float64Type in little-endian order.
func (p *parser) appendWord(a *array, word []byte, what string) {
	var bits uint64
	if a.real {
		bits = math.Float64bits(p.real(word, what))
	} else {
		bits = p.whole(word, what)
	}
	if room(p, p.scratch, &a.data, 8) {
		a.data = binary.LittleEndian.AppendUint64(a.data, bits)
	}
}

// textArray returns an empty array for appendWord.
func textArray(t numberType) array {
	return array{numberType: numberType{bytes: 8, real: t.real}, order: binary.LittleEndian}
}

// appendBytes adds n bytes of a stream. It takes memory only as they come.
func (p *parser) appendBytes(data *[]byte, from io.Reader, n uint64, what string) {
	for n > 0 {
		step := int(min(n, bufferBytes))
		if !room(p, p.scratch, data, step) {
			return
		}
		at := len(*data)
		*data = (*data)[:at+step]
		_, err := io.ReadFull(from, (*data)[at:])
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			p.fail("the data of %s ends early; is the file cut short?", what)
		} else if err != nil {
			p.fail("the data of %s is unreadable (%v); copy the file again", what, err)
		}
		n -= uint64(step)
	}
}

func (p *parser) release(a *array) {
	extmem.Release(p.scratch, a.data)
	a.data = nil
}
