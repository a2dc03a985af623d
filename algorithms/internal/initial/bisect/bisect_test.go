package bisect

import (
	"math"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms/internal/kerneltest"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func bisected(t *testing.T, plain *fixture.Plain, goal Goal, seed uint64) (cut int64, weights []int64) {
	t.Helper()
	ws, sides := fixture.Workspace(t, 1, 0), make([]uint32, plain.N)
	effort := Effort{Runs: 8, Starts: 4, Match: true}
	fixture.Must(t, New(ws, ws.NewArena()).Bisect(t.Context(), kerneltest.Load(t, ws, plain), goal, effort, seed, sides))
	cut, weights = plain.Cut(sides, 2)
	if weights[0] > goal.Limits[0] || weights[1] > goal.Limits[1] {
		t.Errorf("seed %d: the sides weigh %v, over %v", seed, weights, goal.Limits)
	}
	return cut, weights
}

func TestBisectNearlyAlwaysEqualsBruteForce(t *testing.T) {
	const n, graphs, limit = 12, 40, 7
	misses := 0
	for seed := range uint64(graphs) {
		plain, best, sides := fixture.Random(seed, n, 5, false), int64(math.MaxInt64), make([]uint32, n)
		for set := range 1 << (n - 1) {
			for v := range sides {
				sides[v] = uint32(set >> v & 1)
			}
			if cut, weights := plain.Cut(sides, 2); slices.Max(weights) <= limit {
				best = min(best, cut)
			}
		}
		if cut, _ := bisected(t, plain, Goal{Target: n / 2, Limits: [2]int64{limit, limit}}, seed); cut != best {
			misses++
		}
	}
	if misses > graphs/20 {
		t.Errorf("%d of %d cuts are not the least", misses, graphs)
	}
}

func TestBisectCutsAGridAcross(t *testing.T) {
	const width, height = 120, 20
	for _, target := range []int64{width * height / 2, width * height / 3} {
		goal := Goal{Target: target, Limits: [2]int64{target + 2*height, width*height - target + 2*height}}
		if cut, _ := bisected(t, fixture.Grid(width, height), goal, 1); cut != height {
			t.Errorf("a side of %d cuts %d", target, cut)
		}
	}
}

func TestABisectorForgetsItsLastGraph(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	used := New(ws, ws.NewArena())
	for seed, n := range []int{900, 50, 1200} {
		g := kerneltest.Load(t, ws, fixture.Random(uint64(seed), n, 6, seed != 1))
		half := g.Info().VertexWeight / 2
		goal := Goal{Target: half, Limits: [2]int64{half + 9, half + 9}}
		got, want := make([]uint32, n), make([]uint32, n)
		fixture.Must(t, used.Bisect(t.Context(), g, goal, Effort{Runs: 2, Starts: 2}, 1, got))
		fixture.Must(t, New(ws, ws.NewArena()).Bisect(t.Context(), g, goal, Effort{Runs: 2, Starts: 2}, 1, want))
		if !slices.Equal(got, want) {
			t.Errorf("graph %d: the sides depend on the graphs before it", seed)
		}
	}
}
