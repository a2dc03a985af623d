package dag

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/scc"
	"github.com/kerfgraph/kerf/internal/units"
)

// A CycleError names one cycle of a graph that should have none.
type CycleError struct {
	// Vertices each have an arc to the next, and the last to the first.
	Vertices []uint32
}

func (e *CycleError) Error() string {
	return fmt.Sprintf("the graph has a cycle of %s, through vertex %d", units.Plural(len(e.Vertices), "arc", "arcs"), e.Vertices[0])
}

// sortGraph returns the graph of the strong components, in a topological order, and fills places with that of
// each vertex. An arc without weight gets a tiny one, as contraction would drop it.
func sortGraph(ctx context.Context, ws *extmem.Workspace, g Graph, places []uint32, condense bool) (*diskgraph.CSR, error) {
	a := ws.NewArena()
	defer a.Free()
	lists := &g.Successors
	count := scc.Components(lists.Offsets, lists.Targets, places, extmem.Make[uint32](a, scc.Words*len(places)))
	a.Free()
	total, factor, extra := 1.0, int64(1), int64(0)
	for _, weight := range lists.Weights {
		total += float64(weight)
	}
	if slices.Contains(lists.Weights, 0) {
		factor = int64(max(1, min(1<<20, 1<<56/total)))
		extra = 1
	}
	edges := extmem.Make[[2]uint64](a, len(lists.Targets))[:0]
	for v := range uint32(len(places)) {
		targets, weights := lists.Arcs(v)
		for i, t := range targets {
			if places[t] != places[v] {
				edges = append(edges, [2]uint64{uint64(count-1-int(places[v]))<<32 | uint64(count-1-int(places[t])), uint64(diskgraph.WeightAt(weights, i)*factor + extra)})
			} else if !condense {
				return nil, shortestCycle(a, lists, v)
			}
		}
	}
	spare := extmem.Make[[2]uint64](a, len(edges))
	if err := extmem.Sort(ctx, ws, edges, spare); err != nil {
		return nil, err
	}
	extmem.Release(a, spare)
	own := ws.NewArena()
	weights := extmem.Make[int64](own, count)
	for v := range places {
		places[v] = uint32(count-1) - places[v]
		weights[places[v]] += diskgraph.WeightAt(g.Weights, v)
	}
	return diskgraph.NewCSR(own, listsOf(own, count, edges), weights), nil
}

// listsOf returns the lists of sorted edges, each of which has its ends and its weight. Repeats add up.
func listsOf(a *extmem.Arena, n int, edges [][2]uint64) diskgraph.Chunk {
	lists := diskgraph.Chunk{Offsets: extmem.Make[int64](a, n+2)}
	merged := edges[:0]
	for _, edge := range edges {
		if last := len(merged) - 1; last >= 0 && merged[last][0] == edge[0] {
			merged[last][1] += edge[1]
		} else {
			merged = append(merged, edge)
			lists.Offsets[edge[0]>>32+2]++
			lists.Offsets[uint32(edge[0])+2]++
		}
	}
	for v := range n {
		lists.Offsets[v+2] += lists.Offsets[v+1]
	}
	lists.Targets = extmem.Make[uint32](a, 2*len(merged))
	lists.Weights = extmem.Make[int64](a, 2*len(merged))
	for _, edge := range merged {
		for _, ends := range [2]uint64{edge[0], bits.RotateLeft64(edge[0], 32)} {
			at := &lists.Offsets[ends>>32+1]
			lists.Targets[*at] = uint32(ends)
			lists.Weights[*at] = int64(edge[1])
			*at++
		}
	}
	lists.Offsets = lists.Offsets[:n+1]
	return lists
}

// shortestCycle returns a shortest cycle through a vertex, which must be on one.
func shortestCycle(a *extmem.Arena, lists *diskgraph.Chunk, start uint32) *CycleError {
	before := extmem.Make[uint32](a, lists.Len()) // each vertex's parent in the search, from 1
	reached := extmem.Make[uint32](a, lists.Len()+1)[:1]
	reached[0] = start
	for i := 0; before[start] == 0; i++ {
		targets, _ := lists.Arcs(reached[i])
		for _, t := range targets {
			if before[t] == 0 {
				before[t] = reached[i] + 1
				reached = append(reached, t)
			}
		}
	}
	e := &CycleError{}
	for v := before[start] - 1; v != start; v = before[v] - 1 {
		e.Vertices = append(e.Vertices, v)
	}
	e.Vertices = append(e.Vertices, start)
	slices.Reverse(e.Vertices)
	return e
}
