package formats

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
)

const (
	// peekBytes is how much of a file detection sees.
	peekBytes = 64 << 10
	// zstdWindow is the window that every budget allows: that of level 19.
	zstdWindow = 8 << 20
)

// A source is an open file, or standard input, with any compression undone.
type source struct {
	*bufio.Reader
	name   string
	file   extmem.File // nil for standard input
	size   int64       // of a regular file, or else 0
	taken  int64       // of those bytes, so far
	packed bool
	close  func()
}

type countingReader struct {
	io.Reader
	tracker *progress.Tracker
	taken   *int64
}

func (r countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.tracker.Advance(int64(n))
	*r.taken += int64(n)
	return n, err
}

func openSource(ctx context.Context, ws *extmem.Workspace, path string, stdin io.Reader) (s *source, err error) {
	s = &source{name: "standard input", close: func() {}}
	if path != "-" || stdin == nil {
		if s.file, err = ws.Open(path); err != nil {
			return nil, err
		}
		s.name, stdin = path, s.file
		if stat, err := s.file.Stat(); err == nil && stat.IsDir() {
			s.Close()
			return nil, fmt.Errorf("%s: it is a directory; name a file in it", path)
		} else if err == nil && stat.Mode().IsRegular() {
			s.size = stat.Size()
		}
	}
	tracker := progress.From(ctx)
	tracker.Begin("read", s.name, s.size, progress.Bytes)
	s.Reader = bufio.NewReaderSize(countingReader{stdin, tracker, &s.taken}, peekBytes)
	if err := s.unpack(ws); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// start returns the first bytes, and whether they are all.
func (s *source) start() (text []byte, whole bool, err error) {
	text, err = s.Peek(peekBytes)
	if errors.Is(err, io.EOF) {
		return text, true, nil
	}
	return text, false, err
}

func (s *source) unpack(ws *extmem.Workspace) error {
	text, _, err := s.start()
	if err != nil {
		return err
	}
	u := unpacker{name: s.name}
	switch {
	case bytes.HasPrefix(text, []byte("\x1f\x8b")):
		u.codec = "gzip"
		u.Reader, err = gzip.NewReader(s.Reader)
	case bytes.HasPrefix(text, []byte("\x28\xb5\x2f\xfd")), len(text) > 4 && text[0]&0xf0 == 0x50 && string(text[1:4]) == "\x2a\x4d\x18":
		var d *zstd.Decoder
		window := uint64(max(zstdWindow, ws.Memory()/16))
		if d, err = zstd.NewReader(s.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(window)); err == nil {
			u.codec, u.Reader, s.close = "zstd", d, d.Close
		}
	default:
		return nil
	}
	s.Reader, s.packed = bufio.NewReaderSize(u, peekBytes), true
	return u.explain(err)
}

// An unpacker words a decompressor's errors.
type unpacker struct {
	io.Reader
	name, codec string
}

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	return n, u.explain(err)
}

func (u unpacker) explain(err error) error {
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s: the %s data is cut short; copy the file again", u.name, u.codec)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("%s: its zstd window is too large for the budget; raise --memory, or pipe it in from zstd -dc", u.name)
	}
	return fmt.Errorf("%s: the %s data is unreadable (%w); copy the file again", u.name, u.codec, err)
}

// asText drops a byte order mark, makes lines end in newlines, and refuses files
// that are not text.
func (s *source) asText() error {
	text, _, err := s.start()
	if err != nil {
		return err
	}
	for _, known := range [][2]string{
		{"\xfd7zXZ", "it is compressed with xz; pipe it in from xz -dc"},
		{"BZh", "it is compressed with bzip2; pipe it in from bzip2 -dc"},
		{"PK\x03\x04", "it is a zip archive; unpack it first"},
		{"\xff\xfe", "it is UTF-16 text; save it as UTF-8"},
		{"\xfe\xff", "it is UTF-16 text; save it as UTF-8"},
		{"%%MatrixMarket", "it is a Matrix Market file, which kerf does not read; give a METIS file or an edge list"},
	} {
		if bytes.HasPrefix(text, []byte(known[0])) {
			return fmt.Errorf("%s: %s", s.name, known[1])
		}
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return fmt.Errorf("%s: it is neither text nor a .kerf file; give a METIS file or an edge list", s.name)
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

func (s *source) Close() {
	s.close()
	if s.file != nil {
		_ = s.file.Close() // it was only read
	}
}
