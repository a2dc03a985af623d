// Package edgepart splits the edges of a graph into k blocks of nearly equal number. A block needs a
// replica of each end of its edges, and the replicas are kept few. Weights do not count.
//
//  1. place: the fast preset partitions the vertices, and places each edge near its ends.
//  2. split: the others partition a graph that has a vertex for each edge, and then refine the replicas.
//  3. count: the replicas are counted.
package edgepart

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/internal/tape"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// Options describe the partition that is wanted. Only K must be set.
type Options struct {
	K int
	// Imbalance, Preset and Mode are as in partition.Options.
	Imbalance float64
	Preset    algorithms.Preset
	Mode      algorithms.Mode
	Seed      uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
	// Partitioner, if set, replaces partition.Run, for example to run it on a cluster. It partitions the input or,
	// if rings is set, the graph of the rings, which it must make; see SpreadRings. It passes the labels to take.
	Partitioner func(o partition.Options, rings bool, take func(diskgraph.LabelRuns) error) error
}

func (o Options) plain() partition.Options {
	return partition.Options{K: o.K, Imbalance: o.Imbalance, Preset: o.Preset, Mode: o.Mode, Seed: o.Seed}
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	return cmp.Or(o.plain().Check(), algorithms.CheckEffort(o.Preset, o.TimeLimit))
}

// A Result is a partition in which no block is empty or has more edges than the limit. It must be
// closed before its graph.
type Result struct {
	// Edges counts the edges of each block, and Limit is their bound.
	Edges []int64
	Limit int64
	// Vertices counts the vertices that have an edge. Replicas is the sum over those of the blocks with their edges.
	Vertices, Replicas int64
	// Mode is that in which the partitioner began.
	Mode algorithms.Mode

	ws     *extmem.Workspace
	graph  diskgraph.Graph
	blocks *tape.Tape
}

// Close frees the labels.
func (r *Result) Close() { r.blocks.Close() }

// Each passes yield every edge with its block, in the order of their lower ends.
func (r *Result) Each(ctx context.Context, yield func(u, v, block uint32) error) error {
	blocks := r.blocks.Reader()
	return eachEdge(ctx, r.ws, r.graph, func(edges [][2]uint32) error {
		for _, e := range edges {
			if err := yield(e[0], e[1], blocks.Next()); err != nil {
				return err
			}
		}
		return blocks.Err
	})
}

// eachEdge passes yield the edges in their order, some at a time.
func eachEdge(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, yield func(edges [][2]uint32) error) error {
	return diskgraph.Ordered(ctx, ws, g, func(_ int, edges *[][2]uint32, p diskgraph.Piece) error {
		list := *edges
		if p.Fresh {
			list = list[:0]
		}
		for u := p.First; u < p.End(); u++ {
			targets, _ := p.Arcs(u)
			for _, v := range targets {
				if u < v {
					list = append(list, [2]uint32{u, v})
				}
			}
		}
		*edges = list
		return nil
	}, func(edges *[][2]uint32) error { return yield(*edges) })
}

type driver struct {
	Options
	*Result
	ctx      context.Context
	deadline algorithms.Deadline
}

// Run partitions the edges of a graph. Without a time limit, the result does not depend on the threads.
func Run(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, o Options) (_ *Result, err error) {
	m := g.Info().Edges()
	if err := o.Check(); err != nil {
		return nil, err
	} else if int64(o.K) > m {
		return nil, fmt.Errorf("k is %d, but the graph has only %s; choose a smaller k", o.K, units.Plural(m, "edge", "edges"))
	}
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	d := driver{Options: o, ctx: ctx, deadline: limits.Deadline}
	if !o.splits(g.Info()) {
		return d.run(ws, g, (*driver).place)
	}
	if o.TimeLimit == 0 || o.Partitioner != nil {
		return d.run(ws, g, (*driver).splitAndConnect)
	}
	// Splitting takes several times as long as placing, so the time may run out before it gives anything.
	quick, err := d.run(ws, g, (*driver).place)
	if err != nil {
		return nil, err
	}
	better, err := d.run(ws, g, (*driver).splitAndConnect)
	if errors.Is(err, errLate) {
		return quick, nil
	}
	if err == nil && quick.Replicas < better.Replicas {
		quick, better = better, quick
	}
	quick.Close()
	return better, err
}

// errLate ends a method that has run out of time.
var errLate = errors.New("the time is up")

// run returns the result of a method.
func (d driver) run(ws *extmem.Workspace, g diskgraph.Graph, method func(*driver) error) (*Result, error) {
	limit := algorithms.Limit(g.Info().Edges(), d.K, cmp.Or(d.Imbalance, algorithms.DefaultImbalance))
	d.Result = &Result{Edges: make([]int64, d.K), Limit: limit, ws: ws, graph: g, blocks: tape.New(ws, ws.Available()/32)}
	err := cmp.Or(method(&d), d.blocks.Finish())
	if err == nil {
		err = d.count(d.ctx)
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d.Result, nil
}

// partition passes take the labels of a partition of the input, or of its rings.
func (d *driver) partition(o partition.Options, rings bool, take func(diskgraph.LabelRuns) error) (err error) {
	d.Result.Mode = algorithms.External
	if d.Partitioner != nil {
		return d.Partitioner(o, rings, take)
	}
	g := d.graph
	if rings {
		if g, err = d.rings(partition.Fits(d.ws, o)); err != nil {
			return err
		}
		defer g.Close()
	}
	a := d.ws.NewArena()
	defer a.Free()
	r, err := partition.Run(d.ctx, d.ws, a, g, o)
	if err != nil {
		return err
	}
	defer r.Close()
	d.Result.Mode = r.Mode
	return take(r.Runs)
}

// assign gives the next edge a block.
func (r *Result) assign(block uint32) {
	r.blocks.Add(block)
	r.Edges[block]++
}
