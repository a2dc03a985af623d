package cooling

import (
	"math"
	"testing"

	"github.com/kerfgraph/kerf/internal/hashing"
)

func TestNoiseIsExponential(t *testing.T) {
	const rounds = 200
	random := hashing.Stream(1)
	for _, loss := range []float64{0.1, 1, 3} {
		accepted := 0
		for range rounds {
			for _, x := range Noise(&random, Stretch) {
				if float64(x) > loss {
					accepted++
				}
			}
		}
		if share := float64(accepted) / (rounds * Stretch); math.Abs(share-math.Exp(-loss)) > 0.02 {
			t.Errorf("a loss of %v is accepted in %v of the cases", loss, share)
		}
	}
}

func TestTheTemperatureFallsFromHotToCold(t *testing.T) {
	for sweep, want := range []float64{1, 1. / 2, 1. / 3, 1. / 4} {
		if got := At(sweep, 3, 1, 0.25); math.Abs(got-want) > 1e-12 {
			t.Errorf("sweep %d has %v, want %v", sweep, got, want)
		}
	}
}
