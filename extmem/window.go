package extmem

import (
	"errors"
	"io"
)

const (
	// mapAlignment suits the page sizes of all systems.
	mapAlignment = 64 << 10
	// windowBytes bounds the mapped pages that a Window keeps resident.
	windowBytes = 1 << 20
	// minMapBytes is the length below which copying is quicker than mapping.
	minMapBytes = 256 << 10
)

// A Window reads parts of a file through a bounded mapping that moves along, so
// that pages leave the resident set behind a scan. It belongs to one thread.
type Window struct {
	file   File
	offset int64
	data   []byte
	unmap  func() error
	buffer []byte
}

// NewWindow returns a Window on f, which must be closed before f.
func NewWindow(f File) *Window { return &Window{file: f} }

// Bytes returns a range of the file, valid until the next call. The caller expects
// to go on reading up to the offset ahead, which lies within the file.
func (w *Window) Bytes(offset int64, length int, ahead int64) ([]byte, error) {
	if offset < w.offset || offset+int64(length) > w.offset+int64(len(w.data)) {
		if err := w.move(offset, max(length, int(min(ahead-offset, windowBytes)))); err != nil {
			return nil, err
		}
	}
	return w.data[offset-w.offset:][:length], nil
}

func (w *Window) move(offset int64, length int) error {
	w.Close()
	if length >= minMapBytes {
		start := offset &^ (mapAlignment - 1)
		// Not every file system can map, and reading tells a real failure.
		if data, unmap, err := w.file.Map(start, length+int(offset-start)); err == nil {
			w.offset, w.data, w.unmap = start, data, unmap
			return nil
		}
	}
	if cap(w.buffer) < length {
		w.buffer = make([]byte, length+length/4)
	}
	if n, err := w.file.ReadAt(w.buffer[:length], offset); n < length {
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		return err
	}
	w.offset, w.data = offset, w.buffer[:length]
	return nil
}

// Close releases the mapping. The Window can be used again.
func (w *Window) Close() {
	if w.unmap != nil {
		_ = w.unmap() // fails only for a range that is not mapped
	}
	w.data, w.unmap = nil, nil
}
