// Package cooling has the random numbers of annealing in sweeps.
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
	values, random := make([]float32, 1<<15), hashing.Stream(0)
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
