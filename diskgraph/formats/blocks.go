package formats

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/kerfgraph/kerf/internal/tokens"
)

// blockBytes keeps a block and its numbers in the second-level cache.
const blockBytes = 128 << 10

// A block is a stretch of text that ends in a newline. A line that is longer than
// a block is cut between two numbers.
type block struct {
	buffer []byte
	length int
	line   int64 // the number of its first line
	rows   int   // its lines, comments aside
	skip   int   // the fields of its first line that earlier blocks had
	more   bool  // its only line goes on in the next block
	found  findings
}

func (b *block) text() []byte { return b.buffer[tokens.Margin:][:b.length] }

// A dialect says how a format writes its lines.
type dialect struct {
	comments   string // the characters that start a comment
	separators string // those that part fields, besides blanks
	fields     int    // how many fields of a line must be numbers; 0 means all
	// explain words the error for a field that is no number.
	explain func(found *findings, line int64, column int, field string)
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

func (d *dialect) isComment(line []byte) bool {
	line = bytes.TrimLeft(line, " \t\r")
	return len(line) > 0 && bytes.IndexByte([]byte(d.comments), line[0]) >= 0
}

// A splitter cuts a text into blocks.
type splitter struct {
	*dialect
	source *source
	ledger *ledger
	line   int64 // the lines before the next block
	rest   []byte
	skip   int
	// whole reports whether a line may be cut after so many fields. If it is nil,
	// no line may.
	whole func(fields int) bool
}

// peekLine passes over comments and blank lines, and returns the line after them
// without taking it. The line is empty at the end of the text.
func (s *splitter) peekLine() ([]byte, error) {
	for {
		text, err := s.source.Peek(max(1, s.source.Buffered()))
		if bytes.IndexByte(text, '\n') < 0 {
			text, _, err = s.source.start()
		}
		if err != nil || len(text) == 0 {
			return nil, err
		}
		line, _, _ := bytes.Cut(text, []byte("\n"))
		if trimmed := bytes.TrimSpace(line); len(trimmed) > 0 && !s.isComment(line) {
			return trimmed, nil
		}
		if err := s.dropLine(); err != nil {
			return nil, err
		}
	}
}

func (s *splitter) dropLine() error {
	for s.line++; ; {
		if _, err := s.source.ReadSlice('\n'); err == nil || errors.Is(err, io.EOF) {
			return nil
		} else if !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}

func (s *splitter) next(b *block) (bool, error) {
	if b.buffer == nil {
		b.buffer = make([]byte, blockBytes+1+2*tokens.Margin)
	}
	text := b.buffer[tokens.Margin:][:blockBytes+1]
	held := copy(text, s.rest)
	n, err := io.ReadFull(s.source, text[held:blockBytes])
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return false, err
	}
	if n += held; n == 0 && s.skip == 0 {
		return false, nil
	}
	b.line, b.skip, b.more, b.found = s.line+1, s.skip, false, b.found[:0]
	end := bytes.LastIndexByte(text[:n], '\n') + 1
	s.skip = 0
	switch {
	case n < blockBytes:
		if s.rest = s.rest[:0]; end < n || n == 0 {
			text[n], end = '\n', n+1
		}
	case end > 0:
		s.rest = append(s.rest[:0], text[end:n]...)
	case b.skip == 0 && s.isComment(text[:n]):
		s.rest = s.rest[:0]
		if err := s.dropLine(); err != nil {
			return false, err
		}
		return s.next(b)
	default:
		return true, s.cutLine(b, text[:n])
	}
	b.length, b.rows = end, bytes.Count(text[:end], []byte("\n"))
	s.line += int64(b.rows)
	if bytes.IndexByte(text[:end], s.comments[0]) >= 0 || bytes.IndexByte(text[:end], s.comments[len(s.comments)-1]) >= 0 {
		continued := b.skip > 0
		for line := range bytes.Lines(text[:end]) {
			if !continued && s.isComment(line) {
				b.rows--
			}
			continued = false
		}
	}
	return true, nil
}

// cutLine makes a block of the start of a long line.
func (s *splitter) cutLine(b *block, text []byte) error {
	end := 0
	for i, fields := 1, b.skip; i < len(text) && s.whole != nil; i++ {
		if isBlank(text[i]) && !isBlank(text[i-1]) {
			if fields++; s.whole(fields) {
				end, s.skip = i, fields
			}
		}
	}
	if end == 0 {
		return s.ledger.fail(b.line, "the line is far too long; is this the right format?")
	}
	s.rest, text[end] = append(s.rest[:0], text[end+1:]...), '\n'
	b.length, b.rows, b.more = end+1, 1, true
	return nil
}

// noNumber stands for a field that is not a number, once that is reported.
const noNumber = math.MaxUint64

// A table is the numbers of a block, row by row. It belongs to one thread.
type table struct {
	tokens.Lines
	first   int64
	numbers []int64 // the line of each row, unless the rows are all the lines
}

// line returns the number of a row's line.
func (t *table) line(row int) int64 {
	if len(t.numbers) > 0 {
		return t.numbers[row]
	}
	return t.first + int64(row)
}

func (t *table) parse(d *dialect, b *block) {
	if t.first, t.numbers = b.line, t.numbers[:0]; t.Scan(b.buffer, b.length) {
		return
	}
	var parts [256]bool
	for _, c := range []byte(" \t\r\n\f\v" + d.separators) {
		parts[c] = true
	}
	t.Values, t.Ends = t.Values[:0], t.Ends[:0]
	line, column := b.line-1, b.skip
	for text := range bytes.Lines(b.text()) {
		if line++; column == 0 && d.isComment(text) {
			continue
		}
		for at := 0; at < len(text); at++ {
			start := at
			for !parts[text[at]] {
				at++
			}
			if at == start {
				continue
			}
			if d.fields > 0 && d.isComment(text[start:at]) {
				break
			}
			value, ok := wholeNumber(text[start:at])
			if !ok && (d.fields == 0 || column < d.fields) {
				d.explain(&b.found, line, column, string(text[start:min(at, start+40)]))
			}
			t.Values, column = append(t.Values, value), column+1
		}
		t.Ends, t.numbers, column = append(t.Ends, uint32(len(t.Values))), append(t.numbers, line), 0
	}
}

// wholeNumber reads a field such as 12, +12, "12", 12.0 or 1.2e1.
func wholeNumber(field []byte) (uint64, bool) {
	var value uint64
	plain := len(field) < 20
	for _, c := range field {
		value, plain = 10*value+uint64(c-'0'), plain && c-'0' < 10
	}
	if plain {
		return value, true
	}
	text := string(bytes.TrimPrefix(bytes.Trim(field, `"`), []byte("+")))
	if value, err := strconv.ParseUint(text, 10, 64); err == nil {
		return value, true
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && x >= 0 && x < 1<<53 && x == math.Trunc(x) && !bytes.ContainsAny(field, "xX_") {
		return uint64(x), true
	}
	return noNumber, false
}

// explainField reports a field that should have been a whole number.
func explainField(found *findings, line int64, what, field string) {
	switch x, err := strconv.ParseFloat(field, 64); {
	case err != nil || math.IsNaN(x):
		found.add(Fatal, line, "%s %q is not a number; is this the right format?", what, field)
	case x < 0:
		found.add(Fatal, line, "%s %s is negative; it must be 0 or more", what, field)
	case x >= 1<<53:
		found.add(Fatal, line, "%s %s is too large", what, field)
	default:
		found.add(Fatal, line, "%s %s is not a whole number", what, field)
	}
}
