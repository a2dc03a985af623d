package multilevel

import (
	"context"
	"fmt"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/invariants"
	"github.com/kerfgraph/kerf/semiext"
)

// A Contraction is a coarse graph, and the map to it from the graph below.
type Contraction struct {
	diskgraph.Graph
	// Sparse is set if the graph lacks edges, and so misreports cuts and borders.
	Sparse bool
	fine   int // the vertices of the graph below

	// The map is in clusters or, to leave the memory to coarser levels, in blocks.
	arena    *extmem.Arena
	clusters []uint32
	spool    *extmem.Spool
	blocks   []extmem.Block
}

// mapBlock is the length of the parts of a map, a multiple of 64.
const mapBlock = 1 << 15

// Contract makes a level from a clustering in an arena, which it takes over.
func Contract(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, c semiext.Clustering, to diskgraph.Destination) (_ *Contraction, err error) {
	l := &Contraction{fine: len(c.Of), arena: a, clusters: c.Of}
	if l.Graph, err = semiext.Contract(ctx, ws, g, c, to); err != nil {
		a.Free()
		return nil, err
	}
	if invariants.Enabled {
		checkContraction(g.Info(), l.Info(), c.Count)
	}
	return l, nil
}

func checkContraction(fine, coarse diskgraph.Info, clusters int) {
	if coarse.Vertices != clusters || coarse.VertexWeight != fine.VertexWeight || coarse.ArcWeight > fine.ArcWeight || coarse.Arcs > fine.Arcs {
		panic(fmt.Sprintf("invariant: %d clusters of %+v are contracted to %+v", clusters, fine, coarse))
	}
}

// Spill moves the map to a scratch file.
func (l *Contraction) Spill(ctx context.Context, ws *extmem.Workspace) error {
	l.spool = ws.NewSpool(0)
	l.blocks = make([]extmem.Block, (l.fine+mapBlock-1)/mapBlock)
	coders := make([]extmem.Coder, ws.Workers())
	err := l.each(ctx, ws, func(worker, first int, clusters []uint32) (err error) {
		l.blocks[first/mapBlock], err = l.spool.Put(&coders[worker], clusters)
		return err
	})
	l.arena.Free()
	l.clusters = nil
	return err
}

func (l *Contraction) each(ctx context.Context, ws *extmem.Workspace, visit func(worker, first int, clusters []uint32) error) error {
	coders := make([]extmem.Coder, ws.Workers())
	return ws.For(ctx, (l.fine+mapBlock-1)/mapBlock, func(worker, i int) error {
		if l.clusters != nil {
			return visit(worker, i*mapBlock, l.clusters[i*mapBlock:min(l.fine, (i+1)*mapBlock)])
		}
		clusters, err := l.spool.Get(&coders[worker], l.blocks[i])
		if err != nil {
			return err
		}
		return visit(worker, i*mapBlock, clusters)
	})
}

// Project gives each fine vertex the label of its cluster and, unless the bit sets
// are nil, its cluster's membership.
func (l *Contraction) Project(ctx context.Context, ws *extmem.Workspace, fine, coarse diskgraph.Labels, fineSet, coarseSet bitset.Set) error {
	return l.each(ctx, ws, func(_, first int, clusters []uint32) error {
		fine.GatherAt(uint32(first), coarse, clusters)
		for i := 0; fineSet != nil && i < len(clusters); i += 64 {
			var word uint64
			for bit, cluster := range clusters[i:min(len(clusters), i+64)] {
				word |= uint64(coarseSet.Bit(cluster)) << (bit & 63)
			}
			fineSet[(first+i)/64] |= word
		}
		return nil
	})
}

// Restrict gives each cluster the label of its vertices, which must agree.
func (l *Contraction) Restrict(ctx context.Context, ws *extmem.Workspace, coarse, fine diskgraph.Labels) error {
	return l.each(ctx, ws.Limited(1), func(_, first int, clusters []uint32) error {
		for i, cluster := range clusters {
			coarse.Set(cluster, fine.At(uint32(first+i)))
		}
		return nil
	})
}

// DropGraph frees the coarse graph and keeps the map.
func (l *Contraction) DropGraph() {
	if l.Graph != nil {
		_ = l.Graph.Close() // it is scratch
		l.Graph = nil
	}
}

// Close frees the level.
func (l *Contraction) Close() {
	l.DropGraph()
	l.arena.Free()
	if l.spool != nil {
		l.spool.Close()
	}
}

// Sparsify replaces the coarse graph by one with about the given number of arcs.
func (l *Contraction) Sparsify(ctx context.Context, ws *extmem.Workspace, arcs int64, seed uint64, to diskgraph.Destination) error {
	sparse, err := semiext.Sparsify(ctx, ws, l.Graph, arcs, seed, to)
	if err != nil {
		return err
	}
	l.DropGraph()
	l.Graph, l.Sparse = sparse, true
	return nil
}

// Stalled reports whether so many clusters of some vertices are too many to be worth a level.
func Stalled(vertices, clusters int) bool { return clusters > vertices-vertices/10 }

// Fine returns the number of vertices of the graph below.
func (l *Contraction) Fine() int { return l.fine }

// RestrictSet puts in a set, which must be empty, the clusters whose vertices are in another.
func (l *Contraction) RestrictSet(ctx context.Context, ws *extmem.Workspace, coarse, fine bitset.Set) error {
	return l.each(ctx, ws.Limited(1), func(_, first int, clusters []uint32) error {
		for i, cluster := range clusters {
			coarse[cluster>>6] |= uint64(fine.Bit(uint32(first+i))) << (cluster & 63)
		}
		return nil
	})
}
