package sharded

import (
	"cmp"
	"errors"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// readInput returns the range's lists, and writes their arcs' weights.
func (s *step) readInput() (degrees, targets []uint32) {
	x, r := s.input.Index(), s.input.NewReader()
	defer r.Close()
	lo, _ := slices.BinarySearch(x.Vertex, s.first)
	hi, _ := slices.BinarySearch(x.Vertex, s.first+uint32(s.n))
	degrees = s.words(s.n)
	targets = extmem.MakeUncleared[uint32](s.arena, int(x.Arc[hi]-x.Arc[lo]))[:0]
	s.out.begin(arcWeightSection)
	for chunk := lo; chunk < hi; chunk++ {
		for piece := range x.Pieces(chunk) {
			c, err := r.Read(chunk, piece, hi)
			check(errors.Join(err, s.ctx.Err()))
			for v := c.First; v < c.End(); v++ {
				degrees[v-s.first] += uint32(c.Degree(v))
			}
			from, to := c.Offsets[0], c.Offsets[c.Len()]
			targets = append(targets, c.Targets[from:to]...)
			if s.Info.Weighted {
				s.out.put(extmem.Words(c.Weights[from:to]))
			}
		}
	}
	return degrees, targets
}

// readPieces is readInput for a coarse level. It also writes the vertices' weights.
func (s *step) readPieces() (degrees, targets []uint32) {
	from := func(v uint32) int {
		at, _ := slices.BinarySearchFunc(s.Pieces, v, func(p piece, v uint32) int { return cmp.Compare(p.First, v) })
		return at
	}
	mine := s.Pieces[from(s.first):from(s.first+uint32(s.n))]
	var arcs int64
	for _, p := range mine {
		arcs += p.Arcs
	}
	degrees, targets = s.words(s.n), s.words(int(arcs))
	rest := targets
	for _, p := range mine {
		s.fill(degrees[p.First-s.first:], p.name(), p.section(degreeSection))
		rest = s.fill(rest, p.name(), p.section(targetSection))
	}
	s.out.begin(weightSection)
	for _, p := range mine {
		s.each(p.name(), p.section(weightSection), s.out.put)
	}
	s.out.begin(arcWeightSection)
	kept, at := 0, 0
	for _, p := range mine {
		if s.Sieve == nil {
			s.each(p.name(), p.section(arcWeightSection), s.out.put)
			kept += int(p.Arcs)
			continue
		}
		lists := diskgraph.Chunk{First: p.First, Targets: targets[at:][:p.Arcs], Weights: load[int64](&s.reader, s.arena, p.name(), p.section(arcWeightSection))}
		count := s.sift(&lists, degrees[p.First-s.first:][:p.Vertices])
		s.out.put(extmem.Words(lists.Weights[:count]))
		s.release(extmem.Words(lists.Weights))
		kept += copy(targets[kept:], lists.Targets[:count])
		at += int(p.Arcs)
	}
	return degrees, targets[:kept]
}

// sift moves the arcs that pass the sieve to the front, and counts them. It corrects the degrees.
func (s *step) sift(c *diskgraph.Chunk, degrees []uint32) (kept int) {
	arc := 0
	for v, degree := range degrees {
		before := kept
		for end := arc + int(degree); arc < end; arc++ {
			t, weight := c.Targets[arc], c.Weights[arc]
			c.Targets[kept], c.Weights[kept] = t, weight
			kept += s.Sieve.Kept(c.First+uint32(v), t, weight)
		}
		degrees[v] = uint32(kept - before)
	}
	return kept
}
