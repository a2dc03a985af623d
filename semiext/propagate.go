package semiext

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext/internal/order"
)

// propagate moves each vertex to the cluster that its arcs favour most among those
// with room. A vertex that has half its arcs' weight in its cluster is settled,
// and is not visited again unless the move that settles it is refused.
func (c *clusterer) propagate() error {
	raters := make([]*clusterRater, c.ws.Workers())
	raterOf := func(worker int) proposer {
		if raters[worker] == nil {
			raters[worker] = &clusterRater{spanState: spanState{clusterer: c, sampling: true}}
		}
		return raters[worker]
	}
	commit := inOrder(c.commitInOrder)
	if c.wide() {
		commit = committer{byOwner: true, commit: c.commitByOwner}
	}
	paying := false
	for round := 0; round < c.Rounds || paying && round < defaultRounds; round++ {
		before := c.count.Load()
		c.moved.Store(0)
		err := c.round(hashing.At(c.Seed, uint64(round)), c.active, raterOf, commit)
		if err != nil || int(c.moved.Load()) <= len(c.labels)/settledShare {
			return err
		}
		count := c.count.Load()
		paying = c.Persist && 3*count < 2*before && int(count) > len(c.labels)/persistShrink
	}
	return nil
}

func (c *clusterer) commitInOrder(moves []move) {
	var t tally
	for _, m := range moves {
		if !c.join(&t, m[0], m[1], c.limit) {
			c.active.Add(m[0])
		}
	}
	c.record(t)
}

// commitByOwner lets each cluster admit those that it has room for, and then takes them out of their old ones.
func (c *clusterer) commitByOwner(wave []proposal) error {
	err := c.eachOwned(wave, func(moves []move) {
		for i, m := range moves {
			if size := c.sizes[m[1]] + c.sizeOf(m[0]); size <= c.limit {
				c.sizes[m[1]] = size
			} else {
				moves[i][1] = settled
			}
		}
	})
	if err != nil {
		return err
	}
	return c.ws.For(c.ctx, len(wave), func(_, i int) error {
		var t tally
		for _, m := range wave[i].moves {
			v, to := m[0], m[1]
			if to == settled {
				c.active.AddShared(v)
				continue
			}
			t.count(atomic.AddUint32(&c.sizes[c.labels[v]], -c.sizeOf(v)))
			c.labels[v] = to
		}
		c.record(t)
		return nil
	})
}

// settled stands for the label of a vertex that goes nowhere.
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

func (p *clusterRater) propose(c *diskgraph.Chunk, moves []move) []move {
	p.look(c)
	for i, v := range p.vertices {
		from, size := *p.own(v), p.sizeOf(v)
		to, done := settled, true
		if size < p.limit {
			to, done = p.choose(i, from, size)
		}
		if done {
			p.active.RemoveOwned(v, c.First, c.End())
		}
		if to != settled {
			*p.own(v) = to
			p.resize(from, -size)
			p.resize(to, size)
			moves = append(moves, move{v, to})
		}
	}
	return moves
}

// choose returns where the ith vertex should go, and whether it is settled after that.
func (p *clusterRater) choose(i int, from, size uint32) (to uint32, done bool) {
	labels, weights, count := p.neighbours(i, from)
	own, total := int64(count), int64(len(labels))
	if weights != nil {
		own, total = rating.Split(labels, weights, from)
	}
	if 2*own >= total {
		return settled, true
	}
	if len(labels) <= order.PathDegree {
		return p.chooseOnPath(labels, weights, own, total, size)
	}
	shift := rating.VoteShift(total)
	to, votes := p.votes.Count(labels, weights, shift, uint32(p.random.Next()))
	if votes <= own>>shift {
		return settled, false
	}
	if p.size(to)+size > p.limit {
		return p.runnerUp(labels, own>>shift, size), false
	}
	return to, 2*votes >= total>>shift
}

// chooseOnPath is choose for a vertex with one or two neighbours. Of two that pull alike it takes the larger
// cluster, so that one round turns a path into clusters of the full size, and not into pairs.
func (p *clusterRater) chooseOnPath(labels []uint32, weights []int64, own, total int64, size uint32) (to uint32, done bool) {
	to = settled
	limit := p.pathLimit
	if len(labels) == 1 {
		limit = p.limit
	}
	best, largest := own, uint32(math.MaxUint32)
	for i, label := range labels {
		weight, joint := diskgraph.WeightAt(weights, i), p.size(label)+size
		if joint <= limit && (weight > best || weight == best && joint > largest) {
			to, best, largest = label, weight, joint
		}
	}
	return to, 2*best >= total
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
