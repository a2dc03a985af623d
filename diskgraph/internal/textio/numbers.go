package textio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
)

// WholeNumber reads a field such as 12, +12, "12", 12.0 or 1.2e1.
func WholeNumber(field []byte) (uint64, bool) {
	var value uint64
	plain := len(field) < 20
	for _, c := range field {
		value = 10*value + uint64(c-'0')
		plain = plain && c-'0' < 10
	}
	if plain {
		return value, true
	}
	if n := len(field); n > 2 && field[0] == '"' && field[n-1] == '"' {
		field = field[1 : n-1]
	}
	text := string(bytes.TrimPrefix(field, []byte("+")))
	if value, err := strconv.ParseUint(text, 10, 64); err == nil {
		return value, true
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && x >= 0 && x < 1<<53 && x == math.Trunc(x) && !bytes.ContainsAny(field, "xX_") {
		return uint64(x), true
	}
	return NoNumber, false
}

// ExplainField reports a field that should have been a whole number.
func ExplainField(found *defects.Findings, line int64, what, field string) {
	x, err := strconv.ParseFloat(field, 64)
	field = field[:min(len(field), 40)]
	switch {
	case err != nil || math.IsNaN(x):
		found.Add(formats.Fatal, line, "%s %q is not a number; is this the right format?", what, field)
	case x < 0:
		found.Add(formats.Fatal, line, "%s %s is negative; it must be 0 or more", what, field)
	case x >= 1<<53:
		found.Add(formats.Fatal, line, "%s %s is too large", what, field)
	default:
		found.Add(formats.Fatal, line, "%s %s is not a whole number", what, field)
	}
}

// Bit returns 1 for true and 0 for false.
func Bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

// HasLeadingZero reports whether a text of digits and blanks, of which only the digits
// have bit 4 set, has a 0 between a blank and a digit.
func HasLeadingZero(text []byte) bool {
	var found uint64
	for ; len(text) >= 10; text = text[8:] {
		before := binary.LittleEndian.Uint64(text)
		at := binary.LittleEndian.Uint64(text[1:])
		after := binary.LittleEndian.Uint64(text[2:])
		found |= at & after &^ before &^ (at&(0x0f*EachByte) + 0x0f*EachByte)
	}
	return found&(0x10*EachByte) != 0
}

// Respelled reads an id that is a whole number in any spelling, such as 7.0 or 1e+05,
// unless it has a leading zero.
func Respelled(id []byte) (uint64, bool) {
	digits := bytes.TrimPrefix(id, []byte("+"))
	if len(digits) == 0 || digits[0]-'0' > 9 || len(digits) > 1 && digits[0] == '0' && digits[1]-'0' <= 9 {
		return 0, false
	}
	return WholeNumber(id)
}

// TooManyVertices refuses a header's count.
func TooManyVertices(vertices uint64) error {
	return fmt.Errorf("the header names %d vertices, but a graph can have at most %d", vertices, diskgraph.MaxVertices)
}

// EachByte times a byte is a word full of that byte.
const EachByte = 0x0101010101010101
