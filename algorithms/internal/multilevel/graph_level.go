package multilevel

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// AccessTo returns what a graph offers.
func AccessTo(g diskgraph.Graph) Access {
	if g.RandomAccess() != nil {
		return Scans | RandomAccess
	}
	return Scans
}

// A GraphLevel is a graph whose solution is a label for each vertex. It has every method of a Level but
// Coarsen, which a problem writes with Coarser and Contract.
type GraphLevel struct {
	Ctx    context.Context
	WS     *extmem.Workspace
	Graph  diskgraph.Graph
	Labels []uint32
	// Depth is 0 for the finest.
	Depth int
	// Arena holds the labels of a coarser level, and whatever else the problem restricts to it.
	Arena *extmem.Arena

	clusters    semiext.Clustering
	finer       *GraphLevel
	contraction *Contraction
}

// Coarser returns the level of some clusters, each of which has the label of its vertices. It has no
// graph until Contract.
func (l *GraphLevel) Coarser(c semiext.Clustering) GraphLevel {
	a := l.WS.NewArena()
	return GraphLevel{Ctx: l.Ctx, WS: l.WS, Labels: c.Restrict(a, l.Labels), Depth: l.Depth + 1, Arena: a, clusters: c, finer: l}
}

// Contract gives a level from Coarser its graph, and takes over the arena of its clusters. Above a
// level on disk, they move to a scratch file.
func (l *GraphLevel) Contract(clusters *extmem.Arena, to diskgraph.Destination) (err error) {
	l.contraction, err = Contract(l.Ctx, l.WS, clusters, l.finer.Graph, l.clusters, to)
	if err != nil {
		return err
	}
	l.Graph = l.contraction.Graph
	if l.finer.Graph.RandomAccess() == nil {
		return l.contraction.Spill(l.Ctx, l.WS)
	}
	return nil
}

// Offers returns what its graph does.
func (l *GraphLevel) Offers() Access { return AccessTo(l.Graph) }

// Project gives each finer vertex the label of its cluster.
func (l *GraphLevel) Project() error {
	return l.contraction.Project(l.Ctx, l.WS, diskgraph.LabelsOf(l.finer.Labels), diskgraph.LabelsOf(l.Labels), nil, nil)
}

// Close frees a level from Coarser.
func (l *GraphLevel) Close() {
	if l.contraction != nil {
		l.contraction.Close()
	}
	l.Arena.Free()
}
