package dag

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// Problem is the name by which an algorithms.IslandTask asks for Island.
const Problem = "dag"

// Island is the algorithms.IslandFunc of the search that a time limit asks for.
var Island = search.Island(instance.problem)

type instance struct {
	Effort effort
	K      int
	Limit  int64
}

// operators are those on the partitions of a graph.
type operators struct {
	instance
	graph  *diskgraph.CSR
	limits []int64
}

func (c instance) operators(g *diskgraph.CSR) operators {
	return operators{c, g, slices.Repeat([]int64{c.Limit}, c.K)}
}

func (c instance) problem(g *diskgraph.CSR) *search.Problem {
	b := c.operators(g)
	return &search.Problem{
		Name: Problem, Instance: c, Graph: g, Bytes: workBytes(g.Info()), Create: b.create, Combine: b.combine, Mutate: b.mutate,
		Assess: func(_ search.Turn, labels []uint32) (search.Score, error) { return assess(g, labels, b.limits), nil },
	}
}

func (b operators) solver(t search.Turn) solver {
	return solver{effort: b.Effort, ctx: t.Context, ws: t.Workspace, seed: t.Seed}
}

// mostRecuts bounds the orders that are tried for the balance.
const mostRecuts = 64

func (b operators) create(t search.Turn, labels []uint32) error {
	s := b.solver(t)
	if err := s.divide(b.graph, labels, b.K, b.Limit); err != nil {
		return err
	}
	for try := 0; try < mostRecuts && assess(b.graph, labels, b.limits).Flaw > 0 && t.Context.Err() == nil; try++ {
		key := forward.blockKey(labels)
		if try%4 == 3 {
			key = func(v uint32) int64 { return int64(hashing.At(uint64(try), uint64(v)) >> 40) }
		}
		s.with(try).recut(b.graph, labels, b.K, b.Limit, key)
	}
	return b.combine(t, labels, nil)
}

// combine is a V-cycle that also keeps to any other labels.
func (b operators) combine(t search.Turn, labels, other []uint32) error {
	return b.solver(t).with(-2).cycle(b.graph, labels, other, b.limits)
}

// mutate runs a V-cycle, or divides some consecutive blocks anew.
func (b operators) mutate(t search.Turn, labels []uint32) error {
	const mostBlocks = 8
	random := hashing.Stream(^t.Seed)
	if random.Below(4) == 0 {
		return b.combine(t, labels, nil)
	}
	count := 2 + random.Below(min(b.K, mostBlocks)-1)
	return b.redivide(t, labels, uint32(random.Below(b.K-count+1)), count)
}

// redivide combines some blocks from a first with a new partition of their vertices.
func (b operators) redivide(t search.Turn, labels []uint32, first uint32, count int) error {
	a := t.Workspace.NewArena()
	defer a.Free()
	outside := extmem.Make[uint32](a, len(labels))
	for v, label := range labels {
		outside[v] = min(1, (label-first)/uint32(count))
	}
	return semiext.EachBlock(t.Workspace, b.graph, diskgraph.LabelsOf(outside), 2, 1, func(_ int, sub *diskgraph.CSR, vertices []uint32) error {
		inner := instance{b.Effort, count, b.Limit}.operators(sub)
		old := extmem.Make[uint32](a, len(vertices))
		fresh := extmem.Make[uint32](a, len(vertices))
		for i, v := range vertices {
			old[i] = labels[v] - first
		}
		if len(vertices) < count {
			return nil
		}
		if err := inner.create(t, fresh); err != nil {
			return err
		} else if assess(sub, fresh, inner.limits).Better(assess(sub, old, inner.limits)) {
			old, fresh = fresh, old
		}
		err := inner.combine(t, old, fresh)
		for i, v := range vertices {
			labels[v] = first + old[i]
		}
		return err
	})
}

// solve fills the labels as the preset asks, and then searches until any deadline.
func solve(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, labels []uint32, limit int64, o Options, limits search.Limits) error {
	if o.K == 1 {
		return nil
	}
	progress.From(ctx).Begin("partition", multilevel.Describe(g.Info(), 0), 0, progress.Arcs)
	quick := effort{Tries: 1, Rounds: 2}
	usual := effort{Tries: 2, Cycles: 1, Sweeps: 30, Rounds: 3, Reach: 0.3}
	c := instance{algorithms.Pick(o.Preset, quick, usual, effort{Tries: 8, Cycles: 4, Sweeps: 100, Rounds: 3, Reach: 0.3}), o.K, limit}
	b := c.operators(g)
	if o.TimeLimit > 0 {
		b.Effort = quick
	}
	t := search.Turn{Context: progress.With(ctx, nil), Workspace: ws, Seed: o.Seed}
	err := b.create(t, labels)
	for i := 0; i < algorithms.Pick(o.Preset, 0, 0, 4) && o.TimeLimit == 0 && err == nil; i++ {
		t.Seed = hashing.At(o.Seed, uint64(i))
		err = b.combine(t, labels, nil)
	}
	c.Effort = usual
	if err != nil || o.TimeLimit == 0 || limits.Passed() {
		return err
	}
	progress.From(ctx).Begin("evolve", "", 0, progress.Arcs)
	return c.problem(g).Evolve(ctx, ws, labels, limits)
}
