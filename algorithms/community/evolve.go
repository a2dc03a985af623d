package community

import (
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
const Problem = "communities"

// Island is the algorithms.IslandFunc of the search that a time limit asks for.
var Island = search.Island(instance.problem)

type instance struct {
	Volumes      []int64
	Price, Total float64
}

// evolve searches on a level if it is in memory, and else on the first coarser one that is.
func (f leidenRun) evolve(g diskgraph.Graph, volumes []int64, labels []uint32, limits search.Limits) error {
	if csr := g.RandomAccess(); csr != nil {
		progress.From(f.ctx).Begin("evolve", "", 0, progress.Arcs)
		return instance{volumes, f.price, f.total}.problem(csr).Evolve(f.ctx, f.ws, labels, limits)
	}
	a := f.ws.NewArena()
	defer a.Free()
	o := f.moveOptions(volumes)
	of := extmem.Make[uint32](a, len(labels))
	o.Within, o.Rounds = diskgraph.LabelsOf(labels), 1
	if err := semiext.Move(f.ctx, f.ws, g, of, o); err != nil {
		return err
	}
	clusters := semiext.Number(f.ws, of)
	if clusters.Count == len(labels) || limits.Passed() {
		return nil
	}
	return f.solveContracted(a, g, volumes, labels, clusters, func(coarse diskgraph.Graph, volumes []int64, labels []uint32) error {
		return f.evolve(coarse, volumes, labels, limits)
	})
}

// operators are those of VieClus (Biedermann, Henzinger, Schulz and Schuster, 2018).
type operators struct {
	instance
	graph *diskgraph.CSR
}

func (c instance) problem(g *diskgraph.CSR) *search.Problem {
	b := operators{c, g}
	return &search.Problem{Name: Problem, Instance: c, Graph: g, Bytes: 2 * multilevel.Footprint(g.Info()), Create: b.create, Combine: b.combine, Mutate: b.mutate, Assess: b.assess}
}

func (b operators) leidenRun(t search.Turn) leidenRun {
	return leidenRun{t.Context, t.Workspace, algorithms.Strong, b.Price, b.Total, t.Seed}
}

func (b operators) assess(t search.Turn, labels []uint32) (search.Score, error) {
	modularity, err := b.leidenRun(t).modularity(b.graph, b.Volumes, labels)
	return search.Score{Cost: -modularity}, err
}

func (b operators) create(t search.Turn, labels []uint32) error {
	makeSingletons(labels)
	return b.leidenRun(t).polish(b.graph, b.Volumes, labels, 2)
}

// coarseTries is how often the small graph of an overlay is solved.
const coarseTries = 6

// combine contracts what both parents agree on, and solves that: from the better parent, afresh,
// and from the parent with some of the other's communities.
func (b operators) combine(t search.Turn, labels, other []uint32) error {
	f := b.leidenRun(t)
	a := t.Workspace.NewArena()
	defer a.Free()
	overlay := semiext.Overlay(f.ws, a, diskgraph.LabelsOf(labels), diskgraph.LabelsOf(other))
	scratch := f.ws.NewArena()
	defer scratch.Free()
	others := extmem.Make[uint32](scratch, overlay.Count)
	for v, cluster := range overlay.Of {
		others[cluster] = other[v]
	}
	err := f.solveContracted(a, b.graph, b.Volumes, labels, overlay, func(g diskgraph.Graph, volumes []int64, labels []uint32) error {
		trial := extmem.Make[uint32](scratch, len(labels))
		random := hashing.Stream(f.seed)
		best, err := f.modularity(g, volumes, labels)
		for i := 0; i < coarseTries && err == nil; i++ {
			copy(trial, labels)
			if i%3 == 0 {
				makeSingletons(trial)
			} else {
				transplant(f.ws, trial, others, random.Below(len(labels)))
			}
			var value float64
			if err = f.with(uint64(i)).leiden(g, volumes, trial, 1); err == nil {
				value, err = f.modularity(g, volumes, trial)
			}
			if value > best {
				best = value
				copy(labels, trial)
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	return f.polish(b.graph, b.Volumes, labels, 1)
}

// transplant makes the community that a vertex has in others one of the labels.
func transplant(ws *extmem.Workspace, labels, others []uint32, v int) {
	if fresh := semiext.Number(ws, labels).Count; fresh < len(labels) {
		for u := range labels {
			if others[u] == others[v] {
				labels[u] = uint32(fresh)
			}
		}
	}
}

// maxSplit is the most communities that a mutation takes apart.
const maxSplit = 4

// mutate splits some neighbouring communities into their vertices, or recombines with the
// communities of another resolution, which cut across.
func (b operators) mutate(t search.Turn, labels []uint32) error {
	f := b.leidenRun(t)
	random := hashing.Stream(t.Seed)
	a := t.Workspace.NewArena()
	defer a.Free()
	if random.Below(3) == 0 {
		other, finer := extmem.Make[uint32](a, len(labels)), f
		makeSingletons(other)
		finer.price *= 0.7 + float64(random.Below(16))/10
		if err := finer.polish(b.graph, b.Volumes, other, 1); err != nil {
			return err
		}
		return b.combine(t, labels, other)
	}
	split := extmem.Make[uint8](a, len(labels))
	first := extmem.Make[uint32](a, len(labels))
	v := uint32(random.Below(len(labels)))
	split[labels[v]] = 1
	for i, left := 0, random.Below(maxSplit); i < len(labels) && left > 0; i, v = i+1, uint32(random.Below(len(labels))) {
		if targets, _ := b.graph.Arcs(v); len(targets) > 0 && split[labels[v]] == 1 {
			if u := targets[random.Below(len(targets))]; split[labels[u]] == 0 {
				split[labels[u]] = 1
				left--
			}
		}
	}
	for v, label := range labels {
		if first[label] == 0 || split[label] == 1 {
			first[label] = uint32(v + 1)
		}
		labels[v] = first[label] - 1
	}
	return f.polish(b.graph, b.Volumes, labels, 2)
}
