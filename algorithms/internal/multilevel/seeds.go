package multilevel

import (
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A Use is one use of randomness on a level.
type Use int

// The uses. Their order decides the seeds, and so every result.
const (
	ClusterSeed Use = iota
	SparsifySeed
	SplitSeed
	JetSeed
	FMSeed
	TrySeed
	FlowSeed
	ExchangeSeed
	VolumeSeed
	ContiguitySeed
	EnsembleSeed
	uses
)

// Seed returns that of a use on a level, given the run's.
func Seed(seed uint64, depth int, use Use) uint64 {
	return hashing.At(seed, uint64(depth*int(uses)+int(use)))
}
