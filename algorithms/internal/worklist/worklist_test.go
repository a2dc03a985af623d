package worklist

import (
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestDrainSpreadsTheLeastIDOverEachComponent(t *testing.T) {
	for seed, n := range []int{1, 130, 2*diskgraph.PieceArcs + 500} { // the last has a hub in pieces
		ws, plain := fixture.Workspace(t, 1, 0), fixture.Random(uint64(seed), n, 2, false)
		s, least := New(t.Context(), ws.NewArena(), plain.Build(t, ws, seed > 0)), make([]uint32, n)
		defer s.Close()
		arcs := 0
		fixture.Must(t, s.Each(func(v uint32) {
			least[v] = v
			arcs += len(slices.Collect(s.Neighbours(v)))
			s.Wake(v)
		}))
		fixture.Must(t, s.Drain(func(v uint32) {
			for u := range s.Neighbours(v) {
				if least[v] < least[u] {
					least[u] = least[v]
					s.Wake(u)
				}
			}
		}))
		cut, _ := plain.Cut(least, n)
		slices.Sort(least)
		if got, want := len(slices.Compact(least)), plain.Pieces(make([]uint32, n)); got != want || cut != 0 || arcs != 2*len(plain.Edges) {
			t.Errorf("%d vertices: %d components for %d, with a cut of %d, from %d arcs", n, got, want, cut, arcs)
		}
	}
}
