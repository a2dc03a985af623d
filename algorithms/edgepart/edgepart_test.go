package edgepart

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// run checks that each edge is placed once, and that the result tells the truth.
func run(t *testing.T, ws *extmem.Workspace, p *fixture.Plain, g diskgraph.Graph, o Options) (*Result, map[[2]uint32]uint32) {
	t.Helper()
	r, err := Run(t.Context(), ws, g, o)
	fixture.Must(t, err)
	t.Cleanup(r.Close)
	blocks, replicas, vertices, edges := map[[2]uint32]uint32{}, map[[2]uint32]bool{}, map[uint32]bool{}, make([]int64, o.K)
	fixture.Must(t, r.Each(t.Context(), func(u, v, block uint32) error {
		_, known := p.Edges[[2]uint32{u, v}]
		if _, again := blocks[[2]uint32{u, v}]; again || !known {
			return fmt.Errorf("%d %d is no edge, or comes again", u, v)
		}
		blocks[[2]uint32{u, v}], replicas[[2]uint32{u, block}], replicas[[2]uint32{v, block}], vertices[u], vertices[v] = block, true, true, true, true
		edges[block]++
		return nil
	}))
	sorted := &Result{Edges: edges, ws: ws, graph: g, blocks: r.blocks}
	fixture.Must(t, sorted.countBySorting(t.Context()))
	if len(blocks) != len(p.Edges) || !slices.Equal(edges, r.Edges) || slices.Max(edges) > r.Limit || slices.Min(edges) == 0 {
		t.Fatalf("%d of %d edges are placed: %v, with the limit %d", len(blocks), len(p.Edges), edges, r.Limit)
	} else if want := [2]int64{int64(len(replicas)), int64(len(vertices))}; want != [2]int64{r.Replicas, r.Vertices} || want != [2]int64{sorted.Replicas, sorted.Vertices} {
		t.Fatalf("there are %v replicas and vertices, not %d and %d", want, r.Replicas, r.Vertices)
	}
	return r, blocks
}

func TestSmallGraphsNearBruteForce(t *testing.T) {
	ws, best := fixture.Workspace(t, 2, 0), 0
	for seed := range uint64(100) {
		p, random := fixture.New(8), hashing.Stream(seed)
		for len(p.Edges) < 10 {
			p.Join(random.Below(8), random.Below(8), 1)
		}
		g, edges, least := p.Build(t, ws, false), slices.Collect(maps.Keys(p.Edges)), math.MaxInt
		run(t, ws, p, g, Options{K: 1 + int(seed%10), Preset: algorithms.Fast})
		run(t, ws, p, g, Options{K: 1 + int(seed%10)})
		for code := range uint(1 << 10) {
			var ends [2]uint
			for i, e := range edges {
				ends[code>>i&1] |= 1<<e[0] | 1<<e[1]
			}
			if size := bits.OnesCount(code); size >= 4 && size <= 6 {
				least = min(least, bits.OnesCount(ends[0])+bits.OnesCount(ends[1]))
			}
		}
		if r, _ := run(t, ws, p, g, Options{K: 2, Imbalance: 0.2}); r.Replicas == int64(least) {
			best++
		}
	}
	if best < 85 {
		t.Errorf("only %d of 100 are optimal", best)
	}
}

func TestEveryEffortAndMode(t *testing.T) {
	star := fixture.New(3000)
	for v := range star.N {
		star.Join(0, v, 1)
	}
	for _, p := range []*fixture.Plain{fixture.Grid(50, 50), fixture.Random(1, 2000, 6, true), star} {
		for i, o := range []Options{{K: 8, Preset: algorithms.Fast}, {K: 8}, {K: 100, Preset: algorithms.Fast}, {K: 5, Mode: algorithms.External}, {K: 5, Mode: algorithms.Stream, Imbalance: algorithms.NoImbalance}} {
			one, three := fixture.Workspace(t, 1, 0), fixture.Workspace(t, 3, 0)
			r, blocks := run(t, one, p, p.Build(t, one, false), o)
			if _, others := run(t, three, p, p.Build(t, three, false), o); !maps.Equal(blocks, others) {
				t.Errorf("%d: the threads change the blocks", i)
			} else if p.N == 2500 && o.K < 10 && r.Replicas > r.Vertices*11/10 {
				t.Errorf("%d: the grid has %d replicas", i, r.Replicas)
			}
		}
	}
}
