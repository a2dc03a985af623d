// Package renumber changes the order in which a graph stores its vertices. The
// vertices keep their ids, so labels are written as before.
package renumber

import (
	"context"
	"io"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

const (
	// A cluster has up to growth times the average vertex of its level: enough for
	// communities, and few enough that their order within it hardly matters.
	growth = 128
	// Levels are made until there are no more than fewVertices, or they hardly shrink.
	fewVertices = 64
	// sparseDegree bounds the average degree of a coarse level, since only the
	// heaviest edges shape the order.
	sparseDegree = 64
)

// ByClusters puts the vertices of each cluster next to each other, and so on for the
// clusters of clusters. Neighbours then have close numbers, which makes the file
// smaller and every scan quicker. The caller must close the result.
func ByClusters(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, seed uint64, to diskgraph.Destination) (diskgraph.Graph, error) {
	a := ws.NewArena()
	defer a.Free()
	places, err := order(ctx, ws, a, g, seed, 0)
	if err != nil {
		return nil, err
	}
	schema := g.Info().Schema
	schema.IDs, schema.Reordered = true, true
	return semiext.Permute(ctx, ws, g, extmem.ArrayOf(places), schema, to)
}

// order returns the new place of each vertex, from the arena.
func order(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, seed uint64, depth int) ([]uint32, error) {
	info := g.Info()
	tracker := progress.From(ctx)
	scratch := ws.NewArena()
	defer scratch.Free()
	n := info.Vertices
	o := semiext.ClusterOptions{Seed: hashing.At(seed, uint64(depth)), Wanted: n / 2}
	if depth > 0 || info.Constraints == 0 {
		o.MaxWeight = growth * (info.VertexWeight/int64(max(1, n)) + 1)
	}
	tracker.Begin("cluster", multilevel.Describe(info, depth), 0, progress.Arcs)
	clusters, err := semiext.Cluster(ctx, ws, scratch, g, o)
	if err != nil {
		return nil, err
	}
	groups := clusters.Of
	if clusters.Count > fewVertices && clusters.Count < n-n/10 {
		tracker.Begin("contract", multilevel.Describe(info, depth), info.Arcs, progress.Arcs)
		level, err := multilevel.Contract(ctx, ws, scratch, g, clusters, multilevel.Above(ws, g))
		if err != nil {
			return nil, err
		}
		defer level.Close()
		if groups, err = placeClusters(ctx, ws, a, level, seed, depth); err != nil {
			return nil, err
		}
	} else {
		groups = extmem.Clone(a, groups)
	}
	next := extmem.Make[uint32](scratch, clusters.Count+1)
	for _, group := range groups {
		next[group+1]++
	}
	for i := 1; i < len(next); i++ {
		next[i] += next[i-1]
	}
	for v, group := range groups {
		groups[v] = next[group]
		next[group]++
	}
	return groups, nil
}

// placeClusters returns the place of each fine vertex's cluster, from the arena.
func placeClusters(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, level *multilevel.Contraction, seed uint64, depth int) ([]uint32, error) {
	err := level.Spill(ctx, ws)
	if wanted := sparseDegree * int64(level.Info().Vertices); err == nil && level.Info().Arcs > 2*wanted {
		err = level.Sparsify(ctx, ws, wanted, seed, multilevel.Above(ws, level.Graph))
	}
	if err != nil {
		return nil, err
	}
	places, err := order(ctx, ws, a, level.Graph, seed, depth+1)
	if err != nil {
		return nil, err
	}
	defer extmem.Release(a, places)
	level.DropGraph()
	groups := extmem.Make[uint32](a, level.Fine())
	return groups, level.Project(ctx, ws, diskgraph.LabelsOf(groups), diskgraph.LabelsOf(places), nil, nil)
}

// ByIDs undoes ByClusters. The caller must close the result.
func ByIDs(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, to diskgraph.Destination) (diskgraph.Graph, error) {
	a := ws.NewArena()
	defer a.Free()
	info := g.Info()
	if err := ws.Require(placeBytes*int64(info.Vertices), "renumbering"); err != nil {
		return nil, err
	}
	places := extmem.Make[uint32](a, info.Vertices)
	next := uint32(0)
	identity := true
	err := diskgraph.InOrderOfIDs(ctx, ws, g, func(pairs [][2]uint64) error {
		for _, p := range pairs {
			places[p[1]] = next
			identity = identity && p[0] == uint64(next)
			next++
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	info.IDs, info.Reordered = !identity, false
	return semiext.Permute(ctx, ws, g, extmem.ArrayOf(places), info.Schema, to)
}

// Write is graphwrite.Write, but first restores the order of the ids for a text format.
func Write(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, format formats.Format) (warnings []string, err error) {
	if g.Info().Reordered && format != formats.Kerf {
		if g, err = ByIDs(ctx, ws, g, diskgraph.Destination{}); err != nil {
			return nil, err
		}
		defer g.Close()
	}
	return graphwrite.Write(ctx, ws, w, g, format)
}
