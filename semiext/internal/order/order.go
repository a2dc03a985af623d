// Package order owns the order in which label propagation visits vertices, and which of their arcs it asks.
package order

import (
	"math/bits"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// PathDegree is the degree up to which vertices keep their order, so that a path
// with consecutive ids is visited from one end to the other.
const PathDegree = 2

// ByDegree copies vertices of a chunk to out, by rough degree and otherwise at random.
func ByDegree(random *hashing.Stream, c *diskgraph.Chunk, vertices, out []uint32) {
	// The degrees of a class lie between two powers of two, but PathDegree is apart from the next.
	class := func(v uint32) int {
		degree := uint32(c.Degree(v))
		return bits.Len32(degree) + int((PathDegree-degree)>>31)
	}
	var starts [35]uint32
	for _, v := range vertices {
		starts[class(v)+1]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	for _, v := range vertices {
		at := &starts[class(v)]
		out[*at] = v
		*at++
	}
	for i := bits.Len32(PathDegree); int(starts[i]) < len(vertices); i++ {
		hashing.Shuffle(random, out[starts[i]:starts[i+1]])
	}
}
