package textio

import (
	"bytes"
	"slices"
)

// IsSurelyMissing reports whether a cell without quotes is how some program writes no value, and no one's name.
func IsSurelyMissing(cell []byte) bool {
	return IsOneOf(cell, "n/a", "<na>", `\n`, "<null>", "(null)") || isSpreadsheetError(cell)
}

// MayBeMissing reports whether a cell is no value among numbers. Among texts, NA may be Namibia.
func MayBeMissing(cell []byte) bool {
	return IsOneOf(cell, "na", "nan", "null", "none", "nil", "nat", "n.a.", "-", "?", ".")
}

// IsOneOf reports whether a cell is one of some words of up to six bytes, in any case.
func IsOneOf(cell []byte, words ...string) bool {
	return len(cell) <= 6 && slices.ContainsFunc(words, func(word string) bool { return len(word) == len(cell) && bytes.EqualFold(cell, []byte(word)) })
}
