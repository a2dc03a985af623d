package delaunay

import (
	"math"
	"math/big"
)

// A Point has 0 for its last coordinate in two dimensions.
type Point = [3]float64

// roundoff bounds the error of the determinants below, relative to the products of
// their rows' largest entries, with a wide margin.
const roundoff = 1e-13

func minus(a, b *Point) Point { return Point{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func dot(a, b Point) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func cross(a, b Point) Point {
	return Point{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// positive reports whether dim+1 points are in positive orientation: whether the
// vectors from the first to the others have a positive determinant.
func positive(dim int, p *[4]*Point) bool {
	a, b, c := minus(p[1], p[0]), minus(p[2], p[0]), Point{0, 0, 1}
	if dim == 3 {
		c = minus(p[3], p[0])
	}
	if det := dot(cross(a, b), c); det*det > roundoff*roundoff*dot(a, a)*dot(b, b)*dot(c, c) {
		return det > 0
	}
	return exactSign(dim, p[1:dim+1], p[0], false) > 0
}

// inSphere reports whether q lies strictly inside the sphere through dim+1 points
// in positive orientation.
func inSphere(dim int, p *[4]*Point, q *Point) bool {
	a, b, c := minus(p[0], q), minus(p[1], q), minus(p[2], q)
	la, lb, lc := dot(a, a), dot(b, b), dot(c, c)
	if dim == 2 {
		det := la*(b[0]*c[1]-b[1]*c[0]) + lb*(c[0]*a[1]-c[1]*a[0]) + lc*(a[0]*b[1]-a[1]*b[0])
		if det*det > roundoff*roundoff*la*lb*lc*(la+lb+lc) {
			return det > 0
		}
		return exactSign(dim, p[:3], q, true) > 0
	}
	d := minus(p[3], q)
	ld, ab, cd := dot(d, d), cross(a, b), cross(c, d)
	det := la*dot(b, cd) - lb*dot(a, cd) + lc*dot(ab, d) - ld*dot(ab, c)
	if det*det > roundoff*roundoff*la*lb*lc*ld*(la+lb+lc+ld) {
		return det > 0
	}
	return exactSign(dim, p[:4], q, true) < 0
}

// exactSign returns the sign of the determinant of the vectors from an origin to
// some points. If lifted is set, each has its squared length as a last entry.
func exactSign(dim int, points []*Point, origin *Point, lifted bool) int {
	rows := make([][]*big.Rat, len(points))
	for i, p := range points {
		square := new(big.Rat)
		for axis := range dim {
			x := new(big.Rat).SetFloat64(p[axis])
			x.Sub(x, new(big.Rat).SetFloat64(origin[axis]))
			rows[i] = append(rows[i], x)
			square.Add(square, new(big.Rat).Mul(x, x))
		}
		if lifted {
			rows[i] = append(rows[i], square)
		}
	}
	sign := 1
	for column := range rows {
		for i := column + 1; i < len(rows) && rows[column][column].Sign() == 0; i++ {
			rows[column], rows[i], sign = rows[i], rows[column], -sign
		}
		pivot := rows[column]
		if sign *= pivot[column].Sign(); sign == 0 {
			return 0
		}
		for _, row := range rows[column+1:] {
			factor := new(big.Rat).Quo(row[column], pivot[column])
			for j := range row {
				row[j].Sub(row[j], new(big.Rat).Mul(factor, pivot[j]))
			}
		}
	}
	return sign
}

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
		from, to := lo[axis]-b.origin[axis], hi[axis]-b.origin[axis]
		x := from
		if normal >= 2*b.bend*to {
			x = to
		} else if normal > 2*b.bend*from {
			x = normal / (2 * b.bend)
		}
		least, reach = least+(b.bend*x-normal)*x, reach+math.Abs(x)
	}
	return least <= 1e-9*b.scale*reach*(1+reach)
}

// Bounds returns a box around the ball, which may be infinite.
func (b *Ball) Bounds() (lo, hi Point) {
	radius := math.Sqrt(dot(b.normal, b.normal)) * 1.001
	for axis, normal := range b.normal {
		lo[axis], hi[axis] = math.Inf(-1), math.Inf(1)
		if b.bend > 1e-6*b.scale {
			lo[axis], hi[axis] = b.origin[axis]+(normal-radius)/(2*b.bend), b.origin[axis]+(normal+radius)/(2*b.bend)
		}
	}
	return lo, hi
}
