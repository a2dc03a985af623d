package mis

import (
	"context"
	"errors"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// Threads reduce the blocks of a partition apart (Hespe, Schulz and Strash, 2019). A block is a range of
// ids, so a graph whose ids are scattered is first renumbered by a hierarchy of clusters. That also
// keeps the rules and the search within the caches. Nothing here depends on the number of threads.

const (
	// A range has at least rangeArcs, and a graph is renumbered from renumberedArcs on.
	rangeArcs, renumberedArcs = 1 << 15, 1 << 19
	// There are at most mostRanges.
	mostRanges = 32
	// A cluster has up to clusterGrowth times the average vertex of its level, after clusterRounds of
	// label propagation. More rounds would cost more than the rules save.
	clusterGrowth, clusterRounds = 64, 2
	// The top of the hierarchy has about fewClusters.
	fewClusters = 64
	// The first clusters must hold one in leastInner of the arcs of sampledVertices.
	leastInner, sampledVertices = 8, 1 << 10
)

// evenRanges returns the bounds of up to some ranges that have as many arcs each.
func evenRanges(g *diskgraph.CSR, most int) []uint32 {
	arcs := g.Info().Arcs
	// An even number keeps two threads busy to the end.
	count := max(1, min(int64(most), arcs/rangeArcs)&^1)
	bounds := make([]uint32, count+1)
	for i := range count {
		at, _ := slices.BinarySearch(g.Offsets, arcs/count*i)
		bounds[i] = uint32(at)
	}
	bounds[count] = uint32(g.Len())
	return append(bounds[:1], slices.Compact(bounds[1:])...)
}

// split returns the number of ranges that have few edges between them. It renumbers the graph if the ids
// give none, unless time or memory is short.
func (x *reduction) split() (int, error) {
	count := len(worklist.Ranges(x.graph)) - 1
	if count > 1 || x.graph.Info().Arcs < renumberedArcs {
		return count, nil
	}
	a := x.ws.NewArena()
	defer a.Free()
	var order []uint32
	done, err := search.Attempt(x.ctx, func(ctx context.Context) (err error) {
		plain := diskgraph.NewCSR(x.ws.NewArena(), diskgraph.Chunk{Offsets: x.graph.Offsets, Targets: x.graph.Targets}, nil)
		defer plain.Close()
		order, err = clusteredOrder(ctx, x.ws, a, plain, 0)
		return err
	})
	if _, short := errors.AsType[*extmem.BudgetError](err); short {
		return 1, nil
	}
	if !done || order == nil {
		return 1, err
	}
	err = x.renumber(order)
	return len(worklist.Ranges(x.graph)) - 1, err
}

// clusteredOrder returns, from the arena, the vertices with those of each cluster together, and so on
// for the clusters of clusters. It returns nil for a graph that has no clusters.
func clusteredOrder(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, depth int) ([]uint32, error) {
	scratch := ws.NewArena()
	defer scratch.Free()
	info := g.Info()
	n := info.Vertices
	o := semiext.ClusterOptions{Seed: uint64(depth), Rounds: clusterRounds}
	o.MaxWeight = min(clusterGrowth*(info.VertexWeight/int64(n)), info.VertexWeight/fewClusters*2) + 1
	c, err := semiext.Cluster(ctx, ws, scratch, g, o)
	if err != nil || depth == 0 && !cohesive(g.RandomAccess(), c.Of) {
		return nil, err
	}
	// Where little merges any more, or what merges saves few edges, a further level would not pay.
	if c.Count > fewClusters && c.Count < n-n/10 {
		coarse, err := semiext.Contract(ctx, ws, g, c, multilevel.Above(ws, g))
		if err != nil {
			return nil, err
		}
		defer coarse.Close()
		if coarse.Info().Arcs < info.Arcs-info.Arcs/4 {
			if err := orderClusters(ctx, ws, coarse, c.Of, depth); err != nil {
				return nil, err
			}
		}
	}
	members, _ := semiext.Members(a, diskgraph.LabelsOf(c.Of), c.Count)
	return members, nil
}

// orderClusters replaces each cluster, which is a vertex of the coarse graph, by its place in the order of that.
func orderClusters(ctx context.Context, ws *extmem.Workspace, coarse diskgraph.Graph, clusters []uint32, depth int) error {
	a := ws.NewArena()
	defer a.Free()
	order, err := clusteredOrder(ctx, ws, a, coarse, depth+1)
	if err != nil {
		return err
	}
	places := inverse(a, order)
	return ws.ForRanges(ctx, len(clusters), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			clusters[v] = places[clusters[v]]
		}
	})
}

// cohesive reports whether the clusters hold a fair share of the arcs, as those of a random graph do not.
func cohesive(g *diskgraph.CSR, clusters []uint32) bool {
	inner, all := 0, 0
	for v := 0; v < g.Len(); v += g.Len()/sampledVertices + 1 {
		targets, _ := g.Arcs(uint32(v))
		all += len(targets)
		for _, t := range targets {
			if clusters[t] == clusters[v] {
				inner++
			}
		}
	}
	return inner*leastInner >= all
}

func inverse(a *extmem.Arena, order []uint32) []uint32 {
	places := extmem.Make[uint32](a, len(order))
	for place, v := range order {
		places[v] = uint32(place)
	}
	return places
}

// renumber adds a layer that only puts the vertices in an order. It leaves it to the next to sort the lists.
func (x *reduction) renumber(order []uint32) error {
	g := x.graph
	a := x.ws.NewArena()
	scratch := x.ws.NewArena()
	defer scratch.Free()
	n, given := g.Len(), g.Column(diskgraph.VertexWeights)
	width := max(1, g.Info().Constraints)
	places := inverse(scratch, order)
	lists := diskgraph.Chunk{Offsets: extmem.Make[int64](a, n+1), Targets: extmem.Make[uint32](a, len(g.Targets))}
	weights := extmem.Make[int64](a, n)
	for place, v := range order {
		lists.Offsets[place+1] = lists.Offsets[place] + int64(g.Degree(v))
	}
	err := x.ws.ForRanges(x.ctx, n, func(lo, hi int) {
		for place := lo; place < hi; place++ {
			targets, _ := g.Arcs(order[place])
			list := lists.Targets[lists.Offsets[place]:lists.Offsets[place+1]]
			for i, t := range targets {
				list[i] = places[t]
			}
			weights[place] = diskgraph.WeightAt(given, int(order[place])*width)
		}
	})
	if err != nil {
		a.Free()
		return err
	}
	x.push(layer{in: extmem.Make[uint8](x.arena, n), kept: extmem.Clone(x.arena, order)}, diskgraph.NewCSR(a, lists, weights))
	return nil
}
