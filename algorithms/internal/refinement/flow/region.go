package flow

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

const (
	// maxSideCost bounds the vertices plus arcs of each half of a region.
	maxSideCost = 1 << 20
	// costBytes is the memory of a network for each of those.
	costBytes = 32
	// rankNoise is the bits of a rank that break ties at random.
	rankNoise = 10
)

// collect adds to the region the vertices of a block that are nearest to a front, up
// to some weight. It returns their weight.
func (c *cutter) collect(front []uint32, block uint32, sign int32, most int64) (weight int64) {
	cost, first := 0, len(c.vertices)
	add := func(v uint32, hops int32) {
		w, degree := c.vertexWeights.First(v), c.graph.Degree(v)
		if c.nodes[v] == 0 && c.Labels.At(v) == block && weight+w <= most && cost+degree < maxSideCost && c.Movable(v) {
			c.vertices = extmem.Append(c.arena, c.vertices, v)
			c.ranks = extmem.Append(c.arena, c.ranks, sign*(hops<<rankNoise|int32(c.random.Below(1<<rankNoise))))
			c.nodes[v] = uint32(len(c.vertices))
			weight += w
			cost += degree + 1
		}
	}
	offset := c.random.Below(len(front))
	for i := range front {
		add(front[(i+offset)%len(front)], 1)
	}
	for at := first; at < len(c.vertices) && weight < most; at++ {
		hops := sign * c.ranks[at] >> rankNoise
		if int(hops) >= c.Hops {
			break
		}
		targets, _ := c.graph.Arcs(c.vertices[at])
		for _, t := range targets {
			add(t, hops+1)
		}
	}
	return weight
}

func zeroed[T extmem.Plain](a *extmem.Arena, s []T, n int) []T {
	s = extmem.Resize(a, s[:0], n)
	clear(s)
	return s
}

// reset makes room for a network of the region's vertices, and some arcs.
func (c *cutter) reset(arcs int) {
	a, n := c.arena, len(c.vertices)
	c.starts = zeroed(a, c.starts, n)
	c.ends = zeroed(a, c.ends, n)
	c.parents = zeroed(a, c.parents, n)
	c.stamps = zeroed(a, c.stamps, n)
	c.depths = zeroed(a, c.depths, n)
	c.terminals = zeroed(a, c.terminals, n)
	c.trees = zeroed(a, c.trees, n)
	c.queued = zeroed(a, c.queued, n)
	for v := range c.trees {
		c.trees[v] = free
	}
	c.heads = extmem.Resize(a, c.heads[:0], arcs)
	c.twins = extmem.Resize(a, c.twins[:0], arcs)
	c.rooms = extmem.Resize(a, c.rooms[:0], arcs)
	c.time = 0
	c.flow = 0
	c.work = int64(arcs)
	c.active = c.active[:0]
	c.orphans = c.orphans[:0]
	for side := range 2 {
		c.fresh[side] = c.fresh[side][:0]
		c.tied[side] = c.tied[side][:0]
		c.rims[side] = c.rims[side][:0]
	}
}

// build makes the network of the region, and returns the weight that the blocks cut in it now.
func (c *cutter) build(blocks [2]uint32) (cut int64) {
	arcs := 0
	for _, v := range c.vertices {
		arcs += c.graph.Degree(v)
	}
	c.reset(arcs)
	c.weights = zeroed(c.arena, c.weights, len(c.vertices))
	c.flags = zeroed(c.arena, c.flags, len(c.vertices))
	arcs = 0
	for node, v := range c.vertices {
		c.starts[node] = int32(arcs)
		c.ends[node] = int32(arcs)
		c.weights[node] = c.vertexWeights.First(v)
		arcs += c.graph.Degree(v)
	}
	for node, v := range c.vertices {
		var outside [2]int64
		own := c.Labels.At(v)
		targets, weights := c.graph.Arcs(v)
		for i, t := range targets {
			other := int(c.nodes[t]) - 1
			weight := diskgraph.WeightAt(weights, i)
			label := c.Labels.At(t)
			switch {
			case other > node:
				c.link(uint32(node), uint32(other), weight, weight)
			case other < 0 && label == blocks[0]:
				outside[0] += weight
			case other < 0 && label == blocks[1]:
				outside[1] += weight
			default:
				continue
			}
			if label != own {
				cut += weight
			}
		}
		c.attach(int32(node), outside)
	}
	return cut
}

// attach gives a node its room from the source and to the sink.
func (c *cutter) attach(node int32, rooms [2]int64) {
	c.flow += min(rooms[0], rooms[1])
	c.terminals[node] = rooms[0] - rooms[1]
	for side := range uint8(2) {
		if rooms[side] > rooms[1-side] {
			c.enter(node, side, root, 0, 0)
		}
		if rooms[side] > 0 {
			c.addToRim(node, side)
		}
	}
}
