// Package userid owns the rules by which users' ids are numbers, and are ordered.
package userid

import (
	"bytes"
	"math"
)

// Canonical reads digits without a leading zero.
func Canonical(field []byte) (value uint64, ok bool) {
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

// IsInteger reports whether a text is digits, perhaps after a minus.
func IsInteger(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("-"))
	return len(text) > 0 && !bytes.ContainsFunc(text, func(c rune) bool { return c < '0' || c > '9' })
}

// CompareIntegers orders such texts by value, and then as texts.
func CompareIntegers(a, b []byte) int {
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
