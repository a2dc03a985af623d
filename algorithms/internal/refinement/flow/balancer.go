package flow

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/extmem"
)

// A Balancer finds light and balanced cuts of any directed network, in the manner of Refine. It keeps
// its buffers from one network to the next.
type Balancer struct {
	c    cutter
	arcs [][2]uint32
	// rooms has two for each arc, and outer the room from the source and to the sink for each node.
	rooms, outer []int64
}

// Endless is a room that no cut can afford.
const Endless = 1 << 61

// NewBalancer returns a Balancer that takes its buffers from an arena. Its cuts fail once the context is hurried.
func NewBalancer(ctx context.Context, a *extmem.Arena) *Balancer {
	return &Balancer{c: cutter{network: network{halt: func() bool { return search.Hurried(ctx) }}, arena: a}}
}

// Reset starts a network.
func (b *Balancer) Reset() {
	c := &b.c
	c.weights = c.weights[:0]
	c.ranks = c.ranks[:0]
	c.flags = c.flags[:0]
	b.arcs = b.arcs[:0]
	b.rooms = b.rooms[:0]
	b.outer = b.outer[:0]
}

// Node adds a node. When a side must grow, the source takes the one with the highest rank, and the
// sink the lowest.
func (b *Balancer) Node(weight int64, rank int32) uint32 {
	c := &b.c
	c.weights = extmem.Append(c.arena, c.weights, weight)
	c.ranks = extmem.Append(c.arena, c.ranks, rank)
	c.flags = extmem.Append(c.arena, c.flags, 0)
	b.outer = extmem.Append(c.arena, b.outer, 0, 0)
	return uint32(len(c.weights) - 1)
}

// Joint adds a node without weight, which only follows others.
func (b *Balancer) Joint() uint32 {
	v := b.Node(0, 0)
	b.c.flags[v] = isPierced
	return v
}

// Arc adds an arc and its opposite.
func (b *Balancer) Arc(from, to uint32, room, back int64) {
	b.arcs = extmem.Append(b.c.arena, b.arcs, [2]uint32{from, to})
	b.rooms = extmem.Append(b.c.arena, b.rooms, room, back)
}

// Tie adds room from the source to a node, for side 0, or from the node to the sink.
func (b *Balancer) Tie(v uint32, side int, room int64) {
	b.outer[2*int(v)+side] = min(Endless, b.outer[2*int(v)+side]+room)
}

// Cut looks for a cut of at most a bound that keeps two limits, given the weight of each side outside the
// network. It returns its weight and the smaller room of the sides, which is negative if it fails.
func (b *Balancer) Cut(bound int64, outside, limits [2]int64) (cut, room int64) {
	c := &b.c
	c.vertices = extmem.Resize(c.arena, c.vertices[:0], len(c.weights))
	c.reset(2 * len(b.arcs))
	for _, arc := range b.arcs {
		c.ends[arc[0]]++
		c.ends[arc[1]]++
	}
	c.sides = outside
	c.limits = limits
	c.total = outside[0] + outside[1]
	at := int32(0)
	for v, degree := range c.ends {
		c.starts[v] = at
		c.ends[v] = at
		at += degree
		c.total += c.weights[v]
	}
	for i, arc := range b.arcs {
		c.link(arc[0], arc[1], b.rooms[2*i], b.rooms[2*i+1])
	}
	for v := range c.vertices {
		c.attach(int32(v), [2]int64(b.outer[2*v:]))
	}
	side, nodes, room := c.cut(bound, pairScans*c.work)
	for v := range c.trees {
		c.trees[v] = 1 - side
	}
	for _, v := range nodes {
		c.trees[v] = side
	}
	return c.flow, room
}

// Side returns that of a node after a cut.
func (b *Balancer) Side(v uint32) int { return int(b.c.trees[v]) }

// Work returns the arcs that the last cut read.
func (b *Balancer) Work() int64 { return b.c.work }
