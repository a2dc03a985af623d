package sharded

import (
	"cmp"
	"errors"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/rating"
)

// A peer is a shard that this one has arcs to.
type peer struct {
	shard int
	// ghosts counts its vertices that are ghosts here, and exports those of this one there.
	ghosts, exports int
	// first counts the ghosts before its own.
	first int
}

func (s *step) peers() (peers []peer, ghosts int) {
	words := s.own(s.Lists, peerSection)
	defer s.release(words)
	for i := 0; i < len(words); i += 3 {
		peers = append(peers, peer{int(words[i]), int(words[i+1]), int(words[i+2]), ghosts})
		ghosts += int(words[i+1])
	}
	return peers, ghosts
}

// targets returns the shard's lists without any weights. Its vertices count from 0.
func (s *step) targets() *diskgraph.Chunk {
	c := &diskgraph.Chunk{Offsets: append(extmem.MakeUncleared[int64](s.arena, s.n+1)[:0], 0), Targets: s.own(s.Lists, targetSection)}
	s.each(nameOf(s.Lists, s.shard), degreeSection, func(degrees []uint32) {
		end := c.Offsets[len(c.Offsets)-1]
		for _, degree := range degrees {
			end += int64(degree)
			c.Offsets = append(c.Offsets, end)
		}
	})
	progress.From(s.ctx).Advance(int64(len(c.Targets)))
	return c
}

// givenLists returns the shard's lists with the level's own weights.
func (s *step) givenLists() *diskgraph.Chunk {
	c := s.targets()
	if s.Info.Weighted {
		c.Weights = load[int64](&s.reader, s.arena, nameOf(s.Lists, s.shard), arcWeightSection)
	}
	return c
}

// lists are those of a shard, with the weights whose cut is to be small.
type lists struct {
	*diskgraph.Chunk
	// If there are shares, an edge weighs those of its ends, and buffer has the weights of one list.
	shares []uint16
	buffer []int64
}

func (s *step) loadLists() *lists {
	if s.Shares != 0 {
		return &lists{Chunk: s.targets(), shares: s.loadShares(), buffer: extmem.Make[int64](s.arena, s.Info.MaxDegree)}
	}
	if s.WithinTags {
		c := s.targets()
		s.keepWithinTags(c)
		return &lists{Chunk: c}
	}
	c := s.givenLists()
	if s.Components && c.Weights != nil {
		s.weighWithinTags(c)
	}
	return &lists{Chunk: c}
}

// inOneBlock reports whether the labels of a shard and its ghosts are all equal. It then has no cut, and its
// lists need not be read. Where ids are local, that is so for most shards.
func inOneBlock(labels []uint32) bool {
	var differences uint32
	for _, label := range labels {
		differences |= label ^ labels[0]
	}
	return differences == 0
}

func (l *lists) weighted() bool { return l.Weights != nil || l.shares != nil }

// Arcs returns the list of a vertex. Its weights are valid until the next call.
func (l *lists) Arcs(v uint32) (targets []uint32, weights []int64) {
	targets, weights = l.Chunk.Arcs(v)
	if l.shares == nil {
		return targets, weights
	}
	weights = l.buffer[:len(targets)]
	for i, t := range targets {
		weights[i] = int64(l.shares[v]) + int64(l.shares[t])
	}
	return targets, weights
}

func (s *step) releaseLists(l *lists) {
	s.release(l.Targets, extmem.Words(l.Offsets), extmem.Words(l.Weights))
	extmem.Release(s.arena, l.shares)
}

var errAsymmetric = errors.New("the graph's lists are not symmetric; run kerf check on it")

// labels returns those of the shard's vertices, and then those of its ghosts.
func (s *step) labels() []uint32 {
	peers, ghosts := s.peers()
	labels := s.words(s.n + ghosts)
	s.ownLabels(labels[:s.n])
	if slices.ContainsFunc(peers, func(p peer) bool { return s.State[p.shard] == 0 }) {
		s.fill(labels[s.n:], nameOf(s.Lists, s.shard), ghostSection)
	}
	// The mail of one tick is read together, since it may lie together.
	slices.SortStableFunc(peers, func(a, b peer) int { return cmp.Compare(s.State[a.shard], s.State[b.shard]) })
	for _, p := range peers {
		if tick := s.State[p.shard]; tick != 0 {
			s.receive(labels, 1, tick, p)
		}
	}
	return labels
}

// receive puts in place what a peer has shared: width values for each of its ghosts.
func (s *step) receive(values []uint32, width, tick int, p peer) {
	mail := s.locateMail(s.Routes[tick], p.shard, s.shard)
	if int(mail.words) != width*p.ghosts {
		check(errAsymmetric)
	}
	s.fillFrom(values[width*(s.n+p.first):], mail)
}

func (s *step) ownLabels(labels []uint32) []uint32 {
	if tick := s.State[s.shard]; tick != 0 {
		s.fill(labels, nameOf(tick, s.shard), labelSection)
		return labels
	}
	for v := range labels {
		labels[v] = s.first + uint32(v)
	}
	return labels
}

// shared returns width values for each of the shard's vertices, and then for each of its ghosts, which all
// shards have shared at one tick.
func (s *step) shared(tick, width int) []uint32 {
	peers, ghosts := s.peers()
	values := s.words(width * (s.n + ghosts))
	s.fill(values, nameOf(tick, s.shard), labelSection)
	for _, p := range peers {
		s.receive(values, width, tick, p)
	}
	return values
}

// share writes the labels of the shard's vertices, and mails each peer those of its ghosts.
func (s *step) share(labels []uint32) { s.shareRows(labels, 1) }

// shareRows is share for width values of each vertex.
func (s *step) shareRows(values []uint32, width int) {
	s.out.begin(labelSection).putNear(values[:s.n*width])
	peers, _ := s.peers()
	left := 0
	var rows []uint32
	s.each(nameOf(s.Lists, s.shard), exportSection, func(vertices []uint32) {
		rows = slices.Grow(rows[:0], width*len(vertices))[:width*len(vertices)]
		for c := range width {
			for i, v := range vertices {
				rows[i*width+c] = values[int(v)*width+c]
			}
		}
		for words := rows; len(words) > 0; {
			if left == 0 {
				s.out.begin(mailSection + peers[0].shard)
				left, peers = width*peers[0].exports, peers[1:]
			}
			n := min(left, len(words))
			s.out.put(words[:n])
			words = words[n:]
			left -= n
		}
	})
}

// labellingAt returns the labelling of ranges that one superstep has written.
func labellingAt(firsts []uint32, tick int) labelling {
	return labelling{Firsts: firsts, Ticks: slices.Repeat([]int{tick}, len(firsts)-1)}
}

// readLabelling passes yield all labels in order, a block at a time.
func (j *Job) readLabelling(l labelling, yield func(labels []uint32) error) (err error) {
	defer catch(&err)
	r := &reader{store: j.executor, alive: j.ctx.Err}
	defer r.close()
	l.each(r, 0, l.Firsts[len(l.Firsts)-1], func(labels []uint32) { check(yield(labels)) })
	return nil
}

// each passes yield the labels of the vertices [lo, hi), a block at a time.
func (l labelling) each(r *reader, lo, hi uint32, yield func(labels []uint32)) {
	shard, _ := slices.BinarySearch(l.Firsts[1:], lo+1)
	for ; shard < len(l.Ticks) && l.Firsts[shard] < hi; shard++ {
		if at, tick := l.Firsts[shard], l.Ticks[shard]; l.Firsts[shard+1] > at {
			r.each(nameOf(tick, shard), labelSection, func(labels []uint32) {
				if end := at + uint32(len(labels)); at < hi && end > lo {
					yield(labels[max(at, lo)-at : min(end, hi)-at])
				}
				at += uint32(len(labels))
			})
		}
	}
}

// eachVertex passes visit each vertex, with the labels of up to maxVotes of its neighbours,
// its weight to those in its own block, and its weight to all.
func (s *step) eachVertex(c *lists, labels []uint32, visit func(v uint32, around []uint32, own, total int64)) {
	all := diskgraph.LabelsOf(labels)
	buffer := make([]uint32, maxVotes)
	for lo, hi := 0, 0; lo < s.n; lo = hi {
		check(s.ctx.Err())
		base := c.Offsets[lo]
		for hi < s.n && c.Offsets[hi+1]-base <= runCost && hi-lo < runCost {
			hi++
		}
		all.Gather(buffer, c.Targets[base:c.Offsets[hi]])
		for v := uint32(lo); v < uint32(hi); v++ {
			_, weights := c.Arcs(v)
			around := buffer[c.Offsets[v]-base : c.Offsets[v+1]-base]
			own, total := rating.Split(around, weights, labels[v])
			visit(v, around, own, total)
		}
		if hi > lo {
			continue
		}
		var own, total int64
		targets, weights := c.Arcs(uint32(hi))
		for i, t := range targets {
			weight := diskgraph.WeightAt(weights, i)
			own += weight * int64(1-differs(labels[t], labels[hi]))
			total += weight
		}
		targets = targets[:min(len(targets), maxVotes)]
		all.Gather(buffer, targets)
		visit(uint32(hi), buffer[:len(targets)], own, total)
		hi++
	}
}
