package semiext

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext/internal/lookup"
	"github.com/kerfgraph/kerf/semiext/internal/order"
)

// A spanState is what a thread knows of its span while it proposes moves.
type spanState struct {
	*clusterer
	view
	random hashing.Stream
	// state is the labels or the sizes, with this thread's changes to its span.
	state lookup.Overlay

	// crossing lets it see the arcs between the core and the fringe.
	crossing bool
	// sampling lets it see only some arcs of a long list.
	sampling bool
	// fetching is set if the state of the neighbours is not in the caches.
	fetching  bool
	masked    diskgraph.Chunk
	reordered []uint32
	warmth    uint32 // keeps the compiler from dropping warm's loads
}

func (s *spanState) start(shared []uint32, lo, hi uint32, seed uint64) {
	s.random = hashing.Stream(seed)
	s.state = lookup.Overlay{Shared: shared, Own: append(s.state.Own[:0], shared[lo:hi]...), First: lo}
}

// own returns the state of a vertex of the span.
func (s *spanState) own(v uint32) *uint32 {
	return &s.state.Own[v-s.state.First]
}

// look picks the active vertices, and orders them by rough degree and otherwise at random.
func (s *spanState) look(c *diskgraph.Chunk) {
	s.pick(c, s.active)
	s.fetching = len(s.state.Shared) > cachedVertices
	if 4*len(s.vertices) > c.Len() && len(s.state.Shared) > cachedVertices/8 {
		s.warm(c)
	}
	s.view.labels = sized(s.view.labels, int(c.Offsets[c.Len()]-c.Offsets[0]))
	if s.Within.Len() > 0 || s.Core != nil && !s.crossing || s.sampling && c.Weights == nil && s.hasLongList() {
		s.chunk = s.mask(c)
	}
	s.reordered = sized(s.reordered, len(s.vertices))
	order.ByDegree(&s.random, s.chunk, s.vertices, s.reordered)
	s.vertices, s.reordered = s.reordered, s.vertices
}

func (s *spanState) hasLongList() bool {
	return slices.ContainsFunc(s.vertices, func(v uint32) bool { return s.chunk.Degree(v) > order.LongList })
}

// mask returns the lists of the picked vertices, without the arcs to those that they must stay apart from.
func (s *spanState) mask(c *diskgraph.Chunk) *diskgraph.Chunk {
	m := &s.masked
	arcs := int(c.Offsets[c.Len()] - c.Offsets[0])
	m.First = c.First
	m.Offsets = sized(m.Offsets, c.Len()+1)
	m.Targets = sized(m.Targets, arcs+1)
	if c.Weights != nil {
		m.Weights = sized(m.Weights, arcs+1)
	}
	kept := 0
	for _, v := range s.vertices {
		targets, weights := c.Arcs(v)
		if s.sampling && weights == nil && len(targets) > order.LongList {
			targets = order.Sample(&s.random, m.Targets[kept:kept], targets)
		}
		groups, own := s.groupsOf(targets, v)
		m.Offsets[v-c.First] = int64(kept)
		if weights != nil {
			keepEqual(m.Weights[kept:], weights, groups, own)
		}
		kept += keepEqual(m.Targets[kept:], targets, groups, own)
		m.Offsets[v-c.First+1] = int64(kept)
	}
	return m
}

// groupsOf returns a number for each target, and that which a target must have to share a cluster with v.
func (s *spanState) groupsOf(targets []uint32, v uint32) (groups []uint32, own uint32) {
	groups = s.view.labels[:len(targets)]
	switch core := bitset.Set(s.Core); {
	case s.Within.Len() > 0:
		s.Within.Gather(groups, targets)
		return groups, s.Within.At(v)
	case core != nil && !s.crossing:
		for i, t := range targets {
			groups[i] = uint32(core.Bit(t))
		}
		return groups, uint32(core.Bit(v))
	}
	clear(groups)
	return groups, 0
}

// keepEqual copies to out the values whose group is the given one, and counts them.
func keepEqual[T any](out, values []T, groups []uint32, own uint32) (kept int) {
	groups = groups[:len(values)]
	for i, value := range values {
		out[kept] = value
		kept += int(same(groups[i], own))
	}
	return kept
}

const (
	// lookAhead is how many vertices early the state of their neighbours is fetched.
	lookAhead = 2
	// cachedVertices is the size up to which that state is in the caches anyway.
	cachedVertices = 1 << 17
)

// neighbours returns the state of the neighbours of the ith vertex, the weights of
// the arcs or nil, and how many of the neighbours are in the given state.
func (s *spanState) neighbours(i int, counted uint32) (values []uint32, weights []int64, count int) {
	targets, weights := s.chunk.Arcs(s.vertices[i])
	var later []uint32
	if i+lookAhead < len(s.vertices) && s.fetching {
		later, _ = s.chunk.Arcs(s.vertices[i+lookAhead])
	}
	values = s.view.labels[:len(targets)]
	return values, weights, s.state.Read(values, targets, counted, later)
}
