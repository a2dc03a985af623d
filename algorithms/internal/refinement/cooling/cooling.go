// Package cooling has the schedule of simulated annealing, and its rule of acceptance.
//
// DAGs, hypergraphs and independent sets sweep over all vertices, and use the schedule At. Three annealers
// set their own temperatures, since they must end at 0: those of mappings and of the volume polish a
// result that is good already, and that of territories hands its heat from level to level.
package cooling

import (
	"sync"

	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// Stretch is the most numbers that Noise returns.
const Stretch = 1 << 10

// quantiles are evenly spread ones of the exponential distribution, in random order.
var quantiles = sync.OnceValue(func() []float32 {
	values := make([]float32, 1<<15)
	random := hashing.Stream(0)
	for i := range values {
		values[i] = float32(-portable.Log((float64(i) + 0.5) / float64(len(values))))
	}
	hashing.Shuffle(&random, values)
	return values
})

// Noise returns n numbers with the exponential distribution, which must not be changed. Metropolis's
// rule accepts a loss that is under the temperature times such a number.
func Noise(random *hashing.Stream, n int) []float32 {
	all := quantiles()
	return all[random.Below(len(all)-Stretch):][:n]
}

// At returns the temperature of one of some sweeps. Its inverse rises evenly.
func At(sweep, sweeps int, hot, cold float64) float64 {
	return 1 / (1/hot + float64((1/cold-1/hot)*float64(sweep))/float64(sweeps))
}

// Cuts are annealed from hotCut to coldCut, in typical weights of an edge. The last quenchSweeps take
// next to no loss.
const (
	hotCut, coldCut = 0.6, 0.1
	quenchSweeps    = 2
	quenched        = 1e-3
)

// ForCuts is At for a cut whose edges have a typical weight.
func ForCuts(sweep, sweeps int, typical float64) float32 {
	if sweep >= sweeps-quenchSweeps {
		return quenched
	}
	return float32(typical * At(sweep, sweeps, hotCut, coldCut))
}

// idle makes a move that loses nothing rarer. If all were made, the solution would drift with the sweep.
const idle = 0.1

// Accepts is Metropolis's rule for a number of Noise.
func Accepts(gain int64, temperature, noise float32) bool {
	return gain > 0 || float32(-gain) < temperature*(noise-idle)
}

// Loss draws the largest loss that Metropolis's rule accepts, for an annealer that does not sweep.
func Loss(random *hashing.Stream, temperature float64) float64 {
	return -temperature * portable.Log(float64(random.Next()>>11+1)/(1<<53))
}
