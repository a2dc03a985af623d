package formats

import (
	"context"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Coordinates place the vertices of a graph.
type Coordinates struct {
	// Points has x and y of each vertex or, if Geographic is set, its longitude and latitude in degrees.
	Points     [][2]float64
	Geographic bool
}

// The names of columns: of x and of y, plain and geographic.
var axisNames = [2][2][]string{{{"x", "easting"}, {"y", "northing"}}, {{"lon", "lng", "long", "longitude"}, {"lat", "latitude"}}}

// A coordinateReader takes x and y of each vertex from a sheet.
type coordinateReader struct {
	*sheet
	Coordinates
}

var dimacsCoordinates = regexp.MustCompile(`\A(\s*(c\b|p[ \t]+aux\b).*\n)+\s*v[ \t]`)

// ReadCoordinates reads a DIMACS .co file, lines of x and y in the order of the ids, lines with an id
// before those, or a table whose heading names x and y or longitude and latitude.
func ReadCoordinates(ctx context.Context, ws *extmem.Workspace, path string, stdin io.Reader, encoding string, g diskgraph.Graph) (Coordinates, error) {
	s, err := openSheet(ctx, ws, path, stdin, g, "coordinate")
	if err != nil {
		return Coordinates{}, err
	}
	defer s.close()
	s.encoding, s.anyLength = encoding, true
	r := &coordinateReader{sheet: s, Coordinates: Coordinates{Points: make([][2]float64, s.info.Vertices)}}
	text, _, err := s.source.start()
	if err == nil && dimacsCoordinates.Match(text) {
		err = r.readDIMACS()
	} else {
		err = s.each(r.kind(), r.take)
	}
	if err != nil {
		return Coordinates{}, err
	} else if s.strangers > 0 {
		return Coordinates{}, s.fail(0, "it has more lines than the graph's %d areas; is it for another graph?", s.info.Vertices)
	}
	for v := range uint32(s.info.Vertices) {
		if !s.seen.Has(v) {
			return Coordinates{}, s.fail(0, "area %s has no coordinates; %d of the %d have some", diskgraph.UserID(g, v), s.count, s.info.Vertices)
		}
	}
	return r.Coordinates, nil
}

func (r *coordinateReader) readDIMACS() error {
	r.blanks, r.columns = true, &sheetColumns{id: 1, values: []int{2, 3}, width: 4}
	err := r.eachRow(func(line int64, cells [][]byte) error {
		if string(cells[0]) != "v" {
			return nil
		}
		return r.sheet.take(line, cells, r.take)
	})
	// Its road networks have millionths of degrees.
	beyond := func(x, y float64) bool {
		return slices.ContainsFunc(r.Points, func(p [2]float64) bool { return math.Abs(p[0]) > x || math.Abs(p[1]) > y })
	}
	if beyond(1e6, 1e6) && !beyond(180e6, 90e6) {
		r.Geographic = true
		for v, p := range r.Points {
			r.Points[v] = [2]float64{p[0] / 1e6, p[1] / 1e6}
		}
	}
	return err
}

var errNoAxes = errors.New("the line should have x and y, perhaps after an id, or name columns x and y or lon and lat")

func (r *coordinateReader) kind() sheetKind {
	isName := func(name string) bool {
		return slices.Contains(slices.Concat(axisNames[0][0], axisNames[0][1], axisNames[1][0], axisNames[1][1]), name)
	}
	return sheetKind{numeric: true, positional: 2, isName: isName, pick: func(h *sheetHead, places []int, _ bool) ([]int, error) {
		for kind, names := range axisNames {
			x := h.where(places, func(name string) bool { return slices.Contains(names[0], name) })
			y := h.where(places, func(name string) bool { return slices.Contains(names[1], name) })
			if len(x) > 0 && len(y) > 0 {
				r.Geographic = kind == 1
				return []int{x[0], y[0]}, nil
			}
		}
		return nil, errNoAxes
	}}
}

func (r *coordinateReader) take(line int64, v uint32, values [][]byte, again bool) error {
	if len(values) != 2 {
		return r.fail(line, "%v", errNoAxes)
	} else if again {
		return r.fail(line, "the vertex on this line has coordinates already")
	}
	for axis, cell := range values {
		x, err := strconv.ParseFloat(strings.Replace(string(cell), ",", ".", 1), 64)
		switch {
		case len(cell) == 0:
			return r.fail(line, "the vertex on this line has no coordinates; give it two")
		case err != nil || !(math.Abs(x) < 1e100):
			return r.fail(line, "the coordinate %.40q is not a number", cell)
		case r.Geographic && math.Abs(x) > [2]float64{360, 90}[axis]:
			return r.fail(line, "%v is no %s; are the columns swapped?", x, [2]string{"longitude", "latitude"}[axis])
		}
		r.Points[v][axis] = x
	}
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
	s, err := openSheet(ctx, ws, path, stdin, g, "coordinate")
	if err != nil {
		return OldDrawing{}, err
	}
	defer s.close()
	if err := ws.Require(16*int64(s.info.Vertices), "reading "+s.name); err != nil {
		return OldDrawing{}, err
	}
	r := &coordinateReader{sheet: s, Coordinates: Coordinates{Points: extmem.Make[[2]float64](a, s.info.Vertices)}}
	for v := range r.Points {
		r.Points[v] = [2]float64{math.NaN(), math.NaN()}
	}
	s.lenient, s.anyLength = true, true
	if err = s.each(r.kind(), r.take); err == nil && s.count == 0 && s.info.Vertices > 0 {
		err = s.fail(0, "it has the coordinates of none of the vertices; is it for another graph?")
	}
	if err == nil {
		err = s.checkBase(true)
	}
	return OldDrawing{r.Points, s.count, s.strangers}, err
}
