// Package layout draws a graph in the plane, so that distances on paper follow those along its edges.
//
// It minimizes maxent-stress on several levels (Gansner, Hu and North, 2013; Meyerhenke, Nöllenburg and
// Schulz, 2018): edges keep their lengths, and all vertices repel each other. On the levels that are small
// enough, the true distances to some pivots hold the whole in shape (Ortmann, Klimenta and Brandes, 2017).
//
//  1. shrink: a graph that is too large is replaced by a coarse level.
//  2. pack: its components are drawn apart, and set side by side.
//  3. levels, pivots, coarsest, relax: a component is coarsened, and each level placed and relaxed.
//  4. update: or else an old drawing is adjusted to the changed graph.
//  5. colours, picture, svg, png: the drawing is painted.
package layout

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A Point has x and y.
type Point = [2]float64

// Options say how to draw. The zero value gives each edge about the length 1.
type Options struct {
	// Lengths takes the weights of the edges as their lengths.
	Lengths bool
	Preset  algorithms.Preset
	Seed    uint64
	// From, if set, has the point of each vertex in an earlier drawing, with NaN for a new one.
	From []Point
	// Labels, if there are any, are blocks to colour by.
	Labels diskgraph.Labels
	// MaxVertices, if set, bounds the level that is drawn, as the memory does.
	MaxVertices int
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error { return algorithms.CheckEffort(o.Preset, 0) }

// A Drawing places the vertices of a graph, or those of a coarse level. It must be closed before that graph.
type Drawing struct {
	// Graph is what was drawn, and Points has the place of each of its vertices.
	Graph  *diskgraph.CSR
	Points []Point
	// Of is nil if Graph is the input. Otherwise it has the coarse vertex of each of the input's.
	Of []uint32
	// Blocks is nil without labels. Otherwise it has the block of each drawn vertex; see Majority.
	Blocks []uint32

	ws    *extmem.Workspace
	input diskgraph.Graph
	arena *extmem.Arena
}

// Close frees the drawing.
func (d *Drawing) Close() {
	d.arena.Free()
	if d.Graph != nil && diskgraph.Graph(d.Graph) != d.input {
		_ = d.Graph.Close() // it is in memory
	}
}

// Drawn returns the drawn vertex that stands for one of the input.
func (d *Drawing) Drawn(v uint32) uint32 {
	if d.Of != nil {
		return d.Of[v]
	}
	return v
}

// At returns the point of a vertex of the input.
func (d *Drawing) At(v uint32) Point { return d.Points[d.Drawn(v)] }

// footprint is the memory that it takes to draw a graph, its own included.
func footprint(info diskgraph.Info) int64 {
	return 2*info.Bytes() + 20*info.Arcs + 160*int64(info.Vertices) + 8*fewPivots*int64(min(info.Vertices, pivotedVertices))
}

// Fits returns a test of whether a graph can be drawn in full in the memory that is available now. It
// can be the Fits of formats.Options.
func Fits(ws *extmem.Workspace) func(diskgraph.Info) bool {
	room := ws.Available()
	return func(info diskgraph.Info) bool { return footprint(info) <= room }
}

// Run draws a graph. The result does not depend on the threads.
func Run(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, o Options) (_ *Drawing, err error) {
	n := g.Info().Vertices
	if err := o.Check(); err != nil {
		return nil, err
	}
	if o.From != nil && len(o.From) != n || o.Labels.Len() != 0 && o.Labels.Len() != n {
		return nil, errors.New("the old points or the labels do not fit the graph")
	}
	if v := slices.IndexFunc(o.From, func(p Point) bool { return math.IsInf(p[0]+p[1], 0) }); v >= 0 {
		return nil, fmt.Errorf("the old point of vertex %s is infinite; give NaN for a vertex that has none", diskgraph.UserID(g, uint32(v)))
	}
	d := &Drawing{ws: ws, input: g, arena: ws.NewArena()}
	if err = d.shrink(ctx, o); err == nil {
		progress.From(ctx).Begin("draw", multilevel.Describe(d.Graph.Info(), 0), 0, progress.Arcs)
		d.Points = extmem.Make[Point](d.arena, d.Graph.Len())
		if o.Labels.Len() > 0 {
			d.Blocks = d.Majority(d.arena, o.Labels)
		}
		p := placer{ctx: progress.With(ctx, nil), ws: ws, seed: o.Seed, preset: o.Preset}
		if info := g.Info(); o.Lengths && info.Weighted && d.Of == nil && info.ArcWeight > 0 {
			p.unit = math.Pow10(-info.EdgeDecimals)
			p.shortest = float64(info.ArcWeight) / float64(info.Arcs) / shortestShare
		}
		err = p.drawComponents(d.Graph, d.Points, d.oldPoints(o.From))
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// No edge is shorter than one part in shortestShare of the average.
const shortestShare = 100

// A placer computes the points of a graph with one seed. Its copies with other seeds draw components and levels.
type placer struct {
	ctx    context.Context
	ws     *extmem.Workspace
	seed   uint64
	preset algorithms.Preset
	// unit is the length of a unit of weight, or 0 if weights do not count. shortest is the least weight.
	unit, shortest float64
	style
}

func (p placer) with(step int) placer {
	p.seed = hashing.At(p.seed, uint64(step))
	return p
}

// length returns that of an arc of the finest level.
func (p placer) length(g *diskgraph.CSR, arc int64) float64 {
	if p.unit == 0 {
		return 1
	}
	return max(p.shortest, float64(g.Weights[arc])) * p.unit
}

func distance(p, q Point) float64 {
	x, y := p[0]-q[0], p[1]-q[1]
	return math.Sqrt(float64(x*x) + float64(y*y))
}

// inDisc returns a random point within a radius of a centre.
func inDisc(centre Point, radius float64, seed uint64) Point {
	for random := hashing.Stream(seed); ; {
		bits := random.Next()
		if offset := (Point{float64(int32(bits)) / (1 << 31), float64(int32(bits>>32)) / (1 << 31)}); distance(offset, Point{}) <= 1 {
			return Point{centre[0] + float64(radius*offset[0]), centre[1] + float64(radius*offset[1])}
		}
	}
}
