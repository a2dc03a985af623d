// Package worklist visits the vertices of a graph that may be on disk on one thread, for kernels in
// which each visit depends on those before. It also finds the ranges that threads can work on apart.
package worklist

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// A Sweeper keeps a set of pending vertices, at one bit each.
type Sweeper struct {
	ctx    context.Context
	index  diskgraph.Index
	reader diskgraph.Reader
	// stretches has a bit for each word of pending that may have any.
	pending, stretches bitset.Set

	current      *diskgraph.Chunk
	chunk, piece int
	end          int // of the chunks that are likely to be read next
	err          error
}

// New returns a Sweeper, which must be closed.
func New(ctx context.Context, a *extmem.Arena, g diskgraph.Graph) *Sweeper {
	words := bitset.Words(g.Info().Vertices)
	return &Sweeper{ctx: ctx, index: g.Index(), reader: g.NewReader(), pending: extmem.Make[uint64](a, words), stretches: extmem.Make[uint64](a, bitset.Words(words))}
}

// Close closes the reader.
func (s *Sweeper) Close() { s.reader.Close() }

// Wake makes a vertex pending.
func (s *Sweeper) Wake(v uint32) {
	s.pending.Add(v)
	s.stretches.Add(v / 64)
}

// Each visits every vertex in order.
func (s *Sweeper) Each(visit func(v uint32)) error {
	s.end = s.index.Len()
	for chunk := 0; chunk < s.end && s.enter(chunk); chunk++ {
		for v := s.index.Vertex[chunk]; v < s.index.Vertex[chunk+1]; v++ {
			visit(v)
		}
	}
	return s.err
}

// Drain visits pending vertices until there are none. It finishes a chunk before it goes on to
// the next, and starts again after the last.
func (s *Sweeper) Drain(visit func(v uint32)) error {
	var batch []uint32
	for chunk, busy := 0, true; busy && s.err == nil; chunk = 0 {
		busy = false
		for word := range s.stretches.All {
			s.stretches.Remove(word)
			for s.pending[word] != 0 && s.err == nil {
				batch = s.pending.Members(batch[:0], 64*word, uint32(min(64*uint64(word)+64, uint64(s.index.Vertex[s.index.Len()]))))
				chunk, busy = s.chunkOf(batch[0], chunk), true
				s.drainChunk(chunk, batch, visit)
			}
		}
	}
	return s.err
}

// chunkOf returns the chunk of a vertex. The guess is mostly right, or just short.
func (s *Sweeper) chunkOf(v uint32, guess int) int {
	if v >= s.index.Vertex[guess] && v < s.index.Vertex[guess+1] {
		return guess
	}
	chunk, found := slices.BinarySearch(s.index.Vertex, v)
	if !found {
		chunk--
	}
	return chunk
}

// lookAhead is how many chunks are read at once when their vertices are pending too.
const lookAhead = 64

func (s *Sweeper) drainChunk(chunk int, batch []uint32, visit func(v uint32)) {
	x := s.index.Vertex
	if chunk >= s.end || chunk < s.chunk {
		s.end = chunk + 1
		for s.end < min(chunk+lookAhead, s.index.Len()) && s.pending.Any(x[s.end], x[s.end+1]) {
			s.end++
		}
	}
	for again := s.enter(chunk); again; again = len(batch) > 0 {
		batch = s.pending.Members(batch[:0], x[chunk], x[chunk+1])
		for _, v := range batch {
			s.pending.Remove(v)
			visit(v)
		}
	}
}

func (s *Sweeper) enter(chunk int) bool {
	s.chunk = chunk
	s.current = nil
	s.err = cmp.Or(s.err, s.ctx.Err())
	progress.From(s.ctx).Advance(s.index.Arc[chunk+1] - s.index.Arc[chunk])
	return s.err == nil
}

// Pieces returns the number of pieces of the list of the vertex that is being visited.
func (s *Sweeper) Pieces() int { return s.index.Pieces(s.chunk) }

// Arcs returns a piece of the list of the vertex that is being visited. After an error, which ends
// the sweep, it is empty.
func (s *Sweeper) Arcs(v uint32, piece int) ([]uint32, []int64) {
	if s.err == nil && (s.current == nil || s.piece != piece) {
		s.current, s.err = s.reader.Read(s.chunk, piece, s.end)
		s.piece = piece
	}
	if s.err != nil {
		return nil, nil
	}
	return s.current.Arcs(v)
}

// Neighbours yields those of the vertex that is being visited.
func (s *Sweeper) Neighbours(v uint32) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for piece := range s.Pieces() {
			targets, _ := s.Arcs(v, piece)
			for _, t := range targets {
				if !yield(t) {
					return
				}
			}
		}
	}
}
