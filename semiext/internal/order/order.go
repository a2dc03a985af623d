// Package order owns the order in which label propagation visits vertices.
package order

import (
	"math/bits"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// ByDegree shuffles vertices of a chunk, and copies them to out by rough degree.
func ByDegree(random *hashing.Stream, c *diskgraph.Chunk, vertices, out []uint32) {
	hashing.Shuffle(random, vertices)
	var starts [34]uint32
	for _, v := range vertices {
		starts[bits.Len32(uint32(c.Degree(v)))+1]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	for _, v := range vertices {
		at := &starts[bits.Len32(uint32(c.Degree(v)))]
		out[*at] = v
		*at++
	}
}
