package diskgraph

import "github.com/kerfgraph/kerf/extmem"

// Reweigh returns a graph with the edges of g, and width other weights for each vertex.
// fill puts in out those of the vertices from first on; it may read g's columns with r.
// It is called whenever the weights of a graph on disk are read. Closing the result
// leaves g open.
func Reweigh(ws *extmem.Workspace, g Graph, width int, fill func(r Reader, first int, out []int64) error) (Graph, error) {
	view := &reweighed{Graph: g, info: g.Info(), fill: fill}
	view.info.Constraints, view.info.VertexWeight, view.info.MaxVertexWeight = width, 0, 0
	csr, loaded := g.(*CSR)
	if !loaded {
		return view, EachValues(view, VertexWeights, func(_ int, values []int64) error {
			for i := 0; i < len(values); i += width {
				view.info.VertexWeight, view.info.MaxVertexWeight = view.info.VertexWeight+values[i], max(view.info.MaxVertexWeight, values[i])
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
