package hypergraph

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/extmem"
)

// A memoryLevel is a hypergraph in memory, as a level of a multilevel run.
type memoryLevel struct {
	solver
	cycle
	hypergraph *hypergraph
	labels     []uint32
	depth      int

	// A coarser level has the step that has led to it, and an arena for that and for its labels.
	finer *memoryLevel
	step  step
	arena *extmem.Arena
}

func (*memoryLevel) Offers() multilevel.Access { return multilevel.RandomAccess }

// wanted returns the vertices at which coarsening ends.
func (l *memoryLevel) wanted() int {
	switch k := len(l.limits); {
	case l.warm:
		return perWarmBlock * k
	case k == 2:
		return perSide * k
	default:
		return perBlock * k
	}
}

// A level that loses under one vertex in stallShare is the last.
const stallShare = 25

func (l *memoryLevel) Coarsen() (*memoryLevel, error) {
	h, wanted := l.hypergraph, l.wanted()
	needed := len(l.limits) > 2 && !l.warm // recursive bisection is too slow for a large level
	if h.len() <= wanted || !needed && l.hurried() || l.ctx.Err() != nil {
		return nil, l.ctx.Err()
	}
	a := l.ws.NewArena()
	next := l.nextStep(a, wanted)
	if len(next.joins) > h.len()/stallShare {
		coarse := &memoryLevel{solver: l.with(0), depth: l.depth + 1, finer: l, step: next, arena: a}
		coarse.cycle = cycle{limits: l.limits, warm: l.warm, within: next.Restrict(a, l.within)}
		coarse.hypergraph = l.contract(h, next.Clustering)
		coarse.labels = next.Restrict(a, l.labels)
		return coarse, nil
	}
	a.Free()
	if !l.warm && l.within != nil && h.len() > 2*wanted && !l.hurried() { // the communities are too many
		l.within = nil
		return l.Coarsen()
	}
	return nil, nil
}

// The clusters of an Unguided run may be heavier by this factor.
const unguidedWeight = 2.5

// nextStep contracts pairs if the effort says so. Only clustering joins vertices that are no neighbours, so
// it takes over where pairs run out.
func (l *memoryLevel) nextStep(a *extmem.Arena, wanted int) step {
	h := l.hypergraph
	rules := clusterRules{within: l.within, worth: l.worth, most: h.total/int64(wanted) + 1}
	if l.Unguided {
		rules.most = int64(float64(rules.most) * unguidedWeight)
	}
	goal := max(wanted, int(float64(h.len())/shrink))
	if h.len() <= l.PairVertices && !l.warm && h.suitsPairing() && !l.hurried() {
		if next := l.pair(a, h, rules, goal); len(next.joins) > h.len()/stallShare {
			return next
		}
	}
	return l.cluster(a, h, rules, goal)
}

// Project undoes the contractions all at once, and with the effort Uncontract again one at a time.
func (l *memoryLevel) Project() error {
	fine := l.finer
	for v, cluster := range l.step.Of {
		fine.labels[v] = l.labels[cluster]
	}
	l.hypergraph.arena.Free()
	if fine.Uncontract && fine.hypergraph.suitsUncontracting() {
		fine.uncontract(fine.hypergraph, l.step.joins, fine.labels, fine.limits)
	}
	return nil
}

func (l *memoryLevel) Close() {
	l.hypergraph.arena.Free()
	l.arena.Free()
}

// partition solves the coarsest level by recursive bisection, unless it has a partition already.
func (l *memoryLevel) partition() error {
	if l.warm {
		return nil
	}
	if len(l.limits) == 2 {
		l.bisect(l.hypergraph, l.labels, l.limits)
		return nil
	}
	initial := l.with(1)
	initial.FlowRounds = 0
	initial.Sweeps = 0
	initial.Uncontract = false
	initial.PairVertices = 0
	return initial.divide(l.hypergraph, l.labels, l.limits, 2)
}

// Flows run on the levels up to flowDepth. They gain little above.
const flowDepth = 2

// refine rebalances, and runs annealing, FM and flows. They share one table of gains. In a hurry, it
// only makes sure that the finest level of a new partition is balanced.
func (l *memoryLevel) refine() error {
	if l.hurried() && (l.depth > 0 || l.warm) {
		return l.ctx.Err()
	}
	r := l.with(2).newRefiner(l.hypergraph, l.labels, l.limits)
	defer r.scratch.Free()
	r.reset()
	r.rebalance()
	if len(l.hypergraph.costs) > 0 {
		r.anneal(l.Sweeps, l.hypergraph.typicalCost())
	}
	r.refine(l.Rounds)
	if l.FlowRounds > 0 && l.depth <= flowDepth {
		before := r.cost
		r.refineByFlows(l.ctx, l.FlowRounds)
		if r.cost < before {
			r.refine(1)
		}
	}
	return l.ctx.Err()
}

// typicalCost returns the median of a sample of the nets.
func (h *hypergraph) typicalCost() float64 {
	var sample []int32
	for e := 0; e < len(h.costs); e += len(h.costs)/101 + 1 {
		sample = append(sample, h.costs[e])
	}
	slices.Sort(sample)
	return float64(sample[len(sample)/2])
}
