package delaunay

import (
	"math/big"
)

// A Point has 0 for its last coordinate in two dimensions.
type Point = [3]float64

// roundoff bounds the error of the determinants below, relative to the products of
// their rows' largest entries, with a wide margin.
const roundoff = 1e-13

// A vector is a struct because Go keeps those in registers, and arrays in memory.
type vector struct{ x, y, z float64 }

func minus(a, b *Point) vector { return vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func dot(a, b vector) float64 { return a.x*b.x + a.y*b.y + a.z*b.z }

func cross(a, b vector) vector {
	return vector{a.y*b.z - a.z*b.y, a.z*b.x - a.x*b.z, a.x*b.y - a.y*b.x}
}

func (v vector) point() Point { return Point{v.x, v.y, v.z} }

// positive reports whether dim+1 points are in positive orientation: whether the
// vectors from the first to the others have a positive determinant.
func positive(dim int, p *[4]*Point) bool {
	a := minus(p[1], p[0])
	b := minus(p[2], p[0])
	c := vector{z: 1}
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
	a := minus(p[0], q)
	b := minus(p[1], q)
	c := minus(p[2], q)
	la, lb, lc := dot(a, a), dot(b, b), dot(c, c)
	if dim == 2 {
		det := la*(b.x*c.y-b.y*c.x) + lb*(c.x*a.y-c.y*a.x) + lc*(a.x*b.y-a.y*b.x)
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
		sign *= pivot[column].Sign()
		if sign == 0 {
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
