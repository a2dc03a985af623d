package formats

import (
	"bytes"
	"math"
	"strconv"

	"github.com/kerfgraph/kerf/extmem"
)

// records are some entries of an edge list, on one thread. Their ids are numbers until
// one is not, and then all texts.
type records struct {
	ids     []uint64 // both ends of each entry
	text    []byte
	stops   []uint32 // where each text ends
	weights []uint64

	coder  extmem.Coder
	words  []uint32
	hashes []uint32
}

func (r *records) reset() {
	r.ids, r.text, r.stops, r.weights = r.ids[:0], r.text[:0], r.stops[:0], r.weights[:0]
}

func (r *records) len() int { return (len(r.ids) + len(r.stops)) / 2 }

func (r *records) addNumber(id uint64) {
	if len(r.stops) == 0 {
		r.ids = append(r.ids, id)
		return
	}
	r.text = strconv.AppendUint(r.text, id, 10)
	r.stops = append(r.stops, uint32(len(r.text)))
}

// addText reports whether the id is a number as kerf would write it.
func (r *records) addText(id []byte) (number bool) {
	value, number := canonical(id)
	if number && len(r.stops) == 0 {
		r.ids = append(r.ids, value)
		return true
	}
	r.spell()
	r.text = append(r.text, id...)
	r.stops = append(r.stops, uint32(len(r.text)))
	return number
}

// spell turns the numbers so far into texts.
func (r *records) spell() {
	for _, id := range r.ids {
		r.text = strconv.AppendUint(r.text, id, 10)
		r.stops = append(r.stops, uint32(len(r.text)))
	}
	r.ids = r.ids[:0]
}

func (r *records) textAt(i int) []byte {
	if i == 0 {
		return r.text[:r.stops[0]]
	}
	return r.text[r.stops[i-1]:r.stops[i]]
}

// canonical reads digits without a leading zero.
func canonical(field []byte) (value uint64, ok bool) {
	if len(field) == 0 || len(field) > 20 || field[0] == '0' && len(field) > 1 {
		return 0, false
	}
	for i, c := range field {
		if c-'0' > 9 || i == 19 && value > (math.MaxUint64-uint64(c-'0'))/10 {
			return 0, false
		}
		value = 10*value + uint64(c-'0')
	}
	return value, true
}

// respelled reads an id that is a whole number in any spelling, such as 7.0 or 1e+05,
// unless it has a leading zero.
func respelled(id []byte) (uint64, bool) {
	digits := bytes.TrimPrefix(id, []byte("+"))
	if len(digits) == 0 || digits[0]-'0' > 9 || len(digits) > 1 && digits[0] == '0' && digits[1]-'0' <= 9 {
		return 0, false
	}
	return wholeNumber(id)
}

// isInteger reports whether a text is digits, perhaps after a minus.
func isInteger(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("-"))
	return len(text) > 0 && !bytes.ContainsFunc(text, func(c rune) bool { return c < '0' || c > '9' })
}

// compareIntegers orders such texts by value, and then as texts.
func compareIntegers(a, b []byte) int {
	x, y := bytes.TrimLeft(a, "-0"), bytes.TrimLeft(b, "-0")
	order := len(x) - len(y)
	if order == 0 {
		order = bytes.Compare(x, y)
	}
	switch negative := a[0] == '-'; {
	case negative != (b[0] == '-') || order == 0:
		return bytes.Compare(a, b)
	case negative:
		return -order
	}
	return order
}
