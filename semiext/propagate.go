package semiext

import (
	"math/bits"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/rating"
)

// propagate moves each vertex to the cluster that its arcs favour most among those
// with room. A vertex that has half its arcs' weight in its cluster is settled,
// and is not visited again.
func (c *clusterer) propagate() error {
	raters := make([]*clusterRater, c.ws.Workers())
	raterOf := func(worker int) proposer {
		if raters[worker] == nil {
			raters[worker] = &clusterRater{spanState: spanState{clusterer: c}}
		}
		return raters[worker]
	}
	paying := false
	for round := 0; round < c.Rounds || paying && round < defaultRounds; round++ {
		before := c.count
		c.moved = 0
		err := c.round(hashing.At(c.Seed, uint64(round)), c.active, raterOf, func(moves []move) {
			for _, m := range moves {
				if m[1] == settled {
					c.active.Remove(m[0])
				} else {
					c.join(m[0], m[1], c.limit)
				}
			}
		})
		if err != nil || c.moved <= len(c.labels)/settledShare {
			return err
		}
		paying = c.Persist && 3*c.count < 2*before && c.count > len(c.labels)/persistShrink
	}
	return nil
}

// settled stands in a move for the label of a vertex that needs no more visits.
const settled = ^uint32(0)

// maxChanges bounds a clusterRater's table of changes.
const maxChanges = 1 << 14

type clusterRater struct {
	spanState
	votes rating.Votes
	// changes has a label and what this span added to its size. It is lossy,
	// which is safe since the commit checks every limit.
	changes [][2]uint32
}

func (p *clusterRater) begin(lo, hi uint32, seed uint64) {
	p.start(p.clusterer.labels, lo, hi, seed)
	p.votes.Reset()
	p.changes = sized(p.changes, min(maxChanges, 2<<bits.Len32(hi-lo)))
	clear(p.changes)
}

func (p *clusterRater) size(label uint32) uint32 {
	change := p.changes[int(label)&(len(p.changes)-1)]
	if change[0] != label {
		change[1] = 0
	}
	return p.sizes[label] + change[1]
}

func (p *clusterRater) resize(label, by uint32) {
	change := &p.changes[int(label)&(len(p.changes)-1)]
	before := change[1]
	if change[0] != label {
		before = 0
	}
	*change = [2]uint32{label, before + by}
}

// voteShift returns the shift that makes weights of the given sum fit a vote.
func voteShift(total int64) uint { return uint(max(0, bits.Len64(uint64(total))-31)) }

func (p *clusterRater) propose(c *diskgraph.Chunk, moves []move) []move {
	p.look(c)
	for i, v := range p.vertices {
		from, size := *p.own(v), p.sizeOf(v)
		labels, weights, count := p.neighbours(i, from)
		own, total := int64(count), int64(len(labels))
		if weights != nil {
			own, total = rating.Split(labels, weights, from)
		}
		if 2*own >= total || size >= p.limit {
			moves = append(moves, move{v, settled})
			continue
		}
		shift := voteShift(total)
		to, votes := p.votes.Count(labels, weights, shift, uint32(p.random.Next()))
		if votes <= own>>shift {
			continue
		}
		if p.size(to)+size > p.limit {
			to = p.runnerUp(labels, own>>shift, size)
			if to == settled {
				continue
			}
		}
		*p.own(v) = to
		p.resize(from, -size)
		p.resize(to, size)
		moves = append(moves, move{v, to})
	}
	return moves
}

// runnerUp returns the best label that has room and more votes than given, or settled.
func (p *clusterRater) runnerUp(labels []uint32, votes int64, size uint32) uint32 {
	best, to := uint64(votes)<<32|(1<<32-1), settled
	for _, label := range labels {
		if rank := p.votes.Rank(label); rank > best && p.size(label)+size <= p.limit {
			best, to = rank, label
		}
	}
	return to
}
