package search

import (
	"cmp"
	"slices"
	"sync"
	"testing"

	"github.com/kerfgraph/kerf/algorithms/internal/kerneltest"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// guessing is a problem whose cost is the cut of random labels.
func guessing(t *testing.T, ws *extmem.Workspace, plain *fixture.Plain, costs *sync.Map) *Problem {
	p := &Problem{Graph: kerneltest.Load(t, ws, plain)}
	p.Create = func(turn Turn, labels []uint32) error {
		copy(labels, kerneltest.Stripes(turn.Seed, len(labels), 2, 1))
		return nil
	}
	p.Assess = func(_ Turn, labels []uint32) (Score, error) {
		cut, _ := plain.Cut(labels, 2)
		costs.Store(cut, true)
		return Score{Cost: float64(cut)}, nil
	}
	return p
}

func TestBestKeepsTheLeastCostOnAnyThreads(t *testing.T) {
	plain := fixture.Grid(9, 9)
	var results [2][]uint32
	for i, threads := range []int{1, 3} {
		var costs sync.Map
		ws := fixture.Workspace(t, threads, 0)
		results[i] = make([]uint32, plain.N)
		fixture.Must(t, guessing(t, ws, plain, &costs).Best(t.Context(), ws, results[i], 12, 1))
		kept, _ := plain.Cut(results[i], 2)
		var seen []int64
		for cost := range costs.Range {
			seen = append(seen, cost.(int64))
		}
		if len(seen) < 2 || kept != slices.Min(seen) {
			t.Errorf("%d is kept of %v", kept, seen)
		}
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("the labels depend on the threads")
	}
}

func TestAFlawOutweighsAnyCost(t *testing.T) {
	ascending := []Score{{0, 1}, {0, 1e9}, {0.5, 0}, {1, 0}}
	for i, a := range ascending {
		for j, b := range ascending {
			if a.Better(b) != (i < j) || a.Compare(b) != cmp.Compare(i, j) {
				t.Errorf("%v and %v are out of order", a, b)
			}
		}
	}
}

func TestSideLimitsHoldTheWholeAndFitTheirBlocks(t *testing.T) {
	random := hashing.Stream(1)
	for range 2000 {
		parts, limit := [2]int{1 + random.Below(9), 1 + random.Below(9)}, int64(1+random.Below(50))
		total := int64(random.Below(int(limit)*(parts[0]+parts[1]) + 1))
		limits := SideLimits(total, parts, limit)
		if limits[0]+limits[1] < total || limits[0] > int64(parts[0])*limit || limits[1] > int64(parts[1])*limit {
			t.Fatalf("%d in %v blocks of %d gets %v", total, parts, limit, limits)
		}
	}
}
