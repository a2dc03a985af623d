package formats

import (
	"bytes"
	"slices"
)

// isSurelyMissing reports whether a cell without quotes is how some program writes no value, and no one's name.
func isSurelyMissing(cell []byte) bool {
	return isOneOf(cell, "n/a", "<na>", `\n`, "<null>", "(null)") || isSpreadsheetError(cell)
}

// mayBeMissing reports whether a cell is no value among numbers. Among texts, NA may be Namibia.
func mayBeMissing(cell []byte) bool {
	return isOneOf(cell, "na", "nan", "null", "none", "nil", "nat", "n.a.", "-", "?", ".")
}

func isOneOf(cell []byte, words ...string) bool {
	return len(cell) <= 6 && slices.ContainsFunc(words, func(word string) bool { return len(word) == len(cell) && bytes.EqualFold(cell, []byte(word)) })
}
