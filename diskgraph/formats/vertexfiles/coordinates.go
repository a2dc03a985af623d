package vertexfiles

import (
	"context"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/sheets"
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
	*sheets.Sheet
	Coordinates
}

var dimacsCoordinates = regexp.MustCompile(`\A(\s*(c\b|p[ \t]+aux\b).*\n)+\s*v[ \t]`)

// ReadCoordinates reads a DIMACS .co file, lines of x and y in the order of the ids, lines with an id
// before those, or a table whose heading names x and y or longitude and latitude. Of the options it
// takes Stdin, Encoding and Nodes, whose columns the path may name.
func ReadCoordinates(ctx context.Context, ws *extmem.Workspace, path string, o formats.Options, g diskgraph.Graph) (Coordinates, error) {
	s, err := sheets.Open(ctx, ws, path, o.Stdin, o.Nodes, g, "coordinate")
	if err != nil {
		return Coordinates{}, err
	}
	defer s.Close()
	s.Encoding, s.AnyLength = o.Encoding, true
	r := &coordinateReader{Sheet: s, Coordinates: Coordinates{Points: make([][2]float64, s.Info.Vertices)}}
	var text []byte
	if !s.HasNodes() {
		if text, _, err = s.Source.Start(); err != nil {
			return Coordinates{}, err
		}
	}
	if dimacsCoordinates.Match(text) {
		err = r.readDIMACS()
	} else {
		err = s.Each(r.kind(), r.take)
	}
	if err != nil {
		return Coordinates{}, err
	}
	if s.UnknownIDs > 0 {
		return Coordinates{}, s.Fail(0, "it has more lines than the graph's %d areas; is it for another graph?", s.Info.Vertices)
	}
	for v := range uint32(s.Info.Vertices) {
		if !s.Seen(v) {
			return Coordinates{}, s.Fail(0, "area %s has no coordinates; %d of the %d have some", diskgraph.UserID(g, v), s.Count, s.Info.Vertices)
		}
	}
	return r.Coordinates, nil
}

func (r *coordinateReader) readDIMACS() error {
	r.Blanks = true
	r.Columns = &sheets.Columns{ID: 1, Values: []int{2, 3}, Width: 4}
	err := r.EachRow(func(line int64, cells [][]byte) error {
		if string(cells[0]) != "v" {
			return nil
		}
		return r.Take(line, cells, r.take)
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

func (r *coordinateReader) kind() sheets.Kind {
	isName := func(name string) bool {
		return slices.Contains(slices.Concat(axisNames[0][0], axisNames[0][1], axisNames[1][0], axisNames[1][1]), name)
	}
	return sheets.Kind{Numeric: true, Positional: 2, IsName: isName, Pick: func(h *sheets.Head, places []int, _ bool) ([]int, error) {
		for kind, names := range axisNames {
			x := h.Where(places, func(name string) bool { return slices.Contains(names[0], name) })
			y := h.Where(places, func(name string) bool { return slices.Contains(names[1], name) })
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
		return r.Fail(line, "%v", errNoAxes)
	}
	if again {
		return r.Fail(line, "the vertex on this line has coordinates already")
	}
	for axis, cell := range values {
		x, err := strconv.ParseFloat(strings.Replace(string(cell), ",", ".", 1), 64)
		switch {
		case len(cell) == 0:
			return r.Fail(line, "the vertex on this line has no coordinates; give it two")
		case err != nil || !(math.Abs(x) < 1e100):
			return r.Fail(line, "the coordinate %.40q is not a number", cell)
		case r.Geographic && math.Abs(x) > [2]float64{360, 90}[axis]:
			return r.Fail(line, "%v is no %s; are the columns swapped?", x, [2]string{"longitude", "latitude"}[axis])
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
func ReadDrawing(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, o formats.Options, g diskgraph.Graph) (OldDrawing, error) {
	s, err := sheets.Open(ctx, ws, path, o.Stdin, o.Nodes, g, "coordinate")
	if err != nil {
		return OldDrawing{}, err
	}
	defer s.Close()
	if err := ws.Require(16*int64(s.Info.Vertices), "reading "+s.Name); err != nil {
		return OldDrawing{}, err
	}
	r := &coordinateReader{Sheet: s, Coordinates: Coordinates{Points: extmem.Make[[2]float64](a, s.Info.Vertices)}}
	for v := range r.Points {
		r.Points[v] = [2]float64{math.NaN(), math.NaN()}
	}
	s.Lenient, s.AnyLength = true, true
	if err = s.Each(r.kind(), r.take); err == nil && s.Count == 0 && s.Info.Vertices > 0 {
		err = s.Fail(0, "it has the coordinates of none of the vertices; is it for another graph?")
	}
	if err == nil {
		err = s.CheckBase(true)
	}
	return OldDrawing{r.Points, s.Count, s.UnknownIDs}, err
}
