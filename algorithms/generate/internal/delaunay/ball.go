package delaunay

import (
	"math"
	"slices"
)

// A Ball is where a new point would destroy a simplex: the inside of its sphere or,
// beyond the hull, a half-space. It is the points x at which bend*|x|² - normal·x
// is negative, with x counted from the origin.
type Ball struct {
	origin, normal Point
	bend, scale    float64
}

// Meets reports whether a box may have a point in the ball. It errs only towards true.
func (b *Ball) Meets(lo, hi Point) bool {
	var least, reach float64
	for axis, normal := range b.normal {
		from := lo[axis] - b.origin[axis]
		to := hi[axis] - b.origin[axis]
		x := from
		if normal >= 2*b.bend*to {
			x = to
		} else if normal > 2*b.bend*from {
			x = normal / (2 * b.bend)
		}
		least += (b.bend*x - normal) * x
		reach += math.Abs(x)
	}
	return least <= 1e-9*b.scale*reach*(1+reach)
}

// Bounds returns a box around the ball, which may be infinite.
func (b *Ball) Bounds() (lo, hi Point) {
	radius := math.Sqrt(b.normal[0]*b.normal[0]+b.normal[1]*b.normal[1]+b.normal[2]*b.normal[2]) * 1.001
	for axis, normal := range b.normal {
		lo[axis], hi[axis] = math.Inf(-1), math.Inf(1)
		if b.bend > 1e-6*b.scale {
			lo[axis] = b.origin[axis] + (normal-radius)/(2*b.bend)
			hi[axis] = b.origin[axis] + (normal+radius)/(2*b.bend)
		}
	}
	return lo, hi
}

// Ball returns the region in which a new point would destroy a simplex.
func (m *Mesh) Ball(s *Simplex) Ball {
	c := s.Corners
	// Two exchanges keep the orientation, and bring any Infinite to the end.
	if i := slices.Index(c[:m.dim], Infinite); i >= 0 {
		c[i], c[m.dim] = c[m.dim], c[i]
		c[0], c[1] = c[1], c[0]
	}
	origin := &m.points[c[0]]
	edges, squares := [3]vector{2: {z: 1}}, Point{}
	for i, corner := range c[1 : m.dim+1] {
		if corner != Infinite {
			edges[i] = minus(&m.points[corner], origin)
			squares[i] = dot(edges[i], edges[i])
		}
	}
	normals := [3]vector{cross(edges[1], edges[2]), cross(edges[2], edges[0]), cross(edges[0], edges[1])}
	longest := math.Sqrt(max(squares[0], squares[1], squares[2]))
	b := Ball{origin: *origin, scale: longest}
	if m.dim == 3 {
		b.scale *= longest
	}
	if c[m.dim] == Infinite {
		b.normal = normals[m.dim-1].point()
		return b
	}
	b.bend = max(0, dot(edges[0], normals[0]))
	b.scale *= longest
	for i, square := range squares {
		b.normal = Point{b.normal[0] + square*normals[i].x, b.normal[1] + square*normals[i].y, b.normal[2] + square*normals[i].z}
	}
	return b
}
