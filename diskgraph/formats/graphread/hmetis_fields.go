package graphread

import (
	"errors"
	"io"

	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// A fieldReader takes the fields of lines of any length, and passes over comments and blank lines.
type fieldReader struct {
	*textio.Source
	line int64
	// blanks counts the lines so far with neither a field nor a comment.
	blanks    int
	commented bool
	field     []byte
	ended     bool // the last field was the last of its line
	err       error
}

// next returns the next field of the line, or nil at its end.
func (f *fieldReader) next() []byte {
	const longest = 400
	f.field = f.field[:0]
	for !f.ended {
		c, err := f.ReadByte()
		if c > ' ' && c != '%' {
			f.field = append(f.field[:min(len(f.field), longest)], c)
			continue
		}
		f.commented = f.commented || c == '%'
		for comment := c == '%'; comment && err == nil && c != '\n'; {
			c, err = f.ReadByte()
		}
		f.ended, f.err = err != nil || c == '\n', err
		if len(f.field) > 0 {
			return f.field
		}
	}
	return nil
}

// first returns the first field of the next line that has any, or nil at the end of the file.
func (f *fieldReader) first() []byte {
	for f.err == nil {
		f.line++
		f.ended = false
		f.commented = false
		if field := f.next(); field != nil {
			return field
		}
		f.blanks += textio.Bit(f.err == nil && !f.commented)
	}
	return nil
}

// explain prefers an error of reading to the one that it has caused.
func (f *fieldReader) explain(err error) error {
	if f.err != nil && !errors.Is(f.err, io.EOF) {
		return f.err
	}
	return err
}

// skipLine passes the rest of a line.
func (f *fieldReader) skipLine() {
	for !f.ended {
		f.next()
	}
}

// atLineEnd reports whether the last field was the last of its line.
func (f *fieldReader) atLineEnd() bool {
	for !f.ended {
		ahead, err := f.Peek(1)
		if err != nil || ahead[0] == '\n' || ahead[0] == '%' {
			break
		}
		if ahead[0] > ' ' {
			return false
		}
		_, _ = f.Discard(1) // it is buffered
	}
	return true
}
