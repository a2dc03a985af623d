package diskgraph

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// The texts of a graph are one stream of bytes, seven to each value of their column,
// lowest first. It has for each id in turn two unsigned varints, the bytes that its text
// shares with the one before and the bytes that follow, and then those.
const (
	textBytes = 7
	// MaxText is the most bytes that the text of an id can have.
	MaxText = 1 << 15
)

// A TextEncoder turns texts, in the order of their ids, into values of the column
// VertexTexts. Its zero value is ready.
type TextEncoder struct{ last, pending []byte }

// Append appends the values that are complete after one more text.
func (e *TextEncoder) Append(values []int64, text []byte) []int64 {
	shared := 0
	for shared < min(len(text), len(e.last)) && text[shared] == e.last[shared] {
		shared++
	}
	e.pending = binary.AppendUvarint(binary.AppendUvarint(e.pending, uint64(shared)), uint64(len(text)-shared))
	e.pending = append(e.pending, text[shared:]...)
	e.last = append(e.last[:shared], text[shared:]...)
	rest := e.pending
	for ; len(rest) > textBytes; rest = rest[textBytes:] {
		values = append(values, int64(le.Uint64(rest)<<8>>8))
	}
	e.pending = e.pending[:copy(e.pending, rest)]
	return values
}

// Finish appends the last value.
func (e *TextEncoder) Finish(values []int64) []int64 {
	return append(values, int64(le.Uint64(append(e.pending, make([]byte, 8)...))))
}

// A TextReader reads the texts of a graph that has some, in the order of their ids.
type TextReader struct {
	reader       Reader
	read, length int // values
	values       []int64
	buffer, rest []byte
	text         []byte
}

// NewTextReader returns a TextReader, which must be closed.
func NewTextReader(g Graph) *TextReader {
	return &TextReader{reader: g.NewReader(), length: g.Info().TextValues}
}

var errTexts = fmt.Errorf("%w: its ids are unreadable; copy or convert it again", ErrDamaged)

// Next returns the next text, which is valid until the next call.
func (r *TextReader) Next() ([]byte, error) {
	if len(r.rest) < MaxText+2*binary.MaxVarintLen32 && r.read < r.length {
		r.values = sized(r.values, min(columnValues, r.length-r.read))
		if err := r.reader.Values(VertexTexts, r.read, r.values); err != nil {
			return nil, err
		}
		r.buffer = append(r.buffer[:0], r.rest...)
		r.read += len(r.values)
		for _, value := range r.values {
			r.buffer = le.AppendUint64(r.buffer, uint64(value))
			r.buffer = r.buffer[:len(r.buffer)-1]
		}
		r.rest = r.buffer
	}
	shared, first := binary.Uvarint(r.rest)
	fresh, second := binary.Uvarint(r.rest[max(0, first):])
	if first <= 0 || second <= 0 || shared > uint64(len(r.text)) || fresh > min(MaxText-shared, uint64(len(r.rest)-first-second)) {
		return nil, errTexts
	}
	r.rest = r.rest[first+second:]
	r.text = append(r.text[:shared], r.rest[:fresh]...)
	r.rest = r.rest[fresh:]
	return r.text, nil
}

// Close closes the reader.
func (r *TextReader) Close() { r.reader.Close() }

// textOf returns the text of an id. It reads all before it.
func textOf(g Graph, id int64) (text []byte, err error) {
	r := NewTextReader(g)
	defer r.Close()
	if id < 0 {
		return nil, errors.New("diskgraph: no such id")
	}
	for ; id >= 0 && err == nil; id-- {
		text, err = r.Next()
	}
	return text, err
}
