package mesh

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"strconv"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

const (
	bufferBytes = 64 << 10
	// maxWordBytes bounds a number or a keyword, so that it always fits into the buffer.
	maxWordBytes = 4 << 10
)

// A scanner reads words and binary numbers from one stream. It keeps its first error, and from then
// on acts as at the end of the file, so a parser checks only where it loops. The slices that it
// returns last until its next call.
type scanner struct {
	source io.Reader
	// buffer[at:] is unread, and passed bytes came before the buffer.
	buffer []byte
	at     int
	passed int64
	err    error

	line int64
	// order is set once the file has turned out binary, and has no lines to name.
	order binary.ByteOrder
	// comment, if set, starts a comment that runs to the end of its line.
	comment byte
	// ends has the bytes that end a word.
	ends [256]bool
}

// newDecoder follows any byte order mark, and passes on a file that has none as it is.
func newDecoder() transform.Transformer { return unicode.BOMOverride(transform.Nop) }

func newScanner(in io.Reader) scanner {
	s := scanner{source: transform.NewReader(in, newDecoder()), buffer: make([]byte, 0, bufferBytes), line: 1}
	for _, c := range " \t\r\n\v\f" {
		s.ends[c] = true
	}
	return s
}

func (s *scanner) setComment(c byte) {
	s.comment = c
	s.ends[c] = true
}

// stop keeps an error, unless there is one already.
func (s *scanner) stop(err error) {
	if s.err == nil && err != nil {
		s.err = err
		s.at = len(s.buffer)
	}
}

// place returns the line for a message.
func (s *scanner) place() int64 {
	if s.order != nil {
		return 0
	}
	return s.line
}

func (s *scanner) fail(format string, args ...any) { s.stop(codec.Errorf(s.place(), format, args...)) }

func (s *scanner) cutShort(what string) {
	s.fail("the file ends where %s should be; is it cut short, or a count too high?", what)
}

// unexpected refuses a word, which is nil at the end of a line or of the file.
func (s *scanner) unexpected(word []byte, what string) {
	switch {
	case word != nil:
		s.fail("%.40q stands where %s should be; is a count wrong, or the file damaged?", word, what)
	case s.has(1):
		s.fail("the line ends where %s should be; is a count wrong, or the file damaged?", what)
	default:
		s.cutShort(what)
	}
}

// times runs a loop that a file has declared, until an error.
func (s *scanner) times(n uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for i := uint64(0); i < n && s.err == nil; i++ {
			if !yield(i) {
				return
			}
		}
	}
}

// has reports whether n more bytes, at most bufferBytes, are there, and buffers them.
func (s *scanner) has(n int) bool { return len(s.buffer)-s.at >= n || s.fill(n) }

func (s *scanner) fill(n int) bool {
	if s.err != nil {
		return false
	}
	s.passed += int64(s.at)
	s.buffer = s.buffer[:copy(s.buffer, s.buffer[s.at:])]
	s.at = 0
	for len(s.buffer) < n {
		read, err := s.source.Read(s.buffer[len(s.buffer):bufferBytes])
		s.buffer = s.buffer[:len(s.buffer)+read]
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			s.stop(err)
			return false
		}
	}
	return len(s.buffer) >= n
}

func (s *scanner) position() int64 { return s.passed + int64(s.at) }

func (s *scanner) startsWith(text string) bool {
	return s.has(len(text)) && string(s.buffer[s.at:s.at+len(text)]) == text
}

// space passes blanks and comments, and also the ends of lines if across is set. It reports whether a word follows.
func (s *scanner) space(across bool) bool {
	for s.has(1) {
		c := s.buffer[s.at]
		switch {
		case !s.ends[c]:
			return true
		case c == ' ' || c == '\t' || c == '\v' || c == '\f':
			s.at++
		case across && (c == '\n' || c == '\r' || c == s.comment):
			s.skipLine()
		default:
			return false
		}
	}
	return false
}

// skipLine passes the rest of a line and its end, which is LF, CRLF or CR.
func (s *scanner) skipLine() {
	for s.has(1) {
		c := s.buffer[s.at]
		s.at++
		if c == '\r' && s.startsWith("\n") {
			s.at++
		}
		if c == '\n' || c == '\r' {
			s.line++
			return
		}
	}
}

// word returns the next word, or nil at the end of the file.
func (s *scanner) word() []byte { return s.next(true) }

// field returns the next word of the line, or nil at its end.
func (s *scanner) field() []byte { return s.next(false) }

func (s *scanner) next(across bool) []byte {
	if !s.space(across) {
		return nil
	}
	for n := 0; ; {
		rest := s.buffer[s.at:]
		for n < len(rest) && !s.ends[rest[n]] {
			n++
		}
		if n > maxWordBytes {
			s.fail("a word has more than %d bytes; is this a mesh?", maxWordBytes)
		}
		whole := n < len(rest) || !s.fill(n+1)
		if s.err != nil {
			return nil
		}
		if whole {
			s.at += n
			return s.buffer[s.at-n : s.at]
		}
	}
}

// endLine passes the end of a line that must have no more words.
func (s *scanner) endLine() {
	if word := s.field(); word != nil {
		s.unexpected(word, "the end of the line")
	}
	s.skipLine()
}

func (s *scanner) expect(keyword string) {
	if word := s.word(); !bytes.EqualFold(word, []byte(keyword)) {
		s.unexpected(word, keyword)
	}
}

// skipTo passes everything before a text, and reports whether that is there.
func (s *scanner) skipTo(text string) bool {
	for s.has(len(text)) {
		rest := s.buffer[s.at:]
		n := bytes.Index(rest, []byte(text))
		found := n >= 0
		if !found {
			n = len(rest) - len(text) + 1
		}
		s.line += int64(bytes.Count(rest[:n], []byte{'\n'}))
		s.at += n
		if found {
			return true
		}
	}
	return false
}

func parseWhole(word []byte) (value uint64, ok bool) {
	const safeDigits = 19
	if len(word) > safeDigits {
		value, err := strconv.ParseUint(string(word), 10, 64)
		return value, err == nil
	}
	for _, c := range word {
		if c-'0' > 9 {
			return 0, false
		}
		value = 10*value + uint64(c-'0')
	}
	return value, len(word) > 0
}

func parseReal(word []byte) (float64, bool) {
	value, err := strconv.ParseFloat(string(word), 64)
	if err == nil {
		return value, true
	}
	if at := bytes.IndexAny(word, "dD"); at > 0 { // Fortran's exponent
		value, err = strconv.ParseFloat(string(word[:at])+"e"+string(word[at+1:]), 64)
	}
	return value, err == nil
}

// whole returns the value of a word that must be a whole number of 0 or more.
func (s *scanner) whole(word []byte, what string) uint64 {
	value, ok := parseWhole(word)
	if !ok {
		s.unexpected(word, what)
	}
	return value
}

// real returns the value of a word that must be a number.
func (s *scanner) real(word []byte, what string) float64 {
	value, ok := parseReal(word)
	if !ok {
		s.unexpected(word, what)
	}
	return value
}

// take returns the next n bytes, at most bufferBytes, or nil after an error.
func (s *scanner) take(n int, what string) []byte {
	if !s.has(n) {
		s.cutShort(what)
		return nil
	}
	s.at += n
	return s.buffer[s.at-n : s.at]
}

func (s *scanner) skip(n uint64, what string) {
	for n > 0 && s.err == nil {
		step := min(n, maxWordBytes)
		s.take(int(step), what)
		n -= step
	}
}

// Read is for binary data.
func (s *scanner) Read(p []byte) (int, error) {
	if !s.has(1) {
		return 0, io.EOF
	}
	n := copy(p, s.buffer[s.at:])
	s.at += n
	return n, nil
}
