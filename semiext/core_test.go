package semiext

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// plantedCore returns a graph whose first vertices are a dense core. The next is a hub with more leaves
// than one piece holds and few edges into the core, and all others hang on the core.
func plantedCore(core, n int) *fixture.Plain {
	p, random := fixture.New(n), rand.New(rand.NewPCG(1, 1))
	for v := range n {
		switch {
		case v < core:
			for range 30 {
				p.Join(v, random.IntN(core), 1)
			}
		case v <= core+40000:
			p.Join(v, core, 1)
		default:
			p.Join(v, random.IntN(core), 1)
		}
	}
	p.Join(core, 0, 1)
	return p
}

func TestTheCoreIsFoundWithoutAHubOfLeaves(t *testing.T) {
	const core, n = 3000, 60000
	plain := plantedCore(core, n)
	for threads, onDisk := range map[int]bool{1: false, 3: true} {
		ws := fixture.Workspace(t, threads, 0)
		g := plain.Build(t, ws, onDisk)
		set, err := FindCore(t.Context(), ws, nil, g, CoreOptions{Weight: core, MinShare: 0.2})
		fixture.Must(t, err)
		members := slices.Collect(bitset.Set(set).All)
		if len(members) != core || members[core-1] != core-1 {
			t.Fatalf("on %d threads the core has %d vertices, or the wrong ones", threads, len(members))
		}
		clusters, err := Cluster(t.Context(), ws, nil, g, ClusterOptions{MaxWeight: 50, Core: set})
		fixture.Must(t, err)
		if slices.Max(clusters.Of[:core]) >= slices.Min(clusters.Of[core:]) || clusters.Count > n/20 {
			t.Errorf("of %d clusters, one has vertices of the core and of the fringe", clusters.Count)
		}
	}
}

func TestASparseGraphHasNoCore(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	for _, plain := range []*fixture.Plain{fixture.Grid(100, 100), fixture.New(10000)} {
		if set, err := FindCore(t.Context(), ws, nil, plain.Build(t, ws, false), CoreOptions{Weight: 1000, MinShare: 0.2}); set != nil || err != nil {
			t.Errorf("with %d edges it has a core, or fails: %v", len(plain.Edges), err)
		}
	}
}

// Every leaf gains by joining the full block of the core, but only the few that have two edges there
// should, in place of as many that have one.
func TestAFloodedBlockAdmitsTheBest(t *testing.T) {
	const core, weak, strong, n = 200, 100, 100, 3000
	plain, labels := fixture.New(n), make([]uint32, n)
	for v := range n {
		edges := 1
		if v < core {
			edges = 20
		} else if v >= n-strong {
			edges = 4
		}
		for i := range edges {
			plain.Join(v, (v+1+i)%core, 1)
		}
		if v >= core+weak {
			labels[v] = uint32(1 + v%10)
		}
	}
	ws := fixture.Workspace(t, 2, 0)
	g := plain.Build(t, ws, true)
	p, err := NewPartition(t.Context(), ws, g, labels, slices.Repeat([]int64{core + weak}, 11))
	fixture.Must(t, err)
	fixture.Must(t, Refine(t.Context(), ws, g, p, RefineOptions{Rounds: 1, Patience: 1}))
	if cut, _ := plain.Cut(labels, 11); cut != n-core-strong || p.Cut != cut || p.Overload() > 0 {
		t.Errorf("the cut is %d, said to be %d; want %d", cut, p.Cut, n-core-strong)
	}
}
