// Package separator finds vertex separators: light sets of vertices without which a graph falls
// into k balanced blocks.
package separator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/initial/vertexsep"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/units"
)

// DefaultImbalance is the imbalance that the zero value of Options allows.
const DefaultImbalance = 0.2

// Options describe the separator that is wanted. Only K must be set.
type Options struct {
	// K is the number of blocks, from 2.
	K int
	// Imbalance is the share by which a block may outweigh the whole graph's even share. 0 means
	// DefaultImbalance; see algorithms.NoImbalance.
	Imbalance float64
	Preset    algorithms.Preset
	Seed      uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	if o.K < 2 {
		return fmt.Errorf("k is %d, but a separator parts at least 2 blocks", o.K)
	}
	return partition.Options{K: o.K, Imbalance: o.Imbalance, Preset: o.Preset, TimeLimit: o.TimeLimit}.Check()
}

// A Result is a separator, and blocks that have vertices and no edges between them.
type Result struct {
	// Labels has the block of each vertex, or K for the separator.
	Labels []uint32
	// Weights has that of each block, and then the separator's. Limit bounds a block's.
	Weights []int64
	Limit   int64
	// Vertices counts those of the separator.
	Vertices int
}

// ErrNotFound is wrapped by the error for a graph that does not fall into enough blocks.
var ErrNotFound = errors.New("no separator was found")

// Problem is the name by which an algorithms.IslandTask asks for Island.
const Problem = "separator"

// Island is the algorithms.IslandFunc of the search that a time limit asks for.
var Island = search.Island(instance.problem)

// The preset fastest makes one try with fastestEffort, for a caller that dissects a graph by thousands of calls.
var fastestEffort = vertexsep.Effort{Starts: 2, Patience: 200}

// From sharingVertices on, sharedRuns cost little more than one. From polishedVertices on, a separator is
// worth a narrow flow.
const sharingVertices, sharedRuns, polishedVertices = 2000, 3, 500

// Run finds a separator of a graph that fits in memory, by each vertex's first weight. Without a
// time limit, the result does not depend on the threads. Its labels are from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, input diskgraph.Graph, o Options) (*Result, error) {
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	info := input.Info()
	if err := o.Check(); err != nil {
		return nil, err
	} else if o.K > info.Vertices {
		return nil, fmt.Errorf("k is %d, but the graph has only %s; choose a smaller k", o.K, units.Plural(info.Vertices, "vertex", "vertices"))
	}
	g, free, err := search.Load(ctx, ws, input, vertexsep.Bytes(info), "finding a separator")
	if err != nil {
		return nil, err
	}
	defer free()
	scratch := ws.NewArena()
	defer scratch.Free()
	if g, err = search.WithFirstWeights(scratch, g, false); err != nil {
		return nil, err
	}
	c := instance{K: o.K, Limit: algorithms.Limit(info.VertexWeight, o.K, cmp.Or(o.Imbalance, DefaultImbalance))}
	c.Effort = vertexsep.Effort{Starts: 8, Patience: 400, Reach: algorithms.Pick(o.Preset, 0, 1.0, 2), Rounds: algorithms.Pick(o.Preset, 1, 2, 4)}
	if o.Preset == algorithms.Fastest {
		c.Effort = fastestEffort
		c.Sharing = vertexsep.EvenDegrees(g)
	}
	p := c.problem(g)
	result := &Result{Labels: extmem.Make[uint32](a, info.Vertices), Limit: c.Limit}
	progress.From(ctx).Begin("separate", "", 0, progress.Arcs)
	work := float64(info.Arcs+8*int64(info.Vertices)) * float64(bits.Len(uint(o.K-1)))
	tries := int(max(algorithms.Pick(o.Preset, 1.0, 2, 4), min(algorithms.Pick(o.Preset, 4.0, 16, 256), algorithms.Pick(o.Preset, 5e5, 4e6, 6e7)/work)))
	if o.TimeLimit > 0 || o.Preset == algorithms.Fastest {
		tries = 1
	}
	err = p.Best(ctx, ws, result.Labels, tries, o.Seed)
	for i := 0; i < algorithms.Pick(o.Preset, 0, 1, 8+tries/8)*(o.K-1) && o.TimeLimit == 0 && err == nil; i++ {
		err = p.Mutate(search.Turn{Context: ctx, Workspace: ws, Seed: hashing.At(^o.Seed, uint64(i))}, result.Labels)
	}
	if o.TimeLimit > 0 && err == nil {
		err = p.Evolve(ctx, ws, result.Labels, limits)
	}
	if err != nil {
		return nil, err
	}
	var counts []int
	result.Weights, counts = (solver{c, g}).weigh(result.Labels)
	if slices.Contains(counts[:o.K], 0) || slices.Max(result.Weights[:o.K]) > c.Limit {
		return nil, fmt.Errorf("%w that leaves %d blocks with vertices; the graph may be too dense, or a vertex too heavy. Lower k or raise the imbalance", ErrNotFound, o.K)
	}
	result.Vertices = counts[o.K]
	return result, nil
}
