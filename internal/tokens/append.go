package tokens

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strconv"
)

// Append appends a number in decimal, and one more character.
func Append(dst []byte, value uint64, after byte) []byte {
	if value >= 1e8 {
		return append(strconv.AppendUint(dst, value, 10), after)
	}
	// Halve the digits three times, each group in its own lane of one word.
	x := value/10000 | value%10000<<32
	q := (x * 10486) >> 20 & 0x0000007f0000007f
	x = q | (x-100*q)<<16
	q = (x * 103) >> 10 & 0x000f000f000f000f
	x = q | (x-10*q)<<8
	zeros := bits.TrailingZeros64(x|1<<56) / 8
	at := len(dst)
	dst = slices.Grow(dst, 9)[:at+9]
	binary.LittleEndian.PutUint64(dst[at:], (x|0x3030303030303030)>>(8*zeros&63))
	dst[at+8-zeros] = after
	return dst[:at+9-zeros]
}
