package textio

import (
	"bytes"
	"math"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// NoNumber stands for a field that is not a number, once that is reported.
const NoNumber = math.MaxUint64

// A Dialect says how a format writes lists of numbers.
type Dialect struct {
	Cutter
	// Explain returns the weight of a field that is no whole number, or reports it.
	Explain func(found *defects.Findings, line int64, column int, field string) (weight uint64, ok bool)
}

// A Table is the numbers of a block, row by row. It belongs to one thread.
type Table struct {
	tokens.Lines
	first   int64
	Numbers []int64 // the line of each row, unless the rows are all the lines
	// Fractions is set if some values are weights with fractionBit.
	Fractions bool
}

// Line returns the number of a row's line.
func (t *Table) Line(row int) int64 {
	if len(t.Numbers) > 0 {
		return t.Numbers[row]
	}
	return t.first + int64(row)
}

// Parse fills the table with the numbers of a block.
func (t *Table) Parse(d *Dialect, b *Block) {
	t.first = b.Line
	t.Numbers = t.Numbers[:0]
	t.Fractions = false
	if t.Scan(b.Buffer, b.Length) {
		return
	}
	t.Values, t.Ends = t.Values[:0], t.Ends[:0]
	line, column := b.Line-1, b.Skip
	for text := range bytes.Lines(b.Text()) {
		line++
		if column == 0 && d.isComment(text) {
			continue
		}
		for field := range bytes.FieldsSeq(text) {
			field = Trim(field)
			if len(field) == 0 {
				continue
			}
			value, ok := WholeNumber(field)
			value = min(value, FractionBit-1)
			if !ok {
				if value, ok = d.Explain(&b.Found, line, column, string(field)); !ok {
					value = NoNumber
				}
				t.Fractions = t.Fractions || ok
			}
			t.Values = append(t.Values, value)
			column++
		}
		t.Ends = append(t.Ends, uint32(len(t.Values)))
		t.Numbers = append(t.Numbers, line)
		column = 0
	}
}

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
