package formats

import (
	"bytes"
	"regexp"

	"github.com/kerfgraph/kerf/internal/userid"
)

// A cutter cuts rows of a table into cells, as RFC 4180 has them or apart by blanks.
type cutter struct {
	// separator is 0 if any run of blanks parts cells.
	separator byte
	// comments has the characters that start a comment. With marked set, an id may
	// start with one of them too.
	comments string
	marked   bool

	cells    [][]byte
	unquoted []byte
	// lines counts the line breaks that the last row took, and open is set if it ended
	// within quotes.
	lines int
	open  bool
}

// spreadsheetError is a cell that starts as a comment does, but stands for a lost value.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL)!)`)

func isSpreadsheetError(cell []byte) bool {
	return len(cell) > 0 && cell[0] == '#' && spreadsheetError.Match(cell)
}

func (c *cutter) startsComment(cell []byte) bool {
	return len(cell) > 0 && (cell[0] == c.comments[0] || cell[0] == c.comments[len(c.comments)-1]) && !isSpreadsheetError(cell)
}

func (c *cutter) isComment(line []byte) bool {
	line = trim(line)
	return c.startsComment(line) && (!c.marked || len(line) == 1 || line[1] == ' ' || line[1] == line[0] || bytes.IndexByte(line, c.separator) < 0)
}

// trim removes blanks, and the spaces that do not break which editors leave among them.
func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0]-'!' < 0x5e && cell[n-1]-'!' < 0x5e {
		return cell
	}
	return bytes.Trim(cell, " \t\r\n\f\v\x1a\u00a0\ufeff\u200b")
}

// cut cuts the first row of a text that ends in a newline, and returns the rest. A
// comment or an empty row has no cells. The cells are valid until the next call.
func (c *cutter) cut(text []byte) (rest []byte) {
	end := bytes.IndexByte(text, '\n')
	line := text[:end]
	c.cells, c.unquoted, c.lines, c.open = c.cells[:0], c.unquoted[:0], 1, false
	switch {
	case c.isComment(line):
	case c.separator == 0 || c.separator == '\t' && bytes.IndexByte(line, '\t') < 0 && bytes.IndexByte(line, '"') < 0 && isNumbers(line):
		c.cutBlanks(line)
	case bytes.IndexByte(line, '"') >= 0:
		end = c.cutQuoted(text)
	default:
		for at := bytes.IndexByte(line, c.separator); at >= 0; at = bytes.IndexByte(line, c.separator) {
			c.cells, line = append(c.cells, trim(line[:at])), line[at+1:]
		}
		c.cells = append(c.cells, trim(line))
	}
	for len(c.cells) > 0 && len(c.cells[len(c.cells)-1]) == 0 {
		c.cells = c.cells[:len(c.cells)-1]
	}
	return text[end+1:]
}

func isNumbers(line []byte) bool { return len(bytes.Trim(line, "0123456789. \r")) == 0 }

func (c *cutter) cutBlanks(line []byte) {
	for at := 0; at < len(line); at++ {
		if line[at] <= ' ' {
			continue
		}
		start, quoted := at, -1
		switch first := line[at]; {
		case first == '"':
			quoted = bytes.IndexByte(line[at+1:], '"')
		case first == '{' && len(c.cells) >= 2: // NetworkX's attributes
			at = len(line)
		case (first == '#' || first == '%') && len(c.cells) >= 2 && c.startsComment(line[at:]):
			return
		}
		if quoted >= 0 {
			c.cells, at = append(c.cells, line[at+1:][:quoted]), at+quoted+1
			continue
		}
		for at < len(line) && line[at] > ' ' {
			at++
		}
		if cell := trim(line[start:at]); len(cell) > 0 {
			c.cells = append(c.cells, cell)
		}
	}
}

// cutQuoted returns the place of the newline that ends the row.
func (c *cutter) cutQuoted(text []byte) (end int) {
	for at := 0; ; at++ {
		for text[at] == ' ' {
			at++
		}
		start, quoted := at, text[at] == '"'
		if quoted {
			start = len(c.unquoted)
			for at++; at < len(text) && (text[at] != '"' || text[at+1] == '"'); at++ {
				if c.unquoted = append(c.unquoted, text[at]); text[at] == '"' {
					at++
				} else if text[at] == '\n' {
					c.lines++
				}
			}
			if c.open = at == len(text); c.open {
				c.lines--
				return at - 1
			}
			at++
		}
		tail := at
		for text[at] != c.separator && text[at] != '\n' {
			at++
		}
		if quoted {
			c.unquoted = append(c.unquoted, bytes.TrimRight(text[tail:at], " \t\r")...)
			c.cells = append(c.cells, c.unquoted[start:])
		} else {
			c.cells = append(c.cells, trim(text[start:at]))
		}
		if text[at] == '\n' {
			return at
		}
	}
}

// closed returns the length of the rows of a text that no quote leaves open.
func (c *cutter) closed(text []byte) int {
	if c.separator == 0 || bytes.Count(text, []byte(`"`))%2 == 0 {
		return len(text)
	}
	for rest := text; len(rest) > 0; {
		after := c.cut(rest)
		if c.open {
			return len(text) - len(rest)
		}
		rest = after
	}
	return len(text)
}

// isFormula reports whether a spreadsheet would run a cell, were it not for the
// apostrophes that it may start with.
func isFormula(cell []byte) bool {
	cell = bytes.TrimLeft(cell, "'")
	return len(cell) > 0 && bytes.IndexByte([]byte("=+-@\t\r"), cell[0]) >= 0 && !userid.IsInteger(cell)
}

// unguarded undoes the apostrophe of appendCell.
func unguarded(cell []byte) []byte {
	if len(cell) > 1 && cell[0] == '\'' && isFormula(cell) {
		return cell[1:]
	}
	return cell
}

// appendCell appends a text, quoted if it would not read back as it is. In a CSV file,
// an apostrophe keeps it from being run as a formula.
func appendCell(out, cell []byte, separator byte) []byte {
	guard := ""
	if separator == ',' && isFormula(cell) {
		guard = "'"
	}
	// Only with tabs, as for labels, does a reader expect ids that start as comments do.
	plain := len(cell) > 0 && len(trim(cell)) == len(cell) && cell[0] != '"' && !bytes.ContainsAny(cell, "\t\n\r") && bytes.IndexByte(cell, separator) < 0
	if plain && (cell[0] == '#' || cell[0] == '%') {
		plain = separator == '\t' && len(cell) > 1 && cell[1] != ' ' && cell[1] != cell[0]
	}
	if plain && (separator == '\t' || bytes.IndexByte(cell, '"') < 0) {
		return append(append(out, guard...), cell...)
	}
	out = append(append(out, '"'), guard...)
	return append(append(out, bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`))...), '"')
}
