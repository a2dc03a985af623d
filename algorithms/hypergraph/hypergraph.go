// Package hypergraph splits the vertices of a hypergraph into k blocks of nearly equal weight, so that
// its nets have pins in few blocks.
//
// It is a multilevel partitioner in the manner of KaHyPar (Schlag, Heuer, Gottesbüren, Akhremtsev,
// Schulz and Sanders, 2022):
//
//  1. disk and disk_*: a hypergraph beyond the memory is coarsened and refined as its incidence graph.
//  2. solver, coarsen, nlevel, contract: clusters or single pairs within communities make coarser levels.
//  3. start: the coarsest is bisected recursively, each time by a portfolio.
//  4. parts, rebalance, anneal, fm, waves, dynamic, flows: moves and flows refine each level.
//  5. runs, evolve, groups: several runs are combined, and a memetic search uses any time left.
package hypergraph

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// A Hypergraph is given by its incidence graph, which has the vertices and then the nets, and an edge for each pin.
type Hypergraph struct {
	Incidence diskgraph.Graph
	// Vertices counts those of the hypergraph. The other vertices of Incidence are its nets.
	Vertices int
	// VertexWeights and NetWeights are nil if each is 1.
	VertexWeights, NetWeights []int64
	// Constraints, if above 1, is how many weights each vertex has. They follow each other, and all are balanced.
	Constraints int
}

// Options describe the partition that is wanted. Only K must be set.
type Options struct {
	K int
	// Imbalance is as in partition.Options.
	Imbalance float64
	// BlockWeights, if set, has the relative size of each block; or, block after block, one for each weight.
	BlockWeights []float64
	// Objective is algorithms.Connectivity, the default, or algorithms.Cut.
	Objective algorithms.Objective
	Preset    algorithms.Preset
	Seed      uint64
	// Fixed, if set, has for each vertex the block that it must be in, or algorithms.None.
	Fixed []uint32
	// From, if set, is a partition to balance and improve. A new vertex has algorithms.None.
	From []uint32
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// Check returns an error for options that are wrong for any hypergraph.
func (o Options) Check() error {
	if !slices.Contains([]algorithms.Objective{"", algorithms.Connectivity, algorithms.Cut}, o.Objective) {
		return fmt.Errorf("unknown objective %q; choose km1 or cut", o.Objective)
	}
	return partition.Options{K: o.K, Imbalance: o.Imbalance, BlockWeights: o.BlockWeights, Preset: o.Preset, TimeLimit: o.TimeLimit}.Check()
}

// A Result is a partition in which no block is empty or outweighs a limit.
type Result struct {
	// Labels has the block of each vertex, from 0.
	Labels []uint32
	// Connectivity and Cut are the values of both objectives.
	Connectivity, Cut int64
	// Weights has the first weight of each block, and Limit the largest of their bounds. Loads has all.
	Weights []int64
	Limit   int64
	Loads   []algorithms.Load
	// Mode is Memory or SemiExternal.
	Mode algorithms.Mode
}

// A driver has what one call of Run shares among its levels.
type driver struct {
	Options
	ctx     context.Context
	ws      *extmem.Workspace
	balance *balance.Bounds
	bounds  []bound
	limits  search.Limits
}

// Run partitions a hypergraph. Without a time limit, the result does not depend on the threads. Its labels are from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, h Hypergraph, o Options) (*Result, error) {
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	d := &driver{Options: o, ctx: ctx, ws: ws, limits: limits}
	if err := o.Check(); err != nil {
		return nil, err
	}
	scratch := ws.NewArena()
	defer scratch.Free()
	l, weighing, err := weigh(ws, scratch, h)
	if err != nil {
		return nil, err
	}
	l.fixed = o.Fixed
	if err := cmp.Or(d.admit(scratch, l, weighing), ws.Require(4*int64(h.Vertices), "the labels")); err != nil {
		return nil, err
	}
	r := &Result{Labels: extmem.Make[uint32](a, h.Vertices), Mode: algorithms.SemiExternal}
	if d.fits(l) {
		r.Mode = algorithms.Memory
	}
	if o.From != nil {
		copy(r.Labels, o.From)
		if err := d.complete(l, r.Labels); err != nil {
			return nil, err
		}
	}
	if err := d.solve(l, r.Labels); err != nil {
		return nil, err
	}
	repair(ws, l.VertexWeights, l.several, o.Fixed, r.Labels, d.bounds)
	if flaw(l.VertexWeights, l.several, r.Labels, d.bounds) > 0 {
		return nil, fmt.Errorf("%w; raise the imbalance, or lower k", algorithms.ErrNotFound)
	}
	r.Loads = d.loads(l, r.Labels)
	r.Weights = r.Loads[0].Weights
	r.Limit = slices.Max(r.Loads[0].Limits)
	return r, d.measure(l, r)
}

// tableBytes is the memory of a run for each of several weights of a vertex.
const tableBytes = 32

// workBytes is about the memory of one run.
func workBytes(vertices, nets int, pins int64, k int) int64 {
	return 96*pins + int64(vertices+nets)*int64(96+4*min(k, arity(vertices, nets)))
}

func (d *driver) fits(l level) bool {
	info := l.Incidence.Info()
	return info.Edges() < 1<<31 && info.Bytes()+workBytes(l.Vertices, l.nets(), info.Edges(), d.K)+tableBytes*int64(len(l.several.Values)) <= d.ws.Available()
}

// solveInMemory loads a level, runs the preset on it, and then searches until any deadline.
func (d *driver) solveInMemory(l level, labels []uint32, depth int) (err error) {
	g := l.Incidence.RandomAccess()
	loaded := g != nil
	if !loaded {
		if g, err = diskgraph.Load(d.ctx, d.ws, l.Incidence); err != nil {
			return err
		}
	}
	s := solver{ctx: d.ctx, ws: d.ws}
	b := &operators{instance: instance{Vertices: l.Vertices, K: d.K, Bounds: d.bounds, Several: l.several, Fixed: l.fixed}, hypergraph: s.load(g, l.Vertices, l.VertexWeights, l.NetWeights, l.fixed)}
	b.several = l.several
	if !loaded {
		_ = g.Close() // it is in memory
	}
	defer b.arena.Free()
	progress.From(d.ctx).Begin("partition", multilevel.Describe(l.Incidence.Info(), depth), 0, progress.Arcs)
	if err := d.runPreset(b, labels); err != nil || d.TimeLimit == 0 || d.limits.Passed() {
		return err
	}
	progress.From(d.ctx).Begin("evolve", "", 0, progress.Arcs)
	b.Effort = d.effort(algorithms.Pick(d.Preset, algorithms.Default, algorithms.Default, algorithms.Strong))
	weights := extmem.Resize(b.arena, extmem.Clone(b.arena, b.weights), b.len()+len(b.costs))
	all := extmem.Make[uint32](b.arena, b.len()+len(b.costs))
	for e, cost := range b.costs {
		weights[b.len()+e] = int64(cost)
	}
	incidence := s.incidence(b.hypergraph, b.len(), weights, nil)
	defer incidence.Close()
	copy(all, labels)
	err = b.problem(incidence).Evolve(d.ctx, d.ws, all, d.limits)
	copy(labels, all)
	return err
}
