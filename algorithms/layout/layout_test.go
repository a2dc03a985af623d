package layout

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
)

func draw(t *testing.T, ws *extmem.Workspace, g diskgraph.Graph, o Options) *Drawing {
	t.Helper()
	d, err := Run(t.Context(), ws, g, o)
	fixture.Must(t, err)
	t.Cleanup(d.Close)
	if slices.ContainsFunc(d.Points, func(p Point) bool { return !(distance(p, Point{}) < 1e30) }) {
		t.Fatal("a point is not finite")
	}
	return d
}

// folds counts the corners of a grid's cells that turn the other way than most.
func folds(d *Drawing, width, height int) int {
	var turns [2]int
	for y := range height - 1 {
		for x := range width - 1 {
			at := func(dx, dy int) Point { return d.At(uint32((y+dy)*width + x + dx)) }
			for _, c := range [2][3]Point{{at(0, 0), at(1, 0), at(0, 1)}, {at(1, 1), at(0, 1), at(1, 0)}} {
				turns[bit((c[1][0]-c[0][0])*(c[2][1]-c[0][1]) > (c[1][1]-c[0][1])*(c[2][0]-c[0][0]))]++
			}
		}
	}
	return min(turns[0], turns[1])
}

func TestAGridComesOutUnfoldedOnAnyThreads(t *testing.T) {
	for seed, size := range [][2]int{{3, 3}, {10, 10}, {40, 40}, {100, 12}, {70, 50}} {
		p, one, three := fixture.Grid(size[0], size[1]), fixture.Workspace(t, 1, 0), fixture.Workspace(t, 3, 0)
		d := draw(t, one, p.Build(t, one, false), Options{Seed: uint64(seed)})
		if count := folds(d, size[0], size[1]); count > 0 {
			t.Errorf("%v has %d folds", size, count)
		} else if !slices.Equal(d.Points, draw(t, three, p.Build(t, three, true), Options{Seed: uint64(seed)}).Points) {
			t.Errorf("%v: the threads change the points", size)
		}
	}
}

func TestLengthsFromWeights(t *testing.T) {
	ws, p := fixture.Workspace(t, 1, 0), fixture.New(3)
	p.Weighted = true
	for v := range 3 {
		p.Join(v, (v+1)%3, int64(30+10*v))
	}
	d := draw(t, ws, p.Build(t, ws, false), Options{Lengths: true})
	for e, weight := range p.Edges {
		if length := distance(d.At(e[0]), d.At(e[1])); math.Abs(length/float64(weight)-1) > 0.1 {
			t.Errorf("an edge of weight %d is %v long", weight, length)
		}
	}
}

func TestComponentsDoNotOverlap(t *testing.T) {
	ws, p, random := fixture.Workspace(t, 2, 0), fixture.New(0), hashing.Stream(1)
	var starts []int
	for range 60 {
		starts = append(starts, p.N)
		first, size := p.N, 1+random.Below(1+random.Below(60))
		for p.N++; p.N < first+size; p.N++ {
			p.Join(p.N, first+random.Below(p.N-first), 1)
		}
	}
	d, boxes := draw(t, ws, p.Build(t, ws, false), Options{}), [][2]Point{}
	for i, end := range append(starts[1:], p.N) {
		box := boundsOf(d.Points[starts[i]:end], nil)
		if slices.ContainsFunc(boxes, func(b [2]Point) bool {
			return b[0][0] <= box[1][0] && box[0][0] <= b[1][0] && b[0][1] <= box[1][1] && box[0][1] <= b[1][1]
		}) {
			t.Fatalf("component %d overlaps another", i)
		}
		boxes = append(boxes, box)
	}
}

func TestAnUpdateKeepsTheOldPicture(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	old := draw(t, ws, fixture.Grid(30, 30).Build(t, ws, false), Options{}).Points
	p := fixture.Grid(30, 32)
	p.N++
	d := draw(t, ws, p.Build(t, ws, false), Options{From: slices.Concat(old, slices.Repeat([]Point{{math.NaN()}}, 61))})
	for v, point := range old {
		if distance(point, d.Points[v]) > 0.5 {
			t.Fatalf("vertex %d has gone from %v to %v", v, point, d.Points[v])
		}
	}
	for e := range p.Edges {
		if length := distance(d.At(e[0]), d.At(e[1])); length < 0.2 || length > 4 {
			t.Fatalf("the edge %v is %v long", e, length)
		}
	}
	if count := folds(d, 30, 32); count > 10 {
		t.Errorf("the new rows have %d folds", count)
	}
}

func TestOldPointsThatCannotBeComputedWithAreRefused(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	g := fixture.Grid(2, 2).Build(t, ws, false)
	square := func(side float64) Options { return Options{From: []Point{{0, 0}, {side, 0}, {0, side}, {side, side}}} }
	for side, want := range map[float64]string{1e39: "about 1e+39 long", 1e-60: "about 1e-60 long", math.Inf(1): "is infinite"} {
		if _, err := Run(t.Context(), ws, g, square(side)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("a square with the side %v gives %v, and not %q", side, err, want)
		}
	}
	d := draw(t, ws, g, square(1e20))
	if length := distance(d.At(0), d.At(1)); math.Abs(length/1e20-1) > 0.01 {
		t.Errorf("an edge that was 1e20 long is now %v", length)
	}
}

func TestBeyondMemoryDrawsACoarseLevel(t *testing.T) {
	for _, p := range []*fixture.Plain{fixture.Grid(250, 250), fixture.Random(1, 60000, 12, true), fixture.New(90000)} {
		ws, labels := fixture.Workspace(t, 2, 0), make([]uint32, p.N)
		for v := range labels {
			labels[v] = uint32(v * 5 / p.N)
		}
		g := p.Build(t, ws, true)
		fixture.Squeeze(ws, 8<<20)
		d := draw(t, ws, g, Options{Labels: diskgraph.LabelsOf(labels), Preset: algorithms.Fast})
		if len(d.Points) < 500 || d.Of == nil || !slices.Equal(labels, slices.Collect(func(yield func(uint32) bool) {
			for _, cluster := range d.Of {
				yield(d.Blocks[cluster])
			}
		})) {
			t.Errorf("%d of %d vertices are drawn, or a cluster has two labels", len(d.Points), p.N)
		}
	}
}

func TestPictures(t *testing.T) {
	const odd = `<script>"&`
	ws := fixture.Workspace(t, 1, 0)
	g, _, err := graphread.Read(t.Context(), ws, "-", formats.Options{Stdin: strings.NewReader("source\ttarget\n" + odd + "\tb\nb\tc\nc\td\nd\t" + odd + "\n")})
	fixture.Must(t, err)
	d, out := draw(t, ws, g, Options{Labels: diskgraph.LabelsOf([]uint32{0, 0, 1, 1})}), &bytes.Buffer{}
	fixture.Must(t, d.WriteSVG(t.Context(), out, odd, 200))
	var svg struct {
		Title string   `xml:"title"`
		Dots  []string `xml:"circle>title"`
	}
	if fixture.Must(t, xml.Unmarshal(out.Bytes(), &svg)); svg.Title != odd || len(svg.Dots) != 4 || svg.Dots[0] != odd+", in block 0" {
		t.Errorf("the SVG has %q", svg)
	}
	out.Reset()
	fixture.Must(t, d.WritePNG(t.Context(), out, 600))
	picture, err := png.Decode(out)
	fixture.Must(t, err)
	_, _, at := d.Frame(600)
	for v, want := range map[uint32]color.RGBA{0: hues[0], 3: hues[1]} {
		if got := picture.At(int(at(v)[0]), int(at(v)[1])).(color.RGBA); max(got.B, want.B)-min(got.B, want.B) > 20 || picture.At(300, 300) != picture.At(0, 0) {
			t.Errorf("vertex %d is %v, not %v", v, got, want)
		}
	}
}
