package textio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

const (
	// PeekBytes is how much of a file detection sees.
	PeekBytes = 64 << 10
	// zstdWindow is the window that every budget allows: that of level 19, and of xz -6.
	zstdWindow = 8 << 20
)

// A Source is an open file, or standard input, with any compression undone.
type Source struct {
	*bufio.Reader
	Name   string
	File   extmem.File // nil for standard input
	Size   int64       // of a regular file, or else 0
	Taken  int64       // of those bytes, so far
	Last   byte        // of those
	Packed bool
	// Encoding is the name of that of a text without a byte order mark, and decoded is set if that is not UTF-8.
	Encoding string
	decoded  bool
	close    func()
	// Lease has what decoders of the file hold on the heap, until it is closed.
	Lease *extmem.Lease
	// WS is the workspace that it was opened in.
	WS *extmem.Workspace
}

type countingReader struct {
	io.Reader
	tracker *progress.Tracker
	source  *Source
}

func (r countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.tracker.Advance(int64(n))
	r.source.Taken += int64(n)
	if n > 0 {
		r.source.Last = p[n-1]
	}
	return n, err
}

// OpenSource opens a file, or stdin for "-", and decompresses it. It must be closed.
func OpenSource(ctx context.Context, ws *extmem.Workspace, path string, stdin io.Reader) (s *Source, err error) {
	s = &Source{Name: "standard input", close: func() {}, Lease: ws.NewLease(), WS: ws}
	if path != "-" || stdin == nil {
		if s.File, err = ws.Open(path); err != nil {
			return nil, err
		}
		s.Name, stdin = path, s.File
		if stat, err := s.File.Stat(); err == nil && stat.IsDir() {
			s.Close()
			return nil, fmt.Errorf("%s: it is a directory; name a file in it", path)
		} else if err == nil && stat.Mode().IsRegular() {
			s.Size = stat.Size()
		}
	}
	tracker := progress.From(ctx)
	tracker.Begin("read", s.Name, s.Size, progress.Bytes)
	s.Reader = bufio.NewReaderSize(countingReader{stdin, tracker, s}, PeekBytes)
	if err := s.unpack(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Start returns the first bytes, and whether they are all.
func (s *Source) Start() (text []byte, whole bool, err error) {
	text, err = s.Peek(PeekBytes)
	if errors.Is(err, io.EOF) {
		return text, true, nil
	}
	return text, false, err
}

func (s *Source) unpack() error {
	text, _, err := s.Start()
	if err != nil {
		return err
	}
	u := unpacker{name: s.Name}
	switch {
	case bytes.HasPrefix(text, []byte("\x1f\x8b")):
		u.codec = "gzip"
		u.Reader, err = gzip.NewReader(s.Reader)
	case bytes.HasPrefix(text, []byte("\x28\xb5\x2f\xfd")), len(text) > 4 && text[0]&0xf0 == 0x50 && string(text[1:4]) == "\x2a\x4d\x18":
		var d *zstd.Decoder
		window := uint64(s.leaseWindow())
		if d, err = zstd.NewReader(s.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(window)); err == nil {
			u.codec, u.Reader, s.close = "zstd", d, d.Close
		}
	case bytes.HasPrefix(text, []byte("\xfd7zXZ\x00")):
		u.codec = "xz"
		u.Reader, err = newXZReader(s.Reader, int(min(1<<30, s.leaseWindow())))
	case len(text) > 9 && string(text[:3]) == "BZh" && (string(text[4:10]) == "1AY&SY" || string(text[4:10]) == "\x17\x72\x45\x38\x50\x90"):
		u.codec, u.Reader = "bzip2", bzip2.NewReader(s.Reader)
	default:
		return nil
	}
	s.Reader = bufio.NewReaderSize(u, PeekBytes)
	s.Packed = true
	return u.explain(err)
}

// leaseWindow returns the largest window that a decompressor may have. What the threads' buffers have no
// room for is taken from the budget.
func (s *Source) leaseWindow() int64 {
	window := max(zstdWindow, s.WS.Memory()/16)
	s.Lease.Hold(window - zstdWindow)
	return window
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
	case u.codec == "xz" && strings.Contains(err.Error(), "dictionary"):
		return fmt.Errorf("%s: its xz dictionary is too large for the budget; raise --memory, or pipe it in from xz -dc", u.name)
	}
	return fmt.Errorf("%s: the %s data is unreadable (%w); copy the file again", u.name, u.codec, err)
}

// Seekable makes File hold the contents, unpacked, and Size their length.
func (s *Source) Seekable(ws *extmem.Workspace) error {
	if s.Size > 0 && !s.Packed {
		return nil
	}
	scratch, err := ws.Scratch()
	if err != nil {
		return err
	}
	size, err := io.Copy(scratch, s.Reader)
	s.Close()
	s.File = scratch
	s.Size = size
	s.Packed = false
	return err
}

// Close frees what it holds.
func (s *Source) Close() {
	s.close()
	s.close = func() {}
	s.Reader = bufio.NewReaderSize(bytes.NewReader(nil), 0) // so that the decoders are garbage
	s.Lease.Close()
	if s.File != nil {
		_ = s.File.Close() // it was only read
	}
}
