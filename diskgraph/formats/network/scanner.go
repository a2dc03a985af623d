package network

import (
	"bufio"
	"bytes"
	"io"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// eof is what a scanner sees at the end of its text, and after a failure.
const eof = -1

// A scanner reads a text in pieces of limited size, so that a line may have any length.
type scanner struct {
	reader *bufio.Reader
	line   int64
	// c is the next byte, or eof.
	c int
	// failure is the first error. The text seems to end there, so it goes before any error that follows.
	failure error
	piece   []byte
}

func newScanner(r *bufio.Reader) *scanner {
	s := &scanner{reader: r, line: 1}
	s.advance()
	return s
}

func scanBytes(text []byte) *scanner { return newScanner(bufio.NewReader(bytes.NewReader(text))) }

func (s *scanner) advance() {
	if s.c == eof {
		return
	}
	if s.c == '\n' {
		s.line++
	}
	c, err := s.reader.ReadByte()
	s.c = int(c)
	if err == io.EOF {
		s.c = eof
	} else if err != nil {
		s.fail(err)
	}
}

func (s *scanner) fail(err error) {
	if s.failure == nil {
		s.failure = err
	}
	s.c = eof
}

// outcome returns the error with which a parser ends.
func (s *scanner) outcome(err error) error {
	if s.failure != nil {
		return s.failure
	}
	return err
}

func (s *scanner) at(set string) bool { return s.c != eof && strings.IndexByte(set, byte(s.c)) >= 0 }

func (s *scanner) atLineEnd() bool { return s.c == '\n' || s.c == eof }

func (s *scanner) skip(set string) {
	for s.at(set) {
		s.advance()
	}
}

// skipLine stops at the line's end.
func (s *scanner) skipLine() {
	for !s.atLineEnd() {
		s.advance()
	}
}

// keep moves the next byte to the piece.
func (s *scanner) keep() {
	if len(s.piece) == maxID {
		s.fail(idTooLong(s.line))
		return
	}
	s.piece = append(s.piece, byte(s.c))
	s.advance()
}

// until returns the text up to one of some bytes, or to the line's end.
func (s *scanner) until(stops string) string {
	s.piece = s.piece[:0]
	for !s.atLineEnd() && !s.at(stops) {
		s.keep()
	}
	return string(s.piece)
}

// The bytes that part words, and those that part words or lines.
const (
	blanks = " \t\r"
	spaces = " \t\r\n"
)

// word returns the line's next word, or "" at its end.
func (s *scanner) word() string {
	s.skip(blanks)
	return s.until(blanks)
}

// quoted returns the text in the quotes that start here. Two quotes in it are one.
func (s *scanner) quoted() string {
	line := s.line
	s.piece = s.piece[:0]
	s.advance()
	for s.c != eof {
		if s.c == '"' {
			s.advance()
			if s.c != '"' {
				return string(s.piece)
			}
		}
		s.keep()
	}
	s.fail(codec.Errorf(line, "a quote is never closed; close it, or copy the file again if it is truncated"))
	return ""
}

// peekStart returns a file's start as Sniff sees it, and a reader of the whole file.
func peekStart(in codec.Input) (r *bufio.Reader, start []byte, whole bool, err error) {
	r = bufio.NewReaderSize(in.Reader, startBytes)
	start, err = r.Peek(startBytes)
	if err == io.EOF {
		return r, start, true, nil
	}
	return r, start, false, err
}

// wholeLines drops the line at which a file's start is cut.
func wholeLines(start []byte, whole bool) []byte {
	if whole {
		return start
	}
	return start[:bytes.LastIndexByte(start, '\n')+1]
}
