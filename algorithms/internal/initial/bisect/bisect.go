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
	// Connected prefers sides that are each in one piece, without any promise.
	Connected bool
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
	b.connected = e.Connected
	if g.Len() <= coarsest {
		e.Runs = 1
	}
	var best quality
	trial := extmem.Make[uint32](a, g.Len())
	for run := range e.Runs {
		l := &level{Bisector: b, goal: goal, starts: e.Starts, match: e.Match && run%2 == 1}
		l.GraphLevel = multilevel.GraphLevel{Ctx: ctx, WS: b.ws, Graph: g, Labels: trial}
		if err := driver.Solve(l); err != nil {
			return err
		}
		if run == 0 || l.quality.better(best) {
			best = l.quality
			copy(sides, trial)
		}
	}
	return nil
}

var driver = multilevel.Driver[*level]{
	Initial:  (*level).bisect,
	Refiners: []multilevel.Refiner[*level]{{Needs: multilevel.RandomAccess, Refine: (*level).refine}},
}

// A level is one of a multilevel run. Its labels are the sides.
type level struct {
	multilevel.GraphLevel
	*Bisector
	goal   Goal
	starts int
	match  bool
	// slack is by how much a side may exceed its target, since coarse vertices are heavy.
	slack   int64
	quality quality
}

func (l *level) Coarsen() (*level, error) {
	info := l.Graph.Info()
	n := info.Vertices
	if n <= coarsest {
		return nil, nil
	}
	a := l.ws.NewArena()
	heaviest := max(1, min(info.VertexWeight/heaviestShare, growth*(info.VertexWeight/int64(n)+1)))
	o := semiext.ClusterOptions{Seed: l.random.Next(), MaxWeight: heaviest, Rounds: 1, Match: l.match, Wanted: n * 3 / 4}
	clusters, err := semiext.Cluster(l.Ctx, l.ws, a, l.Graph, o)
	if err != nil || clusters.Count > n*9/10 {
		a.Free()
		return nil, err
	}
	coarse := *l
	coarse.GraphLevel = l.Coarser(clusters)
	if err := coarse.Contract(a, diskgraph.InMemory()); err != nil {
		return &coarse, err
	}
	coarse.slack = min(heaviest, coarse.Graph.Info().MaxVertexWeight)
	return &coarse, nil
}

// prepare points the search at this level.
func (l *level) prepare() {
	g, goal := l.Graph.RandomAccess(), l.goal
	goal.Limits[0] = max(goal.Limits[0], goal.Target+l.slack)
	goal.Limits[1] = max(goal.Limits[1], g.Info().VertexWeight-goal.Target+l.slack)
	if goal.Several != nil {
		goal.Several = goal.Several.loosened(l.slack)
	}
	l.load(l.arena, g, goal)
}

// bisect keeps the best of several starts, each of which is refined.
func (l *level) bisect() error {
	a := l.ws.NewArena()
	defer a.Free()
	l.prepare()
	l.sides = extmem.Make[uint32](a, len(l.Labels))
	for nth := range l.starts {
		l.start(nth)
		q, err := l.improveConnected()
		if err != nil {
			return err
		}
		if nth == 0 || q.better(l.quality) {
			l.quality = q
			copy(l.Labels, l.sides)
		}
	}
	return multilevel.SkipRefiners
}

func (l *level) refine() (err error) {
	l.prepare()
	l.sides = l.Labels
	l.measure()
	l.quality, err = l.improveConnected()
	return err
}
