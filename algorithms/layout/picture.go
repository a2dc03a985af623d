package layout

import (
	"fmt"
	"math"
)

// Frame returns the size of a picture whose longer side is given, and where each drawn vertex is in it.
func (d *Drawing) Frame(side int) (width, height int, at func(v uint32) Point) {
	box, margin := boundsOf(d.Points, nil), float64(side)/40
	scale := (float64(side) - 2*margin) / max(box[1][0]-box[0][0], box[1][1]-box[0][1], 1e-300)
	size := func(axis int) int { return int(math.Round((box[1][axis]-box[0][axis])*scale + 2*margin)) }
	return max(1, size(0)), max(1, size(1)), func(v uint32) Point {
		return Point{margin + float64((d.Points[v][0]-box[0][0])*scale), margin + float64((d.Points[v][1]-box[0][1])*scale)}
	}
}

// dotRadius returns the radius of a vertex in a picture.
func (d *Drawing) dotRadius(side int) float64 {
	return min(float64(side)/120, float64(side)/10/math.Sqrt(float64(len(d.Points)+1)))
}

// A picture has usualSide pixels on its longer side, unless the memory is short.
const leastSide, usualSide, mostSide = 16, 1600, 1 << 15

// CheckSide returns an error unless a picture's longer side can have so many pixels.
func CheckSide(side int) error {
	if side < leastSide || side > mostSide {
		return fmt.Errorf("the size must be from %d to %d", leastSide, mostSide)
	}
	return nil
}
