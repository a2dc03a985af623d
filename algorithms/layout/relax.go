package layout

import (
	"cmp"
	"math"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/unionfind"
	"github.com/kerfgraph/kerf/semiext"
)

// A relaxer moves each vertex of a level to the weighted mean of where its edges and the pivots want it, and
// on by the repulsion. That is exact within a cluster two levels up, and comes from the coarsest
// level for all else. A thread sees its own moves, and the others' of the sweep before.
type relaxer struct {
	*level
	before []Point
	// anchors has the points of the pivots.
	pivots  *pivots
	anchors []Point
	// group has each vertex's cluster c, whose members are members[starts[c]:starts[c+1]].
	// pushes has the far repulsion on each.
	group, members, starts []uint32
	pushes                 []Point
	style

	// old, if set, has points that hold their vertices.
	old []Point
}

// A thread takes stretch vertices at a time. A vertex is repelled by at most nearest of its cluster.
const stretch, nearest = 1 << 10, 16

// farShare weighs the repulsion of all far vertices together against an edge.
const farShare = 0.1

// A style weighs the terms against each other.
type style struct {
	// entropy weighs the repulsion of each near vertex against an edge, and pull the pivots.
	entropy, pull float64
	// A pivot's reach is this many times the mean distance of the vertices that it stands for.
	reach float64
	// Edges want the share tension of their lengths. Below 1, they smooth what the pivots stretch.
	tension float64
}

// A mesh comes out smoother with faint and distant forces.
var network, mesh = style{0.05, 0.5, 2, 1}, style{0.005, 0.6, 8, 0.6}

func (p placer) relaxLevel(levels []*level, s *pivots, depth int) (err error) {
	a := p.ws.NewArena()
	defer a.Free()
	l := levels[0]
	r := &relaxer{level: l, before: extmem.Make[Point](a, l.Len()), pivots: s, anchors: make([]Point, len(s.weights)), style: p.style}
	r.group = unionfind.New(extmem.Make[uint32](a, l.Len()))
	above := min(2, len(levels)-1)
	for _, step := range levels[:above] {
		for v, at := range r.group {
			r.group[v] = step.up[at]
		}
	}
	r.members, r.starts = semiext.Members(a, diskgraph.LabelsOf(r.group), levels[above].Len())
	r.pushes = extmem.Make[Point](a, levels[above].Len())
	sweeps := int(algorithms.Pick(p.preset, 0.4, 1, 3) * max(12, min(40, 4e5/float64(l.Len()))))
	for sweep := 0; sweep < sweeps && err == nil; sweep++ {
		for i, v := range s.vertices[depth] {
			r.anchors[i] = l.points[v]
		}
		if sweep%8 == 0 {
			err = p.ws.ForRanges(p.ctx, len(r.pushes), r.push)
		}
		err = cmp.Or(err, r.sweep(p, nil))
	}
	return err
}

// push sets the far repulsion on some clusters, for each unit of the whole mass.
func (r *relaxer) push(lo, hi int) {
	for cluster := lo; cluster < hi; cluster++ {
		at := r.points[r.members[r.starts[cluster]]]
		sum := Point{}
		mass := 0.0
		for i, anchor := range r.anchors {
			x, y := at[0]-anchor[0], at[1]-anchor[1]
			force := r.pivots.weights[i] / (float64(x*x) + float64(y*y) + float64(r.pivots.reaches[i]*r.pivots.reaches[i]) + 1e-9)
			sum = Point{sum[0] + float64(force*x), sum[1] + float64(force*y)}
			mass += r.pivots.weights[i]
		}
		r.pushes[cluster] = Point{farShare * sum[0] / mass, farShare * sum[1] / mass}
	}
}

// sweep moves some vertices once, or all.
func (r *relaxer) sweep(p placer, only []uint32) error {
	for _, v := range only {
		r.points[v] = r.place(v, 0, math.MaxUint32)
	}
	if only != nil {
		return p.ctx.Err()
	}
	copy(r.before, r.points)
	return p.ws.For(p.ctx, (r.Len()+stretch-1)/stretch, func(_, i int) error {
		lo := uint32(i * stretch)
		for v := lo; int(v) < min(r.Len(), int(lo)+stretch); v++ {
			r.points[v] = r.place(v, lo, stretch)
		}
		return nil
	})
}

// place returns the new point of a vertex. It may read the current points of so many from lo on.
func (r *relaxer) place(v, lo, count uint32) Point {
	const tiny = 1e-30
	at := r.points[v]
	var x, y, total float64 // the weighted steps, and the weights
	pull := func(other Point, length, weight float64) {
		dx, dy := at[0]-other[0], at[1]-other[1]
		step := weight * (length/math.Sqrt(float64(dx*dx)+float64(dy*dy)+tiny) - 1)
		x += float64(step * dx)
		y += float64(step * dy)
		total += weight
	}
	pointOf := func(u uint32) Point {
		if u-lo < count {
			return r.points[u]
		}
		return r.before[u]
	}
	for arc := r.Offsets[v]; arc < r.Offsets[v+1]; arc++ {
		t, length := r.Targets[arc], float64(r.lengths[arc])
		pull(pointOf(t), length, float64(diskgraph.WeightAt(r.masses, t))/(length*length))
	}
	if r.old != nil && known(r.old[v]) {
		pull(r.old[v], 0, hold*total+tiny)
	}
	if r.pivotDistances != nil {
		for i, d := range r.pivotDistances[int(v)*len(r.anchors):][:len(r.anchors)] {
			reach := max(float64(d), r.pivots.reaches[i])
			if d > 0 && r.anchors[i] != at {
				pull(r.anchors[i], float64(d), r.pull*r.pivots.weights[i]/(reach*reach))
			}
		}
	}
	if r.group != nil {
		cluster := r.group[v]
		mass := float64(diskgraph.WeightAt(r.masses, v))
		members := r.members[r.starts[cluster]:r.starts[cluster+1]]
		softness := float64(r.lengths[r.Offsets[v]]) / 8
		for _, u := range members[int(v)%max(1, len(members)-nearest):][:min(nearest, len(members))] {
			other := pointOf(u)
			dx, dy := at[0]-other[0], at[1]-other[1]
			force := r.entropy * mass / (float64(dx*dx) + float64(dy*dy) + float64(softness*softness))
			x += float64(force * dx)
			y += float64(force * dy)
		}
		x += float64(mass * r.pushes[cluster][0])
		y += float64(mass * r.pushes[cluster][1])
	}
	return Point{at[0] + x/(total+tiny), at[1] + y/(total+tiny)}
}
