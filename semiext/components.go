package semiext

import (
	"context"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Components returns the connected components, from the arena. If within has
// labels, edges between different labels do not count.
func Components(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, within diskgraph.Labels) (Clustering, error) {
	n := g.Info().Vertices
	if err := ws.Require(4*int64(n), "finding the components"); err != nil {
		return Clustering{}, err
	}
	f := forest(extmem.Make[uint32](a, n))
	for v := range f {
		f[v] = uint32(v)
	}
	s := diskgraph.NewScanner(ctx, ws, g)
	defer s.Close()
	err := s.Each(nil, func(_ int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			targets, _ := c.Arcs(v)
			root := f.find(v)
			for _, t := range targets {
				if t < v && atomic.LoadUint32(&f[t]) != root && (within.Len() == 0 || within.At(t) == within.At(v)) {
					root = f.unite(root, t)
				}
			}
		}
	})
	count := 0
	for v, parent := range f {
		if f[v] = f[parent]; int(parent) == v {
			f[v], count = uint32(count), count+1
		}
	}
	return Clustering{f, count}, err
}

// A forest is a union-find structure for many threads. No parent is above its child.
type forest []uint32

func (f forest) find(v uint32) uint32 {
	for {
		parent := atomic.LoadUint32(&f[v])
		above := atomic.LoadUint32(&f[parent])
		if above == parent {
			return parent
		}
		atomic.CompareAndSwapUint32(&f[v], parent, above)
		v = above
	}
}

func (f forest) unite(u, v uint32) (root uint32) {
	for {
		u, v = f.find(u), f.find(v)
		if low, high := min(u, v), max(u, v); u == v || atomic.CompareAndSwapUint32(&f[high], high, low) {
			return low
		}
	}
}
