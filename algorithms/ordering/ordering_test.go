package ordering

import (
	"maps"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/internal/fixture"
)

// ordered orders a graph, and checks the Result against a symbolic factorisation.
func ordered(t *testing.T, threads int, p *fixture.Plain, o Options) *Result {
	t.Helper()
	ws := fixture.Workspace(t, threads, 0)
	r, err := Run(t.Context(), ws, ws.NewArena(), p.Build(t, ws, o.Seed%2 == 0), o)
	fixture.Must(t, err)
	columns := make([]map[uint32]bool, p.N)
	for i, position := range slices.Sorted(slices.Values(r.Positions)) {
		if columns[i] = map[uint32]bool{}; int(position) != i {
			t.Fatalf("%+v: position %d is missing", o, i)
		}
	}
	for e := range p.Edges {
		a, b := r.Positions[e[0]], r.Positions[e[1]]
		columns[min(a, b)][max(a, b)] = true
	}
	nonZeros, operations := 0, 0
	for _, column := range columns {
		if c := len(column); c > 0 {
			nonZeros, operations = nonZeros+c, operations+c*c-c
			parent := slices.Min(slices.Collect(maps.Keys(column)))
			delete(column, parent)
			maps.Copy(columns[parent], column)
		}
	}
	if int64(nonZeros) != r.NonZeros || float64(operations) != r.Operations {
		t.Fatalf("%+v: %d non-zeros and %d operations, not %d and %v", o, nonZeros, operations, r.NonZeros, r.Operations)
	}
	return r
}

func TestAnyGraphOnAnyThreads(t *testing.T) {
	for seed := range uint64(40) {
		p, o := fixture.Random(seed, int(1+seed*seed), int(seed%9), seed%3 == 0), Options{Seed: seed}
		if !slices.Equal(ordered(t, 1, p, o).Positions, ordered(t, 3, p, o).Positions) {
			t.Fatalf("%+v: the threads matter", o)
		}
	}
	ordered(t, 1, fixture.New(0), Options{})
}

func TestChordalGraphsDoNotFill(t *testing.T) {
	tree, clique := fixture.New(2000), fixture.New(150)
	for v := range tree.N {
		tree.Join(v, v/3, 1)
	}
	for i := range clique.N * clique.N {
		clique.Join(i/clique.N, i%clique.N, 1)
	}
	for _, p := range []*fixture.Plain{tree, clique} {
		if r := ordered(t, 2, p, Options{}); r.NonZeros != int64(len(p.Edges)) {
			t.Errorf("%d non-zeros for %d edges", r.NonZeros, len(p.Edges))
		}
	}
}

func TestAGridFillsFarLessThanItsBand(t *testing.T) {
	if r := ordered(t, 2, fixture.Grid(80, 80), Options{}); r.NonZeros > 80*80*80/4 {
		t.Errorf("%d non-zeros", r.NonZeros)
	}
}
