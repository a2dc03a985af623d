package hypergraph

import (
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/movelog"
	"github.com/kerfgraph/kerf/extmem"
)

// A move takes a vertex to a block.
type move struct{ vertex, to uint32 }

// A lane is a stretch of the seeds, from which one search of each wave starts. Lanes are far apart
// if the ids have any locality, so that their searches seldom meet.
type lane struct {
	seeds, batch []uint32
	// The last search made the moves tried, of which it would keep some, and did some work.
	tried []move
	kept  int
	work  int64
	_     [64]byte
}

// waveSearches trades the threads that can work against searches that do not see each other.
const waveSearches = 32

// waves run FM searches in parallel. Each thread searches on a refiner of its own and takes its moves back.
// Then the moves are made in the order of the lanes, with their gains counted again, and the other
// refiners follow. So every search starts from the same state on any number of threads.
type waves struct {
	*refiner
	threads threadGroup
	lanes   [waveSearches]lane
	// replicas has the refiner itself first, and followed how much of the history each has seen.
	replicas []*refiner
	followed []int
	history  []pastMove
}

type pastMove struct {
	move
	round uint32
}

// newWaves returns them for a refiner that nothing else changes until they are closed.
func (r *refiner) newWaves() *waves {
	w := &waves{refiner: r, threads: r.solver.threadGroup(r.size(), r.bytes())}
	w.replicas = make([]*refiner, min(w.threads.size(), waveSearches))
	w.followed = make([]int, len(w.replicas))
	w.replicas[0] = r
	w.threads.each(len(w.replicas)-1, func(_, i int) { w.replicas[i+1] = r.replica() })
	return w
}

func (w *waves) close() {
	for _, replica := range w.replicas[1:] {
		replica.scratch.Free()
	}
}

// bytes is the memory of a refiner.
func (r *refiner) bytes() int64 { return int64(r.len()+len(r.costs)) * int64(48+4*r.k) }

// replica returns a copy of a refiner between searches.
func (r *refiner) replica() *refiner {
	t := r.solver.newRefiner(r.hypergraph, nil, r.bounds)
	t.labels = extmem.Clone(t.scratch, r.labels)
	t.cost = r.cost
	copy(t.loads, r.loads)
	copy(t.each.Values, r.each.Values)
	copy(t.counts, r.counts)
	copy(t.spans, r.spans)
	copy(t.bonus, r.bonus)
	copy(t.penalty, r.penalty)
	copy(t.near, r.near)
	return t
}

// run searches from all seeds that no search has reached, while the work is below a limit.
func (w *waves) run(seeds []uint32, limit int64) {
	for i := range w.lanes {
		w.lanes[i].seeds = seeds[i*len(seeds)/waveSearches : (i+1)*len(seeds)/waveSearches]
	}
	round := w.round
	for w.work < limit && !w.solver.hurried() {
		var busy []*lane
		for i := range w.lanes {
			l := &w.lanes[i]
			l.batch, l.seeds = w.takeSeeds(l.seeds)
			if len(l.batch) > 0 {
				busy = append(busy, l)
			}
		}
		if busy == nil {
			return
		}
		work := w.work
		w.threads.each(len(busy), func(worker, i int) {
			w.follow(worker, round)
			w.replicas[worker].propose(busy[i], (limit-work)/int64(len(busy))+1)
		})
		w.work = work
		for _, l := range busy {
			w.commit(l)
		}
	}
}

// follow brings a replica up to date.
func (w *waves) follow(worker int, round uint32) {
	if worker == 0 {
		return
	}
	replica := w.replicas[worker]
	replica.round = round
	for _, past := range w.history[w.followed[worker]:] {
		replica.shift(past.vertex, past.to)
		replica.marks[past.vertex][0] = past.round
	}
	w.followed[worker] = len(w.history)
}

// propose searches from a lane's batch with some work, and takes all moves back.
func (r *refiner) propose(l *lane, work int64) {
	start := r.work
	l.tried = l.tried[:0]
	l.kept = 0
	step := r.begin(l.batch, minPatience-1, start+work)
	// The log keeps nothing, so the patience is counted here.
	for len(l.tried)-l.kept < minPatience-1 {
		m, outcome := step()
		if outcome == movelog.Exhausted {
			break
		}
		r.log.Add(m)
		l.tried = append(l.tried, move{m.Vertex, r.labels[m.Vertex]})
		if outcome == movelog.Better {
			l.kept = len(l.tried)
		} else if outcome == movelog.Hopeless {
			break
		}
	}
	r.log.Rollback(r.undo)
	r.end()
	l.work = r.work - start
}

// commit makes those moves of a search that are still allowed, and keeps them as far as they gain most.
func (w *waves) commit(l *lane) {
	work, best, kept := w.work, w.cost, len(w.history)
	for _, m := range l.tried[:l.kept] {
		v, from := m.vertex, w.labels[m.vertex]
		if w.marks[v][0] == w.round || !w.admits(v, w.weights[v], m.to) || w.loads[from] <= w.weights[v] {
			continue
		}
		w.shift(v, m.to)
		w.marks[v][0] = w.round
		w.log.Add(movelog.Move{Vertex: v, From: from})
		w.history = append(w.history, pastMove{m, w.round})
		if w.improves(best, v, from) {
			best, kept = w.cost, len(w.history)
			w.log.Keep()
		}
	}
	w.log.Rollback(w.undo)
	w.history = w.history[:kept]
	for _, m := range l.tried {
		w.marks[m.vertex][1] = w.round
	}
	w.work = work + l.work
}
