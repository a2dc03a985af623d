// Package vertexsep finds two-way node separators of a graph in memory, on several levels (Sanders
// and Schulz, 2016).
package vertexsep

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/flow"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// Between is the label of the separator. The sides are 0 and 1.
const Between = 2

// Effort says how hard to try.
type Effort struct {
	// Starts is the first separators of the coarsest level, and Patience the moves that a
	// search makes without a gain.
	Starts, Patience int
	// Reach, if set, is the share of a side's room that the corridor of a flow may take.
	Reach float64
}

// A Solver works on one thread, and keeps its buffers from one graph to the next.
type Solver struct {
	Effort
	// Limits has the most that each side may weigh.
	Limits [2]int64
	ctx    context.Context
	ws     *extmem.Workspace
	random hashing.Stream
	state
	cutter   flow.VertexCutter
	corridor flow.Corridor
}

// New returns a Severer.
func New(ctx context.Context, ws *extmem.Workspace, e Effort, seed uint64) *Solver {
	return &Solver{Effort: e, ctx: ctx, ws: ws.Limited(1), random: hashing.Stream(seed)}
}

// Seed starts the random choices afresh.
func (s *Solver) Seed(seed uint64) { s.random = hashing.Stream(seed) }

// Assess returns the score of some sides: how far they are from two that have vertices and keep
// their limits, and the separator's weight, with less than 1 more for uneven sides.
func (s *Solver) Assess(g *diskgraph.CSR, sides []uint32) search.Score {
	s.load(g, sides)
	return s.score()
}

// Solve fills sides from a multilevel run. The graph's edge weights guide only the coarsening.
// They must be positive, since contraction drops the others.
func (s *Solver) Solve(g *diskgraph.CSR, sides []uint32) error {
	if s.random.Below(2) == 0 || g.Len() <= coarsest || search.Hurried(s.ctx) {
		return s.run(g, sides, diskgraph.Labels{}, s.random.Below(2) == 0, spareArcs(g))
	}
	// An edge between vertices of low degree is the less likely to be in a small separator.
	a := s.ws.NewArena()
	defer a.Free()
	shares := extmem.Make[uint16](a, g.Len())
	for v := range shares {
		shares[v] = uint16(1 + 64/max(1, g.Degree(uint32(v))))
	}
	rated, err := diskgraph.ReweighEdges(s.ctx, s.ws, g, shares)
	if err != nil {
		return err
	}
	defer rated.Close()
	return s.run(rated.RandomAccess(), sides, diskgraph.Labels{}, s.random.Below(2) == 0, spareArcs(g))
}

// Cycle improves sides by a run that contracts no edge which they or the other labels, if there
// are any, cut.
func (s *Solver) Cycle(g *diskgraph.CSR, sides, other []uint32) error {
	a, within := s.ws.NewArena(), diskgraph.LabelsOf(sides)
	defer a.Free()
	if other != nil {
		within = diskgraph.LabelsOf(semiext.Overlay(s.ws, a, within, diskgraph.LabelsOf(other)).Of)
	}
	return s.run(g, sides, within, s.random.Below(2) == 0, spareArcs(g))
}

const (
	// coarsest is the size from which a graph is severed directly.
	coarsest = 100
	// A cluster may weigh growth times the average vertex, and 1 in heaviestShare of all.
	growth, heaviestShare = 4, 24
)

// Edges need not shrink with the vertices, so the coarse levels may have only levelsFactor times as many
// together, and ampleArcs more.
const levelsFactor, ampleArcs = 4, 1 << 19

func spareArcs(g *diskgraph.CSR) int64 { return levelsFactor*g.Info().Arcs + ampleArcs }

// Bytes returns the memory that it takes to sever a graph, besides that.
func Bytes(info diskgraph.Info) int64 {
	return 12*((levelsFactor+1)*info.Arcs+min(ampleArcs, 20*info.Arcs)) + 160*int64(info.Vertices)
}

// run starts from sides if within has labels. Its coarse levels may have so many arcs.
func (s *Solver) run(g *diskgraph.CSR, sides []uint32, within diskgraph.Labels, match bool, spare int64) error {
	n, total, a := g.Len(), g.Info().VertexWeight, s.ws.NewArena()
	defer a.Free()
	clusters, err := semiext.Clustering{Count: n}, s.ctx.Err()
	if n > coarsest && spare >= g.Info().Arcs && !search.Hurried(s.ctx) {
		heaviest := max(1, min(total/heaviestShare, growth*(total/int64(n)+1)))
		clusters, err = semiext.Cluster(s.ctx, s.ws, a, g, semiext.ClusterOptions{Seed: s.random.Next(), MaxWeight: heaviest, Rounds: 1, Match: match, Within: within, Wanted: n * 3 / 4})
	}
	switch {
	case err != nil:
		return err
	case clusters.Count < n-n/10:
		if err := s.runAbove(a, g, clusters, sides, within, match, spare); err != nil {
			return err
		}
	case within.Len() == 0:
		s.begin(g, sides)
	}
	s.load(g, sides)
	if s.improve(); s.Reach > 0 && s.flows() {
		s.improve()
	}
	return s.ctx.Err()
}

func (s *Solver) runAbove(a *extmem.Arena, g *diskgraph.CSR, clusters semiext.Clustering, sides []uint32, within diskgraph.Labels, match bool, spare int64) error {
	level, err := multilevel.Contract(s.ctx, s.ws, a, g, clusters, diskgraph.InMemory())
	if err != nil {
		return err
	}
	defer level.Close()
	coarse, apart := extmem.Make[uint32](a, clusters.Count), extmem.Make[uint32](a, min(clusters.Count, within.Len()))
	for v := range within.Len() {
		coarse[clusters.Of[v]], apart[clusters.Of[v]] = sides[v], within.At(uint32(v))
	}
	if err := s.run(level.RandomAccess(), coarse, diskgraph.LabelsOf(apart), match, spare-level.Info().Arcs); err != nil {
		return err
	}
	for v, cluster := range clusters.Of {
		sides[v] = coarse[cluster]
	}
	return nil
}

// begin keeps the best of some separators that grow from a random vertex.
func (s *Solver) begin(g *diskgraph.CSR, sides []uint32) {
	trial, best := make([]uint32, len(sides)), search.Score{}
	for i := 0; i < s.Starts && len(sides) > 0 && (i == 0 || !search.Hurried(s.ctx)); i++ {
		for v := range trial {
			trial[v] = 1
		}
		s.load(g, trial)
		wanted := int64(float64(s.loads[1]) * float64(s.Limits[0]) / float64(max(1, s.Limits[0]+s.Limits[1])) * (0.6 + float64(s.random.Below(40))/100))
		var queue []uint32
		for next, left := uint32(s.random.Below(len(trial))), len(trial); (s.loads[0] < wanted || s.counts[0] == 0) && s.counts[1] > 0; queue = queue[1:] {
			for ; len(queue) == 0 && left > 0; next, left = (next+1)%uint32(len(trial)), left-1 {
				if trial[next] == 1 {
					queue = append(queue, next)
				}
			}
			s.set(queue[0], 0)
			targets, _ := g.Arcs(queue[0])
			for _, t := range targets {
				if trial[t] == 1 {
					s.set(t, Between)
					queue = append(queue, t)
				}
			}
		}
		s.load(g, trial)
		if s.improve(); i == 0 || s.score().Better(best) {
			best = s.score()
			copy(sides, trial)
		}
	}
}
