package unionfind

import (
	"maps"
	"slices"
	"sync"
	"testing"

	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestSetsAreComponentsOnAnyThreads(t *testing.T) {
	for seed := range uint64(10) {
		plain := fixture.Random(seed, 2000, 1+int(seed%3), false)
		f, edges := New(make([]uint32, plain.N)), slices.Collect(maps.Keys(plain.Edges))
		var threads sync.WaitGroup
		for part := range slices.Chunk(edges, len(edges)/4) {
			threads.Go(func() {
				for _, e := range part {
					f.Unite(e[0], e[1])
				}
			})
		}
		threads.Wait()
		before := f.Sets()
		sets, count := f.Number()
		cut, _ := plain.Cut(sets, count)
		if want := plain.Pieces(make([]uint32, plain.N)); count != want || before != want || cut != 0 {
			t.Errorf("seed %d: %d sets for %d components, with a cut of %d", seed, count, want, cut)
		}
		next := uint32(0)
		for v, set := range sets {
			if set > next {
				t.Fatalf("seed %d: vertex %d has set %d before any has %d", seed, v, set, next)
			}
			next = max(next, set+1)
		}
	}
}
