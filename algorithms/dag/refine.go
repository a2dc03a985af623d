package dag

import (
	"context"
	"math"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/cooling"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/movelog"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
)

// A refiner moves single vertices. One may go back as far as the block of its latest predecessor, or
// forth as far as that of its earliest successor, and only those two can gain.
type refiner struct {
	*diskgraph.CSR
	ctx           context.Context
	arena         *extmem.Arena
	random        hashing.Stream
	labels        []uint32
	weights       []int64
	loads, limits []int64
	// ties has the weight of each vertex's edges to its own block: from before, and to after. Where
	// that is not 0, it cannot move that way.
	ties [][2]uint64
	cut  int64
	work int64

	heaps  [2]heap.Max // of the moves back and forth
	locked []uint32    // the last round in which each vertex moved
	round  uint32
	log    movelog.Log
}

const nowhere = math.MaxUint32

func (s solver) newRefiner(g *diskgraph.CSR, labels []uint32, limits []int64) *refiner {
	a := s.ws.NewArena()
	n := g.Len()
	r := &refiner{CSR: g, ctx: s.ctx, arena: a, random: hashing.Stream(s.seed), labels: labels, weights: weightsOf(g), limits: limits, ties: extmem.Make[[2]uint64](a, n)}
	r.heaps = [2]heap.Max{heap.New(extmem.Make[uint32](a, n)), heap.New(extmem.Make[uint32](a, n))}
	r.locked = extmem.Make[uint32](a, n)
	r.reset()
	return r
}

// way returns 1 if an edge of a vertex leads to the other end, and otherwise 0.
func way(v, t uint32) int { return int((uint64(v) - uint64(t)) >> 63) }

func (r *refiner) reset() {
	clear(r.ties)
	r.loads = search.Loads(r.CSR, r.labels, len(r.limits))
	r.cut = 0
	for v, own := range r.labels {
		targets, costs := r.Arcs(uint32(v))
		for i, t := range targets {
			if r.labels[t] == own {
				r.ties[v][way(uint32(v), t)] += uint64(costs[i])
			} else if int(t) < v {
				r.cut += costs[i]
			}
		}
	}
}

// target returns the block of a move back, for way 0, or forth, and its gain. A vertex that nothing
// holds goes to the next block.
func (r *refiner) target(v uint32, w int) (to uint32, gain int64) {
	if r.ties[v][w] != 0 {
		return nowhere, 0
	}
	targets, costs := r.Arcs(v)
	own, nearest := r.labels[v], uint32(nowhere)
	to = own + uint32(2*w-1)
	r.work += int64(len(targets))
	for i, t := range targets {
		if way(v, t) != w {
			continue
		}
		if distance := max(own, r.labels[t]) - min(own, r.labels[t]); distance < nearest {
			to, nearest, gain = r.labels[t], distance, costs[i]
		} else if distance == nearest {
			gain += costs[i]
		}
	}
	if int(to) >= len(r.limits) {
		return nowhere, 0
	}
	return to, gain - int64(r.ties[v][1-w])
}

func (r *refiner) move(v, to uint32) {
	from, ties := r.labels[v], [2]uint64{}
	targets, costs := r.Arcs(v)
	for i, t := range targets {
		w := way(v, t)
		switch r.labels[t] {
		case from:
			r.ties[t][1-w] -= uint64(costs[i])
			r.cut += costs[i]
		case to:
			r.ties[t][1-w] += uint64(costs[i])
			ties[w] += uint64(costs[i])
			r.cut -= costs[i]
		}
	}
	r.labels[v] = to
	r.ties[v] = ties
	r.work += int64(len(targets))
	r.loads[from] -= r.weights[v]
	r.loads[to] += r.weights[v]
}

// admits reports whether a move keeps the limit and leaves a block some weight.
func (r *refiner) admits(v, to uint32) bool {
	return to != nowhere && r.loads[to]+r.weights[v] <= r.limits[to] && r.loads[r.labels[v]] > r.weights[v]
}

func (r *refiner) score() (score search.Score) {
	for b, load := range r.loads {
		score.Flaw += float64(max(0, load-r.limits[b]))
	}
	score.Cost = float64(r.cut)
	return score
}

func (r *refiner) offer(v uint32) {
	for w := range r.heaps {
		if r.ties[v][w] == 0 && r.locked[v] != r.round {
			if to, gain := r.target(v, w); to != nowhere {
				r.heaps[w].Set(v, gain)
			}
		}
	}
}

// top returns the best move one way, once it has cleared those that are out of date.
func (r *refiner) top(w int) (v, to uint32, gain int64) {
	for h := &r.heaps[w]; h.Len() > 0; {
		v, key := h.Top()
		switch to, gain := r.target(v, w); {
		case to == nowhere || r.locked[v] == r.round || len(r.limits) > 2 && !r.admits(v, to):
			h.Pop()
		case gain < key:
			h.Set(v, gain)
		default:
			return v, to, gain
		}
	}
	return nowhere, nowhere, 0
}

// next takes the best move off the heaps. Of a bisection, it waits for room while the other way has moves.
func (r *refiner) next() (v, to uint32) {
	for {
		best, most, blocked := -1, int64(math.MinInt64), -1
		for w := range r.heaps {
			u, target, gain := r.top(w)
			switch {
			case u == nowhere:
			case !r.admits(u, target):
				blocked = w
			case gain > most || gain == most && r.loads[target]-r.limits[target] < r.loads[to]-r.limits[to]:
				best = w
				most = gain
				v = u
				to = target
			}
		}
		if best >= 0 {
			return v, to
		}
		if blocked < 0 {
			return nowhere, nowhere
		}
		r.heaps[blocked].Pop()
	}
}

// A search may read the graph searchPasses times. It looks at the context every pollMoves.
const searchPasses, pollMoves = 20, 1 << 12

// search is one FM search from all vertices. It reports whether it has found a better state.
func (r *refiner) search(patience int) bool {
	r.round++
	if search.Hurried(r.ctx) {
		return false
	}
	for i, v := 0, r.random.Below(r.Len()); i < r.Len(); i++ {
		v++
		if v == r.Len() {
			v = 0
		}
		r.offer(uint32(v))
	}
	flaw := func(b uint32) float64 { return float64(max(0, r.loads[b]-r.limits[b])) }
	now := r.score()
	limit := r.work + searchPasses*int64(len(r.Targets)+patience)
	start, best := now, now
	step := func() (movelog.Move, movelog.Outcome) {
		if r.work >= limit {
			return movelog.Move{}, movelog.Exhausted
		}
		v, to := r.next()
		if v == nowhere || r.log.Len()%pollMoves == 0 && search.Hurried(r.ctx) {
			return movelog.Move{}, movelog.Exhausted
		}
		m := movelog.Move{Vertex: v, From: r.labels[v]}
		now.Flaw -= flaw(m.From)
		r.move(v, to)
		r.locked[v] = r.round
		now = search.Score{Flaw: now.Flaw + flaw(m.From), Cost: float64(r.cut)}
		targets, _ := r.Arcs(v)
		for _, t := range targets {
			r.offer(t)
		}
		if !now.Better(best) {
			return m, movelog.Worse
		}
		best = now
		return m, movelog.Better
	}
	r.log.Search(patience, step, func(m movelog.Move) { r.move(m.Vertex, m.From) })
	r.heaps[0].Clear()
	r.heaps[1].Clear()
	return best.Better(start)
}

// anneal offers each vertex a move, for some sweeps, and keeps the result only if that is no worse.
func (r *refiner) anneal(sweeps int) {
	if sweeps == 0 || len(r.Weights) == 0 {
		return
	}
	unit := float64(r.Info().ArcWeight) / float64(len(r.Weights))
	before := r.score()
	labels := extmem.Clone(r.arena, r.labels)
	for sweep := 0; sweep < sweeps && !search.Hurried(r.ctx); sweep++ {
		temperature := cooling.ForCuts(sweep, sweeps, unit)
		for lo := 0; lo < r.Len(); lo += cooling.Stretch {
			for i, noise := range cooling.Noise(&r.random, min(cooling.Stretch, r.Len()-lo)) {
				v, w := uint32(lo+i), int(math.Float32bits(noise)&1)
				if r.ties[v][w] != 0 {
					w = 1 - w
					if r.ties[v][w] != 0 {
						continue
					}
				}
				if to, gain := r.target(v, w); cooling.Accepts(gain, temperature, noise) && r.admits(v, to) {
					r.move(v, to)
				}
			}
		}
	}
	if before.Better(r.score()) {
		copy(r.labels, labels)
		r.reset()
	}
}
