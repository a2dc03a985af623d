package mis

import (
	"context"
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/extmem"
)

// A reducer applies the rules to a range of the vertices. A vertex whose neighbourhood has changed
// waits in a queue for each kind of rule, and a dearer kind runs only when the cheaper have nothing to do.
type reducer struct {
	*dynamicGraph
	ctx       context.Context
	steps     int
	hurried   bool
	arena     *extmem.Arena
	lo, hi    uint32
	free, end int64 // of its part of the pool
	clock     uint32
	queues    [queues]queue

	// credit is the arcs that each rule may still read. work and removed only ever grow.
	credit        [ruleCount]int64
	work, removed int64

	log    undoLog
	offset int64 // the weight that the set has gained

	few, more []uint32 // scratch
	_         [64]byte // keeps two threads off one line of the cache
}

// The queues are for vertices with up to two neighbours, for rules that look at the neighbours'
// lists, for those that look further, and for those that add edges. The last would keep the
// others from applying.
const (
	lowQueue = iota
	nearQueue
	farQueue
	lastQueue
	queues
)

// The rules that cost credit.
const (
	heavyRule = iota
	dominationRule
	twinRule
	confinementRule
	funnelRule
	deskRule
	ruleCount
)

var rules = [ruleCount]func(r *reducer, v uint32){
	heavyRule: (*reducer).outweigh, dominationRule: (*reducer).dominate, twinRule: (*reducer).mergeTwins,
	confinementRule: (*reducer).confine, funnelRule: (*reducer).foldFunnel, deskRule: (*reducer).foldDesk,
}

// A rule starts with credit to read the graph startingCredit times, but with no more than once plus
// ampleCredit arcs. It earns creditPerVertex for each vertex that it removes. To turn to a list costs listCost.
const startingCredit, ampleCredit, creditPerVertex, listCost = 64, 1 << 24, 2048, 8

func (r *reducer) wake(v uint32) {
	wanted := uint8(1<<nearQueue | 1<<farQueue | 1<<lastQueue)
	if r.degree[v] <= 2 {
		wanted |= 1 << lowQueue
	}
	if r.flags[v]&open != 0 {
		return
	}
	for wanted &^= r.flags[v]; wanted != 0; wanted &= wanted - 1 {
		r.queues[bits.TrailingZeros8(wanted)].push(v)
		r.flags[v] |= wanted & -wanted
	}
}

func (r *reducer) wakeAll() {
	for v := r.lo; v < r.hi; v++ {
		r.wake(v)
	}
}

// exhaust applies the rules of the queues up to one, until those are empty or the context ends. Once that
// is hurried, it keeps to the lowest.
func (r *reducer) exhaust(last int) {
	const stepsPerCheck = 1 << 12
	for queue := lowQueue; queue <= last && (queue == lowQueue || !r.hurried); {
		r.steps++
		if r.steps%stepsPerCheck == 0 {
			r.hurried = search.Hurried(r.ctx)
			if r.ctx.Err() != nil {
				return
			}
		}
		if r.queues[queue].size == 0 {
			queue++
			continue
		}
		v := r.queues[queue].pop()
		r.flags[v] &^= 1 << queue
		switch {
		case r.flags[v]&gone != 0:
			continue
		case queue == lowQueue:
			r.reduceLow(v)
		case queue == nearQueue:
			r.try(heavyRule, v)
			r.try(dominationRule, v)
			r.try(twinRule, v)
		case queue == farQueue:
			r.try(confinementRule, v)
		default:
			r.try(funnelRule, v)
			r.try(deskRule, v)
		}
		queue = lowQueue
	}
}

// try applies a rule while it pays its way.
func (r *reducer) try(rule int, v uint32) {
	if r.credit[rule] > 0 && r.flags[v]&gone == 0 {
		work, removed := r.work, r.removed
		rules[rule](r, v)
		r.credit[rule] += creditPerVertex*(r.removed-removed) - (r.work - work)
	}
}

// peel removes the vertex that stands most in the way, and reduces, until the graph is empty
// (Chang, Li and Zhang, 2017). The result is no longer exact. A vertex is judged by its degree or, if
// there are weights, by how far its neighbours outweigh it.
func (r *reducer) peel(last int, stop func(v uint32) bool) {
	// Keys are on a logarithmic scale with fineBits between powers of two.
	const fineBits, powers = 6, 40
	key := func(v uint32) int {
		pressure := float64(r.degree[v])
		if !r.uniform {
			pressure = 0
			for _, t := range r.list(v) {
				pressure += float64(r.weight[t])
			}
			pressure /= float64(r.weight[v]) + 0.5
		}
		return int(min(powers<<fineBits-1, (math.Float64bits(1+pressure)-math.Float64bits(1))>>(52-fineBits)))
	}
	r.exhaust(last)
	heads := make([]uint32, powers<<fineBits)
	next := extmem.Make[uint32](r.arena, len(r.flags)) // from 1
	for v := range r.hi {
		if r.flags[v]&gone == 0 {
			head := &heads[key(v)]
			next[v], *head = *head, v+1
		}
	}
	for top := len(heads) - 1; top >= 0; top-- {
		for heads[top] > 0 && (!r.hurried || r.ctx.Err() == nil) {
			v := heads[top] - 1
			heads[top] = next[v]
			if r.flags[v]&gone != 0 {
				continue
			}
			if now := key(v); now < top {
				next[v], heads[now] = heads[now], v+1
			} else if stop != nil && stop(v) {
				return
			} else {
				r.remove(v)
				r.exhaust(last)
			}
		}
	}
}
