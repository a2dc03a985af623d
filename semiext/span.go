package semiext

import (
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
	crossing  bool
	masked    diskgraph.Chunk
	groups    []uint32
	reordered []uint32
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
	if s.Within.Len() > 0 {
		c = s.mask(c)
	} else if s.Core != nil && !s.crossing {
		c = s.maskCore(c)
	}
	s.pick(c, s.active)
	s.view.labels = sized(s.view.labels, int(c.Offsets[c.Len()]-c.Offsets[0]))
	s.reordered = sized(s.reordered, len(s.vertices))
	order.ByDegree(&s.random, c, s.vertices, s.reordered)
	s.vertices, s.reordered = s.reordered, s.vertices
}

// mask returns the chunk without the arcs between vertices that must stay apart.
func (s *spanState) mask(c *diskgraph.Chunk) *diskgraph.Chunk {
	m := &s.masked
	arcs := int(c.Offsets[c.Len()] - c.Offsets[0])
	m.Reset(c.First)
	m.Targets = sized(m.Targets, arcs)
	s.groups = sized(s.groups, arcs)
	if c.Weights != nil {
		m.Weights = sized(m.Weights, arcs)
	}
	s.Within.Gather(s.groups, c.Targets[c.Offsets[0]:][:arcs])
	kept, groups := 0, s.groups
	for v := c.First; v < c.End(); v++ {
		targets, weights := c.Arcs(v)
		own := s.Within.At(v)
		for i, t := range targets {
			m.Targets[kept] = t
			if weights != nil {
				m.Weights[kept] = weights[i]
			}
			kept += int((uint64(groups[i]^own) - 1) >> 63)
		}
		m.Offsets = append(m.Offsets, int64(kept))
		groups = groups[len(targets):]
	}
	return m
}

// maskCore returns the lists of a chunk's active vertices, without the arcs between the core and the fringe.
func (s *spanState) maskCore(c *diskgraph.Chunk) *diskgraph.Chunk {
	m, core := &s.masked, bitset.Set(s.Core)
	arcs := int(c.Offsets[c.Len()] - c.Offsets[0])
	m.Reset(c.First)
	m.Targets = sized(m.Targets, arcs)
	if c.Weights != nil {
		m.Weights = sized(m.Weights, arcs)
	}
	kept := 0
	for v := c.First; v < c.End(); v++ {
		targets, weights := c.Arcs(v)
		if !s.active.Has(v) {
			targets = nil
		}
		other := 1 ^ core.Bit(v)
		for i, t := range targets {
			m.Targets[kept] = t
			if weights != nil {
				m.Weights[kept] = weights[i]
			}
			kept += core.Bit(t) ^ other
		}
		m.Offsets = append(m.Offsets, int64(kept))
	}
	return m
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
	if i+lookAhead < len(s.vertices) && len(s.state.Shared) > cachedVertices {
		later, _ = s.chunk.Arcs(s.vertices[i+lookAhead])
	}
	values = s.view.labels[:len(targets)]
	return values, weights, s.state.Read(values, targets, counted, later)
}
