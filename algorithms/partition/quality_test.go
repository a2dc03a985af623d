package partition

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/memetic"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestStrongFindsTheOptimumOfTinyGraphs(t *testing.T) {
	ws, optimal := fixture.Workspace(t, 2, 0), 0
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 6))
		p := fixture.New(6 + r.IntN(9))
		for p.Weighted = seed%2 == 0; len(p.Edges) < p.N*(3+int(seed%3))/3; {
			p.Join(r.IntN(p.N), r.IntN(p.N), 1+r.Int64N(9)*int64(1-seed%2))
		}
		judge := newReferee(p, Options{K: 2 + r.IntN(3), Preset: algorithms.Strong, Seed: seed})
		result, _, err := judge.kept(t, ws, p.Build(t, ws, false), "tiny")
		if fixture.Must(t, err); result.Cut == judge.optimum() {
			optimal++
		}
	}
	if optimal < 95 {
		t.Errorf("%d of 100 cuts are optimal", optimal)
	}
}

func TestPerfectBalanceOfAGrid(t *testing.T) {
	p, ws := fixture.Grid(12, 12), fixture.Workspace(t, 2, 0)
	if r, _ := solved(t, ws, p, p.Build(t, ws, false), Options{K: 9, Imbalance: algorithms.NoImbalance, Preset: algorithms.Strong}); r.Cut != 48 {
		t.Errorf("the cut is %d, and that of nine squares 48", r.Cut)
	}
}

// testRun returns a run on a graph in memory with a preset, but none of its spare work.
func testRun(t *testing.T, p *fixture.Plain, threads int, o Options) (run, stage) {
	ws := fixture.Workspace(t, threads, 0)
	g := p.Build(t, ws, false)
	b, err := balance.NewBounds(ws.NewArena(), balance.Weighing{Heads: []algorithms.Load{{Name: "weight"}}, Totals: []int64{g.Info().VertexWeight}}, o.balance())
	fixture.Must(t, err)
	r := newRun(t.Context(), ws, &job{Bounds: b, constrained: &atomic.Bool{}, proven: &atomic.Bool{}, hurried: &atomic.Bool{}}, g.Info(), o.Preset, o.Seed)
	r.trySpare, r.splitSpare = 0, 0
	return r, stage{Graph: g, finest: true, blocks: o.K}
}

func TestStrongOnAnyThreads(t *testing.T) {
	for _, p := range []*fixture.Plain{fixture.Grid(90, 70), fixture.Random(2, 3000, 8, true)} {
		var first []uint32
		for _, threads := range []int{1, 7} {
			r, st := testRun(t, p, threads, Options{K: 11, Preset: algorithms.Strong, Imbalance: 0.005})
			r.trySpare = 4.5 * r.work(st.Info())
			s, err := r.solveAfresh(st, nil)
			fixture.Must(t, err)
			labels := fixture.Slice(s.Labels)
			if cut, _ := p.Cut(labels, 11); cut != s.Cut || !s.feasible() || first != nil && !slices.Equal(first, labels) {
				t.Errorf("%d vertices on %d threads: other labels, or the cut is %d and said to be %d", p.N, threads, cut, s.Cut)
			}
			first = labels
		}
	}
}

func TestChildIsNeverWorseThanItsBetterParent(t *testing.T) {
	improved := 0
	for seed := range uint64(24) {
		p := fixture.Random(seed, 400+100*int(seed), 6, seed%3 == 0)
		r, st := testRun(t, p, 1, Options{K: 2 + int(seed%9)})
		r.effort = breedingEffort()
		b := operators{run: r, stage: st, graph: st.RandomAccess()}
		made := func(s *solution, err error) *solution {
			fixture.Must(t, err)
			if cut, weights := p.Cut(fixture.Slice(s.Labels), r.K); cut != s.Cut || !slices.Equal(weights, s.Weights) {
				t.Fatalf("seed %d: the cut is %d, said to be %d", seed, cut, s.Cut)
			}
			return s
		}
		turn := func(n uint64) memetic.Turn {
			return memetic.Turn{Context: t.Context(), Workspace: r.ws, Seed: 4*seed + n}
		}
		better, other := made(b.create(turn(0))), made(b.mutate(turn(1), made(b.create(turn(2)))))
		if other.better(better) {
			better, other = other, better
		}
		if child := made(b.combine(turn(3), better, other)); better.better(child) {
			t.Errorf("seed %d: the child cuts %d, and its parent %d", seed, child.Cut, better.Cut)
		} else if child.better(better) {
			improved++
		}
	}
	if improved < 8 {
		t.Errorf("only %d children are better than their parents", improved)
	}
}

func TestImprovingNeverWorsens(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	for seed := range uint64(8) {
		p, o := fixture.Random(seed, 3000, 6, seed%2 == 0), Options{K: 6, Preset: algorithms.Fast, Mode: []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal}[seed/4]}
		g := p.Build(t, ws, false)
		first, labels := solved(t, ws, p, g, o)
		o.From, o.Seed = diskgraph.TagsOf(labels), seed+1
		if second, _ := solved(t, ws, p, g, o); second.Cut > first.Cut {
			t.Errorf("seed %d: the cut rose from %d to %d", seed, first.Cut, second.Cut)
		}
		o.From = diskgraph.TagsOf(make([]uint32, p.N)) // all in one block
		solved(t, ws, p, g, o)
	}
}

func TestTimeLimitIsNoWorseThanThePlainRun(t *testing.T) {
	for _, memory := range []int64{0, 3 << 20} {
		p, ws, o := fixture.Random(2, 20000, 12, false), fixture.Workspace(t, 2, 0), Options{K: 8, Preset: algorithms.Fast}
		g := p.Build(t, ws, true)
		if memory > 0 {
			fixture.Squeeze(ws, memory)
		}
		start := time.Now()
		plain, _ := solved(t, ws, p, g, o)
		o.TimeLimit = time.Second + 8*time.Since(start)
		if r, _ := solved(t, ws, p, g, o); r.Cut > plain.Cut && len(r.Warnings) == 0 || r.Mode != plain.Mode {
			t.Errorf("%s: the search cuts %d, and the plain run %d", r.Mode, r.Cut, plain.Cut)
		}
		stop := make(chan struct{})
		close(stop)
		o.TimeLimit, o.Stop = time.Hour, stop
		if r, _ := solved(t, ws, p, g, o); len(r.Warnings) == 0 {
			t.Error("a run that was stopped at once gives no warning")
		}
		ctx, cancel := context.WithCancel(t.Context())
		o.Stop = nil
		time.AfterFunc(300*time.Millisecond, cancel)
		if _, err := Run(ctx, ws, ws.NewArena(), g, o); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled: %v", err)
		}
	}
}
