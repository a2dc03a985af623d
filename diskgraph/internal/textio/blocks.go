package textio

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// BlockBytes keeps a block and its numbers in the second-level cache.
const BlockBytes = 128 << 10

// A Block is a stretch of text that ends in a newline. A line that is longer than
// a block is cut between two numbers.
type Block struct {
	Buffer []byte
	Length int
	Line   int64 // the number of its first line
	Rows   int   // its lines, comments aside
	Skip   int   // the fields of its first line that earlier blocks had
	More   bool  // its only line goes on in the next block
	Found  defects.Findings
}

// Text returns its lines.
func (b *Block) Text() []byte { return b.Buffer[tokens.Margin:][:b.Length] }

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

// A Splitter cuts a text into blocks.
type Splitter struct {
	*Cutter
	Source *Source
	Ledger *defects.Ledger
	Line   int64 // the lines before the next block
	rest   []byte
	skip   int
	// Whole reports whether a line may be cut after so many fields. If it is nil,
	// no line may.
	Whole func(fields int) bool
}

// PeekLine passes over comments and blank lines, and returns the line after them
// without taking it. The line is empty at the end of the text.
func (s *Splitter) PeekLine() ([]byte, error) {
	for {
		text, err := s.Source.Peek(max(1, s.Source.Buffered()))
		if bytes.IndexByte(text, '\n') < 0 {
			text, _, err = s.Source.Start()
		}
		if err != nil || len(text) == 0 {
			return nil, err
		}
		line, _, _ := bytes.Cut(text, []byte("\n"))
		if trimmed := bytes.TrimSpace(line); len(trimmed) > 0 && !s.isComment(line) {
			return trimmed, nil
		}
		if err := s.DropLine(); err != nil {
			return nil, err
		}
	}
}

// DropLine skips the next line, however long it is.
func (s *Splitter) DropLine() error {
	s.Line++
	for {
		if _, err := s.Source.ReadSlice('\n'); err == nil || errors.Is(err, io.EOF) {
			return nil
		} else if !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}

// Next fills a block with whole lines, and reports whether there were any.
func (s *Splitter) Next(b *Block) (bool, error) {
	if b.Buffer == nil {
		b.Buffer = make([]byte, BlockBytes+1+2*tokens.Margin)
	}
	text := b.Buffer[tokens.Margin:][:BlockBytes+1]
	held := copy(text, s.rest)
	n, err := io.ReadFull(s.Source, text[held:BlockBytes])
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return false, err
	}
	n += held
	if n == 0 && s.skip == 0 {
		return false, nil
	}
	b.Line = s.Line + 1
	b.Skip = s.skip
	b.More = false
	b.Found = b.Found[:0]
	end := bytes.LastIndexByte(text[:n], '\n') + 1
	s.skip = 0
	if n == BlockBytes {
		end = s.closed(text[:end])
	}
	switch {
	case n < BlockBytes:
		s.rest = s.rest[:0]
		if end < n || n == 0 {
			text[n], end = '\n', n+1
		}
	case end > 0:
		s.rest = append(s.rest[:0], text[end:n]...)
	case b.Skip == 0 && s.isComment(text[:n]):
		s.rest = s.rest[:0]
		if err := s.DropLine(); err != nil {
			return false, err
		}
		return s.Next(b)
	default:
		return true, s.cutLine(b, text[:n])
	}
	b.Length = end
	b.Rows = bytes.Count(text[:end], []byte("\n"))
	s.Line += int64(b.Rows)
	if bytes.IndexByte(text[:end], s.Comments[0]) >= 0 || bytes.IndexByte(text[:end], s.Comments[len(s.Comments)-1]) >= 0 {
		continued := b.Skip > 0
		for line := range bytes.Lines(text[:end]) {
			if !continued && s.isComment(line) {
				b.Rows--
			}
			continued = false
		}
	}
	return true, nil
}

// blanks has 1 for each byte that isBlank.
var blanks = [256]uint8{' ': 1, '\t': 1, '\r': 1}

// countFieldEnds counts the blanks that follow something else.
func countFieldEnds(text []byte) (count int) {
	before := uint8(1)
	for _, c := range text {
		count += int(blanks[c] &^ before)
		before = blanks[c]
	}
	return count
}

// cutLine makes a block of the start of a long line.
func (s *Splitter) cutLine(b *Block, text []byte) error {
	end := 0
	fields := b.Skip + countFieldEnds(text)
	for i := len(text) - 1; i > 0 && end == 0 && s.Whole != nil; i-- {
		if !isBlank(text[i]) || isBlank(text[i-1]) {
			continue
		}
		if s.Whole(fields) {
			end, s.skip = i, fields
		}
		fields--
	}
	if end == 0 {
		return s.Ledger.Fail(b.Line, "the line has more than 128 KiB; is this the right format, or is a quote never closed?")
	}
	s.rest = append(s.rest[:0], text[end+1:]...)
	text[end] = '\n'
	b.Length, b.Rows, b.More = end+1, 1, true
	return nil
}
