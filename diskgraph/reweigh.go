package diskgraph

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/kerfgraph/kerf/extmem"
)

// Reweigh returns a graph with the edges of g, and width other weights for each vertex.
// fill puts in out those of the vertices from first on; it may read g's columns with r.
// It is called whenever the weights of a graph on disk are read. Closing the result
// leaves g open.
func Reweigh(ws *extmem.Workspace, g Graph, width int, fill func(r Reader, first int, out []int64) error) (Graph, error) {
	view := &reweighed{Graph: g, info: g.Info(), fill: fill}
	view.info.Constraints = width
	view.info.VertexWeight = 0
	view.info.MaxVertexWeight = 0
	csr := g.RandomAccess()
	if csr == nil {
		return view, EachValues(view, VertexWeights, func(_ int, values []int64) error {
			for i := 0; i < len(values); i += width {
				view.info.VertexWeight += values[i]
				view.info.MaxVertexWeight = max(view.info.MaxVertexWeight, values[i])
			}
			return nil
		})
	}
	out := *csr
	out.arena = ws.NewArena()
	weights := extmem.Make[int64](out.arena, width*csr.Len())
	err := EachValues(view, VertexWeights, func(first int, values []int64) error {
		copy(weights[first*width:], values)
		return nil
	})
	out.weigh(weights)
	return &out, err
}

type reweighed struct {
	Graph
	info Info
	fill func(r Reader, first int, out []int64) error
}

func (g *reweighed) Info() Info        { return g.info }
func (g *reweighed) NewReader() Reader { return reweighedReader{g.Graph.NewReader(), g} }
func (*reweighed) Close() error        { return nil }

type reweighedReader struct {
	Reader
	graph *reweighed
}

func (r reweighedReader) Values(column Column, from int, out []int64) error {
	if column != VertexWeights {
		return r.Reader.Values(column, from, out)
	}
	return r.graph.fill(r.Reader, from/r.graph.info.Constraints, out)
}

// ReweighEdges returns a graph with the vertices of g, in which each edge weighs the sum
// of its ends' shares. Closing it leaves g open.
func ReweighEdges(ctx context.Context, ws *extmem.Workspace, g Graph, shares []uint16) (Graph, error) {
	view := &edgesReweighed{Graph: g, info: g.Info(), shares: shares}
	s := NewScanner(ctx, ws, g)
	defer s.Close()
	var total atomic.Int64
	err := s.Each(nil, func(_ int, c *Chunk) {
		sum := 0
		for v := c.First; v < c.End(); v++ {
			sum += 2 * int(shares[v]) * c.Degree(v)
		}
		total.Add(int64(sum))
	})
	view.info.Weighted = true
	view.info.ArcWeight = total.Load()
	csr := g.RandomAccess()
	if csr == nil || err != nil {
		return view, err
	}
	out := *csr
	out.arena, out.info = ws.NewArena(), view.info
	out.Weights = extmem.Make[int64](out.arena, len(out.Targets))
	view.weigh(&out.Chunk)
	return &out, nil
}

type edgesReweighed struct {
	Graph
	info   Info
	shares []uint16
}

func (g *edgesReweighed) Info() Info { return g.info }
func (*edgesReweighed) Close() error { return nil }

func (g *edgesReweighed) NewReader() Reader {
	return &edgesReader{Reader: g.Graph.NewReader(), graph: g}
}

func (g *edgesReweighed) weigh(c *Chunk) {
	for v := c.First; v < c.End(); v++ {
		targets, weights := c.Arcs(v)
		for i, t := range targets {
			weights[i] = int64(g.shares[v]) + int64(g.shares[t])
		}
	}
}

type edgesReader struct {
	Reader
	graph *edgesReweighed
	chunk Chunk
}

func (r *edgesReader) Read(chunk, piece, end int) (*Chunk, error) {
	c, err := r.Reader.Read(chunk, piece, end)
	if err != nil {
		return nil, err
	}
	weights := r.chunk.Weights[:0]
	n := int(c.Offsets[c.Len()])
	r.chunk = *c
	r.chunk.Weights = slices.Grow(weights, n+1)[:n]
	r.graph.weigh(&r.chunk)
	return &r.chunk, nil
}
