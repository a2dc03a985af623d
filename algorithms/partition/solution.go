package partition

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
)

// A solution is a partition of one level, perhaps into fewer than k blocks so far.
type solution struct {
	semiext.Partition
	arena *extmem.Arena
	// parts says how many of the k blocks each block is to become.
	parts []int
}

// newSolution returns a solution of n vertices, all in block 0, with the blocks of
// another or, if that is nil, with one block.
func (r run) newSolution(n int, like *solution) *solution {
	s := &solution{arena: r.ws.NewArena(), parts: []int{r.k}}
	s.Labels, s.Border = diskgraph.MakeLabels(s.arena, n, r.k), extmem.Make[uint64](s.arena, bitset.Words(n))
	if s.Weights, s.Limits = []int64{r.total}, []int64{r.total}; like != nil {
		s.parts, s.Weights, s.Limits, s.Cut = like.parts, slices.Clone(like.Weights), like.Limits, like.Cut
	}
	return s
}

func (s *solution) free() {
	if s != nil {
		s.arena.Free()
	}
}

func (s *solution) better(than *solution) bool {
	if a, b := s.Overload(), than.Overload(); a != b {
		return a < b
	}
	return s.Cut < than.Cut
}

func (s *solution) border() bitset.Set { return s.Border }
