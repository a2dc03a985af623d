package multilevel

import (
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms/internal/kerneltest"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/semiext"
)

func contracted(t *testing.T, ws *extmem.Workspace, g diskgraph.Graph, to diskgraph.Destination) (level *Contraction, clusters []uint32) {
	t.Helper()
	a := ws.NewArena()
	c, err := semiext.Cluster(t.Context(), ws, a, g, semiext.ClusterOptions{MaxWeight: 12})
	fixture.Must(t, err)
	clusters = slices.Clone(c.Of)
	level, err = Contract(t.Context(), ws, a, g, c, to)
	fixture.Must(t, err)
	return level, clusters
}

// checkLevel carries labels down and up again. They must cut and weigh the same on both levels.
func checkLevel(t *testing.T, ws *extmem.Workspace, plain *fixture.Plain, level *Contraction, clusters []uint32) {
	t.Helper()
	const k = 5
	above := fixture.Read(t, ws, level.Graph)
	coarse, fine, back := kerneltest.Stripes(1, above.N, k, 0.3), make([]uint32, level.Fine()), make([]uint32, above.N)
	coarseSet, fineSet := make(bitset.Set, bitset.Words(above.N)), make(bitset.Set, bitset.Words(plain.N))
	for v := 0; v < above.N; v += 3 {
		coarseSet.Add(uint32(v))
	}
	fixture.Must(t, level.Project(t.Context(), ws, diskgraph.LabelsOf(fine), diskgraph.LabelsOf(coarse), fineSet, coarseSet))
	fixture.Must(t, level.Restrict(t.Context(), ws, diskgraph.LabelsOf(back), diskgraph.LabelsOf(fine)))
	for v, cluster := range clusters {
		if fine[v] != coarse[cluster] || fineSet.Has(uint32(v)) != coarseSet.Has(cluster) {
			t.Fatalf("vertex %d differs from its cluster", v)
		}
	}
	cut, weights := plain.Cut(fine, k)
	coarseCut, coarseWeights := above.Cut(coarse, k)
	if cut != coarseCut || !slices.Equal(weights, coarseWeights) || !slices.Equal(back, coarse) {
		t.Errorf("the labels cut %d and weigh %v, but above %d and %v", cut, weights, coarseCut, coarseWeights)
	}
}

func TestALevelIsTheSameWhereverItLies(t *testing.T) {
	for seed, to := range []diskgraph.Destination{diskgraph.InMemory(), {}} {
		ws, plain := fixture.Workspace(t, 2, 0), fixture.Random(uint64(seed), mapBlock+1001, 3, seed == 1)
		level, clusters := contracted(t, ws, plain.Build(t, ws, seed == 1), to)
		defer level.Close()
		checkLevel(t, ws, plain, level, clusters)
		fixture.Must(t, level.Spill(t.Context(), ws))
		checkLevel(t, ws, plain, level, clusters)

		checkpoint := ws.NewCheckpoint()
		if none, err := Restore(t.Context(), ws, checkpoint, "level"); none != nil || err != nil {
			t.Fatalf("an empty checkpoint gives %v, %v", none, err)
		}
		fixture.Must(t, level.Save(t.Context(), ws, checkpoint, "level"))
		restored, err := Restore(t.Context(), ws, checkpoint, "level")
		fixture.Must(t, err)
		defer restored.Close()
		checkLevel(t, ws, plain, restored, clusters)
	}
}
