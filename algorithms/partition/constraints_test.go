package partition

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/evaluate"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// sprinkle gives about one in every vertices a value.
func sprinkle(r *rand.Rand, n, every int, value func(v int) int) *diskgraph.Tags {
	values := slices.Repeat([]uint32{algorithms.None}, n)
	for v := range values {
		if r.IntN(every) == 0 {
			values[v] = uint32(value(v))
		}
	}
	return diskgraph.TagsOf(values)
}

// constraints each add one to a graph and its options.
var constraints = []struct {
	name  string
	apply func(r *rand.Rand, p *fixture.Plain, o *Options)
}{
	{"weights", func(r *rand.Rand, p *fixture.Plain, _ *Options) {
		p.Weights = nil
		for v := range p.N {
			p.Weights = append(p.Weights, 1+r.Int64N(3), int64(v*4/p.N%3))
		}
	}},
	{"edges", func(_ *rand.Rand, _ *fixture.Plain, o *Options) { o.Balance = Edges }},
	{"vertices and edges", func(_ *rand.Rand, _ *fixture.Plain, o *Options) { o.Balance = VerticesAndEdges }},
	{"block weights", func(r *rand.Rand, _ *fixture.Plain, o *Options) {
		for o.BlockWeights = nil; len(o.BlockWeights) < o.K; {
			o.BlockWeights = append(o.BlockWeights, float64(1+r.IntN(3)))
		}
	}},
	{"fixed", func(r *rand.Rand, p *fixture.Plain, o *Options) {
		o.Fixed = sprinkle(r, p.N, max(4, p.N/12), func(v int) int { return v * o.K / p.N })
	}},
	{"together", func(r *rand.Rand, p *fixture.Plain, o *Options) {
		o.Together = sprinkle(r, p.N, max(3, p.N/30), func(v int) int { return v * min(12, p.N/4) / p.N })
	}},
	{"classes", func(r *rand.Rand, p *fixture.Plain, o *Options) {
		o.Classes = sprinkle(r, p.N, 2, func(v int) int { return min(2, v*5/p.N) })
	}},
	{"floor", func(_ *rand.Rand, p *fixture.Plain, o *Options) {
		if o.BlockWeights == nil {
			o.MinBlockWeight = int64(p.N / o.K * 99 / 100)
		}
	}},
	{"volume", func(_ *rand.Rand, _ *fixture.Plain, o *Options) { o.Objective = algorithms.Volume }},
	{"connections", func(_ *rand.Rand, _ *fixture.Plain, o *Options) { o.MinConnections = true }},
	{"contiguous", func(_ *rand.Rand, _ *fixture.Plain, o *Options) { o.Contiguous = true }},
	{"from", func(r *rand.Rand, p *fixture.Plain, o *Options) {
		o.From = sprinkle(r, p.N, 1, func(v int) int { return v * o.K / p.N })
	}},
}

// mesh returns a grid with some diagonals and some long edges.
func mesh(r *rand.Rand, width, height int) *fixture.Plain {
	p := fixture.Grid(width, height)
	for v := range p.N - width - 1 {
		if r.IntN(3) == 0 && v%width < width-1 {
			p.Join(v, v+width+1, 1)
		} else if r.IntN(50) == 0 {
			p.Join(v, r.IntN(p.N), 1)
		}
	}
	return p
}

func TestEveryPairOfConstraintsIsKept(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	for i, first := range constraints {
		for j, second := range constraints[i:] {
			for _, mode := range []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal, algorithms.External} {
				r := rand.New(rand.NewPCG(uint64(i), uint64(j)))
				p, o := mesh(r, 40, 30+r.IntN(20)), Options{K: 2 + r.IntN(7), Preset: algorithms.Fast, Mode: mode}
				first.apply(r, p, &o)
				second.apply(r, p, &o)
				if o.unsupported(mode) != "" {
					continue
				}
				name := fmt.Sprintf("%s, %s, %s, k = %d", first.name, second.name, mode, o.K)
				g := p.Build(t, ws, mode == algorithms.External)
				_, _, err := newReferee(p, o).kept(t, ws, g, name)
				if bridges := o.Contiguous && (o.Fixed != nil || o.Together != nil); bridges && mode == algorithms.SemiExternal {
					if err == nil || !strings.Contains(err.Error(), "only memory mode") {
						t.Errorf("%s: %v", name, err)
					}
				} else if err != nil && (!errors.Is(err, algorithms.ErrImpossible) || o.Fixed == nil || o.Together == nil) {
					t.Errorf("%s: %v", name, err)
				}
				fixture.Must(t, g.Close())
			}
		}
	}
}

func TestConstraintsOnTinyGraphsAgreeWithBruteForce(t *testing.T) {
	ws, outcomes := fixture.Workspace(t, 1, 0), map[error]int{}
	for seed := range uint64(240) {
		r := rand.New(rand.NewPCG(seed, 3))
		p, o := fixture.Random(seed, 5+r.IntN(5), 4, false), Options{K: 2 + r.IntN(2), Preset: algorithms.Fast, Imbalance: 0.2}
		name := fmt.Sprint("seed ", seed)
		for range 3 {
			c := constraints[r.IntN(len(constraints))]
			c.apply(r, p, &o)
			name += ", " + c.name
		}
		o.Mode = []algorithms.Mode{algorithms.Auto, algorithms.Auto, algorithms.SemiExternal}[r.IntN(3)]
		judge := newReferee(p, o)
		_, _, err := judge.kept(t, ws, p.Build(t, ws, false), name)
		switch possible := judge.optimum() >= 0; {
		case err == nil:
			outcomes[nil]++
		case errors.Is(err, algorithms.ErrImpossible) && !possible:
			outcomes[algorithms.ErrImpossible]++
		case errors.Is(err, algorithms.ErrImpossible) || !o.Contiguous || o.Fixed == nil && o.Together == nil:
			t.Errorf("%s: possible is %v, but: %v", name, possible, err)
		}
		if err != nil && o.Together == nil && (o.Fixed == nil || !o.Contiguous) {
			o.BestEffort = true
			if result, err := Run(t.Context(), ws, ws.NewArena(), p.Build(t, ws, false), o); err != nil || len(result.Warnings) == 0 {
				t.Errorf("%s: a best effort gives no warning, or %v", name, err)
			}
		}
	}
	if outcomes[nil] < 100 || outcomes[algorithms.ErrImpossible] < 20 {
		t.Errorf("the cases test only one side: %v", outcomes)
	}
}

func TestConstraintsOnAnyThreads(t *testing.T) {
	for i, c := range slices.Concat(constraints, constraints) {
		var first []uint32
		for _, threads := range []int{1, 3} {
			r, ws := rand.New(rand.NewPCG(uint64(i), 4)), fixture.Workspace(t, threads, 0)
			p, o := mesh(r, 90, 70), Options{K: 9, Preset: algorithms.Fast, Mode: []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal}[i%2]}
			c.apply(r, p, &o)
			if i >= len(constraints) {
				o.Mode = algorithms.External
			}
			if o.unsupported(o.Mode) != "" {
				continue
			}
			_, labels, err := newReferee(p, o).kept(t, ws, p.Build(t, ws, o.Mode == algorithms.External), c.name)
			if fixture.Must(t, err); first != nil && !slices.Equal(first, labels) {
				t.Errorf("%s: other labels on %d threads", c.name, threads)
			}
			first = labels
		}
	}
}

func TestEachObjectiveLowersItsOwnMeasure(t *testing.T) {
	p, ws := mesh(rand.New(rand.NewPCG(5, 5)), 80, 80), fixture.Workspace(t, 2, 0)
	g := p.Build(t, ws, false)
	for _, mode := range []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal} {
		measure := func(o Options) *evaluate.Result {
			o.K, o.Mode, o.Preset = 24, mode, algorithms.Fast
			_, labels, err := newReferee(p, o).kept(t, ws, g, string(mode))
			fixture.Must(t, err)
			e, err := evaluate.Run(t.Context(), ws, g, diskgraph.LabelsOf(labels), o.K)
			fixture.Must(t, err)
			return e
		}
		plain, volume, parted := measure(Options{}), measure(Options{Objective: algorithms.Volume}), measure(Options{MinConnections: true})
		if volume.Volume >= plain.Volume || parted.MaxConnections >= plain.MaxConnections {
			t.Errorf("%s: the volume went from %d to %d, and the connections from %d to %d", mode, plain.Volume, volume.Volume, plain.MaxConnections, parted.MaxConnections)
		}
	}
}

func TestComponentsShareTheConnectedBlocks(t *testing.T) {
	p, ws := fixture.New(6000), fixture.Workspace(t, 2, 0)
	for e := range fixture.Grid(50, 120).Edges {
		if e[1]/50 != e[0]/50+1 || e[1]/50 != 20 && e[1]/50 != 60 { // three grids: 1, 2 and 3 thousand
			p.Edges[e] = 1
		}
	}
	for _, mode := range []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal} {
		for k, possible := range map[int]bool{2: false, 5: false, 6: true, 12: true} {
			_, _, err := newReferee(p, Options{K: k, Contiguous: true, Preset: algorithms.Fast, Mode: mode}).kept(t, ws, p.Build(t, ws, false), "components")
			if possible && err != nil || !possible && (!errors.Is(err, algorithms.ErrImpossible) || !strings.Contains(err.Error(), "that of vertex")) {
				t.Errorf("%s, k = %d: %v", mode, k, err)
			}
		}
	}
}

func TestMaxBlockWeightFindsTheFewestBlocks(t *testing.T) {
	p, ws := fixture.Grid(9, 1), fixture.Workspace(t, 1, 0)
	p.Weights = slices.Repeat([]int64{4}, 9)
	for most, k := range map[int64]int{4: 9, 7: 9, 11: 5, 12: 3, 1000: 1} {
		r, err := Run(t.Context(), ws, ws.NewArena(), p.Build(t, ws, false), Options{MaxBlockWeight: most, Preset: algorithms.Fast})
		if err != nil || len(r.Loads[0].Weights) != k || slices.Max(r.Loads[0].Weights) > most {
			t.Errorf("at most %d: want %d blocks, got %+v, %v", most, k, r, err)
		}
	}
}

func TestShardsLowerTheVolume(t *testing.T) {
	p, ws := mesh(rand.New(rand.NewPCG(5, 5)), 200, 200), fixture.Workspace(t, 2, 0)
	g := p.Build(t, ws, true)
	for _, k := range []int{12, 100} {
		judge := newReferee(p, Options{K: k, Mode: algorithms.External, Preset: algorithms.Fast})
		_, labels, err := judge.kept(t, ws, g, "cut")
		fixture.Must(t, err)
		judge.Objective = algorithms.Volume
		r, _, err := judge.kept(t, ws, g, "volume")
		if err != nil || r.Volume >= judge.volume(labels) {
			t.Errorf("k = %d: the volume goes from %d to %+v, %v", k, judge.volume(labels), r, err)
		}
	}
}

// Most vertices are pinned or in groups, of which some are heavy, and several levels stay in shards.
func TestShardsKeepManyPinsAndHeavyGroups(t *testing.T) {
	p := shuffled(fixture.Grid(500, 400))
	for seed, c := range []struct {
		pins, groups func(v int) int
		refusal      string
	}{
		{pins: func(v int) int { return v%7 - 1 }},
		{groups: func(v int) int { return v / 2 }},
		{groups: func(v int) int { return v%23 - 1 }},
		{pins: func(v int) int { return map[int]int{5: 1, 9: 2}[v] - 1 }, groups: func(v int) int { return v / 10 }, refusal: "must be together, but are fixed"},
		{groups: func(v int) int { return min(v, 100) }, refusal: "the group of vertex 101 weighs"},
		{groups: func(v int) int { return v % 5 }, refusal: "the groups leave 5 parts"},
	} {
		ws := fixture.Workspace(t, 2, 0)
		o, random := Options{K: 6, Imbalance: 0.1, Preset: algorithms.Fast, Mode: algorithms.External}, rand.New(rand.NewPCG(1, 1))
		if c.pins != nil {
			o.Fixed = sprinkle(random, p.N, 1, c.pins)
		}
		if c.groups != nil {
			o.Together = sprinkle(random, p.N, 1, c.groups)
		}
		g := p.Build(t, ws, true)
		fixture.Squeeze(ws, 4300<<10)
		_, _, err := newReferee(p, o).kept(t, ws, g, fmt.Sprint("case ", seed))
		if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("case %d: %v", seed, err)
		}
	}
}
