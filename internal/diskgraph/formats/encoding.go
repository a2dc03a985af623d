package formats

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// wideEncoding returns the encoding of a text with a byte order mark other than UTF-8's, or
// whose first characters are ASCII in UTF-16. Otherwise it returns nil.
func wideEncoding(text []byte) encoding.Encoding {
	ascii := func(first int) bool {
		pairs := min(len(text)/2, 16)
		for i := range pairs {
			if text[2*i+first] < '\t' || text[2*i+1-first] != 0 {
				return false
			}
		}
		return pairs > 3
	}
	switch {
	case bytes.HasPrefix(text, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(text, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case bytes.HasPrefix(text, []byte("\xff\xfe")), bytes.HasPrefix(text, []byte("\xfe\xff")), ascii(0):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case ascii(1):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// asText turns a text into UTF-8 without a byte order mark and with lines that end in
// newlines, and refuses files that are not text.
func (s *source) asText() error {
	text, whole, err := s.start()
	code := wideEncoding(text)
	if s.latin = code == nil && !utf8.Valid(wholeLines(text, whole)) && bytes.IndexByte(text, 0) < 0; s.latin {
		code = charmap.Windows1252
	}
	if code != nil && err == nil {
		s.Reader = bufio.NewReaderSize(code.NewDecoder().Reader(s.Reader), peekBytes)
		text, _, err = s.start()
	}
	switch {
	case err != nil:
		return err
	case bytes.HasPrefix(text, []byte("PK\x03\x04")):
		return fmt.Errorf("%s: it is a zip archive, such as a .xlsx or .npz file; unpack it, or save it as CSV", s.name)
	case len(text) > 262 && string(text[257:262]) == "ustar":
		return fmt.Errorf("%s: it is a tar archive; unpack it, and name the graph in it", s.name)
	case bytes.IndexByte(text, 0) >= 0:
		return fmt.Errorf("%s: it is neither text nor a binary format that kerf can tell; name its format with --format", s.name)
	}
	if mark := "\xef\xbb\xbf"; bytes.HasPrefix(text, []byte(mark)) {
		_, _ = s.Discard(len(mark)) // they are buffered
	}
	if at := bytes.IndexByte(text, '\r'); at >= 0 && at < peekBytes-1 && bytes.IndexByte(text, '\n') < 0 {
		s.Reader = bufio.NewReaderSize(returnsToNewlines{s.Reader}, peekBytes)
	}
	return nil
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
