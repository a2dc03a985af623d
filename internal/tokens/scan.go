package tokens

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strconv"
)

// Margin is the spare room that Scan needs on both sides of its text.
const Margin = 64

// Lines holds the numbers of a text. Its zero value is ready, and it keeps its
// buffers between scans.
type Lines struct {
	Values []uint64
	// Ends has, for each newline, the count of the values before it.
	Ends []uint32

	stops []uint32 // the position after each number
}

// What the first pass can find, besides numbers of up to eight digits.
const (
	foundOther = 1 << iota
	foundLong
)

// Scan reads buffer[Margin:Margin+length], and overwrites the margins. It reports
// false if the text has anything but digits, spaces, tabs, carriage returns and
// newlines, or a number beyond 64 bits.
func (l *Lines) Scan(buffer []byte, length int) bool {
	buffer = buffer[:length+2*Margin]
	for i := range Margin {
		buffer[i], buffer[Margin+length+i] = ' ', ' '
	}
	l.stops = slices.Grow(l.stops[:0], length/2+Margin)
	l.Ends = slices.Grow(l.Ends[:0], length)
	count, lines, found := locate(buffer[Margin:][:length&^63+64], l.stops[:cap(l.stops)], l.Ends[:cap(l.Ends)])
	if found&foundOther != 0 {
		return false
	}
	l.stops = l.stops[:count]
	l.Ends = l.Ends[:lines]
	l.Values = slices.Grow(l.Values[:0], count+4)[:count]
	if found&foundLong != 0 {
		return convertLong(buffer, l.stops, l.Values)
	}
	clear(l.stops[count : count+4])
	convert(buffer[Margin-8:], l.stops, l.Values)
	return true
}

func isDigit(c byte) bool { return c-'0' < 10 }

func locatePortable(text []byte, stops, ends []uint32) (count, lines, found int) {
	run := 0
	for i, c := range text {
		if isDigit(c) {
			run++
			continue
		}
		if run > 0 {
			stops[count] = uint32(i)
			count++
			if run > 8 {
				found |= foundLong
			}
			run = 0
		}
		if c == '\n' {
			ends[lines] = uint32(count)
			lines++
		} else if c != ' ' && c != '\t' && c != '\r' {
			found |= foundOther
		}
	}
	return count, lines, found
}

// trailing returns the value and the count of the digits that end eight bytes.
// Of the characters that Scan accepts, only digits have bit 4 set.
func trailing(eight []byte) (value uint64, digits int) {
	x := binary.LittleEndian.Uint64(eight)
	digits = bits.LeadingZeros64(^x&0x1010101010101010) / 8
	x &= 0x0f0f0f0f0f0f0f0f &^ (^uint64(0) >> (8 * digits))
	x = (x * (10<<8 + 1)) >> 8 & 0x00ff00ff00ff00ff
	x = (x * (100<<16 + 1)) >> 16 & 0x0000ffff0000ffff
	return (x * (10000<<32 + 1)) >> 32, digits
}

// convertPortable takes a text that starts eight bytes early.
func convertPortable(text []byte, stops []uint32, values []uint64) {
	for i, stop := range stops {
		values[i], _ = trailing(text[stop:])
	}
}

func convertLong(buffer []byte, stops []uint32, values []uint64) bool {
	for i, stop := range stops {
		end := Margin + int(stop)
		low, digits := trailing(buffer[end-8:])
		values[i] = low
		if digits < 8 {
			continue
		}
		high, digits := trailing(buffer[end-16:])
		values[i] += high * 1e8
		if digits < 8 {
			continue
		}
		start := end - 16
		for isDigit(buffer[start-1]) {
			start--
		}
		var err error
		if values[i], err = strconv.ParseUint(string(buffer[start:end]), 10, 64); err != nil {
			return false
		}
	}
	return true
}
