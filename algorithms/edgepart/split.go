package edgepart

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/hypergraph"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// splitAndConnect partitions the graph in which each vertex has become a ring, with a vertex for each of
// its edges, and the two ends of each edge are one (Li and others, 2017; Schlag, Schulz, Seemaier and
// Strash, 2019). A cut of a ring stands for a replica. If the edges' labels fit in memory, it then
// refines the hypergraph that has a net for each ring, whose connectivity counts the replicas exactly.
func (d *driver) splitAndConnect() (err error) {
	a := d.ws.NewArena()
	defer a.Free()
	done := true
	var labels []uint32
	connect := func(ctx context.Context) (err error) {
		within := *d
		within.ctx = ctx
		labels, err = within.connect(a)
		return err
	}
	if d.Partitioner == nil {
		done, err = search.Attempt(d.ctx, connect)
	} else {
		err = connect(d.ctx)
	}
	if err != nil || !done {
		return cmp.Or(err, errLate)
	}
	if labels != nil && !search.Hurried(d.ctx) {
		labels, err = d.refine(a, labels)
	}
	for _, block := range labels {
		d.assign(block)
	}
	return err
}

// connect partitions the rings. It returns their labels, from the arena, or else assigns them if they
// are too many to refine.
func (d *driver) connect(a *extmem.Arena) (labels []uint32, _ error) {
	o, m := d.plain(), d.graph.Info().Edges()
	refines := 8*m+24*int64(d.graph.Info().Vertices) <= d.ws.Available()/2 && d.K > 1
	if refines {
		o.Preset = algorithms.Fast
	}
	err := d.partition(o, true, func(runs diskgraph.LabelRuns) error {
		return runs(func(run []uint32) error {
			if refines {
				labels = extmem.Append(a, labels, run...)
				return nil
			}
			for _, block := range run {
				d.assign(block)
			}
			return nil
		})
	})
	return labels, err
}

// build returns the graph of the edges that fill adds, which are about twice as many as the input's.
func (d *driver) build(name string, vertices int, fits func(diskgraph.Info) bool, fill func(add func([]diskgraph.Edge) error) error) (diskgraph.Graph, error) {
	arcs := d.graph.Info().Arcs
	progress.From(d.ctx).Begin("split", name, arcs, progress.Arcs)
	b := diskgraph.NewBuilder(d.ws, d.ws.Available()/2, vertices, arcs, false)
	defer b.Close()
	if err := fill(func(edges []diskgraph.Edge) error { return b.Add(0, edges) }); err != nil {
		return nil, err
	}
	w := diskgraph.NewWriter(d.ws, diskgraph.Schema{}, diskgraph.Destination{Fits: fits})
	defer w.Close()
	if _, err := b.WriteLists(d.ctx, w); err != nil {
		return nil, err
	}
	return w.Finish()
}

// rings joins each edge to the one before at both of its ends, and last closes the rings.
func (d *driver) rings(fits func(diskgraph.Info) bool) (diskgraph.Graph, error) {
	a := d.ws.NewArena()
	defer a.Free()
	info := d.graph.Info()
	if err := d.ws.Require(ringBytes*int64(info.Vertices), "splitting the vertices"); err != nil {
		return nil, err
	}
	ends := extmem.Make[[2]uint32](a, info.Vertices) // the first and the last edge of each vertex, from 1
	return d.build("rings", int(info.Edges()), fits, func(add func([]diskgraph.Edge) error) error {
		defer a.Free()
		var links []diskgraph.Edge
		count := uint32(0)
		err := eachEdge(d.ctx, d.ws, d.graph, func(edges [][2]uint32) error {
			links = links[:0]
			for _, e := range edges {
				count++
				for _, v := range e {
					if ends[v][0] == 0 {
						ends[v][0] = count
					} else {
						links = append(links, diskgraph.Edge{U: ends[v][1] - 1, V: count - 1})
					}
					ends[v][1] = count
				}
			}
			return add(links)
		})
		for part := range slices.Chunk(ends, 1<<12) {
			links = links[:0]
			for _, end := range part {
				if end[0] != end[1] {
					links = append(links, diskgraph.Edge{U: end[0] - 1, V: end[1] - 1})
				}
			}
			err = cmp.Or(err, add(links))
		}
		return err
	})
}

// refine returns better labels, from the arena.
func (d *driver) refine(a *extmem.Arena, labels []uint32) ([]uint32, error) {
	m, room := uint32(len(labels)), d.ws.Available()/8
	incidence, err := d.build("nets", len(labels)+d.graph.Info().Vertices, func(info diskgraph.Info) bool { return info.Bytes() <= room }, func(add func([]diskgraph.Edge) error) error {
		var pins []diskgraph.Edge
		count := uint32(0)
		return eachEdge(d.ctx, d.ws, d.graph, func(edges [][2]uint32) error {
			pins = pins[:0]
			for _, e := range edges {
				pins = append(pins, diskgraph.Edge{U: count, V: m + e[0]}, diskgraph.Edge{U: count, V: m + e[1]})
				count++
			}
			return add(pins)
		})
	})
	if err != nil {
		return nil, err
	}
	defer incidence.Close()
	o := hypergraph.Options{K: d.K, Imbalance: d.Imbalance, Preset: d.Preset, Seed: d.Seed, From: labels, Stop: d.Stop}
	if d.TimeLimit > 0 {
		o.TimeLimit = max(1, d.deadline.Left())
	}
	r, err := hypergraph.Run(d.ctx, d.ws, a, hypergraph.Hypergraph{Incidence: incidence, Vertices: len(labels)}, o)
	if err != nil {
		return nil, err
	}
	return r.Labels, nil
}
