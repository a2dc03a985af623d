//go:build !purego

package vbyte

import "golang.org/x/sys/cpu"

func pack(t *table, codes, data []byte, values []uint32) int {
	if cpu.X86.HasAVX2 {
		return packVector(t, codes, data, values)
	}
	return packPortable(t, codes, data, values)
}

func unpack(t *table, codes, data []byte, out []uint32) int {
	if cpu.X86.HasAVX2 {
		return unpackVector(t, codes, data, out)
	}
	return unpackPortable(t, codes, data, out)
}

func unpackGaps(t *table, codes, data []byte, out []uint32, previous uint32) (int, uint32) {
	if cpu.X86.HasAVX2 {
		return unpackGapsVector(t, codes, data, out, previous)
	}
	return unpackGapsPortable(t, codes, data, out, previous)
}

//go:noescape
func packVector(t *table, codes, data []byte, values []uint32) (used int)

//go:noescape
func unpackVector(t *table, codes, data []byte, out []uint32) (used int)

//go:noescape
func unpackGapsVector(t *table, codes, data []byte, out []uint32, previous uint32) (used int, largest uint32)
