package diskgraph

import (
	"math/bits"

	"github.com/kerfgraph/kerf/internal/hashing"
)

// Skew hashes the arcs of a chunk so that opposite arcs of one weight cancel. The
// sum over a graph's chunks is 0 if its lists are symmetric, and otherwise almost
// surely not. An arc counts as the determinant of the halves of its ends' hashes.
func (c *Chunk) Skew() (sum uint64) {
	for v := c.First; v < c.End(); v++ {
		var straight, crossed uint64
		targets, weights := c.Arcs(v)
		if weights == nil {
			straight, crossed = hashAll(targets)
		}
		for i, w := range weights {
			h := hashing.Fold(uint64(targets[i]))
			factor := hashing.Mix(uint64(w)) | 1
			straight += h * factor
			crossed += bits.RotateLeft64(h, 32) * factor
		}
		h := hashing.Fold(uint64(v))
		sum += h*crossed - straight*bits.RotateLeft64(h, 32)
	}
	return sum
}

// hashAll is not inlined, since its loop would then run out of registers.
//
//go:noinline
func hashAll(targets []uint32) (straight, crossed uint64) {
	for _, t := range targets {
		h := hashing.Fold(uint64(t))
		straight += h
		crossed += bits.RotateLeft64(h, 32)
	}
	return straight, crossed
}
