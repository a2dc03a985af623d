package exchange

import (
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/semiext"
)

func TestCyclesAndPaths(t *testing.T) {
	const size, k = 10, 5
	cliques, path := fixture.New(size*k), fixture.Grid(size*k, 1)
	rotated, shifted := make([]uint32, size*k), make([]uint32, size*k)
	for v := range size * k {
		for u := v - v%size; u < v; u++ {
			cliques.Join(u, v, 1)
		}
		rotated[v], shifted[v] = uint32((v+1)/size%k), uint32(max(0, v-3)/size)
	}
	for name, c := range map[string]struct {
		p      *fixture.Plain
		labels []uint32
		want   int64
	}{"each clique has a vertex in the next block": {cliques, rotated, 0}, "the first block is too heavy and the last has room": {path, shifted, k - 1}} {
		ws := fixture.Workspace(t, 1, 0)
		s := &semiext.Partition{Labels: diskgraph.LabelsOf(c.labels), Border: make([]uint64, bitset.Words(c.p.N))}
		s.Cut, s.Weights = c.p.Cut(c.labels, k)
		s.Limits = slices.Repeat([]int64{size}, k)
		bitset.Set(s.Border).Fill(c.p.N)
		fixture.Must(t, Refine(t.Context(), ws, c.p.Build(t, ws, false).RandomAccess(), s, Options{Patience: 30, Work: 1 << 30}))
		if cut, weights := c.p.Cut(c.labels, k); cut != c.want || cut != s.Cut || !slices.Equal(weights, s.Limits) {
			t.Errorf("%s: the cut is %d, said to be %d; weights %v", name, cut, s.Cut, weights)
		}
	}
}
