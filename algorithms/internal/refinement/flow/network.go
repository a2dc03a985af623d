package flow

// A network finds a maximum flow by growing a tree from the source and one from the
// sink, and repairing them after each augmentation. Side 0 is the source's.
type network struct {
	// The arcs of node v are starts[v] up to ends[v].
	starts, ends []int32
	heads, twins []int32
	rooms        []int64
	// terminals has the room from the source or, if negative, to the sink.
	terminals []int64
	weights   []int64

	trees   []uint8 // the side, or free
	parents []int32 // the arc to the parent, or root, or orphan
	// A node is known to be depths away from its root at the time in stamps.
	stamps, depths []int32
	time           int32
	queued         []uint8
	active         []int32
	orphans        []int32

	flow  int64
	sides [2]int64   // the weight of each tree, and of all outside the region
	fresh [2][]int32 // has entered a tree since the last settling
	work  int64
	// halt, if set, is asked every pollWork whether to give up a flow that has a bound.
	halt   func() bool
	polled int64
}

const (
	free         = 2
	root, orphan = -1, -2
	endless      = 1 << 62
	pollWork     = 1 << 20
)

// outward returns the arc in which flow passes if a tree of the side grows along arc.
func (n *network) outward(side uint8, arc int32) int32 {
	if side == 0 {
		return arc
	}
	return n.twins[arc]
}

func (n *network) enter(v int32, side uint8, parent, stamp, depth int32) {
	n.trees[v] = side
	n.parents[v] = parent
	n.stamps[v] = stamp
	n.depths[v] = depth
	n.sides[side] += n.weights[v]
	n.fresh[side] = append(n.fresh[side], v)
	n.activate(v)
}

func (n *network) activate(v int32) {
	if n.queued[v] == 0 {
		n.queued[v] = 1
		n.active = append(n.active, v)
	}
}

// maximize goes on until the flow is maximal or above a bound.
func (n *network) maximize(bound int64) {
	n.adopt()
	for at := 0; at < len(n.active) && n.flow <= bound; at++ {
		v := n.active[at]
		for n.trees[v] != free && n.flow <= bound {
			bridge := n.grow(v)
			if bridge < 0 {
				break
			}
			n.augment(bridge)
			n.adopt()
			if bound < endless && n.halted() {
				n.flow = bound + 1
			}
		}
		n.queued[v] = 0
		if at > len(n.trees) {
			n.active = n.active[:copy(n.active, n.active[at+1:])]
			at = -1
		}
	}
	n.active = n.active[:0]
}

func (n *network) halted() bool {
	if n.halt == nil || uint64(n.work-n.polled) < pollWork {
		return false
	}
	n.polled = n.work
	return n.halt()
}

// grow adds v's free neighbours to its tree until it meets the other. It returns the
// arc from side 0 to side 1, or -1.
func (n *network) grow(v int32) int32 {
	side := n.trees[v]
	n.work += int64(n.ends[v] - n.starts[v])
	for arc := n.starts[v]; arc < n.ends[v]; arc++ {
		if n.rooms[n.outward(side, arc)] == 0 {
			continue
		}
		switch u := n.heads[arc]; {
		case n.trees[u] == free:
			n.enter(u, side, n.twins[arc], n.stamps[v], n.depths[v]+1)
		case n.trees[u] != side:
			return n.outward(side, arc)
		case n.stamps[u] <= n.stamps[v] && n.depths[u] > n.depths[v]+1:
			n.parents[u] = n.twins[arc]
			n.stamps[u] = n.stamps[v]
			n.depths[u] = n.depths[v] + 1
		}
	}
	return -1
}

func (n *network) push(arc int32, amount int64) {
	n.rooms[arc] -= amount
	n.rooms[n.twins[arc]] += amount
}

func (n *network) augment(bridge int32) {
	amount := n.rooms[bridge]
	ends := [2]int32{n.heads[n.twins[bridge]], n.heads[bridge]}
	for side, v := range ends {
		for ; n.parents[v] != root; v = n.heads[n.parents[v]] {
			amount = min(amount, n.rooms[n.outward(uint8(1-side), n.parents[v])])
			n.work += 2
		}
		amount = min(amount, max(n.terminals[v], -n.terminals[v]))
	}
	n.push(bridge, amount)
	for side, v := range ends {
		for n.parents[v] != root {
			arc := n.outward(uint8(1-side), n.parents[v])
			above := n.heads[n.parents[v]]
			n.push(arc, amount)
			if n.rooms[arc] == 0 {
				n.cutOff(v)
			}
			v = above
		}
		n.terminals[v] += int64(2*side-1) * amount
		if n.terminals[v] == 0 {
			n.cutOff(v)
		}
	}
	n.flow += amount
}

func (n *network) cutOff(v int32) {
	n.parents[v] = orphan
	n.orphans = append(n.orphans, v)
}

// adopt finds each orphan the parent nearest to a root, or takes it out of its tree.
func (n *network) adopt() {
	n.time++
	for at := 0; at < len(n.orphans); at++ {
		v := n.orphans[at]
		side, best, least := n.trees[v], int32(-1), int32(1<<30)
		n.work += int64(n.ends[v] - n.starts[v])
		for arc := n.starts[v]; arc < n.ends[v]; arc++ {
			if u := n.heads[arc]; n.trees[u] == side && n.rooms[n.outward(1-side, arc)] > 0 {
				if depth := n.depthOf(u); depth >= 0 && depth < least {
					best, least = arc, depth
				}
			}
		}
		if best >= 0 {
			n.parents[v] = best
			n.stamps[v] = n.time
			n.depths[v] = least + 1
		} else {
			n.leave(v)
		}
	}
	n.orphans = n.orphans[:0]
}

// depthOf returns the distance of a node from its root, or -1 if it is cut off.
func (n *network) depthOf(v int32) int32 {
	steps, top := int32(0), v
	for ; n.stamps[top] != n.time && n.parents[top] >= 0; top = n.heads[n.parents[top]] {
		steps++
	}
	n.work += int64(steps)
	if n.parents[top] == orphan {
		return -1
	}
	if n.parents[top] == root {
		n.stamps[top], n.depths[top] = n.time, 0
	}
	depth := steps + n.depths[top]
	for d := depth; v != top; v, d = n.heads[n.parents[v]], d-1 {
		n.stamps[v], n.depths[v] = n.time, d
	}
	return depth
}

// leave takes a node out of its tree, and orphans its children.
func (n *network) leave(v int32) {
	side := n.trees[v]
	n.trees[v] = free
	n.sides[side] -= n.weights[v]
	for arc := n.starts[v]; arc < n.ends[v]; arc++ {
		u := n.heads[arc]
		if n.trees[u] != side {
			continue
		}
		if n.rooms[n.outward(1-side, arc)] > 0 {
			n.activate(u)
		}
		if n.parents[u] == n.twins[arc] {
			n.cutOff(u)
		}
	}
}

// pierce ties a node to a side for good. The flow is then not maximal.
func (n *network) pierce(v int32, side uint8) {
	if n.trees[v] == 1-side {
		n.flow = min(endless, n.flow+min(Endless, max(n.terminals[v], -n.terminals[v])))
		n.leave(v)
	}
	n.enter(v, side, root, n.time, 0)
	n.tie(v)
}

// tie makes a node of a tree a root that no flow can cut off.
func (n *network) tie(v int32) {
	n.terminals[v] = int64(1-2*int(n.trees[v])) * endless
	n.parents[v] = root
	n.stamps[v] = n.time
	n.depths[v] = 0
}

// link adds an arc and its opposite.
func (n *network) link(from, to uint32, room, backRoom int64) {
	there, back := n.ends[from], n.ends[to]
	n.heads[there] = int32(to)
	n.twins[there] = back
	n.rooms[there] = room
	n.ends[from] = there + 1
	n.heads[back] = int32(from)
	n.twins[back] = there
	n.rooms[back] = backRoom
	n.ends[to] = back + 1
}
