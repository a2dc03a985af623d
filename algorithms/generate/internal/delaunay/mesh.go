package delaunay

import (
	"math"
	"math/bits"
	"slices"
)

// Infinite is the corner of the simplices that cover the outside of the hull.
const Infinite = -1

// A Simplex has dim+1 corners in positive orientation. Infinite counts as a point
// beyond the hull.
type Simplex struct {
	Corners [4]int32
	across  [4]int32 // the neighbour opposite each corner
	visit   int32    // the last point to test it, negated if that destroyed it
	// Checked is the caller's. It is false for a new simplex.
	Checked bool
	dead    bool
}

// A Mesh is the triangulation of points in general position. It has no simplex
// until there are dim+1 of them.
type Mesh struct {
	dim       int
	points    []Point
	simplices []Simplex
	free      []int32
	last      int32 // a finite simplex near the last point

	cavity []int32
	rim    []facet
	ridges []ridge
}

type facet struct{ simplex, opposite int32 }

type ridge struct {
	key uint64
	facet
}

// Reset empties the mesh, and keeps its buffers.
func (m *Mesh) Reset(dim int) {
	m.dim = dim
	m.points = m.points[:0]
	m.simplices = m.simplices[:0]
	m.free = m.free[:0]
}

// All yields the simplices.
func (m *Mesh) All(yield func(*Simplex) bool) {
	for i := range m.simplices {
		if s := &m.simplices[i]; !s.dead && !yield(s) {
			return
		}
	}
}

// Insert adds a point, whose number is the count of those before it. That is quick
// if it lies near the last.
func (m *Mesh) Insert(p Point) {
	m.points = append(m.points, p)
	if v := int32(len(m.points) - 1); int(v) == m.dim {
		m.begin()
	} else if int(v) > m.dim {
		m.findCavity(m.locate(v), v)
		m.fill(v)
	}
}

func (m *Mesh) begin() {
	first := Simplex{Corners: [4]int32{0, 1, 2, int32(m.dim)}, across: [4]int32{1, 2, 3, 4}}
	if p, _ := m.corners(&first, 0); !positive(m.dim, &p) {
		first.Corners[0], first.Corners[1] = 1, 0
	}
	m.simplices = append(m.simplices, first)
	m.last = 0
	for i := range m.dim + 1 {
		outer := first
		outer.Corners[i], outer.across[i] = Infinite, 0
		outer.Corners[0], outer.Corners[1] = outer.Corners[1], outer.Corners[0]
		outer.across[0], outer.across[1] = outer.across[1], outer.across[0]
		m.simplices = append(m.simplices, outer)
	}
}

// corners returns the points of a simplex, with v for Infinite, and where that is or -1.
func (m *Mesh) corners(s *Simplex, v int32) (p [4]*Point, infinite int) {
	infinite = -1
	for i, corner := range s.Corners[:m.dim+1] {
		if corner == Infinite {
			corner, infinite = v, i
		}
		p[i] = &m.points[corner]
	}
	return p, infinite
}

// locate walks to a simplex that contains a point, or that faces it beyond the hull.
func (m *Mesh) locate(v int32) int32 {
	at, from := m.last, int32(-1)
walk:
	for {
		s := &m.simplices[at]
		p, infinite := m.corners(s, v)
		for i := 0; i <= m.dim && infinite < 0; i++ {
			// The point is beyond a facet if the simplex that it makes with it is
			// positive once turned over.
			q := p
			q[i] = &m.points[v]
			q[0], q[1] = q[1], q[0]
			if s.across[i] != from && positive(m.dim, &q) {
				at, from = s.across[i], at
				continue walk
			}
		}
		return at
	}
}

// findCavity finds the simplices that a point destroys, and the facets around them.
func (m *Mesh) findCavity(start, v int32) {
	m.cavity = append(m.cavity[:0], start)
	m.rim = m.rim[:0]
	m.simplices[start].visit = -v
	for next := 0; next < len(m.cavity); next++ {
		at := m.cavity[next]
		for i, other := range m.simplices[at].across[:m.dim+1] {
			s := &m.simplices[other]
			if s.visit != v && s.visit != -v {
				p, infinite := m.corners(s, v)
				s.visit = v
				if infinite >= 0 && positive(m.dim, &p) || infinite < 0 && inSphere(m.dim, &p, &m.points[v]) {
					s.visit = -v
					m.cavity = append(m.cavity, other)
				}
			}
			if s.visit == v {
				m.rim = append(m.rim, facet{at, int32(i)})
			}
		}
	}
}

// fill joins a point to each facet of the rim.
func (m *Mesh) fill(v int32) {
	size := 4 << bits.Len(uint(len(m.rim)))
	m.ridges = slices.Grow(m.ridges[:0], size)[:size]
	clear(m.ridges)
	for _, f := range m.rim {
		s := Simplex{Corners: m.simplices[f.simplex].Corners, across: m.simplices[f.simplex].across}
		s.Corners[f.opposite] = v
		at := int32(len(m.simplices))
		if n := len(m.free); n > 0 {
			at, m.free = m.free[n-1], m.free[:n-1]
			m.simplices[at] = s
		} else {
			m.simplices = append(m.simplices, s)
		}
		outside := m.simplices[s.across[f.opposite]].across[:m.dim+1]
		outside[slices.Index(outside, f.simplex)] = at
		for i := range int32(m.dim + 1) {
			if i != f.opposite {
				m.link(facet{at, i}, f.opposite)
			}
		}
		if !slices.Contains(s.Corners[:m.dim+1], Infinite) {
			m.last = at
		}
	}
	for _, at := range m.cavity {
		m.simplices[at].dead = true
		m.free = append(m.free, at)
	}
}

// link finds the other new simplex that has a facet, by its corners other than the new one.
func (m *Mesh) link(f facet, fresh int32) {
	s := &m.simplices[f.simplex]
	low, high := uint32(math.MaxUint32), uint32(0)
	for i, corner := range s.Corners[:m.dim+1] {
		if int32(i) != f.opposite && int32(i) != fresh {
			low = min(low, uint32(corner+2))
			high = max(high, uint32(corner+2))
		}
	}
	key := uint64(low)<<32 | uint64(high)
	for slot := key * 0x9e3779b97f4a7c15 >> 40; ; slot++ {
		switch r := &m.ridges[int(slot)&(len(m.ridges)-1)]; r.key {
		case 0:
			*r = ridge{key, f}
			return
		case key:
			s.across[f.opposite] = r.simplex
			m.simplices[r.simplex].across[r.opposite] = f.simplex
			return
		}
	}
}
