package mis

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// Problem is the name by which an algorithms.IslandTask asks for Island.
const Problem = "mis"

// Island is the algorithms.IslandFunc of the search that a time limit asks for.
var Island = search.Island(instance.problem)

// An instance says how long to work on one set.
type instance struct {
	// Sweeps are those of annealing, and Passes the times that local search may read the graph.
	Sweeps int
	Passes int64
}

// operators are those on the sets of a kernel.
type operators struct {
	instance
	graph *diskgraph.CSR
}

// Annealing cools from hot, or from warm if it starts with a good set, to cold.
const hot, warm, cold = 0.3, 0.27, 0.135

// The vertices with more than hubFactor times the average degree, and at most one in hubShare,
// are left out of local search. They are seldom in the set, and dear to try.
const hubFactor, hubShare = 4, 100

func (c instance) problem(g *diskgraph.CSR) *search.Problem {
	b := operators{c, g}
	onSets := func(t search.Turn, labels []uint32, change func(a *extmem.Arena, set []uint8) ([]uint8, error)) error {
		a := t.Workspace.NewArena()
		defer a.Free()
		set, err := change(a, convert[uint8](a, labels))
		for v, in := range set {
			labels[v] = uint32(in)
		}
		return err
	}
	return &search.Problem{
		Name: Problem, Instance: c, Graph: g, Bytes: footprint(g.Info()),
		Create: func(t search.Turn, labels []uint32) error {
			return onSets(t, labels, func(a *extmem.Arena, _ []uint8) ([]uint8, error) { return b.create(t, a) })
		},
		Combine: func(t search.Turn, labels, other []uint32) error {
			return onSets(t, labels, func(a *extmem.Arena, set []uint8) ([]uint8, error) {
				return b.merge(t, a, set, convert[uint8](a, other))
			})
		},
		Mutate: func(t search.Turn, labels []uint32) error {
			return onSets(t, labels, func(a *extmem.Arena, set []uint8) ([]uint8, error) { return b.mutate(t, a, set) })
		},
		Assess: func(_ search.Turn, labels []uint32) (search.Score, error) {
			// Two parts keep a weight exact that a float would round.
			weight := search.Loads(g, labels, 2)[1]
			return search.Score{Flaw: -float64(weight >> 32), Cost: -float64(uint32(weight))}, nil
		},
	}
}

func convert[To, From uint8 | uint32](a *extmem.Arena, from []From) []To {
	to := extmem.Make[To](a, len(from))
	for i, value := range from {
		to[i] = To(value)
	}
	return to
}

// create cuts away the hubs, reduces, and searches on what is left.
func (b operators) create(t search.Turn, a *extmem.Arena) ([]uint8, error) {
	info := b.graph.Info()
	least := hubFactor * info.Arcs / int64(max(1, info.Vertices))
	if int64(info.MaxDegree) <= least || search.Hurried(t.Context) {
		return b.search(t, a, b.graph)
	}
	return b.searchAfter(t, a, func(r *reducer) {
		left := info.Vertices / hubShare
		r.peel(nearQueue, func(v uint32) bool {
			left--
			return left < 0 || int64(r.degree[v]) <= least
		})
	})
}

// searchAfter searches on what some choices leave.
func (b operators) searchAfter(t search.Turn, a *extmem.Arena, choose func(r *reducer)) ([]uint8, error) {
	x := newReduction(t.Context, t.Workspace, b.graph)
	defer x.close()
	if err := x.apply(choose); err != nil {
		return nil, err
	}
	set, err := b.search(t, a, x.graph)
	if err != nil {
		return nil, err
	}
	return polish(t, b.graph, x.lift(a, set), 0)
}

// search peels a graph, and improves the set.
func (b operators) search(t search.Turn, a *extmem.Arena, g *diskgraph.CSR) ([]uint8, error) {
	x := newReduction(t.Context, t.Workspace, g)
	defer x.close()
	if err := x.apply(func(r *reducer) { r.peel(lowQueue, nil) }); err != nil {
		return nil, err
	}
	set, err := polish(t, g, x.lift(a, nil), b.Passes)
	if err != nil || b.Sweeps <= 0 || search.Hurried(t.Context) {
		return set, err
	}
	return operators{b.instance, g}.reheat(t, a, set, hot)
}

// polish runs local search for some passes.
func polish(t search.Turn, g *diskgraph.CSR, set []uint8, passes int64) ([]uint8, error) {
	c := newLocalSearch(t.Context, t.Workspace, g, set, t.Seed)
	defer c.arena.Free()
	c.iterate(passes * g.Info().Arcs)
	return set, t.Context.Err()
}

// reheat anneals a copy of a set, and merges the two.
func (b operators) reheat(t search.Turn, a *extmem.Arena, set []uint8, from float64) ([]uint8, error) {
	c := newLocalSearch(t.Context, t.Workspace, b.graph, extmem.Clone(a, set), t.Seed)
	c.anneal(b.Sweeps, from, cold)
	c.arena.Free()
	return b.merge(t, a, c.in, set)
}

// merge returns the heaviest set that has only vertices of two others. Those induce a bipartite
// graph, which the rules solve. So the child is at least as good as any that takes one parent on each
// side of a separator or a partition (Lamm, Sanders, Schulz, Strash and Werneck, 2017).
func (b operators) merge(t search.Turn, a *extmem.Arena, first, second []uint8) ([]uint8, error) {
	same := extmem.Make[uint32](a, len(first))
	for v := range same {
		same[v] = uint32(first[v] ^ second[v] ^ 1)
	}
	child := extmem.Clone(a, first)
	err := semiext.EachBlock(t.Workspace, b.graph, diskgraph.LabelsOf(same), 2, 1, func(_ int, sub *diskgraph.CSR, vertices []uint32) error {
		x := newReduction(t.Context, t.Workspace, sub)
		defer x.close()
		err := x.apply(func(r *reducer) {
			r.wakeAll()
			r.exhaust(lowQueue)
		})
		if err == nil {
			err = x.apply(func(r *reducer) {
				r.takeCritical(t.Workspace)
				r.peel(lowQueue, nil)
			})
		}
		if err == nil {
			for i, in := range x.lift(a, nil) {
				child[vertices[i]] = in
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	best := slices.MaxFunc([][]uint8{child, first, second}, func(p, q []uint8) int { return cmp.Compare(weigh(b.graph, p), weigh(b.graph, q)) })
	return polish(t, b.graph, best, 0)
}

// One mutation in fixingShare fixes vertices. It has many levels, so each gets one in levelShare of the sweeps.
const fixingShare, levelShare = 5, 4

// mutate reheats a set, or starts the recursion of fixing and reducing from it.
func (b operators) mutate(t search.Turn, a *extmem.Arena, set []uint8) ([]uint8, error) {
	random := hashing.Stream(^t.Seed)
	if random.Below(fixingShare) > 0 {
		return b.reheat(t, a, set, warm)
	}
	b.Sweeps = b.Sweeps/levelShare + 1
	return b.fixAndReduce(t, a, set)
}
