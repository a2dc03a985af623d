package semiext

import (
	"errors"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Induce returns the subgraph of vertices that have one label, given the place of
// each among them. The caller must close it.
func Induce(ws *extmem.Workspace, g *diskgraph.CSR, vertices, places []uint32, labels diskgraph.Labels) *diskgraph.CSR {
	a, arcs := ws.NewArena(), 0
	weights := g.Column(diskgraph.VertexWeights)
	width := g.Info().Constraints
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
			lists.Targets[at] = places[t]
			if arcWeights != nil {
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

// Places is Members, and also returns the place of each vertex among those of its label.
func Places(a *extmem.Arena, labels diskgraph.Labels, count int) (members, starts, places []uint32) {
	members, starts = Members(a, labels, count)
	places = extmem.Make[uint32](a, len(members))
	for i, v := range members {
		places[v] = uint32(i) - starts[labels.At(v)]
	}
	return members, starts, places
}

// EachBlock passes visit the subgraphs of the first few labels, which are below count, each with its
// vertices. It may change those.
func EachBlock(ws *extmem.Workspace, g *diskgraph.CSR, labels diskgraph.Labels, count, few int, visit func(label int, sub *diskgraph.CSR, vertices []uint32) error) (err error) {
	a := ws.NewArena()
	defer a.Free()
	members, starts, places := Places(a, labels, count)
	for label := 0; label < few && err == nil; label++ {
		vertices := members[starts[label]:starts[label+1]]
		sub := Induce(ws, g, vertices, places, labels)
		err = errors.Join(visit(label, sub, vertices), sub.Close())
	}
	return err
}
