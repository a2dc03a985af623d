package formats

import (
	"bytes"
	"math"
	"strconv"

	"github.com/kerfgraph/kerf/internal/tokens"
)

// noNumber stands for a field that is not a number, once that is reported.
const noNumber = math.MaxUint64

// A dialect says how a format writes lists of numbers.
type dialect struct {
	cutter
	// explain returns the weight of a field that is no whole number, or reports it.
	explain func(found *findings, line int64, column int, field string) (weight uint64, ok bool)
}

// A table is the numbers of a block, row by row. It belongs to one thread.
type table struct {
	tokens.Lines
	first   int64
	numbers []int64 // the line of each row, unless the rows are all the lines
	// fractions is set if some values are weights with fractionBit.
	fractions bool
}

// line returns the number of a row's line.
func (t *table) line(row int) int64 {
	if len(t.numbers) > 0 {
		return t.numbers[row]
	}
	return t.first + int64(row)
}

func (t *table) parse(d *dialect, b *block) {
	if t.first, t.numbers, t.fractions = b.line, t.numbers[:0], false; t.Scan(b.buffer, b.length) {
		return
	}
	t.Values, t.Ends = t.Values[:0], t.Ends[:0]
	line, column := b.line-1, b.skip
	for text := range bytes.Lines(b.text()) {
		if line++; column == 0 && d.isComment(text) {
			continue
		}
		for field := range bytes.FieldsSeq(text) {
			if field = trim(field); len(field) == 0 {
				continue
			}
			value, ok := wholeNumber(field)
			if value = min(value, fractionBit-1); !ok {
				if value, ok = d.explain(&b.found, line, column, string(field[:min(len(field), 40)])); !ok {
					value = noNumber
				}
				t.fractions = t.fractions || ok
			}
			t.Values, column = append(t.Values, value), column+1
		}
		t.Ends, t.numbers, column = append(t.Ends, uint32(len(t.Values))), append(t.numbers, line), 0
	}
}

// wholeNumber reads a field such as 12, +12, "12", 12.0 or 1.2e1.
func wholeNumber(field []byte) (uint64, bool) {
	var value uint64
	plain := len(field) < 20
	for _, c := range field {
		value, plain = 10*value+uint64(c-'0'), plain && c-'0' < 10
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
	return noNumber, false
}

// explainField reports a field that should have been a whole number.
func explainField(found *findings, line int64, what, field string) {
	switch x, err := strconv.ParseFloat(field, 64); {
	case err != nil || math.IsNaN(x):
		found.add(Fatal, line, "%s %q is not a number; is this the right format?", what, field)
	case x < 0:
		found.add(Fatal, line, "%s %s is negative; it must be 0 or more", what, field)
	case x >= 1<<53:
		found.add(Fatal, line, "%s %s is too large", what, field)
	default:
		found.add(Fatal, line, "%s %s is not a whole number", what, field)
	}
}
