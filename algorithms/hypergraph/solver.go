package hypergraph

import (
	"context"
	"math"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// An effort says how hard one run tries.
type effort struct {
	CutNets bool
	// Starts is the size of the portfolio, Rounds those of searches on a level, and FlowRounds those of flows.
	Starts, Rounds, FlowRounds int
	// Sweeps are those of annealing.
	Sweeps int
	// Levels of up to PairVertices are coarsened one pair at a time, unless they have a partition already.
	PairVertices int
	// Unguided ignores the communities, which a good cut may have to split, and allows heavier clusters.
	Unguided bool
	// Uncontract undoes the contractions one at a time.
	Uncontract bool
}

// A solver partitions with one effort and one seed. Its copies with other seeds run the steps.
type solver struct {
	effort
	ctx  context.Context
	ws   *extmem.Workspace
	seed uint64
}

// hurried reports whether all that is not needed should be skipped.
func (s solver) hurried() bool { return search.Hurried(s.ctx) }

// with returns the solver for one of several steps.
func (s solver) with(step int) solver {
	s.seed = hashing.At(s.seed, uint64(step))
	return s
}

// arity returns the most blocks that are refined at once. Their tables take 4 bytes for each vertex
// and net and block.
func arity(vertices, nets int) int {
	const ample, least = 1 << 25, 16
	return max(least, min(mostBlocks, ample/(vertices+nets+1)))
}

func (h *hypergraph) arity() int { return arity(h.len(), len(h.costs)) }

// divide partitions into any number of blocks: at most arity at once, and then each of those further.
func (s solver) divide(h *hypergraph, labels []uint32, limits []bound, arity int) (err error) {
	k := len(limits)
	if k == 1 || h.len() == 0 {
		clear(labels)
		return nil
	}
	if k <= arity {
		return s.afresh(h, labels, limits)
	}
	steps := int(math.Ceil(portable.Log(float64(k))/portable.Log(float64(arity)) - 1e-9))
	groups := min(arity, int(math.Ceil(portable.Exp(portable.Log(float64(k))/float64(steps))-1e-9)))
	first := func(group int) int { return group * k / groups }
	sums := h.groupBounds(limits, groups, steps)
	a := s.ws.NewArena()
	defer a.Free()
	grouped := *h
	if h.fixed != nil {
		grouped.fixed = relabel(extmem.Clone(a, h.fixed), func(block uint32) uint32 { return uint32(((int(block)+1)*groups - 1) / k) })
	}
	if err := s.afresh(&grouped, labels, sums); err != nil {
		return err
	}
	return s.eachPart(h, labels, groups, func(inner solver, g int, sub *hypergraph, vertices []uint32) error {
		blocks, lo := extmem.Make[uint32](sub.arena, sub.len()), uint32(first(g))
		relabel(sub.fixed, func(block uint32) uint32 { return block - lo })
		err := inner.divide(sub, blocks, limits[lo:first(g+1)], arity)
		for i, v := range vertices {
			labels[v] = lo + blocks[i]
		}
		return err
	})
}

// eachPart passes visit, in parallel, the hypergraph and the vertices of each of some labels, and a solver with its share of the threads.
func (s solver) eachPart(h *hypergraph, labels []uint32, parts int, visit func(inner solver, part int, sub *hypergraph, vertices []uint32) error) error {
	a := s.ws.NewArena()
	defer a.Free()
	subs, vertices := s.split(a, h, labels, parts, s.CutNets)
	defer func() {
		for _, sub := range subs {
			sub.arena.Free()
		}
	}()
	return s.ws.For(s.ctx, parts, func(_, part int) error {
		defer subs[part].arena.Free()
		inner := s.with(part)
		inner.ws = share(s.ws, parts)
		return visit(inner, part, subs[part], vertices[part])
	})
}

// share returns the threads of one of some tasks that run at once.
func share(ws *extmem.Workspace, tasks int) *extmem.Workspace {
	return ws.Limited(max(1, ws.Workers()/tasks))
}

// relabel changes all labels but none, in place.
func relabel(labels []uint32, change func(uint32) uint32) []uint32 {
	for v, label := range labels {
		if label != none {
			labels[v] = change(label)
		}
	}
	return labels
}

const (
	// Coarsening ends at perBlock vertices for each block, at perSide for a bisection, and at perWarmBlock
	// if there is a partition already. A level shrinks by the factor shrink at most.
	perBlock, perSide, perWarmBlock, shrink = 40, 60, 20, 2.2
	// Communities are found from communityVertices on.
	communityVertices = 5000
)

// afresh is a multilevel run from nothing.
func (s solver) afresh(h *hypergraph, labels []uint32, limits []bound) (err error) {
	a := s.ws.NewArena()
	defer a.Free()
	c := cycle{limits: limits}
	if h.len() > max(communityVertices, 2*perBlock*len(limits)) && len(h.costs) > 0 && !s.Unguided && !s.hurried() {
		_, err = search.Attempt(s.ctx, func(ctx context.Context) (err error) {
			c.within, err = s.communities(ctx, a, h)
			return err
		})
	}
	if err != nil {
		return err
	}
	return s.run(h, labels, c)
}

// improve is a multilevel run that contracts nothing which the labels or any others cut, and starts
// from the labels. So they get no worse.
func (s solver) improve(h *hypergraph, labels, other []uint32, limits []bound) error {
	a := s.ws.NewArena()
	defer a.Free()
	c := cycle{limits: limits, warm: true}
	if other == nil {
		c.within = extmem.Clone(a, labels)
	} else {
		c.within = semiext.Overlay(s.ws, a, diskgraph.LabelsOf(labels), diskgraph.LabelsOf(other)).Of
	}
	return s.run(h, labels, c)
}

// A cycle is what a multilevel run passes to the next level.
type cycle struct {
	limits []bound
	// within, if set, has labels that no cluster spans, and worth what to rate the nets by.
	within []uint32
	worth  []float32
	// warm is set if the labels are a partition already.
	warm bool
}

// run is one multilevel run.
func (s solver) run(h *hypergraph, labels []uint32, c cycle) error {
	d := multilevel.Driver[*memoryLevel]{
		Initial:  (*memoryLevel).partition,
		Refiners: []multilevel.Refiner[*memoryLevel]{{Needs: multilevel.RandomAccess, Refine: (*memoryLevel).refine}},
	}
	return d.Solve(&memoryLevel{solver: s, cycle: c, hypergraph: h, labels: labels})
}
