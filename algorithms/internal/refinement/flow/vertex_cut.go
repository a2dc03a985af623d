package flow

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
)

// A VertexCutter finds the lightest sets of vertices that part a source from a sink. It keeps
// its buffers from one graph to the next.
type VertexCutter struct{ network }

// A Corridor is a symmetric graph, some of whose vertices touch the source or the sink.
type Corridor struct {
	Starts, Targets []int32
	Weights         []int64
	// Touches has bit 0 set for the source, and bit 1 for the sink.
	Touches []uint8
}

// Cut returns the weight of a lightest set, or more than the bound if that is above it or the context is
// hurried. Each vertex becomes an entry and an exit, joined by an arc with its weight.
func (c *VertexCutter) Cut(ctx context.Context, g *Corridor, bound int64) int64 {
	nodes := 2 * len(g.Weights)
	arcs := 2*len(g.Weights) + 2*len(g.Targets)
	sized := func(s []int32, n int) []int32 { return slices.Grow(s[:0], n)[:n] }
	n := &c.network
	*n = network{
		starts: sized(n.starts, nodes), ends: sized(n.ends, nodes), heads: sized(n.heads, arcs), twins: sized(n.twins, arcs), rooms: slices.Grow(n.rooms[:0], arcs)[:arcs],
		parents: sized(n.parents, nodes), stamps: append(n.stamps[:0], make([]int32, nodes)...), depths: sized(n.depths, nodes),
		terminals: append(n.terminals[:0], make([]int64, nodes)...), weights: append(n.weights[:0], make([]int64, nodes)...),
		trees: slices.Repeat([]uint8{free}, nodes), queued: append(n.queued[:0], make([]uint8, nodes)...),
		halt:   func() bool { return search.Hurried(ctx) },
		active: n.active[:0], orphans: n.orphans[:0], fresh: [2][]int32{n.fresh[0][:0], n.fresh[1][:0]},
	}
	at := int32(0)
	for node := range nodes {
		n.starts[node] = at
		n.ends[node] = at
		at += 1 + g.Starts[node/2+1] - g.Starts[node/2]
	}
	for v, weight := range g.Weights {
		entry := int32(2 * v)
		n.link(uint32(entry), uint32(entry+1), weight, 0)
		for _, t := range g.Targets[g.Starts[v]:g.Starts[v+1]] {
			n.link(uint32(entry+1), uint32(2*t), endless, 0)
		}
		for side := range uint8(2) {
			if g.Touches[v]>>side&1 != 0 {
				n.enter(entry+int32(side), side, root, 0, 0)
				n.tie(entry + int32(side))
			}
		}
	}
	n.maximize(bound)
	return n.flow
}

// Side returns 0 or 1 for a vertex on the side of the source or the sink, and 2 for one in the
// lightest set that is nearest to the given side.
func (c *VertexCutter) Side(v int, nearest uint8) uint8 {
	near := c.trees[2*v+int(nearest)]
	far := c.trees[2*v+1-int(nearest)]
	switch {
	case far == nearest:
		return nearest
	case near == nearest:
		return 2
	}
	return 1 - nearest
}
