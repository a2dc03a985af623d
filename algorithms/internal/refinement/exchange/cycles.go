package exchange

import (
	"slices"

	"github.com/kerfgraph/kerf/extmem"
)

// A search is Bellman and Ford's, on the blocks and one more node, the pool. The pool
// has an arc to every block that can give, and one from every block that can take.
type search struct {
	distances []float64
	// via has the front by which a block was reached, or fromPool, or nowhere. For the
	// pool it has the block.
	via    []int64
	walks  []uint32
	stale  []uint8
	fronts []int
}

const fromPool, nowhere = -1, -2

func (s *search) init(a *extmem.Arena, blocks int) {
	n := blocks + 1
	s.distances = extmem.Make[float64](a, n)
	s.via = extmem.Make[int64](a, n)
	s.walks = extmem.Make[uint32](a, n)
	s.stale = extmem.Make[uint8](a, n)
}

// driftBonus makes a cycle of cost 0 negative. Such moves lead to other local minima.
const driftBonus = 1.0 / 1024

// findCycles takes some negative cycles of offers of one size, and reports whether it found any.
func (e *exchanger) findCycles(size int) bool {
	info, k := e.graph.Info(), e.Blocks()
	// The pool's arcs go by vertices of average weight; take checks the true ones.
	load := make([]int64, e.Width())
	for c := range load {
		for at := c; at < len(e.Weights); at += len(load) {
			load[c] += e.Weights[at]
		}
		load[c] = (load[c] + int64(info.Vertices) - 1) / int64(info.Vertices) * int64(size)
	}
	// Any overload costs more than any path.
	penalty := float64(info.MaxDegree) * float64(info.ArcWeight/max(1, info.Arcs)+1) * float64(size*k) / float64(max(1, load[0]))
	toll := func(block int, sign int64) float64 {
		return float64(penalty * (e.Strain(uint32(block), load, sign) - e.Strain(uint32(block), load, 0)))
	}
	clear(e.distances)
	for node := range e.via {
		e.via[node], e.stale[node] = nowhere, 1
	}
	for e.Work > 0 && slices.Contains(e.stale, 1) {
		e.Work -= int64(k)
		for block := 0; e.stale[k] == 1 && block < k; block++ {
			e.relax(block, e.distances[k]+toll(block, -1), fromPool)
		}
		e.stale[k] = 0
		for block := range k {
			if e.stale[block] == 0 {
				continue
			}
			e.stale[block] = 0
			for front := e.fronts.Firsts[block]; front < e.fronts.Firsts[block+1]; front++ {
				e.Work--
				if int(e.lengths[front]) >= size {
					e.relax(int(e.fronts.To[front]), e.distances[block]-float64(e.gains[int(front)*e.length+size-1])-driftBonus, front)
				}
			}
			if e.via[block] != fromPool {
				e.relax(k, e.distances[block]+toll(block, 1), int64(block))
			}
		}
		if e.takeCycles(size) {
			return true
		}
	}
	return false
}

func (s *search) relax(node int, distance float64, via int64) {
	if distance < s.distances[node] {
		s.distances[node] = distance
		s.via[node] = via
		s.stale[node] = 1
	}
}

// before returns the node from which one was reached, or -1.
func (e *exchanger) before(node int) int {
	switch via, pool := e.via[node], len(e.via)-1; {
	case via == nowhere:
		return -1
	case via == fromPool:
		return pool
	case node == pool:
		return int(via)
	default:
		return int(e.fronts.From[via])
	}
}

// takeCycles takes the cycles among the arcs by which the nodes were reached.
func (e *exchanger) takeCycles(size int) (found bool) {
	clear(e.walks)
	pool := len(e.via) - 1
	for start := pool; start >= 0; start-- {
		node := start
		for ; node >= 0 && e.walks[node] == 0; node = e.before(node) {
			e.walks[node] = uint32(start + 1)
		}
		if node < 0 || e.walks[node] != uint32(start+1) {
			continue
		}
		fronts := e.search.fronts[:0]
		for at, first := node, true; first || at != node; at, first = e.before(at), false {
			if at != pool && e.via[at] >= 0 {
				fronts = append(fronts, int(e.via[at]))
			}
		}
		e.search.fronts = fronts
		if len(fronts) > 0 {
			e.take(fronts, size)
			found = true
		}
	}
	return found
}
