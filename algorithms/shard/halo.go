package shard

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// A ring is the vertices at one distance from a block. Its words are marked in turn, so that
// listing and clearing a small one takes little time.
type ring struct {
	bitset.Set
	used  bitset.Set
	count int
}

// A halo is the rings at one and at two hops.
type halo [2]ring

// haloBytes returns the memory of a halo and its local ids.
func haloBytes(vertices int) int64 { return 9 * int64(vertices) / 2 }

func newHalo(a *extmem.Arena, vertices int) (h halo) {
	for i := range h {
		words := bitset.Words(vertices)
		h[i] = ring{Set: extmem.Make[uint64](a, words), used: extmem.Make[uint64](a, bitset.Words(words))}
	}
	return h
}

func (r *ring) add(v uint32) {
	r.count += 1 - r.Bit(v)
	r.Add(v)
	r.used.Add(v >> 6)
}

func (r *ring) all(yield func(uint32) bool) {
	for i := range r.used.All {
		for word := r.Set[i]; word != 0; word &= word - 1 {
			if !yield(i<<6 + uint32(bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

func (r *ring) clear() {
	for i := range r.used.All {
		r.Set[i] = 0
	}
	clear(r.used)
	r.count = 0
}

// A visitor takes some arcs of a vertex.
type visitor func(v uint32, targets []uint32, weights []int64) error

// eachInRange passes visit the lists of the vertices [lo, hi).
func (s *splitter) eachInRange(lo, hi uint32, visit visitor) (err error) {
	first, end := s.chunksOf(lo, hi)
	for chunk := first; chunk < end && err == nil; chunk++ {
		err = s.eachInChunk(chunk, end, func(v uint32) bool { return v-lo < hi-lo }, visit)
	}
	return err
}

func (s *splitter) chunksOf(lo, hi uint32) (first, end int) {
	starts := s.graph.Index().Vertex
	first, _ = slices.BinarySearch(starts, lo+1)
	end, _ = slices.BinarySearch(starts, hi)
	return first - 1, end
}

// eachInRing passes visit the lists of a ring's vertices.
func (s *splitter) eachInRing(r *ring, visit visitor) error {
	done := uint32(0)
	for v := range r.all {
		if v >= done {
			chunk, _ := s.chunksOf(v, v+1)
			if err := s.eachInChunk(chunk, chunk+1, r.Has, visit); err != nil {
				return err
			}
			done = s.graph.Index().Vertex[chunk+1]
		}
	}
	return nil
}

func (s *splitter) eachInChunk(chunk, end int, wanted func(v uint32) bool, visit visitor) error {
	for piece := range s.graph.Index().Pieces(chunk) {
		c, err := s.reader.Read(chunk, piece, end)
		if err = cmp.Or(err, s.ctx.Err()); err != nil {
			return err
		}
		for v := c.First; v < c.End(); v++ {
			targets, weights := c.Arcs(v)
			if wanted(v) {
				if err := visit(v, targets, weights); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
