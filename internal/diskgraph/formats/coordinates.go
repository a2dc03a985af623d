package formats

import (
	"context"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
)

// Coordinates place the vertices of a graph.
type Coordinates struct {
	// Points has x and y of each vertex or, if Geographic is set, its longitude and latitude in degrees.
	Points     [][2]float64
	Geographic bool
}

// The names of columns: of x and of y, plain and geographic.
var axisNames = [2][2][]string{{{"x", "easting"}, {"y", "northing"}}, {{"lon", "lng", "long", "longitude"}, {"lat", "latitude"}}}

// A coordinateReader knows the columns of x, y and any id, once it has seen a row.
type coordinateReader struct {
	*sheet
	Coordinates
	axes   [2]int
	id     int
	dimacs bool
	// outdated passes over the rows of vertices that the graph lacks.
	outdated bool
}

// ReadCoordinates reads a DIMACS .co file, lines of x and y in the order of the ids, lines with an id
// before those, or a table whose heading names x and y or longitude and latitude.
func ReadCoordinates(ctx context.Context, ws *extmem.Workspace, path string, stdin io.Reader, g diskgraph.Graph) (Coordinates, error) {
	s, err := openSheet(ctx, ws, path, stdin, g, "coordinates")
	if err != nil {
		return Coordinates{}, err
	}
	defer s.close()
	r := &coordinateReader{sheet: s, Coordinates: Coordinates{Points: make([][2]float64, s.info.Vertices)}}
	if text, _, err := s.source.start(); err == nil && dimacsCoordinates.Match(text) {
		r.dimacs, s.width, s.blanks, r.id, r.axes = true, 4, true, 1, [2]int{2, 3}
	}
	if err := s.eachRow(r.take); err != nil {
		return Coordinates{}, err
	}
	for v := range uint32(s.info.Vertices) {
		if !s.seen.Has(v) {
			return Coordinates{}, s.fail(0, "area %s has no coordinates; %d of the %d have some", diskgraph.UserID(g, v), s.count, s.info.Vertices)
		}
	}
	// DIMACS's road networks have millionths of degrees.
	beyond := func(x, y float64) bool {
		return slices.ContainsFunc(r.Points, func(p [2]float64) bool { return math.Abs(p[0]) > x || math.Abs(p[1]) > y })
	}
	if r.dimacs && beyond(1e6, 1e6) && !beyond(180e6, 90e6) {
		for v, p := range r.Points {
			r.Points[v], r.Geographic = [2]float64{p[0] / 1e6, p[1] / 1e6}, true
		}
	}
	return r.Coordinates, nil
}

var dimacsCoordinates = regexp.MustCompile(`\A(\s*(c\b|p[ \t]+aux\b).*\n)+\s*v[ \t]`)

// layOut finds the columns from the first row, and reports whether that is a heading.
func (r *coordinateReader) layOut(line int64, cells [][]byte) (heading bool, err error) {
	r.width, r.id, r.axes = len(cells), min(0, len(cells)-3), [2]int{min(1, len(cells)-2), min(2, len(cells)-1)}
	for kind, names := range axisNames {
		find := func(axis int) int {
			return slices.IndexFunc(cells, func(cell []byte) bool { return slices.Contains(names[axis], strings.ToLower(string(cell))) })
		}
		if x, y := find(0), find(1); x >= 0 && y >= 0 {
			r.axes, r.Geographic, r.id = [2]int{x, y}, kind == 1, slices.IndexFunc(cells, func(cell []byte) bool { return len(cell) > 0 && idName.MatchString(plainName(string(cell))) })
			if r.id < 0 && min(x, y) > 0 {
				r.id = 0
			}
			return true, nil
		}
	}
	if len(cells) < 2 || len(cells) > 3 || !looksNumeric(strings.Replace(string(cells[len(cells)-1]), ",", ".", 1)) {
		return false, r.fail(line, "the line should have x and y, perhaps after an id, or name columns x and y or lon and lat")
	}
	return false, nil
}

func (r *coordinateReader) take(line int64, cells [][]byte) error {
	if r.dimacs && string(cells[0]) != "v" {
		return nil
	} else if r.width == 0 {
		if heading, err := r.layOut(line, cells); heading || err != nil {
			return err
		}
	}
	v, known := uint32(0), r.count < r.info.Vertices
	switch {
	case r.id >= 0 && r.id < len(cells):
		if v, known = r.find(cells[r.id]); !known && r.outdated {
			r.strangers++
			return nil
		} else if !known {
			return r.fail(line, "%s", r.stranger(cells[r.id]))
		}
	case !known && r.outdated:
		r.strangers++
		return nil
	case !known:
		return r.fail(line, "it has more lines than the graph's %d areas; is it for another graph?", r.info.Vertices)
	default:
		v = r.at(uint32(r.count))
	}
	for axis, place := range r.axes {
		if place >= len(cells) || len(cells[place]) == 0 {
			return r.fail(line, "the vertex on this line has no coordinates; give it two")
		}
		x, err := strconv.ParseFloat(strings.Replace(string(cells[place]), ",", ".", 1), 64)
		if r.Points[v][axis] = x; err != nil || !(math.Abs(x) < 1e100) {
			return r.fail(line, "the coordinate %.40q is not a number", cells[place])
		} else if r.Geographic && math.Abs(x) > [2]float64{360, 90}[axis] {
			return r.fail(line, "%v is no %s; are the columns swapped?", x, [2]string{"longitude", "latitude"}[axis])
		}
	}
	if r.seen.Has(v) {
		return r.fail(line, "the vertex on this line has coordinates already")
	}
	r.seen.Add(v)
	r.count++
	return nil
}

// An OldDrawing is one of an earlier version of a graph.
type OldDrawing struct {
	// Points are from the arena, and NaN for the vertices that the file lacks.
	Points [][2]float64
	// Kept counts the rows of vertices that the graph still has, and Vanished the others.
	Kept, Vanished int
}

// ReadDrawing is ReadCoordinates for a graph that has changed since.
func ReadDrawing(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, stdin io.Reader, g diskgraph.Graph) (OldDrawing, error) {
	s, err := openSheet(ctx, ws, path, stdin, g, "coordinates")
	if err != nil {
		return OldDrawing{}, err
	}
	defer s.close()
	if err := ws.Require(16*int64(s.info.Vertices), "reading "+s.name); err != nil {
		return OldDrawing{}, err
	}
	r := &coordinateReader{sheet: s, outdated: true, Coordinates: Coordinates{Points: extmem.Make[[2]float64](a, s.info.Vertices)}}
	for v := range r.Points {
		r.Points[v] = [2]float64{math.NaN(), math.NaN()}
	}
	if err = s.eachRow(r.take); err == nil && s.count == 0 && s.info.Vertices > 0 {
		err = s.fail(0, "it has the coordinates of none of the vertices; is it for another graph?")
	}
	if err == nil {
		err = s.checkBase(true)
	}
	return OldDrawing{r.Points, s.count, s.strangers}, err
}
