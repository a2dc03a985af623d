package generate

import (
	"maps"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kerfgraph/kerf/algorithms/generate/internal/delaunay"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// emptySphere reports whether no point lies inside the sphere through some.
func emptySphere(points [][3]float64, corners []int) bool {
	dim, origin := len(corners)-1, points[corners[0]]
	rows, squares := mat.NewDense(dim, dim, nil), mat.NewVecDense(dim, nil)
	for i, corner := range corners[1:] {
		for axis := range dim {
			x := points[corner][axis] - origin[axis]
			rows.Set(i, axis, x)
			squares.SetVec(i, squares.AtVec(i)+x*x)
		}
	}
	var twiceCentre mat.VecDense
	if twiceCentre.SolveVec(rows, squares) != nil {
		return false
	}
	for _, p := range points {
		power := 0.0
		for axis := range dim {
			x := p[axis] - origin[axis]
			power += x * (x - twiceCentre.AtVec(axis))
		}
		if power < -1e-10 {
			return false
		}
	}
	return true
}

func joinAll(set edgeSet, corners []int) {
	for _, u := range corners {
		for _, v := range corners {
			if 0 <= u && u < v {
				set[[2]uint32{uint32(u), uint32(v)}] = true
			}
		}
	}
}

func TestDelaunayEqualsBruteForce(t *testing.T) {
	for seed, size := range [][2]int{{2, 3}, {2, 4}, {2, 70}, {2, 71}, {3, 4}, {3, 5}, {3, 36}} {
		dim, n := size[0], size[1]
		g := newGenerator(t, Options{Model: Delaunay, Vertices: n, Dimensions: dim, Seed: uint64(seed)}, 1)
		points, want := coordinatesOf(t, g), edgeSet{}
		var choose func(corners []int, from int)
		choose = func(corners []int, from int) {
			if len(corners) == dim+1 && emptySphere(points, corners) {
				joinAll(want, corners)
			}
			for v := from; v < n && len(corners) <= dim; v++ {
				choose(append(corners, v), v+1)
			}
		}
		choose(nil, 0)
		if got := edgesOf(t, g); !maps.Equal(got, want) {
			t.Errorf("%d points in %d dimensions: %d edges, want %d", n, dim, len(got), len(want))
		}
	}
}

// Cells of a few points need tiles from far away, as those on the hull of a large graph do.
func TestDelaunayCellsEqualOneTriangulation(t *testing.T) {
	for i, size := range [][3]int{{2, 3000, 10}, {2, 40000, 2000}, {2, 40, 1}, {3, 2000, 30}, {3, 30, 1}} {
		dim, n := size[0], size[1]
		g := newGenerator(t, Options{Model: Delaunay, Vertices: n, Dimensions: dim, Seed: uint64(i)}, 2)
		sp, err := newSpace(g.setup, root(n, dim), size[2])
		fixture.Must(t, err)
		g.model = triangulate(g.setup, sp)
		var whole delaunay.Mesh
		whole.Reset(dim)
		for _, p := range coordinatesOf(t, g) {
			whole.Insert(p)
		}
		want := edgeSet{}
		for s := range whole.All {
			joinAll(want, []int{int(s.Corners[0]), int(s.Corners[1]), int(s.Corners[2]), int(s.Corners[dim])})
		}
		if got := edgesOf(t, g); !maps.Equal(got, want) {
			t.Errorf("%v: %d edges, want %d", size, len(got), len(want))
		}
	}
}
