package dag

import (
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// cycle improves a partition on coarser levels and then on this one. It contracts nothing that any other
// labels cut.
func (s solver) cycle(g *diskgraph.CSR, labels, other []uint32, limits []int64) error {
	finest := &level{solver: s, other: other, limits: limits, spare: levelsFactor*g.Info().Arcs + 1<<18}
	finest.GraphLevel = multilevel.GraphLevel{Ctx: s.ctx, WS: s.ws, Graph: g, Labels: labels}
	driver := multilevel.Driver[*level]{
		Initial:  func(*level) error { return nil }, // it has the restricted labels
		Refiners: []multilevel.Refiner[*level]{{Needs: multilevel.RandomAccess, Refine: (*level).refine}},
	}
	return driver.Solve(finest)
}

// A level is one of a V-cycle. Its vertices are in a topological order, and its labels are the blocks.
type level struct {
	multilevel.GraphLevel
	solver
	other  []uint32
	limits []int64
	// spare is the arcs that coarser levels may yet have.
	spare int64
}

const (
	// A level that loses under one vertex in stallShare is the last.
	stallShare = 8
	// The coarse levels of a large graph have at most levelsFactor times its edges together.
	levelsFactor = 5
)

// Coarsen tries once more if the level stalls, from the other end and with heavier clusters.
func (l *level) Coarsen() (*level, error) {
	g, info := l.Graph.RandomAccess(), l.Graph.Info()
	if l.spare < info.Arcs || info.Vertices <= 2*coarsest*len(l.limits) {
		return nil, nil
	}
	heaviest := info.VertexWeight/(coarsest*int64(len(l.limits))) + 1
	most := min(heaviest, int64(growth*float64(info.VertexWeight)/float64(info.Vertices))+1)
	for try := 0; try < 2 && !l.hurried(); try++ {
		a := l.ws.NewArena()
		clusters := l.with(try).cluster(a, g, l.Labels, l.other, min(heaviest, most<<(2*try)), (int(l.seed>>8)+try)%2 == 0)
		if clusters.Count < info.Vertices-info.Vertices/stallShare {
			return l.contract(a, clusters)
		}
		a.Free()
	}
	return nil, nil
}

func (l *level) contract(a *extmem.Arena, clusters semiext.Clustering) (*level, error) {
	coarse := &level{GraphLevel: l.Coarser(clusters), solver: l.with(2), limits: l.limits}
	coarse.other = clusters.Restrict(coarse.Arena, l.other)
	if err := coarse.Contract(a, diskgraph.InMemory()); err != nil {
		return coarse, err
	}
	coarse.spare = l.spare - coarse.Graph.Info().Arcs
	return coarse, nil
}

// A search gives up after patience moves for each block without a gain.
const patience = 50

// refine runs annealing, FM and, on the finest level, flows. They share one table of ties.
func (l *level) refine() error {
	if l.hurried() {
		return l.ctx.Err()
	}
	r := l.newRefiner(l.Graph.RandomAccess(), l.Labels, l.limits)
	defer r.arena.Free()
	r.anneal(l.Sweeps)
	for range l.Rounds {
		if !r.search(patience * len(l.limits)) {
			break
		}
	}
	if l.Reach > 0 && l.Depth == 0 {
		r.refineByFlows(l.Reach)
	}
	return l.ctx.Err()
}
