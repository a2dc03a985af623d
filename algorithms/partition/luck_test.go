package partition

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/generate"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// coreWithLeaves returns a dense core that just fits one of k blocks, each of whose vertices has leaves.
// Cutting all the leaves is far cheaper than splitting the core.
func coreWithLeaves(core, degree, k int) (p *fixture.Plain, leaves int64) {
	p, random := fixture.New(core*k), rand.New(rand.NewPCG(2, 2))
	for range core * degree / 2 {
		p.Join(random.IntN(core), random.IntN(core), 1)
	}
	for v := core; v < p.N; v++ {
		p.Join(v, random.IntN(1+random.IntN(core)), 1)
	}
	return shuffled(p), int64(p.N - core)
}

func TestADenseCoreStaysTogetherWithAnySeed(t *testing.T) {
	const k = 12
	ws := fixture.Workspace(t, 2, 0)
	p, leaves := coreWithLeaves(12000, 90, k)
	for seed := range uint64(4) {
		o := Options{K: k, Preset: algorithms.Fast, Seed: seed, Mode: []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal}[seed%2]}
		if r, _ := solved(t, ws, p, p.Build(t, ws, seed%2 == 1), o); r.Cut > leaves {
			t.Errorf("%s, seed %d: the cut is %d, but there are only %d leaves", o.Mode, seed, r.Cut, leaves)
		}
	}
}

func TestAStrongerPresetNeverCutsMore(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	cored, _ := coreWithLeaves(100, 12, 6)
	for seed, p := range []*fixture.Plain{fixture.Random(1, 150, 5, true), cored, fixture.Random(4, 1100, 4, false), fixture.Grid(50, 30)} {
		o := Options{K: 3 + seed, Seed: uint64(seed)}
		if p.N > 1000 {
			o.Mode = algorithms.SemiExternal
		}
		var cuts []int64
		presets := []algorithms.Preset{algorithms.Strong, algorithms.Default, algorithms.Fast}
		if seed == 1 || seed == 2 { // strong takes seconds, however small the graph
			presets = presets[1:]
		}
		for _, o.Preset = range presets {
			r, _ := solved(t, ws, p, p.Build(t, ws, false), o)
			cuts = append(cuts, r.Cut)
		}
		if !slices.IsSorted(cuts) {
			t.Errorf("seed %d: from strong to fast, the cuts are %v", seed, cuts)
		}
	}
}

func TestNoBlockStarves(t *testing.T) {
	ws, p := fixture.Workspace(t, 2, 0), fixture.Grid(160, 160)
	g := p.Build(t, ws, true)
	for name, c := range map[string]struct {
		o     Options
		least int64
	}{
		"in memory":      {Options{}, 50},
		"on disk":        {Options{Mode: algorithms.SemiExternal}, 50},
		"in shards":      {Options{Mode: algorithms.External, Ranges: 3}, 50},
		"streamed":       {Options{Mode: algorithms.Stream}, 50},
		"contiguous":     {Options{Contiguous: true}, 50},
		"by the volume":  {Options{Objective: algorithms.Volume}, 50},
		"a larger share": {Options{MinShare: 0.9}, 90},
	} {
		c.o.K, c.o.Imbalance, c.o.Preset = 256, 0.2, algorithms.Fast
		r, labels := solved(t, ws, p, g, c.o)
		if least := slices.Min(r.Loads[0].Weights); least < c.least || c.o.Contiguous && p.Pieces(labels) != 256 {
			t.Errorf("%s: a block has %d of an even 100, or is in pieces", name, least)
		}
	}
}

func TestAShareGivesWayToTheWeightsAndToAStart(t *testing.T) {
	ws, p := fixture.Workspace(t, 1, 0), fixture.Grid(4, 1)
	p.Weights = []int64{10, 10, 1, 1}
	if r, _ := solved(t, ws, p, p.Build(t, ws, false), Options{K: 3, Imbalance: 0.5}); !slices.Equal(slices.Sorted(slices.Values(r.Loads[0].Weights)), []int64{2, 10, 10}) {
		t.Errorf("the weights are %v", r.Loads[0].Weights)
	}
	p = fixture.Grid(20, 20)
	from := make([]uint32, p.N)
	from[0] = 1
	if r, _ := solved(t, ws, p, p.Build(t, ws, false), Options{K: 2, Imbalance: 1, Columns: startingFrom(from)}); r.Cut != 2 {
		t.Errorf("a start that cuts off a corner ends with the cut %d", r.Cut)
	}
}

func TestTightBoundsAndContiguityCostLittleOnAHyperbolicGraph(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	maker, err := generate.New(ws, generate.Options{Model: generate.RHG, Vertices: 100000, Degree: 24})
	fixture.Must(t, err)
	defer maker.Close()
	g, err := maker.Graph(t.Context(), diskgraph.InMemory(), false)
	fixture.Must(t, err)
	defer g.Close()
	cut := func(o Options) int64 {
		o.K = 16
		r, err := Run(t.Context(), ws, nil, g, o)
		fixture.Must(t, err)
		return r.Cut
	}
	plain := cut(Options{})
	for name, o := range map[string]Options{
		"no imbalance":       {Imbalance: algorithms.NoImbalance},
		"contiguous":         {Contiguous: true},
		"contiguous on disk": {Contiguous: true, Mode: algorithms.SemiExternal},
	} {
		if got := cut(o); 4*got > 5*plain {
			t.Errorf("%s: the cut is %d, and otherwise %d", name, got, plain)
		}
	}
}
