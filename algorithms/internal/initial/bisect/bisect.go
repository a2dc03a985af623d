package bisect

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A Goal says how to share the weight.
type Goal struct {
	Target int64    // the ideal weight of side 0
	Limits [2]int64 // the most that each side should weigh
	// Several, for vertices with several weights, bounds those in place of Limits.
	Several *Several
}

// Effort says how hard to try.
type Effort struct {
	Runs   int  // multilevel runs
	Starts int  // first bisections in each
	Match  bool // every other run coarsens by matchings
}

// A Bisector keeps its buffers from one graph to the next.
type Bisector struct {
	ws    *extmem.Workspace
	arena *extmem.Arena
	search
}

// New returns a Bisector that takes its buffers from an arena.
func New(ws *extmem.Workspace, a *extmem.Arena) *Bisector {
	return &Bisector{ws: ws.Limited(1), arena: a}
}

const (
	// coarsest is the size from which a graph is bisected directly.
	coarsest = 64
	// A cluster may weigh growth times the average vertex, and 1 in heaviestShare of all.
	growth, heaviestShare = 4, 20
)

// Bisect fills sides with 0 or 1 for each vertex.
func (b *Bisector) Bisect(ctx context.Context, g *diskgraph.CSR, goal Goal, e Effort, seed uint64, sides []uint32) error {
	if g.Len() == 0 {
		return nil
	}
	random, a := hashing.Stream(seed), b.ws.NewArena()
	defer a.Free()
	b.random = &random
	if g.Len() <= coarsest {
		e.Runs = 1
	}
	var best quality
	trial := extmem.Make[uint32](a, g.Len())
	for run := range e.Runs {
		q, err := b.run(ctx, g, goal, 0, Effort{Starts: e.Starts, Match: e.Match && run%2 == 1}, trial)
		if err != nil {
			return err
		}
		if run == 0 || q.better(best) {
			best = q
			copy(sides, trial)
		}
	}
	return nil
}

// run is one multilevel run. On coarse levels a side may exceed its target by slack.
func (b *Bisector) run(ctx context.Context, g *diskgraph.CSR, goal Goal, slack int64, e Effort, sides []uint32) (quality, error) {
	a, info := b.ws.NewArena(), g.Info()
	defer a.Free()
	projected, err := b.solveCoarser(ctx, g, goal, e, sides)
	if err != nil {
		return quality{}, err
	}
	goal.Limits = [2]int64{max(goal.Limits[0], goal.Target+slack), max(goal.Limits[1], info.VertexWeight-goal.Target+slack)}
	if goal.Several != nil {
		goal.Several = goal.Several.loosened(slack)
	}
	b.load(b.arena, g, goal)
	if projected {
		b.sides = sides
		b.measure()
		return b.improve(), nil
	}
	var best quality
	b.sides = extmem.Make[uint32](a, len(sides))
	for nth := range e.Starts {
		b.start(nth)
		if q := b.improve(); nth == 0 || q.better(best) {
			best = q
			copy(sides, b.sides)
		}
	}
	return best, nil
}

// solveCoarser takes the sides from a coarser level, or reports that there is none.
func (b *Bisector) solveCoarser(ctx context.Context, g *diskgraph.CSR, goal Goal, e Effort, sides []uint32) (bool, error) {
	n, total := g.Len(), g.Info().VertexWeight
	if n <= coarsest {
		return false, nil
	}
	a := b.ws.NewArena()
	defer a.Free()
	heaviest := max(1, min(total/heaviestShare, growth*(total/int64(n)+1)))
	c, err := semiext.Cluster(ctx, b.ws, a, g, semiext.ClusterOptions{Seed: b.random.Next(), MaxWeight: heaviest, Rounds: 1, Match: e.Match, Wanted: n * 3 / 4})
	if err != nil || c.Count > n*9/10 {
		return false, err
	}
	level, err := multilevel.Contract(ctx, b.ws, a, g, c, diskgraph.InMemory())
	if err != nil {
		return false, err
	}
	defer level.Close()
	coarse, coarseSides := level.RandomAccess(), extmem.Make[uint32](a, c.Count)
	if _, err := b.run(ctx, coarse, goal, min(heaviest, coarse.Info().MaxVertexWeight), e, coarseSides); err != nil {
		return false, err
	}
	return true, level.Project(ctx, b.ws, diskgraph.LabelsOf(sides), diskgraph.LabelsOf(coarseSides), nil, nil)
}
