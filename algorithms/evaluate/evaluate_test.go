package evaluate

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestShardsMeasureWhatMemoryDoes(t *testing.T) {
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 1))
		p, k := fixture.Random(seed, 20000, int(seed), seed%2 == 1), 2+random.IntN(70)
		for e := range p.Edges {
			if p.Weighted && (e[0]+e[1])%5 == 0 {
				p.Edges[e] = 0
			}
		}
		labels := make([]uint32, p.N)
		for v := range labels {
			labels[v] = uint32(v * (k - 1) / p.N) // the last block stays empty
			if random.IntN(4) == 0 {
				labels[v] = uint32(random.IntN(k - 1))
			}
		}
		ws := fixture.Workspace(t, 2, 0)
		g := p.Build(t, ws, true)
		want, err := measure(t.Context(), ws, g, diskgraph.LabelsOf(labels), k)
		fixture.Must(t, err)
		got, err := runInShards(t.Context(), ws, g, diskgraph.TagsOf(labels), k)
		fixture.Must(t, err)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("seed %d:\n got %+v\nwant %+v", seed, got, want)
		}
	}
}

func TestPiecesAreCountedWhenNotEvenTheyFit(t *testing.T) {
	const n, k = 3_000_000, 3
	ws := fixture.Workspace(t, 2, 0)
	w := diskgraph.NewWriter(ws, diskgraph.Schema{}, diskgraph.Destination{})
	defer w.Close()
	var c diskgraph.Chunk
	labels := make([]uint32, n)
	for first := uint32(0); first < n; first += 1000 { // pairs, each in one block
		c.Reset(first)
		for v := first; v < first+1000; v++ {
			c.Targets = append(c.Targets, v^1)
			c.EndVertex()
			labels[v] = v / 2 % k
		}
		fixture.Must(t, w.Append(&c))
	}
	g, err := w.Finish()
	fixture.Must(t, err)
	fixture.Squeeze(ws, 7<<20)
	e, err := RunWith(t.Context(), ws, g, diskgraph.TagsOf(labels), Options{})
	if err != nil || e.Cut != 0 || !slices.Equal(e.Pieces, slices.Repeat([]uint32{n / 2 / k}, k)) {
		t.Errorf("%+v, %v", e, err)
	}
}

func TestVerticesWithoutLabelsAreLeftOut(t *testing.T) {
	for seed := range uint64(4) {
		const k = 5
		random := rand.New(rand.NewPCG(seed, 1))
		p := fixture.Random(seed, 2000, 4, seed%2 == 1)
		labels := make([]uint32, p.N)
		for v := range labels {
			labels[v] = uint32(v * k / p.N)
			if random.IntN(9) == 0 {
				labels[v] = diskgraph.Untagged
			}
		}
		ws := fixture.Workspace(t, 2, 0)
		got, err := RunWith(t.Context(), ws, p.Build(t, ws, seed > 1), diskgraph.TagsOf(labels), Options{})
		fixture.Must(t, err)
		sub := p.Induce(func(v uint32) bool { return labels[v] != diskgraph.Untagged })
		labels = slices.DeleteFunc(labels, func(label uint32) bool { return label == diskgraph.Untagged })
		want, err := Run(t.Context(), ws, sub.Build(t, ws, false), diskgraph.LabelsOf(labels), k)
		fixture.Must(t, err)
		want.Unlabelled = p.N - sub.N
		want.UnmeasuredEdges = int64(len(p.Edges) - len(sub.Edges))
		for _, weight := range p.Edges {
			want.UnmeasuredWeight += weight
		}
		for _, weight := range sub.Edges {
			want.UnmeasuredWeight -= weight
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("seed %d:\n got %+v\nwant %+v", seed, got, want)
		}
	}
}

func TestLoadsAgreeWithARecount(t *testing.T) {
	const k = 4
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := fixture.Random(2*seed, 9000, 4, false)
		draw := func(bound uint32) []uint32 { // some get none
			values := make([]uint32, p.N)
			for v := range values {
				values[v] = random.Uint32N(bound+1) - 1
			}
			return values
		}
		labels, mask, split := draw(k), draw(1), draw(2)
		var want [5][k]int64
		for v, block := range labels {
			for load, counts := range []bool{true, false, mask[v] == 0, split[v] == 0, split[v] == 1} {
				if counts && block < k {
					want[load][block]++
				}
			}
		}
		for e := range p.Edges {
			if max(labels[e[0]], labels[e[1]]) < k {
				want[1][labels[e[0]]]++
				want[1][labels[e[1]]]++
			}
		}
		ws := fixture.Workspace(t, 2, 0)
		columns := []algorithms.ClassColumn{{Tags: diskgraph.TagsOf(mask)}, {Name: "split", ClassNames: []string{"a", "b"}, Tags: diskgraph.TagsOf(split)}}
		e, err := RunWith(t.Context(), ws, p.Build(t, ws, seed > 1), diskgraph.TagsOf(labels), Options{Weights: algorithms.Weights{Edges: true, Classes: columns}})
		fixture.Must(t, err)
		for i, name := range []string{"vertices", "edges", "class 0", "split=a", "split=b"} {
			if l := e.Loads[i]; l.Name != name || !slices.Equal(l.Weights, want[i][:]) {
				t.Errorf("seed %d: %+v, not %s with %v", seed, l, name, want[i])
			}
		}
	}
}
