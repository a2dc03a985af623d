package territory

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// improve coarsens within the territories and any other labels, and anneals each level on the way
// back. With a heat of 1 it starts hot enough to forget the territories' shapes.
func (d solver) improve(t search.Turn, labels, other []uint32, heat float64) error {
	a := t.Workspace.NewArena()
	random := hashing.Stream(t.Seed)
	defer a.Free()
	within := slices.Clone(labels)
	if other != nil {
		within = semiext.Overlay(t.Workspace, a, diskgraph.LabelsOf(labels), diskgraph.LabelsOf(other)).Of
	}
	finest := &level{solver: d, turn: t, random: &random, space: d.Space, within: within, heat: &heat, sweeps: d.Sweeps}
	finest.GraphLevel = multilevel.GraphLevel{Ctx: t.Context, WS: t.Workspace, Graph: d.graph, Labels: labels}
	driver := multilevel.Driver[*level]{
		Initial:  func(*level) error { return nil }, // it has the restricted labels
		Refiners: []multilevel.Refiner[*level]{{Needs: multilevel.RandomAccess, Refine: (*level).anneal}},
	}
	return driver.Solve(finest)
}

// A level is one of a V-cycle. Its labels are the territories.
type level struct {
	multilevel.GraphLevel
	solver solver
	turn   search.Turn
	random *hashing.Stream
	space  space
	// within has labels that no cluster spans.
	within []uint32
	// heat is shared by all levels, each of which leaves less to the next.
	heat   *float64
	sweeps int
}

// Coarsen contracts a matching, whose clusters are connected.
func (l *level) Coarsen() (*level, error) {
	n, top := len(l.Labels), topVertices*l.solver.K
	if n <= top {
		return nil, nil
	}
	a := l.WS.NewArena()
	o := semiext.ClusterOptions{Seed: l.random.Next(), Match: true, Rounds: 2, Within: diskgraph.LabelsOf(l.within)}
	o.MaxWeight = max(2, 3*l.Graph.Info().VertexWeight/int64(top))
	pairs, err := semiext.Cluster(l.Ctx, l.WS, a, l.Graph, o)
	if err != nil || pairs.Count >= n-n/20 {
		a.Free()
		return nil, err
	}
	coarse := *l
	coarse.GraphLevel = l.Coarser(pairs)
	coarse.within = pairs.Restrict(coarse.Arena, l.within)
	coarse.space = l.space.merge(pairs.Of, pairs.Count)
	l.sweeps = max(4, min(l.sweeps/2, l.sweeps*top/n)) // the coarser level does most of the work
	return &coarse, coarse.Contract(a, diskgraph.InMemory())
}

func (l *level) anneal() error {
	annealer := newAnnealer(l.solver, l.Graph.RandomAccess(), l.space, l.Labels, l.random)
	err := annealer.run(l.turn, *l.heat, l.sweeps, l.Depth == 0)
	*l.heat *= coolingShare
	return err
}
