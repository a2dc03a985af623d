package semiext

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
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
	if err := c.findLoners(limit); err != nil {
		return err
	}
	g := grouper{clusterer: c, limit: limit, open: extmem.Make[uint32](c.arena, len(c.labels)), isolated: map[uint32]uint32{}}
	finders := make([]*favouriteFinder, c.ws.Workers())
	finderOf := func(worker int) proposer {
		if finders[worker] == nil {
			finders[worker] = &favouriteFinder{spanState: spanState{clusterer: c, crossing: true, sampling: true}}
		}
		return finders[worker]
	}
	commit := func(wave []proposal) error { return c.eachOwned(wave, g.commit) }
	return c.round(hashing.At(c.Seed, 1<<32), c.active, finderOf, committer{byOwner: true, commit: commit})
}

// findLoners makes active just the vertices that are alone, lighter than a limit, and outside the core.
func (c *clusterer) findLoners(limit uint32) error {
	return c.ws.ForRanges(c.ctx, len(c.labels), func(lo, hi int) {
		words := c.active.Part(lo, hi)
		clear(words)
		for v := uint32(lo); v < uint32(hi); v++ {
			size := c.sizeOf(v)
			lighter := (uint64(size) - uint64(limit)) >> 63
			c.active[v>>6] |= uint64(same(c.sizes[c.labels[v]], size)) & lighter << (v & 63)
		}
		for i := 0; c.Core != nil && i < len(words); i++ {
			words[i] &^= c.Core[lo/64+i]
		}
	})
}

// A grouper fills one group at a time for each favourite. The owner of a favourite is the only one
// to touch its group and the clusters of those who favour it.
type grouper struct {
	*clusterer
	limit uint32
	// open has, by favourite, 1 + the label of the group that is being filled. So has
	// isolated for those without one, by their label in Within.
	open     []uint32
	isolated map[uint32]uint32
}

func (g *grouper) commit(moves []move) {
	var t tally
	var within, group uint32 // the entry of isolated that is in use
	loaded := false
	for _, m := range moves {
		v, favourite := m[0], m[1]
		if favourite != settled {
			g.open[favourite] = g.enter(&t, v, g.open[favourite])
			continue
		}
		wanted := uint32(0)
		if g.Within.Len() > 0 {
			wanted = g.Within.At(v)
		}
		if loaded && wanted != within {
			g.isolated[within] = group
		}
		if !loaded || wanted != within {
			within, group, loaded = wanted, g.isolated[wanted], true
		}
		group = g.enter(&t, v, group)
	}
	if loaded {
		g.isolated[within] = group
	}
	g.record(t)
}

// enter adds a vertex to a group if that has room, and returns the group to fill from then on.
func (g *grouper) enter(t *tally, v, group uint32) uint32 {
	if group != 0 && (g.join(t, v, group-1, g.limit) || g.sizes[group-1] < g.sizeOf(v)) {
		return group
	}
	return g.labels[v] + 1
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
		if len(labels) == 1 && weights == nil {
			favourite = labels[0]
		} else if _, total := rating.Split(labels, weights, 0); total > 0 {
			favourite, _ = p.votes.Count(labels, weights, rating.VoteShift(total), uint32(p.random.Next()))
		}
		moves = append(moves, move{v, favourite})
	}
	return moves
}
