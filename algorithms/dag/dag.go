// Package dag splits a directed acyclic graph into k blocks of nearly equal weight that can run one
// after another: no arc leads to a lower block. It keeps the arcs between blocks light (Herrmann,
// Özkaya, Uçar, Kaya and Çatalyürek, 2019; Moreira, Popp and Schulz, 2018).
//
// Inside, a DAG is an undirected graph whose vertices are numbered in a topological order, so that
// each edge leads to its higher end.
//
//  1. sort: cycles are refused or contracted, and the vertices numbered.
//  2. divide, start, order: recursive bisection, from topological orders and undirected bisections.
//  3. level, coarsen, refine, flows: V-cycles whose clusters and moves never close a cycle.
//  4. evolve: a memetic search uses any time left.
package dag

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
	"github.com/kerfgraph/kerf/semiext"
)

// A Graph is directed, and in memory.
type Graph struct {
	// Successors has the arcs that leave each vertex. It starts at vertex 0, and names no arc twice.
	Successors diskgraph.Chunk
	// Weights has those of the vertices, or is nil if each is 1.
	Weights []int64
}

// Options describe the partition that is wanted. Only K must be set.
type Options struct {
	K int
	// Imbalance is as in partition.Options.
	Imbalance float64
	// Condense keeps each strong component in one block. Otherwise a cycle is an error.
	Condense bool
	Preset   algorithms.Preset
	Seed     uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	return partition.Options{K: o.K, Imbalance: o.Imbalance, Preset: o.Preset, TimeLimit: o.TimeLimit}.Check()
}

// A Result is a partition in which no block is empty or outweighs the limit, and no arc leads to a lower block.
type Result struct {
	// Labels has the block of each vertex, from 0.
	Labels []uint32
	// Cut is the weight of the arcs between blocks.
	Cut int64
	// Weights has that of each block, and Limit their bound.
	Weights []int64
	Limit   int64
	// CriticalPath is the heaviest chain of blocks that wait for each other, and CriticalWeight its weight.
	CriticalPath   []uint32
	CriticalWeight int64
	// Components counts the strong components.
	Components int
}

// Run partitions a graph that fits in memory. Without a time limit, the result does not depend on the
// threads. Its labels are from the arena. The error for a cycle is a *CycleError.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, input Graph, o Options) (*Result, error) {
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	n := input.Successors.Len()
	info := diskgraph.Info{Vertices: n, Arcs: 2 * int64(len(input.Successors.Targets))}
	if err := cmp.Or(o.Check(), ws.Require(12*info.Arcs+workBytes(info), "partitioning a DAG")); err != nil {
		return nil, err
	}
	r := &Result{Labels: extmem.Make[uint32](a, n)}
	g, err := sortGraph(ctx, ws, input, r.Labels, o.Condense)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	info = g.Info()
	r.Components = info.Vertices
	r.Limit = algorithms.Limit(info.VertexWeight, o.K, cmp.Or(o.Imbalance, algorithms.DefaultImbalance))
	noun := [2]string{"vertex", "vertices"}
	if info.Vertices < n {
		noun = [2]string{"strong component", "strong components"}
	}
	if o.K > info.Vertices {
		return nil, fmt.Errorf("k is %d, but the graph has only %s; choose a smaller k", o.K, units.Plural(info.Vertices, noun[0], noun[1]))
	}
	if info.MaxVertexWeight > r.Limit {
		return nil, fmt.Errorf("%w: a %s weighs %d, and a block at most %d; raise the imbalance, or lower k", algorithms.ErrImpossible, noun[0], info.MaxVertexWeight, r.Limit)
	}
	scratch := ws.NewArena()
	defer scratch.Free()
	labels := extmem.Make[uint32](scratch, g.Len())
	if err := solve(ctx, ws, g, labels, r.Limit, o, limits); err != nil {
		return nil, err
	}
	if assess(g, labels, slices.Repeat([]int64{r.Limit}, o.K)).Flaw > 0 {
		return nil, fmt.Errorf("%w; raise the imbalance, or lower k", algorithms.ErrNotFound)
	}
	for v, place := range r.Labels {
		r.Labels[v] = labels[place]
	}
	r.Weights = search.Loads(g, labels, o.K)
	r.measure(scratch, input)
	return r, nil
}

// Need returns what Run takes for a graph of some size, in which an arc counts twice.
func Need(info diskgraph.Info, o Options) extmem.Need {
	if o.K > info.Vertices { // Run says so, whatever the memory
		return extmem.Need{}
	}
	need := extmem.Exactly(12*info.Arcs + workBytes(info))
	need.Enough += inputBytes(info)
	return need
}

// inputBytes is the most memory for the successors, the weights and the ids of a graph that has been read.
func inputBytes(info diskgraph.Info) int64 { return 8*info.Arcs + 32*int64(info.Vertices) }

// workBytes is the memory of one run, besides the graph.
func workBytes(info diskgraph.Info) int64 {
	return 12*(levelsFactor+2)*info.Arcs + 200*int64(info.Vertices)
}

// measure sets the cut and the critical path.
func (r *Result) measure(a *extmem.Arena, g Graph) {
	k := len(r.Weights)
	members, starts := semiext.Members(a, diskgraph.LabelsOf(r.Labels), k)
	ends := slices.Clone(r.Weights)
	before := slices.Repeat([]int{-1}, k)
	last := 0
	for block := range k {
		for _, v := range members[starts[block]:starts[block+1]] {
			targets, weights := g.Successors.Arcs(v)
			for i, t := range targets {
				next := int(r.Labels[t])
				if next == block {
					continue
				}
				r.Cut += diskgraph.WeightAt(weights, i)
				if before[next] < 0 || ends[block]+r.Weights[next] > ends[next] {
					ends[next] = ends[block] + r.Weights[next]
					before[next] = block
				}
			}
		}
		if ends[block] > ends[last] {
			last = block
		}
	}
	for r.CriticalWeight = ends[last]; last >= 0; last = before[last] {
		r.CriticalPath = append(r.CriticalPath, uint32(last))
	}
	slices.Reverse(r.CriticalPath)
}
