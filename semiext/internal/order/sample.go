package order

import "github.com/kerfgraph/kerf/internal/hashing"

// Of a list without weights that has more than LongList arcs, label propagation asks only about sampleArcs.
const (
	sampleArcs = 64
	LongList   = 2 * sampleArcs
)

// Sample appends to out some targets of a long list, at even steps from a random one.
func Sample(random *hashing.Stream, out, targets []uint32) []uint32 {
	step := len(targets) / sampleArcs
	for i := random.Below(step); i < len(targets); i += step {
		out = append(out, targets[i])
	}
	return out
}
