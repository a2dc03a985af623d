package hypergraph

import (
	"math/bits"
	"sync/atomic"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/extmem"
)

// mostBlocks is the most that parts can have: one bit for each in a word.
const mostBlocks = 64

// parts are a partition of a hypergraph with its gain cache, which has the gain of every move.
type parts struct {
	*hypergraph
	blockLoads
	solver  solver
	bounds  []bound
	scratch *extmem.Arena
	k       int
	cutNets bool // the objective is the cut, and not the connectivity
	labels  []uint32
	// counts has the pins of each net in each block, and spans the blocks where it has any.
	counts []uint32
	spans  []uint64
	// To move v to block b gains bonus[v*k+b] - penalty[v]. near has the blocks with a bonus.
	bonus, penalty []int32
	near           []uint64
	cost           int64
	// changed collects the vertices whose gains change. work counts the pins that were read.
	changed []uint32
	work    int64
}

// newParts works on labels in place, once it is reset. Its scratch must be freed.
func (s solver) newParts(h *hypergraph, labels []uint32, limits []bound) *parts {
	a := s.ws.NewArena()
	k := len(limits)
	return &parts{
		hypergraph: h, solver: s, bounds: limits, scratch: a, k: k, cutNets: s.CutNets, labels: labels, blockLoads: newBlockLoads(h.several, limits),
		counts: extmem.Make[uint32](a, k*len(h.costs)), spans: extmem.Make[uint64](a, len(h.costs)),
		bonus: extmem.Make[int32](a, k*h.len()), penalty: extmem.Make[int32](a, h.len()), near: extmem.Make[uint64](a, h.len()),
	}
}

// reset computes everything from the labels.
func (p *parts) reset() {
	threads := p.solver.threadGroup(p.size(), 0)
	p.count(p.weights, p.labels)
	var cost atomic.Int64
	threads.ranges(len(p.costs), func(_ int, lo, hi uint32) {
		clear(p.counts[int(lo)*p.k : int(hi)*p.k])
		sum := int64(0)
		for e := lo; e < hi; e++ {
			span := uint64(0)
			for _, v := range p.pinsOf(e) {
				p.counts[int(e)*p.k+int(p.labels[v])]++
				span |= 1 << (p.labels[v] & 63)
			}
			p.spans[e] = span
			sum += int64(p.costs[e]) * p.price(span)
		}
		cost.Add(sum)
	})
	p.cost = cost.Load()
	threads.ranges(p.len(), func(_ int, lo, hi uint32) {
		for v := lo; v < hi; v++ {
			p.rate(v)
		}
	})
}

// price is how often a net with pins in some blocks counts.
func (p *parts) price(span uint64) int64 {
	if p.cutNets {
		return int64(min(1, bits.OnesCount64(span)-1))
	}
	return int64(bits.OnesCount64(span) - 1)
}

// rate computes the gains of a vertex.
func (p *parts) rate(v uint32) {
	own := int(p.labels[v])
	row := p.bonus[int(v)*p.k:][:p.k]
	penalty := int32(0)
	near := uint64(0)
	for old := p.near[v]; old != 0; old &= old - 1 {
		row[bits.TrailingZeros64(old)] = 0
	}
	for _, e := range p.netsOf(v) {
		span := p.spans[e]
		cost := p.costs[e]
		shared := p.counts[int(e)*p.k+own] > 1
		if p.cutNets {
			span &^= 1 << own
			if shared && span == 0 {
				penalty += cost
			}
			if shared || span&(span-1) != 0 {
				continue
			}
		} else if shared {
			penalty += cost
		}
		for near |= span; span != 0; span &= span - 1 {
			row[bits.TrailingZeros64(span)] += cost
		}
	}
	p.penalty[v], p.near[v] = penalty, near
}

func (p *parts) gain(v, to uint32) int64 { return int64(p.bonus[int(v)*p.k+int(to)] - p.penalty[v]) }

// targets returns the other blocks for which a vertex has a bonus.
func (p *parts) targets(v uint32) uint64 { return p.near[v] &^ (1 << (p.labels[v] & 63)) }

// best returns the block among some that has room for a vertex and gains most, or none.
func (p *parts) best(v uint32, among uint64) (to uint32, gain int64) {
	to = uint32(none)
	row := p.bonus[int(v)*p.k:][:p.k]
	weight := p.weights[v]
	most := int32(-1)
	for ; among != 0; among &= among - 1 {
		b := bits.TrailingZeros64(among)
		if row[b] >= most && p.admits(v, weight, uint32(b)) && (row[b] > most || p.room(uint32(b)) > p.room(to)) {
			to, most = uint32(b), row[b]
		}
	}
	return to, int64(most - p.penalty[v])
}

func (p *parts) score() search.Score {
	return search.Score{Flaw: p.overload(), Cost: float64(p.cost)}
}

// move changes the block of a vertex, and adds the others whose gains change to changed.
func (p *parts) move(v, to uint32) {
	from, k := p.labels[v], p.k
	p.cost -= p.gain(v, to)
	p.labels[v] = to
	p.add(v, p.weights[v], from, -1)
	p.add(v, p.weights[v], to, 1)
	nets, penalty := p.netsOf(v), int32(0)
	p.work += int64(len(nets)) + 1
	for _, e := range nets {
		counts := p.counts[int(e)*k:][:k]
		left, joined := counts[from]-1, counts[to]+1
		counts[from], counts[to] = left, joined
		if left == 0 {
			p.spans[e] &^= 1 << (from & 63)
		}
		p.spans[e] |= 1 << (to & 63)
		if p.cutNets {
			p.updateCutGains(v, e, from, left, joined)
			continue
		}
		if joined > 1 {
			penalty += p.costs[e]
		}
		if left <= 1 || joined <= 2 {
			p.updateConnectivityGains(e, from, to, left, joined, v)
		}
	}
	p.penalty[v] = penalty
	if p.cutNets {
		p.rate(v)
	}
}

func (p *parts) addBonus(v, block uint32, change int32) {
	bonus := &p.bonus[int(v)*p.k+int(block)]
	*bonus += change
	if *bonus == 0 {
		p.near[v] &^= 1 << (block & 63)
	} else {
		p.near[v] |= 1 << (block & 63)
	}
}

// updateConnectivityGains updates the gains of a net's pins after one has moved. left and joined count its pins in
// the blocks from and to.
func (p *parts) updateConnectivityGains(e, from, to, left, joined, moved uint32) {
	pins, cost := p.pinsOf(e), p.costs[e]
	p.work += int64(len(pins))
	if left == 0 {
		for _, u := range pins {
			p.addBonus(u, from, -cost)
		}
	}
	if joined == 1 {
		for _, u := range pins {
			p.addBonus(u, to, cost)
		}
	}
	if left == 0 || joined == 1 {
		p.changed = append(p.changed, pins[:min(len(pins), ignoredPins)]...)
	}
	for i := 0; left == 1 || joined == 2; i++ {
		switch u := pins[i]; {
		case left == 1 && p.labels[u] == from:
			p.penalty[u] -= cost
			left = 0
			p.changed = append(p.changed, u)
		case joined == 2 && p.labels[u] == to && u != moved:
			p.penalty[u] += cost
			joined = 0
			p.changed = append(p.changed, u)
		}
	}
}

// updateCutGains is updateConnectivityGains for the cut, where a net counts only if at most one pin is in another block than the rest.
func (p *parts) updateCutGains(moved, e, from, left, joined uint32) {
	pins := p.pinsOf(e)
	cost := p.costs[e]
	to := p.labels[moved]
	size := uint32(len(pins))
	if left+2 < size && joined+1 < size {
		return
	}
	p.work += int64(size)
	for _, u := range pins {
		if u == moved {
			continue
		}
		if left+1 == size {
			p.penalty[u] -= cost
		} else if left+2 == size && p.labels[u] != from {
			p.addBonus(u, from, -cost)
		}
		if joined == size {
			p.penalty[u] += cost
		} else if joined+1 == size && p.labels[u] != to {
			p.addBonus(u, to, cost)
		}
	}
	p.changed = append(p.changed, pins[:min(len(pins), ignoredPins)]...)
}
