package textio

import (
	"bytes"
	"regexp"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
)

// A Cutter cuts rows of a table into cells, as RFC 4180 has them or apart by blanks.
type Cutter struct {
	// Separator is 0 if any run of blanks parts cells.
	Separator byte
	// Comments has the characters that start a comment. If Marked is not 0, an id may start with one
	// of them too, in a row that has a separator or, between blanks, so many cells.
	Comments string
	Marked   int
	// With Tuples set, a cell in parentheses may hold separators. With Unquoted set, quotes mean nothing.
	Tuples, Unquoted bool

	Cells  [][]byte
	buffer []byte
	// quoted has a bit for each of the first cells that was in quotes.
	quoted uint64
	// Lines counts the line breaks that the last row took, and Open is set if it ended within quotes.
	Lines int
	Open  bool
	// swallowed is set if a cell in quotes has both line breaks and separators, as rows have.
	swallowed bool
}

// Fresh returns a cutter with the same rules, for another thread.
func (c *Cutter) Fresh() *Cutter {
	return &Cutter{Separator: c.Separator, Comments: c.Comments, Marked: c.Marked, Tuples: c.Tuples, Unquoted: c.Unquoted}
}

// spreadsheetError is a cell that starts as a comment does, but stands for a lost value.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL)!)`)

func isSpreadsheetError(cell []byte) bool {
	return len(cell) > 0 && cell[0] == '#' && spreadsheetError.Match(cell)
}

// StartsComment reports whether a row's first cell makes it a comment.
func (c *Cutter) StartsComment(cell []byte) bool {
	return len(cell) > 0 && (cell[0] == c.Comments[0] || cell[0] == c.Comments[len(c.Comments)-1]) && !isSpreadsheetError(cell)
}

// isPlainComment reports whether a line that starts with a comment's mark goes on as no id does.
func isPlainComment(line []byte) bool { return len(line) == 1 || line[1] <= ' ' || line[1] == line[0] }

func (c *Cutter) isComment(line []byte) bool {
	line = Trim(line)
	return c.StartsComment(line) && (c.Marked == 0 || !c.ResemblesRow(line, c.Marked))
}

// ResemblesRow reports whether a line that starts with a comment's mark could be a row of so many cells.
func (c *Cutter) ResemblesRow(line []byte, cells int) bool {
	if isPlainComment(line) {
		return false
	}
	if c.Separator != 0 {
		return cells == 1 || bytes.IndexByte(line, c.Separator) >= 0
	}
	line, _, attributes := bytes.Cut(line, []byte(" {"))
	return len(bytes.Fields(line))+Bit(attributes) == cells
}

// Trim removes blanks, and the spaces that do not break which editors leave among them.
func Trim(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0]-'!' < 0x5e && cell[n-1]-'!' < 0x5e {
		return cell
	}
	return bytes.Trim(cell, " \t\r\n\f\v\x1a\u00a0\ufeff\u200b")
}

// Cut cuts the first row of a text that ends in a newline, and returns the rest. A
// comment or an empty row has no cells. The cells are valid until the next call.
func (c *Cutter) Cut(text []byte) (rest []byte) {
	end := bytes.IndexByte(text, '\n')
	line := text[:end]
	c.Cells, c.buffer = c.Cells[:0], c.buffer[:0]
	c.quoted = 0
	c.Lines = 1
	c.Open = false
	c.swallowed = false
	switch {
	case c.isComment(line):
	case c.Separator == 0 || c.Separator == '\t' && bytes.IndexByte(line, '\t') < 0 && isNumbers(line):
		c.cutBlanks(line)
	case c.Tuples || !c.Unquoted && bytes.IndexByte(line, '"') >= 0:
		end = c.cutQuoted(text)
	default:
		for at := bytes.IndexByte(line, c.Separator); at >= 0; at = bytes.IndexByte(line, c.Separator) {
			c.Cells = append(c.Cells, Trim(line[:at]))
			line = line[at+1:]
		}
		c.Cells = append(c.Cells, Trim(line))
	}
	for len(c.Cells) > 0 && len(c.Cells[len(c.Cells)-1]) == 0 {
		c.Cells = c.Cells[:len(c.Cells)-1]
	}
	return text[end+1:]
}

func isNumbers(line []byte) bool { return len(bytes.Trim(line, "0123456789. \r")) == 0 }

// WasQuoted reports whether a cell of the last row was in quotes.
func (c *Cutter) WasQuoted(place int) bool { return c.quoted>>place&1 != 0 }

func (c *Cutter) addQuoted(cell []byte) {
	c.quoted |= 1 << len(c.Cells)
	c.Cells = append(c.Cells, cell)
}

func (c *Cutter) cutBlanks(line []byte) {
	for at := 0; at < len(line); at++ {
		if line[at] <= ' ' {
			continue
		}
		start := at
		switch first := line[at]; {
		case first == '"' && !c.Unquoted:
			length := bytes.IndexByte(line[at+1:], '"')
			if after := at + length + 2; length >= 0 && (after == len(line) || line[after] <= ' ') {
				c.addQuoted(line[at+1:][:length])
				at = after
				continue
			}
		case first == '(' && c.Tuples:
			at += TupleLength(line[at:])
		case first == '{' && len(c.Cells) >= 2: // NetworkX's attributes
			at = len(line)
		case (first == '#' || first == '%') && len(c.Cells) >= 2 && c.StartsComment(line[at:]):
			return
		}
		for at < len(line) && line[at] > ' ' {
			at++
		}
		if cell := Trim(line[start:at]); len(cell) > 0 {
			c.Cells = append(c.Cells, cell)
		}
	}
}

// TupleLength returns that of the parentheses or braces at the start of a text, or 0 if its line does not close them.
func TupleLength(text []byte) int {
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
func (c *Cutter) cutQuoted(text []byte) (end int) {
	for at := 0; ; at++ {
		for text[at] == ' ' {
			at++
		}
		start, length := at, 0
		if text[at] == '"' && !c.Unquoted {
			length = c.takeQuoted(text[at:])
		}
		if c.Open {
			return len(text) - 1
		}
		for at += length; text[at] != c.Separator && text[at] != '\n'; at++ {
			if c.Tuples {
				at += max(0, TupleLength(text[at:])-1)
			}
		}
		if length == 0 {
			c.Cells = append(c.Cells, Trim(text[start:at]))
		}
		if text[at] == '\n' {
			return at
		}
	}
}

// takeQuoted adds the cell in quotes at the start of a text, and returns its length. That is 0 if
// the quote is part of the cell, as in: "Weird Al" Yankovic.
func (c *Cutter) takeQuoted(text []byte) int {
	end := 1
	for end < len(text) && (text[end] != '"' || text[end+1] == '"') {
		end += 1 + Bit(text[end] == '"')
	}
	inner := text[1:end]
	breaks := bytes.Count(inner, []byte("\n"))
	rows := breaks > 0 && bytes.IndexByte(inner, c.Separator) >= 0
	if end == len(text) {
		// Most programs that write tabs never quote, so there a lone quote is a character like any other.
		c.Open = c.Separator != '\t' || !rows
		if c.Open {
			c.Lines += breaks - 1
		}
		return 0
	}
	if after := bytes.TrimLeft(text[end+1:], " \r"); after[0] != c.Separator && after[0] != '\n' && (breaks == 0 || c.Separator == '\t') {
		return 0
	} else if after[0] != c.Separator && after[0] != '\n' {
		c.Open = true
		return 0
	}
	c.Lines += breaks
	c.swallowed = c.swallowed || rows
	start := len(c.buffer)
	for part := range bytes.SplitAfterSeq(inner, []byte(`""`)) {
		c.buffer = append(c.buffer, bytes.TrimSuffix(part, []byte(`"`))...)
	}
	c.addQuoted(c.buffer[start:])
	return end + 1
}

// CheckQuotes reports whether the last row's quotes are sound, and adds a finding if they may not be.
func (c *Cutter) CheckQuotes(found *defects.Findings, line int64, trusted bool) bool {
	switch {
	case c.Open:
		found.Add(formats.Fatal, line, "a quote is never closed; is the file cut short? If its quotes are part of its cells, pass --quotes=false")
		return false
	case c.swallowed && !trusted && c.Separator == '\t':
		found.Add(formats.Fatal, line, "a quote here is closed only %d lines on; pass --quotes=false if those are rows, or --quotes if they are one cell", c.Lines-1)
		return false
	case c.swallowed && !trusted:
		found.Add(formats.Remark, line, "a cell in quotes takes in the next %d lines; if those are rows, pass --quotes=false", c.Lines-1)
	}
	return true
}

// closed returns the length of the rows of a text that no quote leaves open.
func (c *Cutter) closed(text []byte) int {
	quotes := 0
	if c.Separator != 0 && !c.Unquoted {
		quotes = bytes.Count(text, []byte(`"`))
	}
	if quotes == 0 || quotes%2 == 0 && (c.Separator != '\t' || isPairedOnEachLine(text)) {
		return len(text)
	}
	for rest := text; len(rest) > 0; {
		after := c.Cut(rest)
		if c.Open {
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
