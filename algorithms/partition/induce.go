package partition

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// induce returns the subgraph of vertices that have one label, given the place of
// each among them.
func induce(ws *extmem.Workspace, g *diskgraph.CSR, vertices, places []uint32, labels diskgraph.Labels) *diskgraph.CSR {
	a, arcs := ws.NewArena(), 0
	weights, width := g.Column(diskgraph.VertexWeights), g.Info().Constraints
	for _, v := range vertices {
		arcs += g.Degree(v)
	}
	lists := diskgraph.Chunk{Offsets: extmem.Make[int64](a, len(vertices)+1), Targets: extmem.Make[uint32](a, arcs+1)}
	if g.Weights != nil {
		lists.Weights = extmem.Make[int64](a, arcs+1)
	}
	var subWeights []int64
	if width > 0 {
		subWeights = extmem.Make[int64](a, width*len(vertices))
	}
	at := 0
	for place, v := range vertices {
		own := labels.At(v)
		targets, arcWeights := g.Arcs(v)
		for i, t := range targets {
			if lists.Targets[at] = places[t]; arcWeights != nil {
				lists.Weights[at] = arcWeights[i]
			}
			at += int((uint64(labels.At(t)^own) - 1) >> 63)
		}
		lists.Offsets[place+1] = int64(at)
		for c := range width {
			subWeights[place*width+c] = weights[int(v)*width+c]
		}
	}
	return diskgraph.NewCSR(a, lists, subWeights)
}
