package partition

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/coarsening"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

const (
	// vertexWork is the cost of a vertex, in arcs.
	vertexWork = 8
	// bisectionWork is the cost of bisecting all of a level into blocks, in runs on it.
	bisectionWork = 4
	// A tiny level gets two tries for each vertex, and at least minTries if they are allowed.
	minTries = 16
	// A level that is too large for a small graph's tries gets manyTries or none, so that many threads have work.
	manyTries = 8
)

// scanWork estimates the cost of one multilevel run on a graph, in arcs.
func scanWork(info diskgraph.Info) float64 {
	return float64(info.Arcs) + float64(vertexWork*float64(info.Vertices))
}

// work estimates the cost of solving a level, in arcs.
func (r run) work(info diskgraph.Info) float64 {
	split := min(1, float64(r.K*r.blockVertices)/float64(info.Vertices))
	return scanWork(info) * (1 + float64(bisectionWork*split))
}

// withTries solves a level several times, if that is cheap and there is memory for it.
func withTries(l *level, solve func(*level) error) (err error) {
	tries := l.tries(l.stage)
	if tries == 1 {
		return solve(l)
	}
	info := l.Info()
	need := tryBytes(info) + l.workBytes(info) + int64(5*tries*info.Vertices) // and the solutions
	if need <= l.ws.Available() {
		l.solution, err = l.solveSeveral(l.stage, tries)
		return err
	}
	if err := l.lack(need); err != nil {
		return err
	}
	return solve(l)
}

// tries returns how many times to solve a level: 1, or an even number.
func (r run) tries(st stage) int {
	if r.nested || st.home.Len() > 0 || st.start != nil && !r.challenging || r.K == 1 || !loaded(st.Graph) || r.hurry() {
		return 1
	}
	least := 1
	if st.core != nil && st.Info().Vertices <= coreTrialVertices*r.K {
		least = 2
	}
	affordable := int(r.trySpare/r.work(st.Info())) &^ 1
	if affordable < manyTries && r.work(st.Info()) > r.spareWork {
		return least
	}
	return max(least, min(r.maxTries, max(minTries, 2*st.Info().Vertices), affordable))
}

// tryBytes is the memory of one try. Its levels stay in memory however little
// they shrink.
func tryBytes(info diskgraph.Info) int64 {
	info.Weighted = true
	return multilevel.Footprint(info)
}

// workBytes is the memory of a try's flows and exchanges, if it has any.
func (r run) workBytes(info diskgraph.Info) int64 {
	if r.flow.Rounds == 0 && !r.tight(info) && !r.deadline.Timed() {
		return 0
	}
	return tryBytes(info)
}

// branch returns the nth of several runs that each take one thread.
func (r run) branch(st stage, nth int) run {
	r.ctx = progress.With(r.ctx, nil)
	r.ws = r.ws.Limited(1)
	r.seed = hashing.At(r.seedFor(st, multilevel.TrySeed), uint64(nth))
	r.nested = true
	return r
}

// solveSeveral solves a level several times, each on one thread, and holds a
// knockout tournament between the solutions.
func (r run) solveSeveral(st stage, tries int) (*solution, error) {
	r.begin("try", st, 0)
	ws := r.ws.Affording(tryBytes(st.Info()) + r.workBytes(st.Info()))
	r.splitSpare /= float64(tries)
	field := make([]*solution, tries)
	err := ws.For(r.ctx, tries, func(_, i int) (err error) {
		if i == 0 || !r.hurry() {
			try := r.branch(st, i).vary(st, i)
			if field[i], err = try.solve(try.attempted(st, i)); err == nil {
				err = try.judge(st, field[i])
			}
		}
		return err
	})
	field = slices.DeleteFunc(field, func(s *solution) bool { return s == nil })
	for played := tries; len(field) > 1 && err == nil; played += len(field) {
		matches := len(field) / 2
		rest := field[len(field)-matches:]
		err = ws.For(r.ctx, matches, func(_, i int) error {
			player, loser := r.branch(st, played+i), rest[i]
			rest[i] = nil
			if matches == 1 {
				player.ws = r.ws
			}
			return player.match(st, field[i], loser)
		})
		if err == nil {
			field = field[:len(field)-matches]
		}
	}
	if err != nil {
		for _, s := range field {
			s.free()
		}
		return nil, err
	}
	return field[0], nil
}

// attempted returns the stage for the nth of several tries. Only the first has the start, if there is
// one, and only some have the core.
func (r run) attempted(st stage, nth int) stage {
	if st.start != nil && nth > 0 {
		st.start = nil
		st.within = diskgraph.Labels{}
	}
	if st.start != nil || nth%coreEvery != 0 {
		st.core = nil
	}
	return st
}

// One in matchEvery tries coarsens a regular graph by matchings, which are slower and
// win on some meshes. A thorough one coarsens another graph by ensembles as often.
// One in growEvery thorough tries grows its blocks, which suits few and odd ones.
const matchEvery, growEvery = 4, 8

// vary returns the run for the nth of several tries on a stage.
func (r run) vary(st stage, nth int) run {
	switch {
	case nth%matchEvery != matchEvery-1:
		r.clustering = coarsening.LabelPropagation
	case r.regular:
		r.clustering = coarsening.Matching
	case r.thorough:
		r.clustering = coarsening.Ensemble
	default:
		r.clustering = coarsening.LabelPropagation
	}
	if r.thorough {
		r.initial = byBisection
		if nth%growEvery == 1 && st.blocks == r.K {
			r.initial = byGrowing
		}
		r.slackDepth = st.depth
		r.slack = max(r.Imbalance, tightImbalance) * float64(nth/matchEvery%3)
	}
	return r
}

// match makes s the better of itself and another solution, or a child that is better
// still. It frees the other.
func (r run) match(st stage, s, other *solution) error {
	defer other.free()
	if other.better(s) {
		*s, *other = *other, *s
	}
	if !r.combine || s.Cut == 0 || r.hurry() {
		return nil
	}
	return r.renew(st, s, other.Labels)
}

// renew replaces a judged solution by its offspring, unless that is worse.
func (r run) renew(st stage, s *solution, other diskgraph.Labels) error {
	child, err := r.offspring(st, s, other)
	if err == nil {
		err = r.judge(st, child)
	}
	return s.challenge(child, err)
}

// judge makes a solution fit to compare with others, by finishing it if its cut says too little.
func (r run) judge(st stage, s *solution) error {
	if !st.finest || r.partial || r.objective != algorithms.Volume && !r.contiguous && !r.minConnections {
		return nil
	}
	return r.finish(st, s)
}

// offspring returns the result of a multilevel run that starts from a solution, and
// contracts no edge that it or the other labels, if there are any, cut (Sanders and
// Schulz, 2012). With none it is a V-cycle.
func (r run) offspring(st stage, s *solution, other diskgraph.Labels) (*solution, error) {
	a := r.ws.NewArena()
	defer a.Free()
	st.start, st.within = s, r.apart(a, st, r.overlay(a, s.Labels, other))
	return r.solve(st)
}
