package anneal

import (
	"testing"

	"github.com/kerfgraph/kerf/algorithms/internal/kerneltest"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func volumeOf(plain *fixture.Plain, labels []uint32) int {
	sent := map[[2]uint32]bool{}
	for e := range plain.Edges {
		if labels[e[0]] != labels[e[1]] {
			sent[[2]uint32{e[0], labels[e[1]]}] = true
			sent[[2]uint32{e[1], labels[e[0]]}] = true
		}
	}
	return len(sent)
}

// Over 64 blocks share the bits of a mask.
func TestRefineLowersTheVolumeWithinTheBounds(t *testing.T) {
	for seed, k := range []int{2, 5, 33, 64, 65, 150} {
		for _, heat := range []float64{0, 0.7, 50} {
			plain := fixture.Random(uint64(seed), 900, 5, false)
			start := kerneltest.Stripes(uint64(seed), plain.N, k, 0.2)
			c := kerneltest.New(t, 1, plain, start, k, 2)
			c.Pin(9)
			fixture.Must(t, Refine(t.Context(), c.Workspace, c.Graph, c.Partition, Options{Seed: 1, Sweeps: 10, Work: 1 << 30, Temperature: heat}))
			fixture.Must(t, c.Survey(t.Context(), c.Workspace, c.Graph)) // annealing leaves the cut to its caller
			before, after := volumeOf(plain, start), volumeOf(plain, c.Result(t, start))
			if after > before || after == before && heat < 1 || c.Overload() > 0 {
				t.Errorf("k %d, heat %v: the volume goes from %d to %d, with an overload of %d", k, heat, before, after, c.Overload())
			}
		}
	}
}
