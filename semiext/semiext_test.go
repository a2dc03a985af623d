package semiext

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// everywhere runs a kernel on several graphs, each in memory on one thread, on disk
// on two, and on disk with little memory on seven. Its results must agree.
func everywhere(t *testing.T, kernel func(p *fixture.Plain, ws *extmem.Workspace, g diskgraph.Graph) []uint32) {
	t.Helper()
	for seed, n := range []int{2, 300, 3000, 70000, 70001} {
		p := fixture.Random(uint64(seed), n, 6, seed%2 == 1 || seed == 2)
		var first []uint32
		for i, threads := range []int{1, 2, 7} {
			ws := fixture.Workspace(t, threads, 0)
			g := p.Build(t, ws, i > 0)
			if i == 2 {
				fixture.Squeeze(ws, 3<<20)
			}
			if result := kernel(p, ws, g); i == 0 {
				first = slices.Clone(result)
			} else if !slices.Equal(result, first) {
				t.Fatalf("%d vertices: the result on %d threads differs", n, threads)
			}
		}
	}
}

func randomLabels(n, k int) []uint32 {
	r, labels := rand.New(rand.NewPCG(uint64(n), 2)), make([]uint32, n)
	for v := range labels {
		labels[v] = uint32((v/50 + r.IntN(8)/7*r.IntN(k)) % k)
	}
	return labels
}

func TestClustersKeepTheirLimits(t *testing.T) {
	for _, match := range []bool{false, true} {
		everywhere(t, func(p *fixture.Plain, ws *extmem.Workspace, g diskgraph.Graph) []uint32 {
			within := randomLabels(p.N, 3)
			c, err := Cluster(t.Context(), ws, ws.NewArena(), g, ClusterOptions{MaxWeight: 12, Match: match, Within: diskgraph.LabelsOf(within), Wanted: p.N / 4})
			fixture.Must(t, err)
			_, weights := p.Cut(c.Of, c.Count)
			groups := map[uint32]uint32{}
			for v, cluster := range c.Of {
				if _, known := groups[cluster]; !known {
					groups[cluster] = within[v]
				}
				if groups[cluster] != within[v] || weights[cluster] > 12 {
					t.Fatalf("cluster %d mixes groups or weighs %d", cluster, weights[cluster])
				}
			}
			if len(groups) != c.Count || p.N > 100 && c.Count > p.N*2/3 {
				t.Fatalf("%d vertices make %d clusters, said to be %d", p.N, len(groups), c.Count)
			}
			return c.Of
		})
	}
}

// pathAndStars returns a graph that has enough spans for wide waves: a few stars among isolated
// vertices, and then a path of consecutive ids.
func pathAndStars(ws *extmem.Workspace, n int) *diskgraph.CSR {
	const hubs = 8
	lists := diskgraph.Chunk{Offsets: []int64{0}}
	for v := range n {
		for leaf := hubs + 5*v; v < hubs && leaf < n/2; leaf += 5 * hubs {
			lists.Targets = append(lists.Targets, uint32(leaf))
		}
		if v >= hubs && v < n/2 && (v-hubs)%5 == 0 {
			lists.Targets = append(lists.Targets, uint32((v-hubs)/5%hubs))
		}
		if v > n/2 {
			lists.Targets = append(lists.Targets, uint32(v-1))
		}
		if v >= n/2 && v+1 < n {
			lists.Targets = append(lists.Targets, uint32(v+1))
		}
		lists.EndVertex()
	}
	return diskgraph.NewCSR(ws.NewArena(), lists, nil)
}

func TestWideWavesKeepTheirLimitsOnAnyThreads(t *testing.T) {
	const n, limit = 2_200_000, 32
	var first []uint32
	for _, threads := range []int{1, 2, 7} {
		ws := fixture.Workspace(t, threads, 0)
		g := pathAndStars(ws, n)
		if w := newWaves(t.Context(), ws, ws.NewArena(), g); !w.wide() {
			t.Fatalf("a wave has only %d spans", len(w.proposals))
		}
		c, err := Cluster(t.Context(), ws, ws.NewArena(), g, ClusterOptions{MaxWeight: limit, Rounds: 2, Wanted: n / 4})
		fixture.Must(t, err)
		sizes := make([]int, c.Count)
		for _, cluster := range c.Of {
			sizes[cluster]++
		}
		// The path, the leaves and the isolated vertices all make nearly full clusters.
		if slices.Min(sizes) == 0 || slices.Max(sizes) > limit || c.Count > n/limit*11/10 {
			t.Fatalf("%d threads: %d clusters of %d to %d vertices", threads, c.Count, slices.Min(sizes), slices.Max(sizes))
		}
		if first == nil {
			first = slices.Clone(c.Of)
		} else if !slices.Equal(first, c.Of) {
			t.Fatalf("the clusters on %d threads differ", threads)
		}
	}
}

func TestPropagationFindsCliques(t *testing.T) {
	p, ws := fixture.New(4000), fixture.Workspace(t, 2, 0)
	for v := range p.N {
		for u := v % 200; u < v; u += 200 {
			p.Join(u, v, 1)
		}
		p.Join(v, (v*7+1)%p.N, 1)
	}
	c, err := Cluster(t.Context(), ws, ws.NewArena(), p.Build(t, ws, false), ClusterOptions{MaxWeight: 25})
	if cut, _ := p.Cut(c.Of, c.Count); err != nil || cut > 4400 {
		t.Errorf("%d clusters cut %d edges, and the 200 cliques 4000: %v", c.Count, cut, err)
	}
}

func TestContractionEqualsAMap(t *testing.T) {
	for _, clusters := range []int{2, 1000} {
		everywhere(t, func(p *fixture.Plain, ws *extmem.Workspace, g diskgraph.Graph) []uint32 {
			of := randomLabels(p.N, clusters)
			for v := 0; v < p.N; v += 2 {
				of[v] = 1 // a giant
			}
			want := fixture.New(clusters)
			_, want.Weights = p.Cut(of, clusters)
			for e, weight := range p.Edges {
				if u, v := of[e[0]], of[e[1]]; weight > 0 {
					want.Join(int(u), int(v), weight+want.Edges[[2]uint32{min(u, v), max(u, v)}])
				}
			}
			coarse, err := Contract(t.Context(), ws, g, Clustering{of, clusters}, diskgraph.Destination{})
			if err != nil || !fixture.Read(t, ws, coarse).Equal(want) {
				t.Fatalf("%d vertices into %d clusters: %v", p.N, clusters, err)
			}
			return nil
		})
	}
}

func TestRefinementBalancesAndCountsItsCut(t *testing.T) {
	everywhere(t, func(p *fixture.Plain, ws *extmem.Workspace, g diskgraph.Graph) []uint32 {
		const k = 5
		labels := randomLabels(p.N, k-1)
		s := &Partition{Labels: diskgraph.LabelsOf(labels), Border: make([]uint64, bitset.Words(p.N))}
		s.Limits = slices.Repeat([]int64{g.Info().VertexWeight*103/100/k + 5}, k)
		_, s.Weights = p.Cut(labels, k)
		bitset.Set(s.Border).Fill(p.N)
		fixture.Must(t, Refine(t.Context(), ws, g, s, RefineOptions{}))
		balanced := s.Cut
		fixture.Must(t, Refine(t.Context(), ws, g, s, RefineOptions{Rounds: 8, Patience: 4, Temperature: 0.5}))
		if cut, weights := p.Cut(labels, k); cut != s.Cut || !slices.Equal(weights, s.Weights) || s.Overload() > 0 || p.N > 100 && cut >= balanced {
			t.Fatalf("%d vertices: the cut went from %d to %d, said to be %d; weights %v", p.N, balanced, cut, s.Cut, weights)
		}
		for e, weight := range p.Edges {
			if border := bitset.Set(s.Border); weight > 0 && labels[e[0]] != labels[e[1]] && (!border.Has(e[0]) || !border.Has(e[1])) {
				t.Fatalf("the border misses an end of %v", e)
			}
		}
		return labels
	})
}

func TestMetricsAgreeWithGonum(t *testing.T) {
	var checked *fixture.Plain
	var first Metrics
	var firstShape Shape
	everywhere(t, func(p *fixture.Plain, ws *extmem.Workspace, g diskgraph.Graph) []uint32 {
		const k = 40
		labels := randomLabels(p.N, k)
		m, err := Measure(t.Context(), ws, g, diskgraph.LabelsOf(labels), k)
		fixture.Must(t, err)
		c, err := Components(t.Context(), ws, ws.NewArena(), g, diskgraph.LabelsOf(labels))
		fixture.Must(t, err)
		shape, err := Describe(t.Context(), ws, g)
		fixture.Must(t, err)
		if p == checked { // gonum is slow, and need see each graph only once
			if !reflect.DeepEqual(m, first) || shape != firstShape {
				t.Fatalf("%d vertices: the metrics depend on the threads", p.N)
			}
			return c.Of
		}
		checked, first, firstShape = p, m, shape
		whole, inner := simple.NewWeightedUndirectedGraph(0, 0), simple.NewUndirectedGraph()
		blocks, seen, boundary := make([][]graph.Node, k), map[[2]uint32]bool{}, map[uint32]bool{}
		for v, label := range labels {
			whole.AddNode(simple.Node(v))
			inner.AddNode(simple.Node(v))
			blocks[label] = append(blocks[label], simple.Node(v))
		}
		for e, weight := range p.Edges {
			whole.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(e[0]), T: simple.Node(e[1]), W: float64(weight)})
			if labels[e[0]] == labels[e[1]] {
				inner.SetEdge(simple.Edge{F: simple.Node(e[0]), T: simple.Node(e[1])})
			} else {
				seen[[2]uint32{e[0], labels[e[1]]}], seen[[2]uint32{e[1], labels[e[0]]}], boundary[e[0]], boundary[e[1]] = true, true, true, true
			}
		}
		volume := 0
		for _, b := range m.Blocks {
			volume += int(b.Volume)
		}
		if cut, _ := p.Cut(labels, k); m.Cut != cut || volume != len(seen) || int(m.Boundary) != len(boundary) ||
			p.N <= 3000 && math.Abs(m.Modularity-community.Q(whole, blocks, 1)) > 1e-9 {
			t.Fatalf("%d vertices: wrong metrics %+v", p.N, m)
		}
		if c.Count != len(topo.ConnectedComponents(inner)) || shape.Components != len(topo.ConnectedComponents(whole)) {
			t.Fatalf("%d vertices: %d pieces, %+v", p.N, c.Count, shape)
		}
		return c.Of
	})
}

func TestPermutationEqualsAMap(t *testing.T) {
	everywhere(t, func(p *fixture.Plain, ws *extmem.Workspace, g diskgraph.Graph) []uint32 {
		order, places, want := rand.New(rand.NewPCG(1, 1)).Perm(p.N), make([]uint32, p.N), fixture.New(p.N)
		want.Weights = slices.Clone(p.Weights)
		for v, place := range order {
			if places[v] = uint32(place); p.Weights != nil {
				want.Weights[place] = p.Weights[v]
			}
		}
		for e, weight := range p.Edges {
			want.Join(order[e[0]], order[e[1]], weight)
		}
		permuted, err := Permute(t.Context(), ws, g, extmem.ArrayOf(places), g.Info().Schema, diskgraph.Destination{})
		if err != nil || !fixture.Read(t, ws, permuted).Equal(want) {
			t.Fatalf("%d vertices: %v", p.N, err)
		}
		return nil
	})
}

func TestSparsifyKeepsTheHeaviest(t *testing.T) {
	everywhere(t, func(p *fixture.Plain, ws *extmem.Workspace, g diskgraph.Graph) []uint32 {
		wanted := g.Info().Arcs * 2 / 5
		sparse, err := Sparsify(t.Context(), ws, g, wanted, 1, diskgraph.Destination{})
		fixture.Must(t, err)
		kept, lightest, heaviestDropped := fixture.Read(t, ws, sparse), int64(math.MaxInt64), int64(0)
		for e, weight := range p.Edges {
			if _, ok := kept.Edges[e]; ok {
				lightest = min(lightest, weight)
			} else {
				heaviestDropped = max(heaviestDropped, weight)
			}
		}
		if got := sparse.Info().Arcs; heaviestDropped > lightest || math.Abs(float64(got-wanted)) > 5*math.Sqrt(float64(wanted))+2 {
			t.Fatalf("kept %d arcs for %d; kept the weight %d and dropped %d", got, wanted, lightest, heaviestDropped)
		}
		return []uint32{uint32(len(kept.Edges))}
	})
}

func TestBlocksAreInducedSubgraphs(t *testing.T) {
	everywhere(t, func(p *fixture.Plain, ws *extmem.Workspace, g diskgraph.Graph) []uint32 {
		labels, places, want := randomLabels(p.N, 4), make([]int, p.N), fixture.New(0)
		for v, label := range labels {
			if places[v] = want.N; label < 3 {
				if want.N++; p.Weights != nil {
					want.Weights = append(want.Weights, p.Weights[v])
				}
			}
		}
		for e, weight := range p.Edges {
			if labels[e[0]] == labels[e[1]] && labels[e[0]] < 3 {
				want.Join(places[e[0]], places[e[1]], weight)
			}
		}
		sub, err := Blocks(t.Context(), ws, g, diskgraph.LabelsOf(labels), 0, 3, diskgraph.Destination{})
		if err != nil || !fixture.Read(t, ws, sub).Equal(want) {
			t.Fatalf("%d vertices: %v", p.N, err)
		}
		return nil
	})
}
