package generate

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// asWide places the points of a small graph as those of a wide one.
func asWide(t *testing.T, o Options, threads int) *Generator {
	t.Helper()
	g, err := prepare(fixture.Workspace(t, threads, 0), o, true)
	fixture.Must(t, err)
	return g
}

func edges64(t *testing.T, g *Generator) (all [][2]uint64) {
	t.Helper()
	fixture.Must(t, g.Each64(t.Context(), func(edges [][2]uint64) error {
		all = append(all, edges...)
		return nil
	}))
	return all
}

func TestWidePlacementEqualsBruteForce(t *testing.T) {
	for seed, o := range []Options{
		{Model: RGG, Vertices: 4000, Degree: 60},
		{Model: RGG, Vertices: 3000, Degree: 120, Dimensions: 3, Shuffle: true},
		{Model: RHG, Vertices: 8200, Degree: 10, Gamma: 2.2},
		{Model: RHG, Vertices: 3000, Degree: 30, Gamma: 4, Shuffle: true},
		{Model: RHG, Vertices: 1000, Degree: 100},
	} {
		o.Seed = uint64(seed)
		g := asWide(t, o, 2)
		points, limit := coordinatesOf(t, g), g.Radius()*g.Radius()
		near := func(p, q [3]float64) bool {
			x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]
			return x*x+y*y+z*z <= limit
		}
		if o.Model == RHG {
			limit = math.Cosh(g.Radius())
			for i, p := range points {
				points[i] = [3]float64{math.Cosh(p[0]), math.Sinh(p[0]) * math.Cos(p[1]), math.Sinh(p[0]) * math.Sin(p[1])}
			}
			near = func(p, q [3]float64) bool { return p[0]*q[0]-p[1]*q[1]-p[2]*q[2] <= limit }
		}
		want, got := byDistance(points, near), edgeSet{}
		for o.Part, o.Parts = 0, 3; o.Part < o.Parts; o.Part++ {
			maps.Copy(got, edgesOf(t, asWide(t, o, 1+o.Part)))
		}
		if !maps.Equal(got, want) {
			t.Errorf("%+v: %d edges, want %d", o, len(got), len(want))
		}
	}
}

func TestPartsOfAWideGraph(t *testing.T) {
	const n, degree, parts = 1 << 40, 8, 1 << 25
	for _, o := range []Options{{Model: BA}, {Model: GNM, Shuffle: true}, {Model: GNP, Directed: true}, {Model: RGG}, {Model: RGG, Dimensions: 3}, {Model: RHG}} {
		o.Vertices, o.Degree = n, degree
		o.Part, o.Parts = parts-1, parts
		g := newGenerator(t, o, 2)
		edges := edges64(t, g)
		if share := float64(len(edges)) * parts / float64(o.edges()); share < 0.75 || share > 1.25 {
			t.Errorf("%+v: %.2f of its share of the edges", o, share)
		}
		var text, want bytes.Buffer
		seen, largest := map[[2]uint64]bool{}, uint64(0)
		for _, e := range edges {
			fmt.Fprintln(&want, e[0], e[1])
			largest = max(largest, e[0], e[1])
			if !o.Directed {
				e = [2]uint64{min(e[0], e[1]), max(e[0], e[1])}
			}
			if e[0] == e[1] || seen[e] {
				t.Fatalf("%+v: the loop or repeat %v", o, e)
			}
			seen[e] = true
		}
		_, err := g.WriteEdges(t.Context(), &text)
		if err != nil || largest >= n || largest < n-n/1000 || text.String() != want.String() {
			t.Errorf("%+v: ids up to %d, or the text differs: %v", o, largest, err)
		}
		var halves [][2]uint64
		for o.Part, o.Parts = 2*o.Part, 2*parts; o.Part < o.Parts; o.Part++ {
			halves = append(halves, edges64(t, newGenerator(t, o, 1))...)
		}
		if !slices.Equal(halves, edges) {
			t.Errorf("%+v: two halves are not the part", o)
		}
		if _, err := g.Graph(t.Context(), diskgraph.InMemory(), false); err == nil || !errors.Is(g.Each(t.Context(), nil), ErrWide) {
			t.Errorf("%+v: 32 bits were thought enough", o)
		}
	}
}

// The oracle finds the neighbours of some points of a cell among all that lie around it, at twice the distance
// that the generator looks.
func TestWideRHGFindsAllNeighboursFurtherIn(t *testing.T) {
	for _, gamma := range []float64{2.6, 3.5} {
		s := newGenerator(t, Options{Model: RHG, Vertices: MaxVertices, Degree: 6, Gamma: gamma}, 1).setup
		tree, err := newSectorTree(s)
		fixture.Must(t, err)
		var around, own []polarPoint
		for depth := range tree.leafDepth() + 1 {
			sectors := uint64(1) << depth
			for i := range min(sectors, cellSectors+4) {
				around = tree.points(around, tree.find(depth, (sectors+i-2)%sectors))
			}
		}
		own = tree.points(own, tree.find(tree.leafDepth(), 0))[:100] // next to the full turn
		var out sink
		m := tree.newMaker()
		m.makeCell(m.cells-1, &out)
		m.makeCell(0, &out)
		got := map[uint64]int{}
		for _, e := range out.edges {
			u, v := unpack(e)
			got[u]++
			got[v]++
		}
		for _, p := range own {
			want := -1 // for itself
			for _, q := range around {
				sin := math.Sin(math.Pi * float64(int64(p.angle-q.angle)) / (1 << 64))
				if math.Cosh(p.radius-q.radius)+2*p.sinh()*q.sinh()*sin*sin <= m.limit {
					want++
				}
			}
			if got[p.id] != want {
				t.Errorf("gamma %v: %d neighbours of %+v, want %d", gamma, got[p.id], p, want)
			}
		}
	}
}

func TestSparseWideGraphsAreWhole(t *testing.T) {
	const m = 20000
	for _, o := range []Options{{Model: GNM, Vertices: MaxVertices}, {Model: GNM, Vertices: 1 << 32, Directed: true}, {Model: GNM, Vertices: 1<<32 + 1, Directed: true}} {
		o.Edges = m
		edges := edges64(t, newGenerator(t, o, 2))
		var counts [16]float64
		for _, e := range edges {
			counts[e[0]*16/uint64(o.Vertices)]++
			counts[e[1]*16/uint64(o.Vertices)]++
		}
		if len(edges) != m || slices.Min(counts[:]) < 0.92*m/8 || slices.Max(counts[:]) > 1.08*m/8 {
			t.Errorf("%+v: %d edges, with their ends in %v", o, len(edges), counts)
		}
	}
	if edges := edges64(t, newGenerator(t, Options{Model: BA, Vertices: MaxVertices, Edges: m}, 2)); len(edges) < m-100 {
		t.Errorf("ba has %d edges", len(edges))
	}
}

func TestPairsAreNumberedExactly(t *testing.T) {
	random := hashing.Stream(1)
	for range 20000 {
		u := 1 + below(&random, MaxVertices>>random.Below(44)-1)
		for _, v := range []uint64{0, below(&random, u), u - 1} {
			number := new(big.Int).Binomial(int64(u), 2)
			number.Add(number, new(big.Int).SetUint64(v))
			lo := new(big.Int).And(number, new(big.Int).SetUint64(math.MaxUint64))
			if a, b := unordered(uint128{number.Rsh(number, 64).Uint64(), lo.Uint64()}); a != u || b != v {
				t.Fatalf("%d, %d became %d, %d", u, v, a, b)
			}
		}
	}
}

// The sums are those of the edge lists that releases have written.
func TestSeedsKeepTheirGraphs(t *testing.T) {
	for m, want := range map[Model]uint32{BA: 0x37e984af, GNM: 0x66612dd3, GNP: 0x9ced06db, RGG: 0x227e4529, RHG: 0x96f1c0c6} {
		sum := crc32.NewIEEE()
		_, err := newGenerator(t, Options{Model: m, Vertices: 20000, Degree: 6, Seed: 7, Shuffle: true}, 2).WriteEdges(t.Context(), sum)
		if err != nil || sum.Sum32() != want {
			t.Errorf("%s has the sum %#x, want %#x: %v", m, sum.Sum32(), want, err)
		}
	}
}
