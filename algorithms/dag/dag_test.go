package dag

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/unionfind"
)

// random returns a DAG with shuffled ids whose arcs are at most a reach long, with weights for some seeds.
func random(seed uint64, n, degree, reach int) Graph {
	r, g := hashing.Stream(seed), Graph{}
	ids := unionfind.New(make([]uint32, n))
	hashing.Shuffle(&r, ids)
	lists := make([][]uint32, n)
	for range n * degree {
		if u := r.Below(n); u < n-1 {
			lists[ids[u]] = append(lists[ids[u]], ids[u+1+r.Below(min(reach, n-1-u))])
		}
	}
	g.Successors.Reset(0)
	for _, list := range lists {
		slices.Sort(list)
		for _, t := range slices.Compact(list) {
			if g.Successors.Targets = append(g.Successors.Targets, t); seed%2 == 1 {
				g.Successors.Weights = append(g.Successors.Weights, int64(r.Below(7)))
			}
		}
		if g.Successors.EndVertex(); seed%4 > 1 {
			g.Weights = append(g.Weights, int64(1+r.Below(3)))
		}
	}
	return g
}

// judge returns the cut, and whether no arc leads back and no block is empty or too heavy.
func judge(g Graph, labels []uint32, k int, limit int64) (cut int64, valid bool) {
	loads := make([]int64, k)
	for v, label := range labels {
		loads[label] += diskgraph.WeightAt(g.Weights, v)
		targets, weights := g.Successors.Arcs(uint32(v))
		for i, t := range targets {
			if labels[t] < label {
				return 0, false
			} else if labels[t] > label {
				cut += diskgraph.WeightAt(weights, i)
			}
		}
	}
	return cut, slices.Max(loads) <= limit && slices.Min(loads) > 0
}

func run(t *testing.T, ws *extmem.Workspace, g Graph, o Options) *Result {
	t.Helper()
	r, err := Run(t.Context(), ws, ws.NewArena(), g, o)
	fixture.Must(t, err)
	if cut, valid := judge(g, r.Labels, o.K, r.Limit); !valid || cut != r.Cut {
		t.Fatalf("valid: %v; the cut is %d, not %d", valid, cut, r.Cut)
	}
	return r
}

func TestNearBruteForce(t *testing.T) {
	ws, best := fixture.Workspace(t, 2, 0), 0
	for seed := range uint64(200) {
		g, k := random(seed, 8, 2, 8), 2+int(seed/4%2)
		r, labels, least := run(t, ws, g, Options{K: k, Imbalance: 0.4}), make([]uint32, 8), int64(math.MaxInt64)
		for code := range int(math.Pow(float64(k), 8)) {
			for v := range labels {
				labels[v], code = uint32(code%k), code/k
			}
			if cut, valid := judge(g, labels, k, r.Limit); valid {
				least = min(least, cut)
			}
		}
		if r.Cut == least {
			best++
		}
	}
	if best < 170 {
		t.Errorf("only %d of 200 are optimal", best)
	}
}

func ranges(n, k int) []uint32 {
	labels := make([]uint32, n)
	for v := range labels {
		labels[v] = uint32(v * k / n)
	}
	return labels
}

// checkOrder fails if an edge of a sorted graph leads to a lower label.
func checkOrder(t *testing.T, g *diskgraph.CSR, labels []uint32) {
	t.Helper()
	for v, label := range labels {
		if targets, _ := g.Arcs(uint32(v)); slices.ContainsFunc(targets, func(u uint32) bool { return int(u) > v && labels[u] < label }) {
			t.Fatalf("an edge of %d leads back", v)
		}
	}
}

func TestMovesClustersAndFlowsCloseNoCycle(t *testing.T) {
	ws, gains := fixture.Workspace(t, 1, 0), 0
	for seed := range uint64(200) {
		g, err := sortGraph(t.Context(), ws, random(seed, 60, 2, 10), make([]uint32, 60), false)
		fixture.Must(t, err)
		s, labels, limits := solver{ctx: t.Context(), ws: ws, seed: seed}, ranges(60, 4), slices.Repeat([]int64{g.Info().VertexWeight * 2 / 5}, 4)
		c := s.cluster(ws.NewArena(), g, labels, nil, 10, seed%4 < 2)
		if checkOrder(t, g, c.Of); c.Count == g.Len() {
			t.Fatalf("seed %d: nothing was clustered", seed)
		}
		r := s.newRefiner(g, labels, limits)
		for range 300 {
			v, before := uint32(r.random.Below(60)), assess(g, labels, limits).Cost
			if to, gain := r.target(v, r.random.Below(2)); r.admits(v, to) {
				r.move(v, to)
				if checkOrder(t, g, labels); assess(g, labels, limits).Cost != before-float64(gain) || float64(r.cut) != before-float64(gain) {
					t.Fatalf("seed %d: the gain %d is wrong", seed, gain)
				}
			}
		}
		before := assess(g, labels, limits)
		r.refineByFlows(0.5)
		if checkOrder(t, g, labels); before.Better(assess(g, labels, limits)) {
			t.Fatalf("seed %d: the flows have lost", seed)
		} else if float64(r.cut) < before.Cost {
			gains++
		}
	}
	if gains < 150 {
		t.Errorf("only %d flows gained", gains)
	}
}

func TestEveryEffortOnAnyThreads(t *testing.T) {
	for i, o := range []Options{{K: 2, Preset: algorithms.Strong}, {K: 7, Imbalance: algorithms.NoImbalance}, {K: 100, Preset: algorithms.Fast}, {K: 16}, {K: 2000}, {K: 1}, {K: 6, TimeLimit: 300 * time.Millisecond}, {K: 9, TimeLimit: 1}} {
		g := random(uint64(i), 2000, 3, 30)
		if r := run(t, fixture.Workspace(t, 3, 0), g, o); o.TimeLimit == 0 && !slices.Equal(r.Labels, run(t, fixture.Workspace(t, 1, 0), g, o).Labels) {
			t.Errorf("%d: the threads change the labels", i)
		}
	}
}

func TestCyclesAndTheCriticalPath(t *testing.T) {
	// 0 -> (1 -> 2 -> 3 -> 1) -> 4, and 5 is alone.
	ws, g := fixture.Workspace(t, 1, 0), Graph{diskgraph.Chunk{Offsets: []int64{0, 1, 2, 3, 5, 5, 5}, Targets: []uint32{1, 2, 3, 1, 4}}, []int64{3, 1, 1, 1, 3, 3}}
	_, err := Run(t.Context(), ws, ws.NewArena(), g, Options{K: 4})
	if cycle, found := errors.AsType[*CycleError](err); !found || !slices.Equal(cycle.Vertices, []uint32{1, 2, 3}) {
		t.Errorf("the error is %v", err)
	}
	r := run(t, ws, g, Options{K: 4, Condense: true})
	if want := []uint32{r.Labels[0], r.Labels[2], r.Labels[4]}; r.Components != 4 || r.CriticalWeight != 9 || !slices.Equal(r.CriticalPath, want) {
		t.Errorf("%d components; the path %v weighs %d", r.Components, r.CriticalPath, r.CriticalWeight)
	}
}
