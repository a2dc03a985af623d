package kerf

import (
	"context"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/dag"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/handle"
)

// A Digraph is a directed graph in memory. It is safe for concurrent use.
type Digraph struct {
	roster
	successors diskgraph.Chunk
	decimals   int
}

// OpenDigraph reads a Graphviz DOT file, or any table or matrix of edges as arcs from the first end to
// the second. The weights of repeated arcs add up. The Digraph must be closed.
func OpenDigraph(ctx context.Context, path string, o OpenOptions) (_ *Digraph, err error) {
	d := &Digraph{}
	if d.vertices, err = o.open(ctx, func(ws *extmem.Workspace) (diskgraph.Graph, formats.Report, error) {
		reading := o.reading()
		if err := handle.Protect(ws, path, reading); err != nil {
			return nil, formats.Report{}, err
		}
		reading.Admit = dag.Admit(ws)
		arcs, report, err := graphread.ReadDigraph(ctx, ws, ws.NewArena(), path, reading)
		if err != nil {
			return nil, report, err
		}
		d.successors, d.decimals = arcs.Successors, arcs.Decimals
		return arcs.Vertices, report, nil
	}); err != nil {
		return nil, err
	}
	return d, nil
}

// FromSuccessors is FromCSR for slices that list each arc at its tail alone. A vertex has at most one weight.
func FromSuccessors(ctx context.Context, c CSR, o OpenOptions) (_ *Digraph, err error) {
	d := &Digraph{}
	if d.vertices, err = o.build(ctx, func(ws *extmem.Workspace) (_ diskgraph.Graph, err error) {
		if d.successors, err = c.lists(ctx, ws, ws.NewArena()); err != nil {
			return nil, err
		}
		return edgeless(ws, d.successors.Len(), c.VertexWeights)
	}); err != nil {
		return nil, err
	}
	return d, nil
}

// Decimals is as for a Graph.
func (d *Digraph) Decimals() (arcs, vertices int) {
	_, vertices = d.vertices.Decimals()
	return d.decimals, vertices
}

// DAGOptions describe the partition that is wanted. Only K must be set.
type DAGOptions struct {
	K int
	// Imbalance is as in Options.
	Imbalance float64
	// Condense keeps each strong component in one block. Otherwise a cycle is a *CycleError.
	Condense bool
	Preset   Preset
	Seed     uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// A DAGResult is a partition in which no block is empty, and no arc leads to a lower block.
type DAGResult struct {
	// Labels has the block of each vertex, from 0.
	Labels []uint32
	// Cut is the total weight of the arcs between blocks.
	Cut int64
	// Weights has that of each block, and Limit their bound.
	Weights []int64
	Limit   int64
	// CriticalPath is the heaviest chain of blocks that wait for each other, and CriticalWeight its weight.
	CriticalPath   []uint32
	CriticalWeight int64
}

// A CycleError names one cycle of a graph that should have none. Each of its Vertices, which are
// indexes into the IDs, has an arc to the next, and the last to the first.
type CycleError = dag.CycleError

// PartitionDAG splits a directed acyclic graph into balanced blocks that can run one after another,
// with few arcs between them.
func PartitionDAG(ctx context.Context, d *Digraph, o DAGOptions) (*DAGResult, error) {
	return solve(ctx, d.vertices, func(t handle.Turn) (*DAGResult, error) {
		weights, err := diskgraph.FirstValues(t.Arena, t.Graph, diskgraph.VertexWeights)
		if err != nil {
			return nil, err
		}
		r, err := dag.Run(ctx, t.WS, t.Arena, dag.Graph{Successors: d.successors, Weights: weights}, dag.Options{
			K: o.K, Imbalance: o.Imbalance, Condense: o.Condense,
			Preset: algorithms.Preset(o.Preset), Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop,
		})
		if err != nil {
			return nil, err
		}
		labels, err := t.ByID(diskgraph.RunsOf(r.Labels))
		return &DAGResult{labels, r.Cut, slices.Clone(r.Weights), r.Limit, slices.Clone(r.CriticalPath), r.CriticalWeight}, err
	})
}
