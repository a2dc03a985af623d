package textio

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
)

// xmlEncoding finds the name by which an XML file declares its own encoding. One that claims UTF-16
// in single bytes is wrong, as many are.
var xmlEncoding = regexp.MustCompile(`\A<\?xml\s[^>]*encoding\s*=\s*["']([^uU"'][^"']*)["']`)

// AsText turns a text into UTF-8 without a byte order mark and with lines that end in
// newlines, and refuses files that are not text.
func (s *Source) AsText() error {
	text, _, err := s.Start()
	if err != nil {
		return err
	}
	name := s.Encoding
	if declared := xmlEncoding.FindSubmatch(text); declared != nil {
		name = cmp.Or(name, string(declared[1]))
	}
	decoder, err := formats.DecoderOf(name)
	if err != nil {
		return formats.Finding{Severity: formats.Fatal, File: s.Name, Line: 1, Message: err.Error(), Count: 1}
	}
	s.decoded = decoder != transform.Nop
	s.Reader = bufio.NewReaderSize(transform.NewReader(s.Reader, unicode.BOMOverride(decoder)), PeekBytes)
	if text, _, err = s.Start(); err != nil {
		return err
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return fmt.Errorf("%s: it is neither text nor a binary format that kerf can tell; name its format with --format, or a wide encoding with the like of --encoding utf-16le", s.Name)
	}
	if at := bytes.IndexByte(text, '\r'); at >= 0 && at < PeekBytes-1 && bytes.IndexByte(text, '\n') < 0 {
		s.Reader = bufio.NewReaderSize(returnsToNewlines{s.Reader}, PeekBytes)
	}
	return nil
}

const notUTF8 = "the line is not UTF-8; name the file's encoding with --encoding, such as --encoding windows-1252"

// CheckText reports whether a row has been decoded, and adds a finding if not. The formats that
// have only numbers need no such check, and their comments may be in any encoding.
func (s *Source) CheckText(found *defects.Findings, line int64, row []byte) bool {
	switch {
	case !utf8.Valid(row):
		found.Add(formats.Fatal, line, notUTF8)
	case s.decoded && bytes.Contains(row, []byte("\ufffd")):
		found.Add(formats.Fatal, line, "the line has bytes that are no character in this encoding; name the right one with --encoding")
	default:
		return true
	}
	return false
}

// Validated makes the source fail at the first byte that is not UTF-8, for a parser that takes it as one stream.
func (s *Source) Validated() {
	valid := transform.NewReader(s.Reader, encoding.UTF8Validator)
	s.Reader = bufio.NewReaderSize(&lineCounter{Reader: valid, name: s.Name}, PeekBytes)
}

type lineCounter struct {
	io.Reader
	name  string
	lines int64
}

func (r *lineCounter) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.lines += int64(bytes.Count(p[:n], []byte("\n")))
	if errors.Is(err, encoding.ErrInvalidUTF8) {
		err = formats.Finding{Severity: formats.Fatal, File: r.name, Line: r.lines + 1, Message: notUTF8, Count: 1}
	}
	return n, err
}

type returnsToNewlines struct{ io.Reader }

func (r returnsToNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// IsText reports whether a file's start has no control characters but those of text.
func IsText(text []byte) bool {
	return !bytes.ContainsFunc(text, func(c rune) bool { return c < '\t' || c > '\r' && c < 0x1a })
}
