package contiguity

// A prober finds what a block would lose with a vertex, by breadth-first searches of
// bounded length from its neighbours.
type prober struct {
	// marks has the number of the search that saw a vertex last, or of the vertex's probe.
	marks   []uint32
	number  uint32
	reach   int // the arcs that one search may read
	read    int // the arcs that all searches of a sweep have read
	seen    []uint32
	carried []uint32
}

// firstReach is enough to go round a vertex of a mesh many times. It grows, up to
// lastReach, while the balance cannot be restored.
const firstReach, lastReach = 1 << 10, 1 << 17

// The reach shrinks after a sweep whose probes have read spareReads more arcs than the graph has. Many
// probes that each read much of the graph would take quadratic time.
const spareReads = 1 << 20

// dependents returns v and the vertices that it alone joins to the rest of its block.
// It returns nil if that is not sure, or if the block has no other vertex.
func (k *Keeper) dependents(v uint32) []uint32 {
	block := k.Labels.At(v)
	targets, _ := k.graph.Arcs(v)
	if k.number > 1<<32-4-uint32(len(targets)) {
		k.number = 0
		clear(k.marks)
	}
	// The neighbours that are yet to be seen are marked with wanted.
	wanted, missing := k.number+1, 0
	k.marks[v], k.number = wanted+1, wanted+1
	for _, t := range targets {
		if k.Labels.At(t) == block {
			k.marks[t] = wanted
			missing++
		}
	}
	k.carried = append(k.carried[:0], v)
	open, largest := false, [2]int{}
	for _, t := range targets {
		if k.marks[t] != wanted {
			continue
		}
		switch k.explore(t, block, wanted, &missing, !open && len(k.carried) == 1) {
		case exhausted:
			if len(k.seen) > largest[1]-largest[0] {
				largest = [2]int{len(k.carried), len(k.carried) + len(k.seen)}
			}
			k.carried = append(k.carried, k.seen...)
		case unfinished:
			if open {
				return nil
			}
			open = true
		}
	}
	if open {
		return k.carried
	}
	if len(k.carried) == 1 {
		return nil
	}
	return append(k.carried[:largest[0]], k.carried[largest[1]:]...)
}

// How a search ends.
const (
	exhausted  = iota // it saw a whole piece
	unfinished        // it stopped early
	joined            // it met an earlier search, which must be an unfinished one
)

// explore searches a block from a vertex. The first search of a probe may stop once it
// has seen all that are missing.
func (k *Keeper) explore(start, block, wanted uint32, missing *int, first bool) int {
	k.number++
	k.marks[start] = k.number
	k.seen = append(k.seen[:0], start)
	*missing--
	for at, left := 0, k.reach; at < len(k.seen); at++ {
		if left < 0 || first && *missing == 0 {
			return unfinished
		}
		targets, _ := k.graph.Arcs(k.seen[at])
		for _, t := range targets[:min(len(targets), k.reach+1)] {
			switch mark := k.marks[t]; {
			case mark == k.number || mark == wanted+1 || k.Labels.At(t) != block:
				continue
			case mark > wanted:
				return joined
			case mark == wanted:
				*missing--
			}
			k.marks[t] = k.number
			k.seen = append(k.seen, t)
		}
		left -= len(targets)
		k.read += min(len(targets), k.reach+1)
		if len(targets) > k.reach {
			return unfinished
		}
	}
	return exhausted
}
