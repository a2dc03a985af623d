package semiext

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/rating"
)

// A view is some vertices of a chunk with the labels of their neighbours. Looking
// up all labels before using any lets the cache misses overlap.
type view struct {
	chunk    *diskgraph.Chunk
	vertices []uint32
	labels   []uint32 // by arc, from the chunk's first
}

// pick starts a view of those vertices of c that are in a set, or of all if it is nil.
func (w *view) pick(c *diskgraph.Chunk, only bitset.Set) {
	w.chunk, w.vertices = c, w.vertices[:0]
	if only != nil {
		w.vertices = only.Members(w.vertices, c.First, c.End())
		return
	}
	for v := c.First; v < c.End(); v++ {
		w.vertices = append(w.vertices, v)
	}
}

func (w *view) gather(labels *diskgraph.Labels) {
	c := w.chunk
	base, end := c.Offsets[0], c.Offsets[c.Len()]
	w.labels = sized(w.labels, int(end-base))
	if 4*len(w.vertices) >= 3*c.Len() {
		labels.Gather(w.labels, c.Targets[base:end])
		return
	}
	for _, v := range w.vertices {
		lo, hi := c.Offsets[v-c.First], c.Offsets[v-c.First+1]
		labels.Gather(w.labels[lo-base:], c.Targets[lo:hi])
	}
}

// arcs returns the labels of v's neighbours, and the weights of the arcs or nil.
func (w *view) arcs(v uint32) (labels []uint32, weights []int64) {
	c := w.chunk
	base := c.Offsets[0]
	lo := c.Offsets[v-c.First]
	hi := c.Offsets[v-c.First+1]
	if c.Weights != nil {
		weights = c.Weights[lo:hi]
	}
	return w.labels[lo-base : hi-base], weights
}

// sized returns s with the length n and any contents.
func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// padding keeps the state of two threads out of one cache line.
type padding [64]byte

func newSet(a *extmem.Arena, n int) bitset.Set { return extmem.Make[uint64](a, bitset.Words(n)) }

// sumsBytes is the memory of a map of sums for each label that it can hold.
const sumsBytes = 12

func newSums(a *extmem.Arena, labels int) rating.Sums {
	return rating.NewSums(extmem.Make[int64](a, labels), extmem.Make[uint32](a, labels+1))
}

// weightBytes returns the memory that the vertices' weights take once loaded.
func weightBytes(g diskgraph.Graph) int64 {
	if g.Info().Constraints == 0 || g.RandomAccess() != nil && g.Info().Constraints == 1 {
		return 0
	}
	return 8 * int64(g.Info().Vertices)
}
