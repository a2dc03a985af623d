package hypergraph

import (
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/movelog"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
)

// A refiner improves parts by moving single vertices.
type refiner struct {
	*parts
	random hashing.Stream
	// A bisection has a heap for each block, so that a full one does not hide the other's moves.
	heaps [2]heap.Max
	// marks has the last round in which a vertex was moved, and the last in which a search reached it.
	marks [][2]uint32
	round uint32
	log   movelog.Log
	seeds []uint32
}

func (s solver) newRefiner(h *hypergraph, labels []uint32, limits []bound) *refiner {
	r := &refiner{parts: s.newParts(h, labels, limits), random: hashing.Stream(s.seed)}
	places := extmem.Make[uint32](r.scratch, h.len())
	r.heaps = [2]heap.Max{heap.New(places), heap.New(places)}
	r.marks = extmem.Make[[2]uint32](r.scratch, h.len())
	r.seeds = extmem.Make[uint32](r.scratch, h.len())
	return r
}

// shift is move for a caller that has no use for the vertices whose gains change.
func (r *refiner) shift(v, to uint32) {
	r.changed = r.changed[:0]
	r.move(v, to)
}

// offer puts a vertex in its heap with the gain of its best move, unless it has none or may not move.
func (r *refiner) offer(v uint32) {
	if r.marks[v][0] == r.round || !r.free(v) {
		return
	}
	if r.k == 2 {
		if h := &r.heaps[r.labels[v]]; h.Has(v) || r.targets(v) != 0 || r.cutNets {
			h.Set(v, r.gain(v, 1-r.labels[v]))
		}
	} else if to, gain := r.best(v, r.targets(v)); to != none {
		r.heaps[0].Set(v, gain)
	}
}

// next takes the best move off the heaps.
func (r *refiner) next() (v, to uint32) {
	for r.k == 2 && r.heaps[0].Len()+r.heaps[1].Len() > 0 {
		side, most := -1, int64(math.MinInt64)
		for from := range r.heaps {
			if r.heaps[from].Len() == 0 {
				continue
			}
			u, gain := r.heaps[from].Top()
			if r.admits(u, r.weights[u], uint32(1-from)) && (gain > most || gain == most && r.loads[1]-r.limits[1] > r.loads[0]-r.limits[0]) {
				side, v, most = from, u, gain
			}
		}
		if side >= 0 {
			r.heaps[side].Pop()
			return v, uint32(1 - side)
		}
		side = 0
		if r.heaps[0].Len() == 0 || r.heaps[1].Len() > 0 && r.loads[1]-r.limits[1] > r.loads[0]-r.limits[0] {
			side = 1
		}
		r.heaps[side].Pop()
	}
	for h := &r.heaps[0]; h.Len() > 0; {
		v, key := h.Top()
		if to, gain := r.best(v, r.targets(v)); to != none && gain < key {
			h.Set(v, gain)
		} else {
			h.Pop()
			if to != none {
				return v, to
			}
		}
	}
	return none, none
}

// search is one FM search around some vertices. It gives up after some moves without a gain or, unless
// it is that of a bisection, as soon as the adaptive stopping rule says.
func (r *refiner) search(seeds []uint32, patience int, limit int64) {
	r.log.Search(patience, r.begin(seeds, patience, limit), r.undo)
	r.end()
}

// improves reports whether a move that was just made leads below the best cost, or evens out the blocks at that cost.
func (r *refiner) improves(best int64, v, from uint32) bool {
	return r.cost < best || r.cost == best && r.room(r.labels[v]) > r.room(from)-r.weights[v]
}

// begin starts a search, and returns what makes its next move.
func (r *refiner) begin(seeds []uint32, patience int, limit int64) func() (movelog.Move, movelog.Outcome) {
	for _, v := range seeds {
		r.offer(v)
	}
	best := r.cost
	var since movelog.Walk
	return func() (movelog.Move, movelog.Outcome) {
		v, to := r.nextAllowed(limit)
		if v == none {
			return movelog.Move{}, movelog.Exhausted
		}
		from := r.labels[v]
		since.Add(r.gain(v, to))
		r.marks[v] = [2]uint32{r.round, r.round}
		r.changed = r.changed[:0]
		r.move(v, to)
		m := movelog.Move{Vertex: v, From: from}
		outcome := movelog.Worse
		if r.improves(best, v, from) {
			best, since = r.cost, movelog.Walk{}
			outcome = movelog.Better
		} else if patience < minPatience && since.Hopeless(minSteps, walkTolerance) {
			return m, movelog.Hopeless
		}
		for _, u := range r.changed {
			r.offer(u)
		}
		return m, outcome
	}
}

func (r *refiner) undo(m movelog.Move) {
	r.shift(m.Vertex, m.From)
	r.marks[m.Vertex][0] = 0
}

func (r *refiner) end() {
	r.heaps[0].Clear()
	r.heaps[1].Clear()
}

// nextAllowed is next for a move that leaves its block some weight, while the work is below a limit.
func (r *refiner) nextAllowed(limit int64) (v, to uint32) {
	for r.work < limit {
		v, to = r.next()
		if v == none || r.loads[r.labels[v]] > r.weights[v] {
			return v, to
		}
	}
	return none, none
}

const (
	// A search of a bisection has from minPatience to maxPatience. Any other has less, and starts from
	// seedCount vertices.
	minPatience, maxPatience, seedCount = 100, 200, 16
	// The searches of a level with fewer than waveVertices would meet too often to run in waves.
	waveVertices = 2000
	// These are for the adaptive stopping rule; see movelog.Walk.
	minSteps, walkTolerance = 5, 0.5
)

// border returns the vertices that have a move, in random order.
func (r *refiner) border() []uint32 {
	seeds := r.seeds[:0]
	for v := range uint32(r.len()) {
		if r.targets(v) != 0 {
			seeds = append(seeds, v)
		}
	}
	for part := range slices.Chunk(seeds, shuffledVertices) {
		hashing.Shuffle(&r.random, part)
	}
	return seeds
}

// A round of searches may read the hypergraph roundPasses times.
const roundPasses = 40

// refine runs rounds of searches while they gain: one from the whole border of a bisection, and
// otherwise many from a few vertices each.
func (r *refiner) refine(rounds int) {
	const tolerance = 400 // a round must gain one part in this
	var w *waves
	if r.k > 2 && r.size() >= parallelSize && r.len() >= waveVertices && !r.solver.hurried() {
		w = r.newWaves()
		defer w.close()
	}
	for before := int64(math.MaxInt64); rounds > 0 && r.cost < before-r.cost/tolerance && !r.solver.hurried(); rounds-- {
		before = r.cost
		r.round++
		seeds, limit := r.border(), r.work+roundPasses*r.size()
		if r.k == 2 {
			r.search(seeds, min(maxPatience, minPatience+r.len()/16), limit)
			continue
		}
		if w != nil {
			w.run(seeds, limit)
			continue
		}
		for len(seeds) > 0 && r.work < limit && !r.solver.hurried() {
			var batch []uint32
			batch, seeds = r.takeSeeds(seeds)
			r.search(batch, minPatience-1, limit)
		}
	}
}

// takeSeeds returns, in place, the next seeds that no search of this round has reached, and those after them.
func (r *refiner) takeSeeds(seeds []uint32) (batch, rest []uint32) {
	batch = seeds[:0]
	for ; len(seeds) > 0 && len(batch) < seedCount; seeds = seeds[1:] {
		if r.marks[seeds[0]][1] != r.round {
			batch = append(batch, seeds[0])
		}
	}
	return batch, seeds
}
