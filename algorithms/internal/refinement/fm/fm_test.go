package fm

import (
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms/internal/kerneltest"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestRefineKeepsItsBooksOnAnyThreads(t *testing.T) {
	for seed := range uint64(8) {
		plain, k := fixture.Random(seed, 1500, 6, seed%2 == 0), 2+int(seed)
		start := kerneltest.Stripes(seed, plain.N, k, 0.2)
		var first []uint32
		for _, threads := range []int{1, 3} {
			c := kerneltest.New(t, threads, plain, start, k, 5)
			c.Pin(7)
			before := c.Cut
			fixture.Must(t, Refine(t.Context(), c.Workspace, c.Graph, c.Partition, Options{Seed: seed, Rounds: 3, Fruitless: 50, Work: 1 << 30}))
			labels := c.Result(t, start)
			if c.Cut >= before || c.Overload() > 0 {
				t.Errorf("seed %d: the cut goes from %d to %d, with an overload of %d", seed, before, c.Cut, c.Overload())
			}
			if first == nil {
				first = labels
			} else if !slices.Equal(labels, first) {
				t.Errorf("seed %d: the labels depend on the threads", seed)
			}
		}
	}
}

// Each vertex of a triangle loses by moving alone, and all gain by moving together.
func TestRefineClimbsOutOfALocalMinimum(t *testing.T) {
	plain := fixture.New(6)
	plain.Weighted = true
	for v := range 3 {
		plain.Join(v, (v+1)%3, 2)
		plain.Join(v, 3+v, 3)
		plain.Join(3+v, 3+(v+1)%3, 20)
	}
	plain.N++ // so that the first block is never empty
	start := []uint32{0, 0, 0, 1, 1, 1, 0}
	c := kerneltest.New(t, 1, plain, start, 2, 2)
	fixture.Must(t, Refine(t.Context(), c.Workspace, c.Graph, c.Partition, Options{Rounds: 1, Fruitless: 10, Work: 1 << 20}))
	if labels := c.Result(t, start); c.Cut != 0 {
		t.Errorf("%v cuts %d", labels, c.Cut)
	}
}

func TestRefineAsksBeforeAndTellsAfterEachMove(t *testing.T) {
	plain := fixture.Grid(30, 30)
	start := kerneltest.Stripes(1, plain.N, 3, 0.2)
	c, told := kerneltest.New(t, 2, plain, start, 3, 30), slices.Clone(start)
	o := Options{Rounds: 3, Fruitless: 50, Work: 1 << 30}
	o.Allow = func(_, to uint32) bool { return to != 2 }
	o.Moved = func(v, from uint32) {
		if told[v] != from {
			t.Errorf("vertex %d moves from %d, but was in %d", v, from, told[v])
		}
		told[v] = c.Labels.At(v)
	}
	fixture.Must(t, Refine(t.Context(), c.Workspace, c.Graph, c.Partition, o))
	labels := c.Result(t, start)
	if !slices.Equal(labels, told) || slices.Equal(labels, start) {
		t.Error("nothing has moved, or a move was not told")
	}
	for v, label := range labels {
		if label == 2 && start[v] != 2 {
			t.Errorf("vertex %d has made a forbidden move", v)
		}
	}
}

func TestOnlyALowTollOverloadsABlock(t *testing.T) {
	plain := fixture.Grid(20, 20)
	start := kerneltest.Stripes(0, plain.N, 2, 0)
	start[0], start[1], start[plain.N-1] = 1, 1, 0
	for _, toll := range []float32{0, 100} {
		c := kerneltest.New(t, 1, plain, start, 2, 0)
		c.Limits = slices.Clone(c.Weights)
		o := Options{Rounds: 1, Fruitless: 10, Work: 1 << 20, Tolls: []float32{toll, toll}}
		fixture.Must(t, Refine(t.Context(), c.Workspace, c.Graph, c.Partition, o))
		c.Result(t, start)
		if (c.Overload() > 0) != (toll == 0) {
			t.Errorf("a toll of %v gives an overload of %d", toll, c.Overload())
		}
	}
}
