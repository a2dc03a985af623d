package partition

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func moved(from, labels []uint32) (count int) {
	for v, block := range from {
		if block != algorithms.None && block != labels[v] {
			count++
		}
	}
	return count
}

func TestRepartitionMovesLittle(t *testing.T) {
	ws, random := fixture.Workspace(t, 2, 0), rand.New(rand.NewPCG(5, 5))
	grid := fixture.Grid(120, 100)
	_, start := solved(t, ws, grid, grid.Build(t, ws, false), Options{K: 8})
	for _, mode := range []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal, algorithms.External} {
		p, from := fixture.Grid(120, 100), slices.Clone(start)
		for range 100 {
			p.Join(random.IntN(p.N), random.IntN(p.N), 1)
			p.Join(p.N, random.IntN(p.N), 1)
			p.N, from = p.N+1, append(from, algorithms.None)
		}
		g := p.Build(t, ws, mode == algorithms.External)
		fresh, _ := solved(t, ws, p, g, Options{K: 8})
		for _, c := range []struct {
			k        int
			maxMoved float64
			moved    int
			cut      int64
		}{{8, 0, p.N / 20, fresh.Cut * 105 / 100}, {8, 0.005, p.N / 200, fresh.Cut * 110 / 100}, {9, 0, p.N / 2, fresh.Cut * 14 / 10}, {9, 0.12, p.N * 12 / 100, 2 * fresh.Cut}, {7, 0.2, p.N / 5, 3 * fresh.Cut / 2}} {
			r, labels := solved(t, ws, p, g, Options{K: c.k, Columns: startingFrom(from), MaxMoved: c.maxMoved, Mode: mode, Preset: algorithms.Fast})
			if count := moved(from, labels); count != r.MovedVertices || int64(count) != r.MovedWeight || count > c.moved || r.Cut > c.cut {
				t.Errorf("%s, %+v: %d moved, said to be %d, and the cut is %d", mode, c, count, r.MovedVertices, r.Cut)
			}
		}
		if _, err := Run(t.Context(), ws, ws.NewArena(), g, Options{K: 16, Columns: startingFrom(from), MaxMoved: 0.1}); !errors.Is(err, algorithms.ErrImpossible) {
			t.Errorf("doubling k with a tenth moved gave %v", err)
		}
	}
}

func TestMaxMovedIsKeptFromAnyStart(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	for seed := range uint64(24) {
		p, k := fixture.Random(seed, 500+int(seed)*90, 6, false), 2+int(seed%5)
		from := make([]uint32, p.N)
		for v := range from {
			from[v] = uint32(v % k)
		}
		before, _ := p.Cut(from, k)
		share := []float64{NoMoves, 0.02, 0.1, 0.5}[seed%4]
		o := Options{K: k, Columns: startingFrom(from), MaxMoved: share, Preset: algorithms.Fast}
		if seed%3 == 0 {
			o.Mode = algorithms.External
		}
		r, labels := solved(t, ws, p, p.Build(t, ws, seed%2 == 0), o)
		if share == NoMoves && !slices.Equal(labels, from) || share > 0 && (r.Cut >= before || float64(moved(from, labels)) > share*float64(p.N)) {
			t.Errorf("seed %d: %d of %d moved, and the cut went from %d to %d", seed, moved(from, labels), p.N, before, r.Cut)
		}
	}
}

func startingFrom(labels []uint32) Columns { return Columns{From: diskgraph.TagsOf(labels)} }

func TestAnotherKIsNearlyAsGoodAsAFreshStart(t *testing.T) {
	ws, p := fixture.Workspace(t, 2, 0), fixture.Grid(150, 150)
	_, from := solved(t, ws, p, p.Build(t, ws, false), Options{K: 8, Preset: algorithms.Fast})
	for _, c := range []struct {
		Options
		most float64
	}{
		{Options{K: 12}, 0.35},
		{Options{K: 6}, 0.3},
		{Options{K: 8, BlockWeights: []float64{1, 1, 1, 1, 1, 1, 2, 2}}, 0.18},
	} {
		c.Preset = algorithms.Fast
		fresh, _, err := newReferee(p, c.Options).kept(t, ws, p.Build(t, ws, false), "afresh")
		fixture.Must(t, err)
		c.Columns, c.MaxMoved = startingFrom(from), c.most
		for _, c.Mode = range []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal, algorithms.External} {
			r, labels, err := newReferee(p, c.Options).kept(t, ws, p.Build(t, ws, true), string(c.Mode))
			fixture.Must(t, err)
			if float64(moved(from, labels)) > c.most*float64(p.N) || r.Cut > 2*fresh.Cut {
				t.Errorf("k = %d, %s: %d moved, and the cut is %d, against %d afresh", c.K, c.Mode, moved(from, labels), r.Cut, fresh.Cut)
			}
		}
	}
}

func TestABoundOnMovesIsOnlyABound(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	for seed := range uint64(4) {
		p := mesh(rand.New(rand.NewPCG(seed, 1)), 30, 30)
		g := p.Build(t, ws, false)
		_, from := solved(t, ws, p, g, Options{K: 4, Preset: algorithms.Fast})
		for v := 0; v < p.N && seed%2 == 0; v += 7 {
			from[v] = uint32(v % 4)
		}
		o := Options{K: 4 + int(seed%2), Columns: startingFrom(from), Preset: algorithms.Fast}
		free, freeLabels := solved(t, ws, p, g, o)
		last := int64(math.MaxInt64)
		for _, o.MaxMoved = range []float64{0.03, 0.08, 0.19, 0.22, 0.6} {
			if o.K > 4 && o.MaxMoved < 0.18 {
				continue
			}
			o.Preset = algorithms.Fast
			r, labels := solved(t, ws, p, g, o)
			binds := float64(free.MovedVertices) > o.MaxMoved*float64(p.N)
			if r.MovedVertices > free.MovedVertices || binds && r.Cut > last || !binds && !slices.Equal(labels, freeLabels) {
				t.Errorf("seed %d, at most %v: %d move, and %d without a bound; the cut is %d after %d", seed, o.MaxMoved, r.MovedVertices, free.MovedVertices, r.Cut, last)
			}
			last, o.Preset = r.Cut, algorithms.Default
			if stronger, _ := solved(t, ws, p, g, o); binds && stronger.Cut > r.Cut {
				t.Errorf("seed %d, at most %v: the default preset cuts %d, and fast %d", seed, o.MaxMoved, stronger.Cut, r.Cut)
			}
		}
	}
}

func TestAMoveMustSaveItsCost(t *testing.T) {
	ws, p := fixture.Workspace(t, 2, 0), fixture.Grid(40, 40)
	from := make([]uint32, p.N)
	for v := range from {
		from[v] = uint32(v * 2 / p.N)
	}
	from[85], from[1500] = 1, 0 // each saves four edges by moving
	for _, mode := range []algorithms.Mode{algorithms.Memory, algorithms.External} {
		for cost, want := range map[float64]int{FreeMoves: 2, 3.5: 2, 4.5: 0} {
			r, _ := solved(t, ws, p, p.Build(t, ws, true), Options{K: 2, Mode: mode, Columns: startingFrom(from), MoveCost: cost, Preset: algorithms.Fast})
			if r.MovedVertices != want || r.CutBefore != 48 {
				t.Errorf("%s, at %v: %d move, and the cut was %d", mode, cost, r.MovedVertices, r.CutBefore)
			}
		}
	}
}

func TestDrainedBlocksEndEmpty(t *testing.T) {
	ws, p := fixture.Workspace(t, 2, 0), fixture.Grid(60, 50)
	g := p.Build(t, ws, true)
	_, from := solved(t, ws, p, g, Options{K: 6, Preset: algorithms.Fast})
	from[7] = algorithms.None
	for _, mode := range []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal, algorithms.External} {
		r, err := Run(t.Context(), ws, ws.NewArena(), g, Options{Columns: startingFrom(from), Drain: []int{3, 1}, Mode: mode, Preset: algorithms.Fast})
		fixture.Must(t, err)
		labels, pairs := fixture.Collect(t, r.Runs), map[[2]uint32]int{}
		cut, weights := p.Cut(labels, 6)
		for v, block := range labels {
			if block != from[v] {
				pairs[[2]uint32{from[v], block}]++
			}
		}
		for _, transfer := range r.Transfers {
			if pair := [2]uint32{transfer.From, transfer.To}; pairs[pair] == transfer.Vertices {
				delete(pairs, pair)
			}
		}
		if weights[1]+weights[3] > 0 || slices.Max(weights) > 772 || !slices.Equal(weights, r.Loads[0].Weights) || cut != r.Cut || len(pairs) > 0 || r.MovedVertices > p.N*2/3 {
			t.Errorf("%s: the blocks weigh %v, %d have moved, and %v are not listed", mode, weights, r.MovedVertices, pairs)
		}
	}
}
