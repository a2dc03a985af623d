package semiext

import (
	"context"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/unionfind"
)

// Components returns the connected components, from the arena. If within has
// labels, edges between different labels do not count.
func Components(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, within diskgraph.Labels) (Clustering, error) {
	n := g.Info().Vertices
	if err := ws.Require(4*int64(n), "finding the components"); err != nil {
		return Clustering{}, err
	}
	f := unionfind.New(extmem.Make[uint32](a, n))
	s := diskgraph.NewScanner(ctx, ws, g)
	defer s.Close()
	err := s.Each(nil, func(_ int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			targets, _ := c.Arcs(v)
			root := f.Find(v)
			for _, t := range targets {
				if t < v && atomic.LoadUint32(&f[t]) != root && (within.Len() == 0 || within.At(t) == within.At(v)) {
					root = f.Unite(root, t)
				}
			}
		}
	})
	of, count := f.Number()
	return Clustering{of, count}, err
}

// Pieces returns the number of connected pieces of each block, from the arena.
func Pieces(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, labels diskgraph.Labels, k int) ([]uint32, error) {
	scratch := ws.NewArena()
	defer scratch.Free()
	components, err := Components(ctx, ws, scratch, g, labels)
	pieces, seen := extmem.Make[uint32](a, k), uint32(0)
	for v, component := range components.Of {
		if component == seen && err == nil {
			pieces[labels.At(uint32(v))]++
			seen++
		}
	}
	return pieces, err
}
