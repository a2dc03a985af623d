package hypergraph

import (
	"context"
	"slices"
	"sync"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// Problem is the name by which an algorithms.IslandTask asks for Island.
const Problem = "hypergraph"

// Island is the algorithms.IslandFunc of the search that a time limit asks for.
func Island(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, v algorithms.IslandTask, migration algorithms.Migration) error {
	b := &operators{hypergraph: &hypergraph{arena: ws.NewArena()}}
	defer func() { b.arena.Free() }()
	return search.Island(func(c instance, g *diskgraph.CSR) *search.Problem {
		weights := g.Column(diskgraph.VertexWeights)
		b.instance = c
		b.hypergraph = solver{ctx: ctx, ws: ws}.load(g, c.Vertices, weights[:c.Vertices], weights[c.Vertices:], c.Fixed)
		b.several = c.Several
		return b.problem(g)
	})(ctx, ws, g, v, migration)
}

// An instance is what an island needs besides the incidence graph.
type instance struct {
	Effort      effort
	Vertices, K int
	Bounds      []bound
	Several     weightTable
	Fixed       []uint32
}

// operators are those on the partitions of a hypergraph.
type operators struct {
	instance
	*hypergraph

	// cutShares has for each net the share of the last good partitions that cut it, and best their least cost.
	mu        sync.Mutex
	cutShares []float32
	best      float64
}

func (b *operators) solver(t search.Turn) solver {
	return solver{b.Effort, t.Context, t.Workspace, t.Seed}
}

func (b *operators) bytes() int64 {
	return workBytes(b.len(), len(b.costs), int64(len(b.pins)), b.K) + tableBytes*int64(len(b.several.Values))
}

func (b *operators) repair(t search.Turn, labels []uint32) bool {
	return repair(t.Workspace, b.weights, b.several, b.fixed, labels, b.Bounds)
}

// problem has a label for each net too, that of its first pin, by which the search tells individuals apart.
func (b *operators) problem(incidence *diskgraph.CSR) *search.Problem {
	n := b.len()
	return &search.Problem{
		Name: Problem, Instance: b.instance, Graph: incidence, Bytes: b.bytes(),
		Create:  func(t search.Turn, labels []uint32) error { return b.create(t, labels[:n], t.Seed%4 == 0) },
		Combine: func(t search.Turn, labels, other []uint32) error { return b.combine(t, labels[:n], other[:n]) },
		Mutate:  func(t search.Turn, labels []uint32) error { return b.mutate(t, labels[:n]) },
		Assess: func(_ search.Turn, labels []uint32) (search.Score, error) {
			score := b.assess(labels[:n])
			if len(labels) > n {
				b.record(labels, score)
			}
			return score, nil
		},
	}
}

// An unguided run contracts pairs on its coarse levels, where that costs little.
const unguidedPairVertices = 5000

func (b *operators) create(t search.Turn, labels []uint32, unguided bool) error {
	s := b.solver(t)
	if unguided {
		s.Unguided = true
		s.PairVertices = max(s.PairVertices, unguidedPairVertices)
	}
	err := s.divide(b.hypergraph, labels, b.Bounds, b.arity())
	if err == nil && b.repair(t, labels) {
		err = b.combine(t, labels, nil)
	}
	return err
}

// resume improves a partition that may be out of balance. Groups of blocks could not pass weight between them.
func (b *operators) resume(t search.Turn, labels []uint32) error {
	if b.K > b.arity() {
		b.repair(t, labels)
	}
	err := b.combine(t, labels, nil)
	if err == nil && b.repair(t, labels) {
		err = b.combine(t, labels, nil)
	}
	return err
}

// combine is a V-cycle that also keeps to any other labels. Many blocks take turns, in groups.
func (b *operators) combine(t search.Turn, labels, other []uint32) error {
	if b.K <= b.arity() {
		return b.solver(t).improve(b.hypergraph, labels, other, b.Bounds)
	}
	return b.inGroups(t, labels, b.arity(), func(s solver, sub *hypergraph, vertices, blocks []uint32, bounds []bound) error {
		if other == nil {
			return s.improve(sub, blocks, nil, bounds)
		}
		return s.improve(sub, blocks, gather(sub.arena, other, vertices), bounds)
	})
}

// mutate runs a V-cycle, partitions a few blocks anew, or starts again from what good partitions agree on.
func (b *operators) mutate(t search.Turn, labels []uint32) error {
	random := hashing.Stream(^t.Seed)
	a := t.Workspace.NewArena()
	defer a.Free()
	switch choice := random.Below(8); {
	case choice == 0:
		return b.combine(t, labels, nil)
	case choice > 2 && b.K > 2 || b.K > b.arity():
		return b.regroup(t, labels, 2+random.Below(min(b.K-1, 6)))
	}
	// Nets that are seldom cut are contracted first (Andre, Schlag and Schulz, 2018).
	const cutPenalty = 4
	c := cycle{limits: b.Bounds, worth: extmem.Make[float32](a, len(b.costs))}
	fresh := extmem.Make[uint32](a, len(labels))
	b.mu.Lock()
	copy(c.worth, b.cutShares)
	b.mu.Unlock()
	for e, cutShare := range c.worth {
		c.worth[e] = float32(float64(b.costs[e]) * portable.Exp(-cutPenalty*float64(cutShare)))
	}
	if err := b.solver(t).run(b.hypergraph, fresh, c); err != nil {
		return err
	}
	old := extmem.Clone(a, labels)
	copy(labels, fresh)
	b.repair(t, labels)
	return b.combine(t, labels, old)
}

// assess counts an empty block as a flaw too.
func (b *operators) assess(labels []uint32) (score search.Score) {
	score.Flaw = flaw(b.weights, b.several, labels, b.Bounds)
	seen := slices.Repeat([]uint32{none}, b.K)
	for e, cost := range b.costs {
		blocks := -1
		for _, v := range b.pinsOf(uint32(e)) {
			if seen[labels[v]] != uint32(e) {
				seen[labels[v]] = uint32(e)
				blocks++
			}
		}
		if b.Effort.CutNets {
			blocks = min(blocks, 1)
		}
		score.Cost += float64(int64(cost) * int64(blocks))
	}
	return score
}

// record labels the nets, and notes which a good partition cuts.
func (b *operators) record(labels []uint32, score search.Score) {
	const good, memory = 1.03, 0.8
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.cutShares == nil {
		b.cutShares = extmem.Make[float32](b.arena, len(b.costs))
		b.best = score.Cost
	}
	b.best = min(b.best, score.Cost)
	for e := range b.costs {
		pins := b.pinsOf(uint32(e))
		labels[b.len()+e] = labels[pins[0]]
		if score.Cost > good*b.best {
			continue
		}
		b.cutShares[e] *= memory
		if slices.ContainsFunc(pins, func(v uint32) bool { return labels[v] != labels[pins[0]] }) {
			b.cutShares[e] += 1 - memory
		}
	}
}
