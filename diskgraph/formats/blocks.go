package formats

import (
	"bufio"
	"bytes"
	"errors"
	"io"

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

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

// A splitter cuts a text into blocks.
type splitter struct {
	*cutter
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
	if s.skip = 0; n == blockBytes {
		end = s.closed(text[:end])
	}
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
		return s.ledger.fail(b.line, "the line has more than 128 KiB; is this the right format, or is a quote never closed?")
	}
	s.rest, text[end] = append(s.rest[:0], text[end+1:]...), '\n'
	b.length, b.rows, b.more = end+1, 1, true
	return nil
}
