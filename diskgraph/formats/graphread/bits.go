package graphread

import (
	"errors"
	"io"
	"math/bits"
)

// A bitReader reads the codes of WebGraph, highest bit first. After the end of the data,
// or a code that is too long, it has an error and returns 0.
type bitReader struct {
	source io.ByteReader
	word   uint64 // its highest bits are the next
	count  int
	err    error
}

var errLongCode = errors.New("a code is too long")

func (b *bitReader) fill(need int) bool {
	for b.count <= 56 && b.err == nil {
		c, err := b.source.ReadByte()
		if err != nil {
			if b.count < need || !errors.Is(err, io.EOF) {
				b.err = err
			}
			break
		}
		b.word |= uint64(c) << (56 - b.count)
		b.count += 8
	}
	return b.err == nil
}

// maxCodeBits lies above the bits of any gap between vertices.
const maxCodeBits = 56

func (b *bitReader) bits(n uint64) uint64 {
	if n > maxCodeBits && b.err == nil {
		b.err = errLongCode
	}
	if b.err != nil || b.count < int(n) && !b.fill(int(n)) {
		return 0
	}
	value := b.word >> (64 - n)
	b.word <<= n
	b.count -= int(n)
	return value
}

func (b *bitReader) unary() (value uint64) {
	for b.word == 0 {
		value += uint64(b.count)
		b.count = 0
		if !b.fill(1) {
			return 0
		}
	}
	zeros := bits.LeadingZeros64(b.word)
	b.word <<= zeros + 1
	b.count = b.count - zeros - 1
	return value + uint64(zeros)
}

func (b *bitReader) gamma() uint64 {
	n := b.unary()
	return (b.bits(n) | 1<<(n&63)) - 1
}

func (b *bitReader) delta() uint64 {
	n := b.gamma()
	return (b.bits(n) | 1<<(n&63)) - 1
}

// zeta reads Boldi and Vigna's code: a range in unary, and a minimal binary code within it.
func (b *bitReader) zeta(k uint64) uint64 {
	h := min(b.unary(), maxCodeBits+1)
	low, value := uint64(1)<<(h*k&63), b.bits(h*k+k-1)
	if value < low {
		return value + low - 1
	}
	return (value<<1 | b.bits(1)) - 1
}

// nibbles reads groups of three bits, each after a bit that is set for the last.
func (b *bitReader) nibbles() (value uint64) {
	for last := false; !last && b.err == nil; {
		group := b.bits(4)
		value, last = value<<3|group&7, group >= 8
	}
	return value
}
