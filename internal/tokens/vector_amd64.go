//go:build !purego

package tokens

import "golang.org/x/sys/cpu"

func locate(text []byte, stops, ends []uint32) (count, lines, found int) {
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI1 {
		return locateVector(text, stops, ends)
	}
	return locatePortable(text, stops, ends)
}

func convert(text []byte, stops []uint32, values []uint64) {
	if cpu.X86.HasAVX2 {
		convertVector(text, stops, values)
	} else {
		convertPortable(text, stops, values)
	}
}

// locateVector takes a multiple of 64 bytes, and may write ten stops too many.
//
//go:noescape
func locateVector(text []byte, stops, ends []uint32) (count, lines, found int)

// convertVector rounds the stops up to a multiple of four.
//
//go:noescape
func convertVector(text []byte, stops []uint32, values []uint64)
