package edgepart

import (
	"cmp"
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/mail"
)

// SpreadRings make the graph of the rings on many machines. That graph has a vertex for each edge of the input,
// and joins the edges at each of the input's vertices in a ring. Each task has a range of the input's vertices, and
// does Count, then Number, and then Link. Tasks talk only by mail.
type SpreadRings struct {
	// Firsts has the first vertex of each range, which starts a chunk, and the total.
	Firsts []uint32
}

// RingsInfo returns upper bounds on the counts of the graph of the rings, for an input of some size.
func RingsInfo(info diskgraph.Info) diskgraph.Info {
	edges := info.Edges()
	return diskgraph.Info{Vertices: int(edges), Arcs: 4 * edges, ArcWeight: 4 * edges, MaxDegree: 4, VertexWeight: edges, MaxVertexWeight: 1}
}

// eachEdgeOf passes visit the edges whose lower ends are in a range, in their order.
func (r SpreadRings) eachEdgeOf(ctx context.Context, g diskgraph.Graph, owner int, visit func(u, v uint32)) error {
	reader := g.NewReader()
	defer reader.Close()
	return diskgraph.EachList(ctx, g, reader, r.Firsts[owner], r.Firsts[owner+1], func(u uint32, targets []uint32, _ []int64) error {
		for _, v := range targets {
			if u < v {
				visit(u, v)
			}
		}
		return nil
	})
}

// Count returns the number of a range's edges.
func (r SpreadRings) Count(ctx context.Context, g diskgraph.Graph, owner int) (edges uint32, err error) {
	err = r.eachEdgeOf(ctx, g, owner, func(_, _ uint32) { edges++ })
	return edges, err
}

// Number counts a range's edges from a first, and mails each end with that number to the end's range.
func (r SpreadRings) Number(ctx context.Context, g diskgraph.Graph, owner int, edge uint32, send mail.Send) error {
	owners := mail.NewRanges(r.Firsts)
	out := mail.NewBatcher(owners.Len(), send)
	err := r.eachEdgeOf(ctx, g, owner, func(u, v uint32) {
		out.Add(owner, u, edge)
		out.Add(int(owners.Owner(v)), v, edge)
		edge++
	})
	return cmp.Or(err, out.Flush())
}

// Link passes yield the edges of the rings of a range's vertices, some at a time.
func (SpreadRings) Link(ctx context.Context, ws *extmem.Workspace, in mail.Inbox, yield func([]diskgraph.Edge) error) error {
	sorter := extmem.NewSorter[[1]uint64](ws, ws.Available()/2)
	defer sorter.Close()
	var ends [][1]uint64
	err := in(func(_ int, words []uint32) error {
		for ends = ends[:0]; len(words) > 0; words = words[2:] {
			ends = append(ends, [1]uint64{uint64(words[0])<<32 | uint64(words[1])})
		}
		return sorter.Add(ctx, ends)
	})
	if err != nil {
		return err
	}
	var links []diskgraph.Edge
	vertex := uint32(diskgraph.Untagged)
	var first, last uint32
	closeRing := func() {
		if first != last {
			links = append(links, diskgraph.Edge{U: first, V: last})
		}
	}
	err = sorter.Drain(ctx, func(ends [][1]uint64) (err error) {
		for i := 0; i < len(ends) && err == nil; i++ {
			v, edge := uint32(ends[i][0]>>32), uint32(ends[i][0])
			if v == vertex {
				links = append(links, diskgraph.Edge{U: last, V: edge})
			} else {
				closeRing()
				vertex, first = v, edge
			}
			last = edge
			if len(links) >= diskgraph.PieceArcs {
				err = yield(links)
				links = links[:0]
			}
		}
		return err
	})
	closeRing()
	return cmp.Or(err, yield(links))
}
