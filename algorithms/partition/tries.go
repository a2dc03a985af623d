package partition

import (
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/progress"
)

const (
	// vertexWork is the cost of a vertex, in arcs.
	vertexWork = 8
	// bisectionWork is the cost of bisecting all of a level into blocks, in runs on it.
	bisectionWork = 4
)

// scanWork estimates the cost of one multilevel run on a graph, in arcs.
func scanWork(info diskgraph.Info) float64 {
	return float64(info.Arcs) + float64(vertexWork*float64(info.Vertices))
}

// work estimates the cost of solving a level, in arcs.
func (j *job) work(info diskgraph.Info) float64 {
	split := min(1, float64(j.k*j.blockVertices)/float64(info.Vertices))
	return scanWork(info) * (1 + float64(bisectionWork*split))
}

// tries returns how many times to solve a level: 1, or an even number.
func (r run) tries(st stage) int {
	if r.nested || st.start != nil || r.k == 1 || !inMemory(st.Graph) {
		return 1
	}
	return max(1, min(r.maxTries, int(r.spare/r.work(st.Info()))&^1))
}

// tryBytes is the memory of one try. Its levels stay in memory however little
// they shrink.
func tryBytes(info diskgraph.Info) int64 {
	info.Weighted = true
	return multilevel.Footprint(info)
}

// solveSeveral solves a level several times, each on one thread, and holds a
// knockout tournament between the solutions.
func (r run) solveSeveral(st stage, tries int) (*solution, error) {
	r.begin("try", st, 0)
	ws := r.ws.Affording(tryBytes(st.Info()))
	branch := func(i int) run {
		return run{job: r.job, ctx: progress.With(r.ctx, nil), ws: r.ws.Limited(1), seed: hashing.At(r.seedFor(st, trySeed), uint64(i)), splitSpare: r.splitSpare / float64(tries), nested: true}
	}
	field := make([]*solution, tries)
	err := ws.For(r.ctx, tries, func(_, i int) (err error) {
		field[i], err = branch(i).try(st, i)
		return err
	})
	for played := tries; len(field) > 1 && err == nil; played += len(field) {
		matches := len(field) / 2
		rest := field[len(field)-matches:]
		err = ws.For(r.ctx, matches, func(_, i int) (err error) {
			player := branch(played + i)
			if matches == 1 {
				player.ws = r.ws
			}
			field[i], err = player.match(st, field[i], rest[i])
			rest[i] = nil
			return err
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

// Of the tries on a regular graph, one in matchEvery coarsens by matchings, which
// are slower and win on some meshes.
const matchEvery = 4

func (r run) try(st stage, nth int) (*solution, error) {
	r.matching = nth%matchEvery == matchEvery-1
	return r.solve(st)
}

// match returns the better of two solutions or a child that is better still, and
// frees the others. The child comes from a multilevel run that starts from the
// better parent and contracts no edge that either cuts (Sanders and Schulz, 2012).
func (r run) match(st stage, winner, loser *solution) (*solution, error) {
	if loser.better(winner) {
		winner, loser = loser, winner
	}
	defer loser.free()
	if !r.combine || winner.Cut == 0 {
		return winner, nil
	}
	a := r.ws.NewArena()
	defer a.Free()
	overlay, numbers := extmem.Make[uint32](a, st.Info().Vertices), map[[2]uint32]uint32{}
	last := [2]uint32{^uint32(0)}
	for v := range overlay {
		pair := [2]uint32{winner.Labels.At(uint32(v)), loser.Labels.At(uint32(v))}
		if pair == last {
			overlay[v] = overlay[v-1]
			continue
		}
		number, known := numbers[pair]
		if !known {
			number = uint32(len(numbers))
			numbers[pair] = number
		}
		overlay[v], last = number, pair
	}
	return r.cycle(st, winner, diskgraph.LabelsOf(overlay))
}

// cycle improves a solution by a multilevel run whose clusters keep within some
// labels, which refine the solution's. It returns the better of the two, and frees the other.
func (r run) cycle(st stage, s *solution, within diskgraph.Labels) (*solution, error) {
	st.within, st.start = within, s
	child, err := r.solve(st)
	if err != nil || s.better(child) {
		child.free()
		return s, err
	}
	s.free()
	return child, nil
}
