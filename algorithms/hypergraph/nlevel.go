package hypergraph

import (
	"math"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/internal/unionfind"
	"github.com/kerfgraph/kerf/semiext"
)

// A pairer is the n-level coarsener of KaHyPar.
// It always contracts the pair with the highest rating in the hypergraph as it is then.
type pairer struct {
	*dynamicHypergraph
	rules   *clusterRules
	rater   *rater
	random  hashing.Stream
	queue   heap.Max
	partner []uint32
	// stale marks the vertices next to a contraction. They are rated again only when they come to the top.
	stale []uint8
}

// suitsPairing reports whether the vertices have few enough neighbours to be rated again and again.
func (h *hypergraph) suitsPairing() bool {
	const averageDegree = 128
	return len(h.pins) <= averageDegree*h.len() && len(h.pins) < dynamicPins
}

// pair contracts one pair at a time, until only so many vertices are left or none has a partner.
func (s solver) pair(a *extmem.Arena, h *hypergraph, rules clusterRules, wanted int) step {
	n := h.len()
	p := &pairer{dynamicHypergraph: h.newDynamic(s.ws, ignoredPins), rules: &rules, random: hashing.Stream(s.seed)}
	defer p.arena.Free()
	p.rater = newRater(p.arena, n)
	p.queue = heap.New(extmem.Make[uint32](p.arena, n))
	p.partner = extmem.Make[uint32](p.arena, n)
	p.stale = extmem.Make[uint8](p.arena, n)
	for _, v := range shuffled(p.arena, &p.random, n) {
		p.offer(v)
	}
	joins := extmem.Make[[2]uint32](a, max(0, n-wanted))[:0]
	leaders := unionfind.New(extmem.Make[uint32](a, n))
	for turn := 0; len(joins) < n-wanted && p.queue.Len() > 0 && (turn%shuffledVertices != 0 || s.ctx.Err() == nil); turn++ {
		leader, _ := p.queue.Top()
		p.queue.Pop()
		if leaders[leader] != leader {
			continue
		}
		// Only a sample of a large net is marked as stale, so the partner may have changed unseen.
		if v := p.partner[leader]; p.stale[leader] == 0 && leaders[v] == v && rules.allow(p.hypergraph, p.weights, v, leader) {
			if len(p.netsOf(v)) > len(p.netsOf(leader)) { // the work is that of the nets of v
				v, leader = leader, v
			}
			p.join(v, leader)
			joins = append(joins, [2]uint32{v, leader})
			leaders[v] = leader
			p.markNeighbours(leader)
		}
		p.offer(leader)
	}
	for _, join := range slices.Backward(joins) {
		leaders[join[0]] = leaders[join[1]]
	}
	return step{semiext.Number(s.ws, leaders), joins}
}

// offer finds the best partner of a vertex. The weights divide the rating, which keeps the vertices even.
func (p *pairer) offer(v uint32) {
	p.stale[v] = 0
	best := uint32(none)
	var highest, strength, wished float32
	for u, rating := range p.rater.rate(p.hypergraph, v, nil, p.rules.worth, &p.random) {
		if !p.rules.match(p.hypergraph, v, u) {
			continue
		}
		if p.weights[u]+p.weights[v] > p.rules.most {
			wished = max(wished, rating)
		} else if score := rating / float32(float64(max(1, p.weights[u]))*float64(max(1, p.weights[v]))); score > highest {
			best, highest, strength = u, score, rating
		}
	}
	if best == none || strength < weakShare*wished {
		p.stale[v] = 1
		return
	}
	p.partner[v] = best
	p.queue.Set(v, int64(math.Float32bits(highest)))
}

func (p *pairer) markNeighbours(v uint32) {
	for _, e := range p.netsOf(v) {
		pins := p.pinsOf(e)
		for _, u := range pins[:min(len(pins), ratedPins)] {
			p.stale[u] = 1
		}
	}
}
