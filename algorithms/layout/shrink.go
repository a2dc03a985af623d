package layout

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// shrink sets the graph to the finest level that fits. Clusters keep to the labels for as long as that shrinks it.
func (d *Drawing) shrink(ctx context.Context, o Options) (err error) {
	g, within, room := d.input, o.Labels, d.ws.Available()
	if g.RandomAccess() != nil {
		room += g.Info().Bytes()
	}
	fits := func(info diskgraph.Info) bool {
		return footprint(info) <= room && info.Vertices <= cmp.Or(o.MaxVertices, info.Vertices)
	}
	replace := func(next diskgraph.Graph, failure error) {
		if g != d.input {
			_ = g.Close() // it was only read
		}
		g, err = next, failure
	}
	for depth := 0; err == nil && !fits(g.Info()); depth++ {
		if info := g.Info(); depth > 0 && info.Arcs > 2*keptEdges*int64(info.Vertices) && fits(diskgraph.Info{Schema: info.Schema, Vertices: info.Vertices, Arcs: 2 * keptEdges * int64(info.Vertices)}) {
			break
		}
		replace(d.coarsen(ctx, g, &within, fits, hashing.At(o.Seed, uint64(depth)), depth))
		room = min(room, d.ws.Available())
	}
	if err == nil && d.Of != nil && g.Info().Arcs > 2*keptEdges*int64(g.Info().Vertices) {
		replace(heaviestEdges(ctx, d.ws, g))
	}
	if err == nil && g.RandomAccess() == nil {
		replace(diskgraph.Load(ctx, d.ws, g))
	}
	if err == nil {
		d.Graph = g.RandomAccess()
	}
	return err
}

// coarsen returns the next level, and updates the map and the labels.
func (d *Drawing) coarsen(ctx context.Context, g diskgraph.Graph, within *diskgraph.Labels, fits func(diskgraph.Info) bool, seed uint64, depth int) (diskgraph.Graph, error) {
	info, factor := g.Info(), 2
	for factor < info.Vertices && !fits(diskgraph.Info{Schema: info.Schema, Vertices: info.Vertices / factor, Arcs: min(info.Arcs/int64(factor), 2*keptEdges*int64(info.Vertices/factor))}) {
		factor += factor / 2
	}
	if factor >= info.Vertices && info.Vertices < 100 {
		return nil, d.ws.Require(max(footprint(info), d.ws.Available()+1), "drawing")
	}
	progress.From(ctx).Begin("coarsen", multilevel.Describe(info, depth), 0, progress.Arcs)
	most := int64(min(diskgraph.MaxWeight, 1.5*float64(factor)*float64(info.VertexWeight)/float64(info.Vertices)*float64(1+depth/4))) + 1
	c, err := semiext.Cluster(ctx, d.ws, d.arena, g, semiext.ClusterOptions{Seed: seed, Rounds: 3, MaxWeight: most, Within: *within, Wanted: info.Vertices / 2, GroupWeight: most})
	if err != nil {
		return nil, err
	}
	if within.Len() > 0 && c.Count < info.Vertices*4/5 {
		coarse := extmem.Make[uint32](d.arena, c.Count)
		for v, cluster := range c.Of {
			coarse[cluster] = within.At(uint32(v))
		}
		*within = diskgraph.LabelsOf(coarse)
	} else {
		*within = diskgraph.Labels{}
	}
	coarse, err := semiext.Contract(ctx, d.ws, g, c, diskgraph.Destination{Fits: Fits(d.ws)})
	for v, old := range d.Of {
		d.Of[v] = c.Of[old]
	}
	if d.Of == nil {
		d.Of = c.Of
	} else {
		extmem.Release(d.arena, c.Of)
	}
	return coarse, err
}

// A dense coarse level keeps the keptEdges heaviest of each vertex. All of them would pull it into a ball.
const keptEdges = 4

// heaviestEdges returns a graph in memory with only the edges that one of their ends keeps.
func heaviestEdges(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph) (diskgraph.Graph, error) {
	a := ws.NewArena()
	defer a.Free()
	s := diskgraph.NewScanner(ctx, ws, g)
	defer s.Close()
	key := func(u, v uint32, weight int64) uint64 {
		return uint64(math.Float32bits(float32(weight)))<<32 | hashing.Mix(uint64(min(u, v))<<32|uint64(max(u, v)))>>32
	}
	tops := extmem.Make[uint64](a, keptEdges*g.Info().Vertices) // ascending
	err := s.Each(nil, func(_ int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			targets, weights := c.Arcs(v)
			for i, t := range targets {
				if top := tops[keptEdges*int(v):][:keptEdges]; key(v, t, weights[i]) > top[0] {
					top[0] = key(v, t, weights[i])
					slices.Sort(top)
				}
			}
		}
	})
	w := diskgraph.NewWriter(ws, g.Info().Schema, diskgraph.InMemory())
	defer w.Close()
	err = cmp.Or(err, diskgraph.Ordered(ctx, ws, g, func(_ int, out *diskgraph.Chunk, p diskgraph.Piece) error {
		if p.Fresh {
			out.Reset(0)
		}
		for v := p.First; v < p.End(); v++ {
			targets, weights := p.Arcs(v)
			for i, t := range targets {
				if key(v, t, weights[i]) >= min(tops[keptEdges*int(v)], tops[keptEdges*int(t)]) {
					out.Targets = append(out.Targets, t)
					out.Weights = append(out.Weights, weights[i])
				}
			}
			out.EndVertex()
		}
		out.More = p.More
		return nil
	}, w.Append), w.CopyColumns(g))
	if err != nil {
		return nil, err
	}
	return w.Finish()
}

// Majority takes labels of the input's vertices, and returns from an arena one for each drawn vertex: the label
// of more than half of the vertices that it stands for, or else any of theirs.
func (d *Drawing) Majority(a *extmem.Arena, labels diskgraph.Labels) []uint32 {
	winners := extmem.Make[uint32](a, d.Graph.Len())
	leads := extmem.Make[uint32](a, d.Graph.Len())
	defer extmem.Release(a, leads)
	for v := range uint32(labels.Len()) {
		if at := d.Drawn(v); leads[at] == 0 || winners[at] == labels.At(v) {
			winners[at] = labels.At(v)
			leads[at]++
		} else {
			leads[at]--
		}
	}
	return winners
}

// oldPoints returns those of the drawn vertices: for a cluster, that of one of its own.
func (d *Drawing) oldPoints(from []Point) []Point {
	if d.Of == nil || from == nil {
		return from
	}
	old := extmem.Make[Point](d.arena, d.Graph.Len())
	for v := range old {
		old[v][0] = math.NaN()
	}
	for v, point := range from {
		if known(point) {
			old[d.Of[v]] = point
		}
	}
	return old
}

// known reports whether an old point is one, and not the NaN of a new vertex.
func known(p Point) bool { return !math.IsNaN(p[0] + p[1]) }
