package semiext

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/rating"
)

// groupLoners is two-hop clustering (LaSalle and others, 2015). The leaves of a
// full cluster cannot join it or each other, and would keep a level from shrinking.
// Lone vertices that favour the same cluster are grouped, as are isolated ones.
func (c *clusterer) groupLoners() error {
	limit := c.limit
	if c.GroupWeight > 0 {
		limit = uint32(min(int64(limit), c.GroupWeight>>c.shift))
	}
	clear(c.active)
	for v, label := range c.labels {
		if size := c.sizeOf(uint32(v)); c.sizes[label] == size && size < limit && (c.Core == nil || !bitset.Set(c.Core).Has(uint32(v))) {
			c.active.Add(uint32(v))
		}
	}
	// Each holds 1 + the label of the group that is being filled.
	open := extmem.Make[uint32](c.arena, len(c.labels))
	isolated := map[uint32]uint32{}
	enter := func(v, group uint32) uint32 {
		if group != 0 && (c.join(v, group-1, limit) || c.sizes[group-1] < c.sizeOf(v)) {
			return group
		}
		return c.labels[v] + 1
	}
	finders := make([]*favouriteFinder, c.ws.Workers())
	finderOf := func(worker int) proposer {
		if finders[worker] == nil {
			finders[worker] = &favouriteFinder{spanState: spanState{clusterer: c, crossing: true}}
		}
		return finders[worker]
	}
	return c.round(hashing.At(c.Seed, 1<<32), c.active, finderOf, func(moves []move) {
		var within, group uint32 // the entry of isolated that is in use
		group = isolated[within]
		for _, m := range moves {
			v, favourite := m[0], m[1]
			if favourite != settled {
				open[favourite] = enter(v, open[favourite])
				continue
			}
			if c.Within.Len() > 0 && c.Within.At(v) != within {
				isolated[within], within = group, c.Within.At(v)
				group = isolated[within]
			}
			group = enter(v, group)
		}
		isolated[within] = group
	})
}

// A favouriteFinder proposes each vertex's favourite cluster, whether it has room or not.
type favouriteFinder struct {
	spanState
	votes rating.Votes
}

func (p *favouriteFinder) begin(_, _ uint32, seed uint64) {
	p.start(p.clusterer.labels, 0, 0, seed)
	p.votes.Reset()
}

func (p *favouriteFinder) propose(c *diskgraph.Chunk, moves []move) []move {
	p.look(c)
	for i, v := range p.vertices {
		favourite := settled
		labels, weights, _ := p.neighbours(i, 0)
		if _, total := rating.Split(labels, weights, 0); total > 0 {
			favourite, _ = p.votes.Count(labels, weights, voteShift(total), uint32(p.random.Next()))
		}
		moves = append(moves, move{v, favourite})
	}
	return moves
}
