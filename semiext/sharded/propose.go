package sharded

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext/internal/lookup"
	"github.com/kerfgraph/kerf/semiext/internal/order"
)

// The marks of a vertex while it is being clustered.
const (
	// settled: it has half its arcs' weight in its cluster, and is not visited again.
	settled = 1 << iota
	// uncounted: it asked to leave and was refused, so no cluster's size includes it.
	uncounted
	isolated
)

const (
	// runCost is the vertices plus arcs that a sweep visits in random order, in the caches.
	runCost = 1 << 13
	// changeSlots is the size of the table of other shards' clusters.
	changeSlots = 1 << 14
	// lookAhead is how many vertices early the labels of their neighbours are fetched.
	lookAhead = 2
	// maxVotes bounds the neighbours of a hub that are asked.
	maxVotes = diskgraph.PieceArcs
)

// A proposer is size-constrained label propagation on a shard. It knows the sizes of the
// clusters that the shard owns. Of another it knows only what it has added itself, and
// whether its owner has refused a vertex.
type proposer struct {
	*step
	*lists
	labels lookup.Overlay
	// refused has 1 + the full cluster that each vertex favours, or 0.
	marks, refused, sizes, own []uint32
	changes                    [][2]uint32
	rivals                     []bool // the shards of this wave
	votes                      rating.Votes
	random                     hashing.Stream
	around, sampled            []uint32
	warmed                     uint32 // keeps the reads of warm from being optimized away
}

// propose finds each vertex's favourite cluster, and asks the owners to move it. Its
// summary is the number of moves.
func (s *step) propose() {
	p := &proposer{step: s, lists: s.loadLists()}
	if s.Tags != 0 {
		s.keepWithinTags(p.Chunk)
	}
	p.labels = lookup.Overlay{Shared: s.labels()}
	p.own = s.vertexSizes()
	p.marks = s.state(markSection)
	p.refused = s.state(refusedSection)
	p.sizes = s.clusterSizes(p.own)
	p.changes = make([][2]uint32, changeSlots)
	p.rivals = make([]bool, s.ranges.Len())
	p.random = hashing.Stream(hashing.At(s.Seed, uint64(s.shard)))
	for _, shard := range s.Shards {
		p.rivals[shard] = shard != s.shard
	}
	for sweep := 0; sweep < s.Sweeps && p.sweep() > s.n/settledShare; {
		sweep++
	}
	s.releaseLists(p.lists)
	after := p.labels.Shared[:s.n]
	s.out.begin(labelSection).putNear(after)
	s.out.begin(markSection).put(p.marks)
	s.out.begin(refusedSection).put(p.refused)

	// A shard's mail has pairs of a cluster and twice a size, plus 1 for a vertex that joins.
	before := s.ownLabels(p.sizes)
	movers := s.movers(before, after)
	leavers, leaverStarts := s.moversByOwner(movers, before)
	joiners, joinerStarts := s.moversByOwner(movers, after)
	for owner, first := range s.Firsts[:s.ranges.Len()] {
		s.out.begin(mailSection + owner)
		s.send(leavers[leaverStarts[owner]:leaverStarts[owner+1]], &p.around, func(words []uint32, v uint32) []uint32 {
			if p.marks[v]&uncounted != 0 {
				return words
			}
			return append(words, before[v]-first, p.own[v]<<1)
		})
		s.send(joiners[joinerStarts[owner]:joinerStarts[owner+1]], &p.around, func(words []uint32, v uint32) []uint32 {
			return append(words, after[v]-first, p.own[v]<<1|1)
		})
	}
	s.summarize(int64(len(movers)))
}

// state returns a section of the shard's state, or zeros if it has none yet.
func (s *step) state(section int) []uint32 {
	if s.State[s.shard] == 0 {
		return s.words(s.n)
	}
	return s.own(s.State[s.shard], section)
}

// sizeBits is the width of a cluster's size, so that two add up in 32 bits.
const sizeBits = 30

// vertexSizes returns the first weights, shifted right and rounded up to at least 1.
func (s *step) vertexSizes() []uint32 {
	sizes, weights := s.words(s.n), s.weights()
	for v := range sizes {
		sizes[v] = uint32(min(max(0, diskgraph.WeightAt(weights, v*s.width())-1)>>(s.Shift&63)+1, 1<<sizeBits+1))
	}
	s.release(extmem.Words(weights))
	return sizes
}

// clusterSizes returns the sizes of the clusters that the shard owns, given those of its vertices.
func (s *step) clusterSizes(own []uint32) []uint32 {
	if s.Sizes != 0 {
		return s.own(s.Sizes, labelSection)
	}
	return append(s.words(s.n)[:0], own...)
}

func (s *step) movers(before, after []uint32) []uint32 {
	movers := s.words(s.n)[:0]
	for v, label := range after {
		if label != before[v] {
			movers = append(movers, uint32(v))
		}
	}
	return movers
}

// moversByOwner sorts vertices by the owners of their labels.
func (s *step) moversByOwner(movers, labels []uint32) (sorted, starts []uint32) {
	clusters := s.words(len(movers))
	defer s.release(clusters)
	for i, v := range movers {
		clusters[i] = labels[v]
	}
	sorted, starts = s.byOwner(s.ranges, clusters)
	for i, place := range sorted {
		sorted[i] = movers[place]
	}
	return sorted, starts
}

// sweep visits runs of vertices in random order, and each by rough degree and otherwise
// at random. It returns the number of moves.
func (p *proposer) sweep() (moved int) {
	var runs [][2]uint32
	for lo, hi := 0, 0; lo < p.n; lo = hi {
		for hi < p.n && int64(hi-lo)+p.Offsets[hi]-p.Offsets[lo] < runCost {
			hi++
		}
		runs = append(runs, [2]uint32{uint32(lo), uint32(hi)})
	}
	hashing.Shuffle(&p.random, runs)
	var active, sorted []uint32
	for _, run := range runs {
		check(p.ctx.Err())
		active = active[:0]
		for v := run[0]; v < run[1]; v++ {
			if p.marks[v]&settled == 0 {
				active = append(active, v)
			}
		}
		if p.Local && len(active) > 0 {
			p.warm(run[0], run[1])
		}
		sorted = slices.Grow(sorted[:0], len(active))[:len(active)]
		order.ByDegree(&p.random, p.Chunk, active, sorted)
		for i, v := range sorted {
			var later []uint32
			if i+lookAhead < len(sorted) && !p.Local {
				later, _ = p.Chunk.Arcs(sorted[i+lookAhead])
			}
			if p.visit(v, later) {
				moved++
			}
		}
	}
	return moved
}

// warm reads some lists in order, which brings them to the caches sooner than visits at random would.
func (p *proposer) warm(lo, hi uint32) {
	const lineWords = 16
	targets := p.Targets[p.Offsets[lo]:p.Offsets[hi]]
	var sum uint32
	for i := 0; i < len(targets); i += lineWords {
		sum += targets[i]
	}
	p.warmed = sum
}

func (p *proposer) visit(v uint32, later []uint32) (moved bool) {
	targets, weights := p.Arcs(v)
	if weights == nil && len(targets) > order.LongList {
		p.sampled = order.Sample(&p.random, p.sampled[:0], targets)
		targets = p.sampled
	}
	targets = targets[:min(len(targets), maxVotes)]
	p.around = slices.Grow(p.around[:0], len(targets))[:len(targets)]
	from, size := p.labels.Shared[v], p.own[v]
	own := int64(p.labels.Read(p.around, targets, from, later))
	total := int64(len(targets))
	if weights != nil {
		own, total = rating.Split(p.around, weights, from)
	}
	if 2*own >= total || size >= p.Limit {
		p.marks[v] |= settled
		if total == 0 {
			p.marks[v] |= isolated
		}
		return false
	}
	shift := rating.VoteShift(total)
	to, votes := p.votes.Count(p.around, weights, shift, uint32(p.random.Next()))
	if votes <= own>>shift {
		return false
	}
	if favourite := to; !p.open(v, favourite) {
		best := uint64(own>>shift)<<32 | (1<<32 - 1)
		to = from
		for _, label := range p.around {
			if rank := p.votes.Rank(label); rank > best && p.open(v, label) {
				best, to = rank, label
			}
		}
		if to == from {
			if p.size(favourite)+size > p.Limit {
				p.refused[v] = favourite + 1
			}
			return false
		}
	}
	p.labels.Shared[v] = to
	p.resize(from, -min(size, p.size(from)))
	p.resize(to, size)
	return true
}

// open reports whether a vertex may ask to join a cluster. Two that are alone, in shards
// of one wave, might only swap their labels, so just one of them may.
func (p *proposer) open(v, label uint32) bool {
	if p.size(label)+p.own[v] > p.Limit || p.refused[v] == label+1 {
		return false
	}
	return p.State[p.shard] != 0 || label < p.first+v || !p.rivals[p.ranges.Owner(label)]
}

func (p *proposer) size(label uint32) uint32 {
	if label-p.first < uint32(p.n) {
		return p.sizes[label-p.first]
	}
	if change := p.changes[label%changeSlots]; change[0] == label {
		return change[1]
	}
	return 0
}

func (p *proposer) resize(label, by uint32) {
	if label-p.first < uint32(p.n) {
		p.sizes[label-p.first] += by
	} else if by != 0 {
		p.changes[label%changeSlots] = [2]uint32{label, p.size(label) + by}
	}
}
