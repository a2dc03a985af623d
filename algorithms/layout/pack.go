package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// Components of up to smallVertices are drawn several at once.
const smallVertices = 2000

// drawComponents draws each component. Those with an old point stay where they are, and the others are set in rows.
func (p placer) drawComponents(g *diskgraph.CSR, points, old []Point) error {
	a := p.ws.NewArena()
	defer a.Free()
	c, err := semiext.Components(p.ctx, p.ws, a, g, diskgraph.Labels{})
	if err != nil {
		return err
	}
	labels := diskgraph.LabelsOf(c.Of)
	scale := 1.0
	settled := extmem.Make[uint8](a, c.Count)
	if slices.ContainsFunc(old, known) {
		if scale, err = p.update(g, points, old); err != nil {
			return err
		}
		for v, point := range old {
			if known(point) {
				settled[c.Of[v]] = 1
			}
		}
	}
	members, starts, places := semiext.Places(a, labels, c.Count)
	sizes := extmem.Make[Point](a, c.Count)
	draw := func(p placer, i int) error {
		vertices := members[starts[i]:starts[i+1]]
		sub := g
		scratch := p.ws.NewArena()
		defer scratch.Free()
		if c.Count > 1 {
			sub = semiext.Induce(p.ws, g, vertices, places, labels)
			defer sub.Close()
		}
		own, err := p.with(i).drawConnected(scratch, sub)
		if err == nil {
			sizes[i] = straighten(own, scale)
			for j, v := range vertices {
				points[v] = own[j]
			}
		}
		return err
	}
	inner := p
	wanted := func(i int, large bool) bool {
		return settled[i] == 0 && starts[i+1]-starts[i] > 1 && starts[i+1]-starts[i] > smallVertices == large
	}
	inner.ws = p.ws.Limited(1)
	err = p.ws.For(p.ctx, c.Count, func(_, i int) error {
		if !wanted(i, false) {
			return nil
		}
		return draw(inner, i)
	})
	for i := 0; i < c.Count && err == nil; i++ {
		if wanted(i, true) {
			err = draw(p, i)
		}
	}
	if p.unit > 0 {
		scale *= p.unit * p.shortest * shortestShare
	}
	shift := shelve(a, sizes, settled, 0.8*scale, boundsOf(points, func(v int) bool { return settled[c.Of[v]] == 1 }))
	for v, i := range c.Of {
		points[v] = Point{points[v][0] + shift[i][0], points[v][1] + shift[i][1]}
	}
	return err
}

// boundsOf returns the lower and the upper corner of some points, or of all. Without any, both are 0.
func boundsOf(points []Point, among func(v int) bool) (box [2]Point) {
	first := true
	for v, p := range points {
		if among != nil && !among(v) {
			continue
		}
		if first {
			box, first = [2]Point{p, p}, false
		}
		box = [2]Point{{min(box[0][0], p[0]), min(box[0][1], p[1])}, {max(box[1][0], p[0]), max(box[1][1], p[1])}}
	}
	return box
}

// straighten turns points so that their box is smallest and lies flat, scales them, and moves its corner
// to 0. It returns the box's size.
func straighten(points []Point, scale float64) Point {
	const sampled, turns = 4000, 90
	rotate := func(p Point, sin, cos float64) Point {
		return Point{float64(cos*p[0]) - float64(sin*p[1]), float64(sin*p[0]) + float64(cos*p[1])}
	}
	best := Point{0, 1}
	least := math.Inf(1)
	turned := make([]Point, 0, min(len(points), sampled))
	for turn, step := 0, max(1, turns/len(points)/2); turn < turns; turn += step {
		angle := math.Pi / 2 * float64(turn) / turns
		sin := portable.Sin(angle)
		cos := portable.Sin(math.Pi/2 - angle)
		turned = turned[:0]
		for v := 0; v < len(points); v += len(points)/sampled + 1 {
			turned = append(turned, rotate(points[v], sin, cos))
		}
		box := boundsOf(turned, nil)
		if width, height := box[1][0]-box[0][0], box[1][1]-box[0][1]; float64(width*height) < least {
			best, least = (Point{sin, cos}), float64(width*height)
			if height > width {
				best = Point{cos, -sin}
			}
		}
	}
	for v, p := range points {
		points[v] = rotate(p, float64(scale*best[0]), float64(scale*best[1]))
	}
	box := boundsOf(points, nil)
	for v, p := range points {
		points[v] = Point{p[0] - box[0][0], p[1] - box[0][1]}
	}
	return Point{box[1][0] - box[0][0], box[1][1] - box[0][1]}
}

// shelve returns, from the arena, the corners of the boxes that are not settled. They go in rows, the
// tallest first, below the box of those that are. A row that is taller than a box takes a stack of such.
func shelve(a *extmem.Arena, sizes []Point, settled []uint8, gap float64, taken [2]Point) []Point {
	order := extmem.Make[uint32](a, len(sizes))[:0]
	corners := extmem.Make[Point](a, len(sizes))
	area := 0.0
	width := taken[1][0] - taken[0][0]
	for i, size := range sizes {
		if settled[i] == 0 {
			order = append(order, uint32(i))
			area += float64((size[0] + gap) * (size[1] + gap))
			width = max(width, size[0])
		}
	}
	slices.SortStableFunc(order, func(i, j uint32) int { return cmp.Compare(sizes[j][1], sizes[i][1]) })
	// The row starts at top, and its current stack at x, which is full down to y and up to right.
	var x, y, right, height float64
	top := taken[1][1]
	width = max(width, 1.15*math.Sqrt(area))
	if len(order) < len(sizes) {
		top += gap
	}
	for _, i := range order {
		size := sizes[i]
		if y+size[1] > height || x+size[0] > width {
			x, y = right, 0
		}
		if x+size[0] > width {
			top, x, right = top+height+gap, 0, 0
		}
		if right == 0 {
			height = size[1]
		}
		corners[i] = Point{taken[0][0] + x, top + y}
		y = y + size[1] + gap
		right = max(right, x+size[0]+gap)
	}
	return corners
}
