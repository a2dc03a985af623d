// Package hypergraph splits the vertices of a hypergraph into k blocks of nearly equal weight, so that
// its nets have pins in few blocks.
//
// It is a multilevel partitioner in the manner of KaHyPar (Schlag, Heuer, Gottesbüren, Akhremtsev,
// Schulz and Sanders, 2022):
//
//  1. disk, scan: a hypergraph beyond the memory is coarsened and refined as its incidence graph.
//  2. solver, coarsen: clusters within communities make coarser levels.
//  3. start: the coarsest is bisected recursively, each time by a portfolio.
//  4. parts, fm, nlevel, flows: searches and flows refine each level.
//  5. evolve: several runs are combined, and a memetic search uses any time left.
package hypergraph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

// A Hypergraph is given by its incidence graph, which has the vertices and then the nets, and an edge for each pin.
type Hypergraph struct {
	Incidence diskgraph.Graph
	Vertices  int
	// The weights are nil if each is 1.
	VertexWeights, NetWeights []int64
}

// Options describe the partition that is wanted. Only K must be set.
type Options struct {
	K int
	// Imbalance is as in partition.Options.
	Imbalance float64
	Objective algorithms.Objective
	Preset    algorithms.Preset
	Seed      uint64
	// Fixed, if set, has for each vertex the block that it must be in, or algorithms.None.
	Fixed []uint32
	// From, if set, is a balanced partition to improve.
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
	return partition.Options{K: o.K, Imbalance: o.Imbalance, Preset: o.Preset, TimeLimit: o.TimeLimit}.Check()
}

// A Result is a partition in which no block is empty or outweighs the limit.
type Result struct {
	Labels            []uint32
	Connectivity, Cut int64
	Weights           []int64
	Limit             int64
	// Mode is Memory or SemiExternal.
	Mode algorithms.Mode
}

type driver struct {
	Options
	ctx    context.Context
	ws     *extmem.Workspace
	limit  int64
	limits search.Limits
}

// Run partitions a hypergraph. Without a time limit, the result does not depend on the threads. Its labels are from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, h Hypergraph, o Options) (*Result, error) {
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	d := &driver{Options: o, ctx: ctx, ws: ws, limits: limits}
	l := level{Hypergraph: h, fixed: o.Fixed}
	if err := cmp.Or(o.Check(), d.admit(l), ws.Require(4*int64(h.Vertices), "the labels")); err != nil {
		return nil, err
	}
	r := &Result{Labels: extmem.Make[uint32](a, h.Vertices), Weights: make([]int64, o.K), Limit: d.limit, Mode: algorithms.SemiExternal}
	copy(r.Labels, o.From)
	if d.fits(l) {
		r.Mode = algorithms.Memory
	}
	if err := d.solve(l, r.Labels); err != nil {
		return nil, err
	}
	repair(ws, h.VertexWeights, o.Fixed, r.Labels, o.K, d.limit)
	filled := make([]bool, o.K)
	for v, label := range r.Labels {
		r.Weights[label] += diskgraph.WeightAt(h.VertexWeights, v)
		filled[label] = true
	}
	if slices.Max(r.Weights) > d.limit || slices.Contains(filled, false) {
		return nil, fmt.Errorf("%w; raise the imbalance, or lower k", algorithms.ErrNotFound)
	}
	return r, d.measure(l, r)
}

// admit sets the limit, and returns an error for a request that cannot be met.
func (d *driver) admit(l level) error {
	n := l.Vertices
	if n < 0 || l.nets() < 0 || misfit(l.VertexWeights, n) || misfit(l.NetWeights, l.nets()) || misfit(d.Fixed, n) || misfit(d.From, n) {
		return errors.New("the weights or the labels do not fit the hypergraph")
	}
	if d.K < 1 || d.K > n {
		return fmt.Errorf("k is %d, but the hypergraph has only %s; choose a smaller k", d.K, units.Plural(n, "vertex", "vertices"))
	}
	if slices.ContainsFunc(d.From, func(block uint32) bool { return int(block) >= d.K }) {
		return algorithms.ErrLabels
	}
	total := int64(0)
	heaviest := int64(0)
	pinned := make([]int64, d.K)
	for v := range n {
		weight := diskgraph.WeightAt(l.VertexWeights, v)
		total += weight
		heaviest = max(heaviest, weight)
		if l.fixed == nil || l.fixed[v] == none {
			continue
		}
		if int(l.fixed[v]) >= d.K {
			return algorithms.ErrLabels
		}
		pinned[l.fixed[v]] += weight
	}
	d.limit = algorithms.Limit(total, d.K, cmp.Or(d.Imbalance, algorithms.DefaultImbalance))
	if heaviest > d.limit {
		return fmt.Errorf("%w: a vertex weighs %d, and a block at most %d; raise the imbalance, or lower k", algorithms.ErrImpossible, heaviest, d.limit)
	}
	if most := slices.Max(pinned); most > d.limit {
		return fmt.Errorf("%w: the vertices fixed to block %d weigh %d, and a block at most %d", algorithms.ErrImpossible, slices.Index(pinned, most), most, d.limit)
	}
	return nil
}

func misfit[T any](list []T, length int) bool { return list != nil && len(list) != length }

// workBytes is about the memory of one run.
func workBytes(vertices, nets int, pins int64, k int) int64 {
	return 96*pins + int64(vertices+nets)*int64(96+4*min(k, arity(vertices, nets)))
}

func (d *driver) fits(l level) bool {
	info := l.Incidence.Info()
	return info.Edges() < 1<<31 && info.Bytes()+workBytes(l.Vertices, l.nets(), info.Edges(), d.K) <= d.ws.Available()
}

func (d *driver) solveInMemory(l level, labels []uint32, depth int) (err error) {
	g := l.Incidence.RandomAccess()
	loaded := g != nil
	if !loaded {
		if g, err = diskgraph.Load(d.ctx, d.ws, l.Incidence); err != nil {
			return err
		}
	}
	b := &operators{instance: instance{Vertices: l.Vertices, K: d.K, Limit: d.limit, Fixed: l.fixed}, hypergraph: load(d.ws, g, l.Vertices, l.VertexWeights, l.NetWeights, l.fixed)}
	if !loaded {
		_ = g.Close() // it is in memory
	}
	defer b.arena.Free()
	progress.From(d.ctx).Begin("partition", multilevel.Describe(l.Incidence.Info(), depth), 0, progress.Arcs)
	if err := d.breed(b, labels); err != nil || d.TimeLimit == 0 || d.limits.Passed() {
		return err
	}
	progress.From(d.ctx).Begin("evolve", "", 0, progress.Arcs)
	b.Effort = d.effort(algorithms.Pick(d.Preset, algorithms.Default, algorithms.Default, algorithms.Strong))
	weights := extmem.Resize(b.arena, extmem.Clone(b.arena, b.weights), b.len()+len(b.costs))
	all := extmem.Make[uint32](b.arena, b.len()+len(b.costs))
	for e, cost := range b.costs {
		weights[b.len()+e] = int64(cost)
	}
	incidence := b.incidence(d.ws, weights, nil)
	defer incidence.Close()
	copy(all, labels)
	err = b.problem(incidence).Evolve(d.ctx, d.ws, all, d.limits)
	copy(labels, all)
	return err
}
