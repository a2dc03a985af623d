package vertexsep

import (
	"errors"
	"testing"

	"github.com/kerfgraph/kerf/algorithms/internal/kerneltest"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// separatorOf returns the weight of a separator, and fails unless it is one.
func separatorOf(t *testing.T, plain *fixture.Plain, sides []uint32, limit int64) int64 {
	t.Helper()
	for e := range plain.Edges {
		if sides[e[0]]+sides[e[1]] == 1 {
			t.Fatalf("the edge %v joins the sides", e)
		}
	}
	_, weights := plain.Cut(sides, 3)
	if max(weights[0], weights[1]) > limit || min(weights[0], weights[1]) == 0 {
		t.Fatalf("the parts weigh %v, with a limit of %d", weights, limit)
	}
	return weights[Between]
}

func TestSolveSeversAGridAcross(t *testing.T) {
	const width, height, limit = 80, 15, 640
	ws, plain := fixture.Workspace(t, 1, 0), fixture.Grid(width, height)
	s, sides := New(t.Context(), ws, Effort{Starts: 8, Patience: 400, Reach: 1}, 1), make([]uint32, plain.N)
	s.Limits = [2]int64{limit, limit}
	fixture.Must(t, s.Solve(kerneltest.Load(t, ws, plain), sides))
	if weight := separatorOf(t, plain, sides, limit); weight != height {
		t.Errorf("the separator weighs %d", weight)
	}
}

func TestCyclesNeverWorsenASeparator(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	for seed := range uint64(10) {
		plain := fixture.Random(seed, 600, 4, seed%2 == 0)
		for e, weight := range plain.Edges {
			plain.Edges[e] = max(1, weight)
		}
		g := kerneltest.Load(t, ws, plain)
		limit := g.Info().VertexWeight * 11 / 20
		s := New(t.Context(), ws, Effort{Starts: 2, Patience: 50, Reach: float64(seed % 3)}, seed)
		s.Limits = [2]int64{limit, limit}
		sides, other := make([]uint32, plain.N), make([]uint32, plain.N)
		fixture.Must(t, errors.Join(s.Solve(g, sides), s.Solve(g, other)))
		for _, with := range [][]uint32{nil, other} {
			before := separatorOf(t, plain, sides, limit)
			fixture.Must(t, s.Cycle(g, sides, with))
			after, score := separatorOf(t, plain, sides, limit), s.Assess(g, sides)
			if after > before || score.Flaw != 0 || int64(score.Cost) != after {
				t.Errorf("seed %d: the separator goes from %d to %d, and scores %v", seed, before, after, score)
			}
		}
	}
}
