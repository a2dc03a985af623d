package graphread

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// dotStart is what a DOT file starts with, after any comments.
var dotStart = regexp.MustCompile(`(?is)\A(\s|//[^\n]*|#[^\n]*|/\*.*?\*/)*(strict\s+)?(di)?graph\b[^{,\n]*\s*\{`)

// The kinds of token of the DOT language, besides its single characters.
const (
	dotEnd   = 0
	dotWord  = 'w' // a name or a number, which may be a keyword
	dotText  = 't' // in quotes or angle brackets
	dotArrow = '>'
	dotDash  = '-'
)

// A dotScanner is at a token. After an error it is at the end.
type dotScanner struct {
	*importer.Sink
	in          *bufio.Reader
	kind        byte
	text        []byte
	line, lines int64 // of the token, and of the next byte
	err         error
}

func (s *dotScanner) refuse(pattern string, args ...any) {
	s.err = cmp.Or(s.err, s.Fail(s.line, pattern, args...))
	s.kind = dotEnd
}

// peek returns the next byte, or 0 at the end.
func (s *dotScanner) peek() byte {
	text, err := s.in.Peek(1)
	if err != nil {
		if !errors.Is(err, io.EOF) {
			s.err = cmp.Or(s.err, err)
		}
		return 0
	}
	return text[0]
}

func (s *dotScanner) take() byte {
	c := s.peek()
	_, _ = s.in.Discard(1) // peek has any error
	if c == '\n' {
		s.lines++
	}
	return c
}

// skip passes over blanks and comments.
func (s *dotScanner) skip() {
	for {
		switch ahead, _ := s.in.Peek(2); { // peek finds any error again
		case len(ahead) > 0 && ahead[0] > 0 && ahead[0] <= ' ':
			s.take()
		case string(ahead) == "//" || len(ahead) > 0 && ahead[0] == '#':
			for s.peek() != 0 && s.take() != '\n' {
				continue
			}
		case string(ahead) == "/*":
			s.take()
			s.take()
			for s.peek() != 0 && (s.take() != '*' || s.peek() != '/') {
				continue
			}
			s.take()
		default:
			return
		}
	}
}

func isDOTLetter(c byte) bool {
	return c|0x20-'a' < 26 || c-'0' < 10 || c == '_' || c == '.' || c >= 0x80
}

// keep adds to the token. No id is longer, so the rest of a long label is dropped.
func (s *dotScanner) keep(c byte) { s.text = append(s.text[:min(len(s.text), diskgraph.MaxText)], c) }

func (s *dotScanner) advance() {
	s.skip()
	s.text, s.line = s.text[:0], s.lines+1
	s.kind = s.take()
	switch {
	case s.kind == '-' && (s.peek() == '>' || s.peek() == '-'):
		s.kind = s.take()
	case s.kind == '-' || isDOTLetter(s.kind):
		s.keep(s.kind)
		for isDOTLetter(s.peek()) {
			s.keep(s.take())
		}
		s.kind = dotWord
	case s.kind == '"':
		s.quoted()
	case s.kind == '<':
		s.bracketed()
	case s.kind == '>':
		s.refuse("there is a > without a - before it")
	}
	if s.err != nil {
		s.kind = dotEnd
	}
}

func (s *dotScanner) quoted() {
	s.kind = dotText
	for {
		switch c := s.take(); {
		case c == 0:
			s.refuse("a quote is never closed; is the file cut short?")
			return
		case c == '\\' && s.peek() == '\n':
			s.take()
		case c == '\\' && s.peek() == '"':
			s.keep(s.take())
		case c == '\\' && s.peek() == '\\':
			s.keep(c)
			s.keep(s.take())
		case c != '"':
			s.keep(c)
		default: // texts may be joined by +
			s.skip()
			if s.peek() != '+' {
				return
			}
			s.take()
			s.skip()
			if s.take() != '"' {
				s.refuse("a + must join two texts in quotes")
				return
			}
		}
	}
}

func (s *dotScanner) bracketed() {
	s.kind = dotText
	for depth := 1; ; {
		c := s.take()
		depth += textio.Bit(c == '<') - textio.Bit(c == '>')
		if c == 0 {
			s.refuse("a < is never closed; is the file cut short?")
		}
		if c == 0 || depth == 0 {
			return
		}
		s.keep(c)
	}
}

// accept passes a token if it is of a kind.
func (s *dotScanner) accept(kind byte) bool {
	found := s.kind == kind
	if found {
		s.advance()
	}
	return found
}

// keyword passes a token if it is a word.
func (s *dotScanner) keyword(word string) bool {
	return s.kind == dotWord && bytes.EqualFold(s.text, []byte(word)) && s.accept(dotWord)
}

func (s *dotScanner) expect(kind byte) {
	if !s.accept(kind) {
		s.unexpected(string(kind))
	}
}

func (s *dotScanner) unexpected(wanted string) {
	switch s.kind {
	case dotEnd:
		s.refuse("the file ends where %s should follow; is it cut short?", wanted)
	case dotWord, dotText:
		s.refuse("there is %q where %s should be", s.text[:min(len(s.text), 40)], wanted)
	default:
		s.refuse("there is %q where %s should be", s.kind, wanted)
	}
}

func (s *dotScanner) isID() bool { return s.kind == dotWord || s.kind == dotText }

func (s *dotScanner) id() string {
	text := string(s.text)
	if !s.accept(dotWord) && !s.accept(dotText) {
		s.unexpected("a name")
	}
	return text
}
