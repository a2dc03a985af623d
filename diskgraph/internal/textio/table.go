package textio

import (
	"bytes"
	"math"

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
	// Fractions is set if some values are weights with FractionBit.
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
