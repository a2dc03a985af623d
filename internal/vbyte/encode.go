package vbyte

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// sampleStep is the distance between the values that choose a table. It is
// prime, so that it does not fall in step with a regular degree.
const sampleStep = 13

// Gaps appends to dst the values that a gap stream stores for values, given the
// value that precedes them.
func Gaps(dst, values []uint32, previous uint32) []uint32 {
	at := len(dst)
	dst = slices.Grow(dst, len(values)+3)[:at+len(values)]
	subtract(dst[at:], values, previous)
	return dst
}

func subtractPortable(gaps, values []uint32, previous uint32) {
	gaps = gaps[:len(values)]
	for i, v := range values {
		d := int32(v - previous - 1)
		gaps[i], previous = uint32(d<<1^d>>31), v
	}
}

// Append appends the stream of values to dst.
func Append(dst []byte, values []uint32) []byte {
	choice := choose(values)
	groups, whole := (len(values)+3)/4, len(values)/4
	at := len(dst)
	dst = slices.Grow(dst, 1+17*groups+Slack)
	out := dst[at:cap(dst)]
	out[0] = byte(choice)
	codes, data := out[1:1+groups], out[1+groups:]
	used := pack(&tables[choice], codes[:whole], data, values)
	if whole < groups {
		var last [4]uint32
		copy(last[:], values[4*whole:])
		used += pack(&tables[choice], codes[whole:], data[used:], last[:])
	}
	return dst[:at+1+groups+used]
}

// choose returns the table that makes the stream shortest, judged by a sample.
func choose(values []uint32) int {
	var count [5]int
	for i := 0; i < len(values); i += sampleStep {
		count[(bits.Len32(values[i])+7)/8]++
	}
	// Table 1 wastes a byte on each value of three bytes, table 2 on each zero.
	switch {
	case count[4] == 0 && count[3] > 0 && below(values, 1<<24):
		return 0
	case count[3] <= count[0]:
		return 1
	}
	return 2
}

// packPortable encodes len(codes) groups of four values and returns the bytes used.
func packPortable(t *table, codes, data []byte, values []uint32) (used int) {
	for g := range codes {
		var group byte
		for lane, v := range values[4*g : 4*g+4] {
			above := func(code int) uint64 { return (uint64(t.limits[code][0]) - uint64(v)) >> 63 }
			code := byte(above(0) + above(1) + above(2))
			binary.LittleEndian.PutUint32(data[used:], v)
			used += int(t.size[code*0x55] / 4)
			group |= code << (2 * lane)
		}
		codes[g] = group
	}
	return used
}

// below reports whether all values are under a power of two.
func below(values []uint32, power uint32) bool {
	var all uint32
	for ; len(values) >= 8; values = values[8:] {
		all |= values[0] | values[1] | values[2] | values[3] | values[4] | values[5] | values[6] | values[7]
	}
	for _, value := range values {
		all |= value
	}
	return all < power
}
