package formats

import (
	"bytes"
	"regexp"
)

// A cutter cuts rows of a table into cells, as RFC 4180 has them or apart by blanks.
type cutter struct {
	// separator is 0 if any run of blanks parts cells.
	separator byte
	// comments has the characters that start a comment. If marked is not 0, an id may start with one
	// of them too, in a row that has a separator or, between blanks, so many cells.
	comments string
	marked   int
	// With tuples set, a cell in parentheses may hold separators. With unquoted set, quotes mean nothing.
	tuples, unquoted bool

	cells  [][]byte
	buffer []byte
	// quoted has a bit for each of the first cells that was in quotes.
	quoted uint64
	// lines counts the line breaks that the last row took, and open is set if it ended within quotes.
	lines int
	open  bool
	// swallowed is set if a cell in quotes has both line breaks and separators, as rows have.
	swallowed bool
}

// fresh returns a cutter with the same rules, for another thread.
func (c *cutter) fresh() *cutter {
	return &cutter{separator: c.separator, comments: c.comments, marked: c.marked, tuples: c.tuples, unquoted: c.unquoted}
}

// spreadsheetError is a cell that starts as a comment does, but stands for a lost value.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL)!)`)

func isSpreadsheetError(cell []byte) bool {
	return len(cell) > 0 && cell[0] == '#' && spreadsheetError.Match(cell)
}

func (c *cutter) startsComment(cell []byte) bool {
	return len(cell) > 0 && (cell[0] == c.comments[0] || cell[0] == c.comments[len(c.comments)-1]) && !isSpreadsheetError(cell)
}

// isPlainComment reports whether a line that starts with a comment's mark goes on as no id does.
func isPlainComment(line []byte) bool { return len(line) == 1 || line[1] <= ' ' || line[1] == line[0] }

func (c *cutter) isComment(line []byte) bool {
	line = trim(line)
	return c.startsComment(line) && (c.marked == 0 || !c.resemblesRow(line, c.marked))
}

// resemblesRow reports whether a line that starts with a comment's mark could be a row of so many cells.
func (c *cutter) resemblesRow(line []byte, cells int) bool {
	if isPlainComment(line) {
		return false
	} else if c.separator != 0 {
		return bytes.IndexByte(line, c.separator) >= 0
	}
	line, _, attributes := bytes.Cut(line, []byte(" {"))
	return len(bytes.Fields(line))+bit(attributes) == cells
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
	c.cells, c.buffer = c.cells[:0], c.buffer[:0]
	c.quoted, c.lines, c.open, c.swallowed = 0, 1, false, false
	switch {
	case c.isComment(line):
	case c.separator == 0 || c.separator == '\t' && bytes.IndexByte(line, '\t') < 0 && isNumbers(line):
		c.cutBlanks(line)
	case c.tuples || !c.unquoted && bytes.IndexByte(line, '"') >= 0:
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

func (c *cutter) wasQuoted(place int) bool { return c.quoted>>place&1 != 0 }

func (c *cutter) addQuoted(cell []byte) {
	c.quoted |= 1 << len(c.cells)
	c.cells = append(c.cells, cell)
}

func (c *cutter) cutBlanks(line []byte) {
	for at := 0; at < len(line); at++ {
		if line[at] <= ' ' {
			continue
		}
		start := at
		switch first := line[at]; {
		case first == '"' && !c.unquoted:
			length := bytes.IndexByte(line[at+1:], '"')
			if after := at + length + 2; length >= 0 && (after == len(line) || line[after] <= ' ') {
				c.addQuoted(line[at+1:][:length])
				at = after
				continue
			}
		case first == '(' && c.tuples:
			at += tupleLength(line[at:])
		case first == '{' && len(c.cells) >= 2: // NetworkX's attributes
			at = len(line)
		case (first == '#' || first == '%') && len(c.cells) >= 2 && c.startsComment(line[at:]):
			return
		}
		for at < len(line) && line[at] > ' ' {
			at++
		}
		if cell := trim(line[start:at]); len(cell) > 0 {
			c.cells = append(c.cells, cell)
		}
	}
}

// tupleLength returns that of the parentheses or braces at the start of a text, or 0 if its line does not close them.
func tupleLength(text []byte) int {
	depth := 0
	for i, c := range text {
		switch c {
		case '(', '{':
			depth++
		case ')', '}':
			depth--
		case '\n':
			return 0
		}
		if depth <= 0 {
			return i + 1
		}
	}
	return 0
}

// cutQuoted returns the place of the newline that ends the row.
func (c *cutter) cutQuoted(text []byte) (end int) {
	for at := 0; ; at++ {
		for text[at] == ' ' {
			at++
		}
		start, length := at, 0
		if text[at] == '"' && !c.unquoted {
			length = c.takeQuoted(text[at:])
		}
		if c.open {
			return len(text) - 1
		}
		for at += length; text[at] != c.separator && text[at] != '\n'; at++ {
			if c.tuples {
				at += max(0, tupleLength(text[at:])-1)
			}
		}
		if length == 0 {
			c.cells = append(c.cells, trim(text[start:at]))
		}
		if text[at] == '\n' {
			return at
		}
	}
}

// takeQuoted adds the cell in quotes at the start of a text, and returns its length. That is 0 if
// the quote is part of the cell, as in: "Weird Al" Yankovic.
func (c *cutter) takeQuoted(text []byte) int {
	end := 1
	for end < len(text) && (text[end] != '"' || text[end+1] == '"') {
		end += 1 + bit(text[end] == '"')
	}
	inner := text[1:end]
	breaks := bytes.Count(inner, []byte("\n"))
	rows := breaks > 0 && bytes.IndexByte(inner, c.separator) >= 0
	if end == len(text) {
		// Most programs that write tabs never quote, so there a lone quote is a character like any other.
		if c.open = c.separator != '\t' || !rows; c.open {
			c.lines += breaks - 1
		}
		return 0
	}
	if after := bytes.TrimLeft(text[end+1:], " \r"); after[0] != c.separator && after[0] != '\n' && (breaks == 0 || c.separator == '\t') {
		return 0
	} else if after[0] != c.separator && after[0] != '\n' {
		c.open = true
		return 0
	}
	c.lines += breaks
	c.swallowed = c.swallowed || rows
	start := len(c.buffer)
	for part := range bytes.SplitAfterSeq(inner, []byte(`""`)) {
		c.buffer = append(c.buffer, bytes.TrimSuffix(part, []byte(`"`))...)
	}
	c.addQuoted(c.buffer[start:])
	return end + 1
}

// checkQuotes reports whether the last row's quotes are sound, and adds a finding if they may not be.
func (c *cutter) checkQuotes(found *findings, line int64, trusted bool) bool {
	switch {
	case c.open:
		found.add(Fatal, line, "a quote is never closed; is the file cut short? If its quotes are part of its cells, pass --quotes=false")
		return false
	case c.swallowed && !trusted && c.separator == '\t':
		found.add(Fatal, line, "a quote here is closed only %d lines on; pass --quotes=false if those are rows, or --quotes if they are one cell", c.lines-1)
		return false
	case c.swallowed && !trusted:
		found.add(Remark, line, "a cell in quotes takes in the next %d lines; if those are rows, pass --quotes=false", c.lines-1)
	}
	return true
}

// closed returns the length of the rows of a text that no quote leaves open.
func (c *cutter) closed(text []byte) int {
	quotes := 0
	if c.separator != 0 && !c.unquoted {
		quotes = bytes.Count(text, []byte(`"`))
	}
	if quotes == 0 || quotes%2 == 0 && (c.separator != '\t' || isPairedOnEachLine(text)) {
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

func isPairedOnEachLine(text []byte) bool {
	for line := range bytes.Lines(text) {
		if bytes.Count(line, []byte(`"`))%2 != 0 {
			return false
		}
	}
	return true
}
