package mapping

import (
	"slices"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// mapped maps a graph, and checks every promise of a Result.
func mapped(t *testing.T, threads int, p *fixture.Plain, o Options) *Result {
	t.Helper()
	ws := fixture.Workspace(t, threads, 0)
	r, err := Run(t.Context(), ws, ws.NewArena(), p.Build(t, ws, o.Seed%2 == 0), o)
	if err != nil {
		t.Fatalf("%d vertices, %+v: %v", p.N, o, err)
	}
	var cost int64
	for e, weight := range p.Edges {
		a, b := int(r.Labels[e[0]]), int(r.Labels[e[1]])
		for level := 0; a != b; level++ {
			if a, b = a/o.Hierarchy[level], b/o.Hierarchy[level]; a == b {
				cost += weight * o.Distances[level]
			}
		}
	}
	_, loads := p.Cut(r.Labels, r.Processors)
	if cost != r.Cost || slices.Max(loads) != r.MaxLoad || r.MaxLoad > r.Limit || p.N <= r.Processors && r.MaxLoad != 1 {
		t.Fatalf("%+v: cost %d, not %d; load %d, not %d, within %d", o, cost, r.Cost, slices.Max(loads), r.MaxLoad, r.Limit)
	}
	return r
}

func TestAnyGraphOnAnyThreads(t *testing.T) {
	for seed := range uint64(40) {
		p := fixture.Random(seed, int(1+seed*seed), int(seed%7), seed > 25 && seed%3 == 0)
		o := Options{Hierarchy: [][]int{{4, 2, 3}, {5}, {1, 3, 1, 2}, {2, 2, 2, 2}, {1}}[seed%5], Seed: seed, Preset: algorithms.Fast}
		if o.Distances = []int64{1, 10, 10, 100}[:len(o.Hierarchy)]; seed%4 == 1 && p.Weights == nil {
			o.Imbalance = algorithms.NoImbalance
		}
		if !slices.Equal(mapped(t, 1, p, o).Labels, mapped(t, 3, p, o).Labels) {
			t.Fatalf("%+v: the threads matter", o)
		}
	}
}

func TestAGridIsMappedOneToOneInSquares(t *testing.T) {
	for _, limit := range []time.Duration{0, time.Second / 4} {
		o := Options{Hierarchy: []int{4, 4, 4}, Distances: []int64{1, 10, 100}, TimeLimit: limit}
		if r := mapped(t, 2, fixture.Grid(8, 8), o); r.Cost != 64+32*10+16*100 {
			t.Errorf("the cost is %d", r.Cost)
		}
	}
}
