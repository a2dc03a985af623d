package flow

import (
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A cutter looks for a balanced cut between two blocks, on one thread.
type cutter struct {
	network
	*refiner
	arena  *extmem.Arena
	random hashing.Stream

	vertices []uint32 // of each node
	nodes    []uint32 // 1 + the node of each vertex, or 0
	// ranks order the nodes from deep in block 1 to deep in block 0.
	ranks []int32
	flags []uint8
	// tied lists the nodes of a side that cannot leave it, and rims their other neighbours.
	tied, rims [2][]int32

	total  int64
	limits [2]int64
	_      [64]byte
}

// The flags of a node.
const (
	onRim     = 1 // shifted by the side
	isTied    = 4
	isPierced = 8 // and so tied, once its side is settled
)

// need returns the weight that a side lacks for the other to be within its limit.
func (c *cutter) need(side uint8) int64 { return c.total - c.limits[1-side] - c.sides[side] }

// roomLeft returns the smaller room of the blocks if a side is one, and the rest the other.
func (c *cutter) roomLeft(side uint8) int64 { return min(c.limits[side]-c.sides[side], -c.need(side)) }

// cut looks for a balanced cut of at most the given weight. It returns a side, the
// nodes that make it up, and the smaller room of the blocks, which is negative if it fails.
func (c *cutter) cut(bound, work int64) (side uint8, nodes []int32, room int64) {
	for c.maximize(bound); c.flow <= bound && c.work < work; c.maximize(bound) {
		if c.roomLeft(0) >= 0 || c.roomLeft(1) >= 0 {
			return c.evenOut()
		}
		side := c.lighter()
		c.settle(side)
		if !c.enlarge(side, true) {
			break
		}
	}
	return 0, nil, -1
}

func (c *cutter) lighter() uint8 {
	if c.need(1) > c.need(0) {
		return 1
	}
	return 0
}

// evenOut returns the most balanced of the cuts that it finds without more flow.
func (c *cutter) evenOut() (best uint8, nodes []int32, room int64) {
	for room = -1; ; c.maximize(endless) {
		for side := range uint8(2) {
			c.settle(side)
			if c.roomLeft(side) > room {
				best, nodes, room = side, c.tied[side], c.roomLeft(side)
			}
		}
		if !c.enlarge(c.lighter(), false) {
			return best, nodes, room
		}
	}
}

// settle ties all nodes of a side's tree to it.
func (c *cutter) settle(side uint8) {
	for _, v := range c.fresh[side] {
		if c.trees[v] != side || c.flags[v]&isTied != 0 {
			continue
		}
		c.tie(v)
		c.flags[v] |= isTied
		c.tied[side] = append(c.tied[side], v)
		for _, u := range c.heads[c.starts[v]:c.ends[v]] {
			if c.trees[u] != side {
				c.addToRim(u, side)
			}
		}
	}
	c.fresh[side] = c.fresh[side][:0]
}

func (c *cutter) addToRim(v int32, side uint8) {
	if c.flags[v]&(onRim<<side|isTied) == 0 {
		c.flags[v] |= onRim << side
		c.rims[side] = append(c.rims[side], v)
	}
}

// rimStride is the length of rim from which several nodes are pierced at once. It
// keeps the cost of a long border from growing with its square.
const rimStride = 256

// enlarge pierces nodes of a side's rim: those that add no flow if there are any, and
// else, if it may augment, those deepest in the side's old block.
func (c *cutter) enlarge(side uint8, augment bool) bool {
	rim, loose := c.rims[side][:0], false
	for _, v := range c.rims[side] {
		if c.flags[v]&(isTied|isPierced) == 0 {
			rim = append(rim, v)
			loose = loose || c.trees[v] == free
		}
	}
	for v := int32(0); len(c.rims[side]) == 0 && int(v) < len(c.vertices); v++ { // the side has no neighbour
		if c.flags[v]&(isTied|isPierced) == 0 {
			rim = append(rim, v)
			loose = loose || c.trees[v] == free
		}
	}
	stuck := len(rim) == 0 && len(c.rims[side]) > 0
	lonely := len(c.rims[side]) == 0
	c.rims[side] = rim
	c.work += int64(len(rim))
	if stuck {
		return c.enlarge(side, augment)
	}
	if lonely {
		c.rims[side] = rim[:0]
	}
	if len(rim) == 0 || !loose && !augment {
		return false
	}
	// If even all free nodes are too few, there is nothing to choose among them.
	all := loose && c.total-c.sides[0]-c.sides[1] <= c.need(side)
	parts := 1
	if !lonely && c.need(side) > c.total/64 {
		parts += len(rim) / rimStride
	}
	for part := range parts {
		best, bestRank := int32(-1), int32(-1<<31)
		for _, v := range rim[part*len(rim)/parts : (part+1)*len(rim)/parts] {
			rank := c.ranks[v] * int32(1-2*int(side))
			if all && c.trees[v] == free {
				c.pierce(v, side)
				c.flags[v] |= isPierced
			} else if !all && rank > bestRank && (c.trees[v] == free) == loose {
				best, bestRank = v, rank
			}
		}
		if best >= 0 {
			c.pierce(best, side)
			c.flags[best] |= isPierced
			if !loose {
				c.adopt()
			}
		}
	}
	return true
}
