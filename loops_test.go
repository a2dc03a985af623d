package kerf_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/simple"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// loopedEdges returns random edges, of which about a quarter are loops. Each leads to the higher end.
func loopedEdges(seed uint64, n, count int) []kerf.Edge {
	r, edges := rand.New(rand.NewPCG(seed, 3)), make([]kerf.Edge, count)
	for i := range edges {
		u := r.IntN(n)
		edges[i] = kerf.Edge{U: uint32(u), V: uint32(min(n-1, u+r.IntN(4))), Weight: 1 + r.Int64N(9)}
	}
	return edges
}

func fromLooped(t *testing.T, edges []kerf.Edge, n int) *kerf.Graph {
	g, err := kerf.FromEdges(t.Context(), edges, kerf.OpenOptions{Weighted: true, Vertices: n})
	fixture.Must(t, err)
	t.Cleanup(func() { _ = g.Close() })
	return g
}

// modularityOf follows the definition, in which a loop adds twice its weight to a degree.
func modularityOf(edges []kerf.Edge, labels []uint32) float64 {
	var total, within float64
	degrees := make([]float64, len(labels))
	for _, e := range edges {
		weight := float64(e.Weight)
		total += weight
		degrees[labels[e.U]] += weight
		degrees[labels[e.V]] += weight
		if labels[e.U] == labels[e.V] {
			within += weight
		}
	}
	q := within / total
	for _, degree := range degrees {
		q -= degree * degree / (4 * total * total)
	}
	return q
}

func TestLoopsCountInModularity(t *testing.T) {
	const n = 20_000
	edges := loopedEdges(1, n, 3*n)
	g := fromLooped(t, edges, n)
	for _, mode := range []kerf.Mode{"memory", "semi-external", "external"} {
		r, err := kerf.Communities(t.Context(), g, kerf.CommunitiesOptions{Mode: mode, Preset: "fast"})
		fixture.Must(t, err)
		e, err := kerf.Evaluate(t.Context(), g, r.Labels)
		fixture.Must(t, err)
		want := modularityOf(edges, r.Labels)
		if math.Abs(r.Modularity-want) > 1e-9 || math.Abs(e.Modularity-want) > 1e-9 {
			t.Errorf("%s: the modularity is %v, and measured %v, not %v", mode, r.Modularity, e.Modularity, want)
		}
	}
}

func TestLoopsLeaveAPartitionAlone(t *testing.T) {
	const n = 2000
	edges := loopedEdges(2, n, 4*n)
	with, err := kerf.Partition(t.Context(), fromLooped(t, edges, n), kerf.Options{K: 5})
	fixture.Must(t, err)
	edges = slices.DeleteFunc(edges, func(e kerf.Edge) bool { return e.U == e.V })
	without, err := kerf.Partition(t.Context(), fromLooped(t, edges, n), kerf.Options{K: 5})
	fixture.Must(t, err)
	if !slices.Equal(with.Labels, without.Labels) {
		t.Error("the loops change the labels")
	}
}

func TestNoLoopIsIndependent(t *testing.T) {
	const n = 11
	for seed := range uint64(30) {
		edges := loopedEdges(seed, n, 12)
		independent := func(set uint) bool {
			return !slices.ContainsFunc(edges, func(e kerf.Edge) bool { return set>>e.U&(set>>e.V)&1 == 1 })
		}
		best := 0
		for set := range uint(1 << n) {
			if independent(set) {
				best = max(best, bits.OnesCount(set))
			}
		}
		r, err := kerf.IndependentSet(t.Context(), fromLooped(t, edges, n), kerf.IndependentSetOptions{Exact: true})
		fixture.Must(t, err)
		var set uint
		for v, label := range r.Labels {
			set |= uint(label) << v
		}
		if !independent(set) || bits.OnesCount(set) != best {
			t.Errorf("seed %d: %v is no independent set of %d", seed, r.Labels, best)
		}
	}
}

func TestFilesKeepLoops(t *testing.T) {
	const n = 300
	edges, labels := loopedEdges(3, n, 4*n), make([]uint32, n)
	for v := range labels {
		labels[v] = uint32(v / 20)
	}
	g := fromLooped(t, edges, n)
	for _, name := range []string{"g.kerf", "g.csv", "g.edges", "g.parquet", "g.npy", "g.dimacs"} {
		path := filepath.Join(t.TempDir(), name)
		_, err := g.Save(t.Context(), path)
		fixture.Must(t, err)
		again, err := kerf.Open(t.Context(), path, kerf.OpenOptions{Weighted: true, Vertices: n})
		fixture.Must(t, err)
		e, err := kerf.Evaluate(t.Context(), again, labels)
		fixture.Must(t, err)
		if want := modularityOf(edges, labels); math.Abs(e.Modularity-want) > 1e-12 {
			t.Errorf("%s: the modularity is %v, not %v", name, e.Modularity, want)
		}
		fixture.Must(t, again.Close())
	}
}

func TestTheSampleWithLoopsOpens(t *testing.T) {
	g, err := kerf.Open(t.Context(), "testdata/v1-loops.kerf", kerf.OpenOptions{})
	fixture.Must(t, err)
	defer g.Close()
	labels := []uint32{0, 0, 1}
	e, err := kerf.Evaluate(t.Context(), g, labels)
	fixture.Must(t, err)
	if want := modularityOf([]kerf.Edge{{Weight: 5}, {V: 1, Weight: 2}, {U: 1, V: 2, Weight: 1}, {U: 2, V: 2, Weight: 7}}, labels); math.Abs(e.Modularity-want) > 1e-12 {
		t.Errorf("the modularity is %v, not %v", e.Modularity, want)
	}
}

func TestTheNodesOfGonumHaveNoLoops(t *testing.T) {
	source := simple.NewUndirectedGraph()
	source.AddNode(simple.Node(-4))
	source.SetEdge(simple.Edge{F: simple.Node(1), T: simple.Node(2)})
	g, err := kerf.FromGonum(t.Context(), source, kerf.OpenOptions{})
	fixture.Must(t, err)
	defer g.Close()
	r, err := kerf.IndependentSet(t.Context(), g, kerf.IndependentSetOptions{})
	fixture.Must(t, err)
	if len(r.Labels) != 3 || r.Weight != 2 {
		t.Errorf("the set is %v", r.Labels)
	}
}
