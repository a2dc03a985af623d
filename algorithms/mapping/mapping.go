// Package mapping places the vertices of a graph, which are processes, on a machine's hierarchy of processors,
// so that heavy edges span short distances.
package mapping

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// Options describe the machine. Hierarchy and Distances must be set.
type Options struct {
	// Hierarchy has how many parts of each level the next one holds, the innermost first: {4, 8} is 8 nodes of 4
	// processors. Distances has, for each level, the distance between two processors that first meet on it.
	Hierarchy []int
	Distances []int64
	// Imbalance is as in partition.Options. With no more vertices than processors it is ignored,
	// as are their weights, and each gets its own.
	Imbalance float64
	Preset    algorithms.Preset
	Seed      uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// maxProcessors bounds a hierarchy.
const maxProcessors = 1 << 26

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	processors := 1.0
	for _, count := range o.Hierarchy {
		processors *= float64(count)
	}
	switch {
	case len(o.Hierarchy) != len(o.Distances) || len(o.Hierarchy) == 0:
		return fmt.Errorf("the hierarchy has %d levels, but there are %d distances; give one for each, such as 4:8:2 and 1:10:100", len(o.Hierarchy), len(o.Distances))
	case slices.Min(o.Hierarchy) < 1 || processors > maxProcessors:
		return fmt.Errorf("each level of the hierarchy must hold 1 or more, and all at most %d processors", maxProcessors)
	case slices.Min(o.Distances) < 0:
		return errors.New("a distance cannot be negative")
	}
	return partition.Options{K: 1, Imbalance: o.Imbalance, Preset: o.Preset, TimeLimit: o.TimeLimit}.Check()
}

// A Result is a mapping. Processors count through the innermost level first.
type Result struct {
	// Labels has the processor of each vertex, from 0 to one less than Processors.
	Labels     []uint32
	Processors int
	// Cost is the sum over the edges of weight times distance.
	Cost int64
	// MaxLoad is the most weight on a processor, and Limit its bound.
	MaxLoad, Limit int64
}

// processorBytes is the memory for each processor.
const processorBytes = 64

// Run maps a graph by each vertex's first weight: by multisection (Faraj, van der Grinten, Meyerhenke,
// Träff and Schulz, 2020), and then moves and swaps. Without a time limit, the result does not depend on
// the threads. If the graph does not fit in memory, it depends on the budget. Its labels are from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, o Options) (*Result, error) {
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	info := g.Info()
	if err := o.Check(); err != nil {
		return nil, err
	} else if float64(info.ArcWeight)*float64(slices.Max(o.Distances)) > diskgraph.MaxWeight {
		return nil, errors.New("the weights times the distances may add up to more than 2^62; divide either by a common factor")
	}
	m, err := newMachine(info, o)
	if err != nil {
		return nil, err
	}
	if err := ws.Require(processorBytes*int64(m.processors()), "so many processors"); err != nil {
		return nil, err
	}
	solve := m.solveOnDisk
	if fits(ws, g) {
		solve = m.solveInMemory
	}
	vertices := max(info.Vertices, m.processors())
	if err := ws.Require(4*int64(vertices), "mapping"); err != nil {
		return nil, err
	}
	labels := extmem.Make[uint32](a, vertices)
	if err := solve(ctx, ws, g, labels, limits); err != nil {
		return nil, err
	}
	result, err := m.measure(ctx, ws, g, labels[:info.Vertices])
	if err == nil && result.MaxLoad > m.Limit {
		return nil, fmt.Errorf("%w: in the best try a processor has %d, but may take only %d; raise the imbalance", algorithms.ErrNotFound, result.MaxLoad, m.Limit)
	}
	return result, err
}

func (m machine) solveInMemory(ctx context.Context, ws *extmem.Workspace, input diskgraph.Graph, labels []uint32, limits search.Limits) error {
	g, free, err := search.Load(ctx, ws, input, 0, "mapping")
	if err != nil {
		return err
	}
	defer free()
	a := ws.NewArena()
	defer a.Free()
	if g, err = prepareInMemory(a, g, m.processors()); err != nil {
		return err
	}
	progress.From(ctx).Begin("map", "", 0, progress.Arcs)
	p := m.problem(g)
	if err := p.Best(progress.With(ctx, nil), ws, labels, 1, limits.Seed); err != nil || !limits.Timed() {
		return err
	}
	return p.Evolve(ctx, ws, labels, limits)
}

// solveOnDisk gives a quarter of any time limit to the outermost split, whose edges are the dearest. The
// parts need most of the rest, as they take longer than that split does.
func (m machine) solveOnDisk(ctx context.Context, ws *extmem.Workspace, input diskgraph.Graph, labels []uint32, limits search.Limits) error {
	g, err := prepareOnDisk(ctx, ws, input, m.processors())
	if err != nil {
		return err
	}
	if g != input {
		defer g.Close()
	}
	d := diskMapper{machine: m, arcs: g.Info().Arcs}
	if limits.Timed() {
		d.deadline = limits.Earlier(limits.Left() / 4 * 3)
	}
	return d.place(search.Turn{Context: ctx, Workspace: ws, Seed: limits.Seed}, g, len(m.Spans)-1, labels)
}

// measure returns the cost and the loads of some labels.
func (m machine) measure(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels []uint32) (*Result, error) {
	a := ws.NewArena()
	defer a.Free()
	var cost atomic.Int64
	err := diskgraph.Scan(ctx, ws, g, func(_ int, c *diskgraph.Chunk) { cost.Add(m.arcsCost(c, labels)) })
	if err != nil {
		return nil, err
	}
	loads := extmem.Make[int64](a, m.processors())
	if width := g.Info().Constraints; width > 0 && len(labels) > len(loads) {
		err = diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) error {
			for i := range len(values) / width {
				loads[labels[first+i]] += values[i*width]
			}
			return nil
		})
	} else {
		for _, label := range labels {
			loads[label]++
		}
	}
	return &Result{Labels: labels, Processors: len(loads), Cost: cost.Load() / 2, MaxLoad: slices.Max(loads), Limit: m.Limit}, err
}
