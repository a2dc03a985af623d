package textio

import (
	"bytes"
	"regexp"

	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// A CSV file is opened in spreadsheets, which run a cell that starts like a formula. Such a cell gets
// an apostrophe, unless it is a signed number or a handle: those run nothing, and must join back.
var harmless = regexp.MustCompile(`^([-+]([\d.,]*\d[\d.,]*)([eE][-+]?\d+)?|@[\pL\pM\pN_][\pL\pM\pN_.@-]*)$`)

// IsCSV reports whether a separator is that of a CSV file, and not a tab or a blank.
func IsCSV(separator byte) bool { return separator > ' ' }

func startsLikeFormula(cell []byte) bool {
	return len(cell) > 0 && bytes.IndexByte([]byte("=+-@\t\r"), cell[0]) >= 0 && !userid.IsInteger(cell)
}

// IsFormula reports whether a spreadsheet would run a cell.
func IsFormula(cell []byte) bool { return startsLikeFormula(cell) && !harmless.Match(cell) }

// isGuarded reports whether a cell has an apostrophe that the reader removes. That includes one before a
// handle, which stored files may have although AppendCell writes none there.
func isGuarded(cell []byte) bool {
	return len(cell) > 1 && cell[0] == '\'' && startsLikeFormula(bytes.TrimLeft(cell, "'"))
}

// NeedsGuard reports whether an id is written with an apostrophe.
func NeedsGuard(id []byte) bool { return IsFormula(id) || isGuarded(id) }

// Unguarded undoes the apostrophe of AppendCell.
func Unguarded(cell []byte, separator byte) []byte {
	if IsCSV(separator) && isGuarded(cell) {
		return cell[1:]
	}
	return cell
}

// AppendCell appends an id so that it reads back as it is, and is not run as a formula.
func AppendCell(out, id []byte, separator byte) []byte {
	if IsCSV(separator) && NeedsGuard(id) {
		id = append([]byte("'"), id...)
	}
	return AppendQuoted(out, id, separator, IsSurelyMissing(id))
}

// AppendQuoted appends a cell, in quotes if it must or always is set.
func AppendQuoted(out, cell []byte, separator byte, always bool) []byte {
	plain := !always && len(cell) > 0 && len(Trim(cell)) == len(cell) && cell[0] != '"'
	plain = plain && !bytes.ContainsAny(cell, "\t\n\r") && bytes.IndexByte(cell, separator) < 0
	// Only with tabs, as for labels, does a reader expect ids that start as comments do.
	if plain && (cell[0] == '#' || cell[0] == '%') {
		plain = separator == '\t' && !isPlainComment(cell)
	}
	if plain && (separator == '\t' || bytes.IndexByte(cell, '"') < 0) {
		return append(out, cell...)
	}
	out = append(out, '"')
	out = append(out, bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`))...)
	return append(out, '"')
}
