package worklist

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
)

const (
	// There are at most mostRanges, each with at least rangeArcs.
	mostRanges, rangeArcs = 32, 1 << 18
	// Ranges must hold the share innerShare of the arcs of some sampled vertices.
	innerShare, sampled = 0.75, 1 << 10
)

// Ranges returns the bounds of ranges of ids that have as many arcs each, and few between them.
// There is one range if the graph is small, or its ids tell nothing of its edges.
func Ranges(g *diskgraph.CSR) []uint32 {
	n, arcs := g.Len(), g.Info().Arcs
	for count := min(mostRanges, arcs/rangeArcs); count > 1; count /= 2 {
		bounds := make([]uint32, count+1)
		for i := range count {
			at, _ := slices.BinarySearch(g.Offsets, arcs/count*i)
			bounds[i] = uint32(at)
		}
		bounds[count] = uint32(n)
		inner, all := 0, 0
		for i, lo := range bounds[:count] {
			for v := int(lo); v < int(bounds[i+1]); v += n/sampled + 1 {
				targets, _ := g.Arcs(uint32(v))
				for _, t := range targets {
					all++
					if t >= lo && t < bounds[i+1] {
						inner++
					}
				}
			}
		}
		if float64(inner) >= innerShare*float64(all) {
			return slices.Compact(bounds)
		}
	}
	return []uint32{0, uint32(n)}
}
