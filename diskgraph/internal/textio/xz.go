package textio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/ulikunitz/xz"
)

// An xzReader fails for a file that lacks its footer. The library takes one that ends at the
// header of a block for whole.
type xzReader struct {
	*xz.Reader
	packed *tailReader
}

func newXZReader(packed io.Reader, dictionary int) (io.Reader, error) {
	r := &xzReader{packed: &tailReader{Reader: packed}}
	var err error
	// Unbuffered, the library would ask for a byte at a time.
	r.Reader, err = xz.ReaderConfig{DictCap: dictionary}.NewReader(bufio.NewReaderSize(r.packed, PeekBytes))
	return r, err
}

func (r *xzReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if errors.Is(err, io.EOF) && !isXZFooter(r.packed.tail) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// A footer is a checksum, the six bytes that it covers, and a mark.
const xzFooterBytes = 12

func isXZFooter(b []byte) bool {
	return len(b) == xzFooterBytes && string(b[10:]) == "YZ" && binary.LittleEndian.Uint32(b) == crc32.ChecksumIEEE(b[4:10])
}

// A tailReader keeps the last bytes before any padding of zeros.
type tailReader struct {
	io.Reader
	tail  []byte
	zeros int
}

func (r *tailReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	if len(data) > 0 {
		r.tail = append(r.tail, make([]byte, min(r.zeros, xzFooterBytes))...)
		r.tail = append(r.tail, data[max(0, len(data)-xzFooterBytes):]...)
		r.tail = r.tail[max(0, len(r.tail)-xzFooterBytes):]
		r.zeros = 0
	}
	r.zeros += n - len(data)
	return n, err
}
