package partition

import (
	"errors"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// An outline stands for a level of which only the counts are at hand.
type outline struct {
	diskgraph.Graph
	info diskgraph.Info
}

func (o outline) Info() diskgraph.Info { return o.info }

// runExternal partitions a graph whose vertices do not fit in memory.
func (q *request) runExternal(r run) (_ *Result, err error) {
	if err := q.tolerate(r.job, r.CheckVertices(stage{Graph: q.graph}, q.name)); err != nil {
		return nil, err
	}
	q.moreBlocksHelp = true
	result, executor := &Result{Mode: algorithms.External}, q.Executor
	if store := r.ws.Checkpoint(); executor == nil {
		if store == nil || q.TimeLimit > 0 || q.searching {
			store = r.ws.NewCheckpoint()
			result.private = store
		}
		executor = sharded.Local(r.ws, store, q.graph)
	} else if q.searching {
		return nil, errors.New("k must be given for a run on a cluster")
	}
	margin := sharded.Margin(r.ws.Available())
	r.ws.Reserve(margin)
	defer r.ws.Reserve(-margin)
	p, err := q.solveExternal(r, executor, result)
	if errors.Is(err, extmem.ErrDamaged) && sharded.Restart(executor) {
		p, err = q.solveExternal(r, executor, result)
	}
	if err == nil {
		s := &solution{Partition: semiext.Partition{Loads: p.Loads}}
		result.runs, result.Loads = p.Runs, r.Describe(p.Weights)
		err = q.conclude(r, s, result)
	}
	if err != nil {
		result.Close()
		return nil, err
	}
	return result, nil
}

func (q *request) solveExternal(r run, executor sharded.Executor, result *Result) (*sharded.Partition, error) {
	j, finest := sharded.NewJob(r.ctx, r.ws, executor, q.graph, q.shardedOptions(q.graph.Info()))
	p, err := q.solveSharded(r, j, finest, 0)
	if err == nil {
		err = p.Balance()
	}
	if err == nil {
		r.begin("measure", stage{Graph: q.graph}, 1)
		result.Cut, err = p.Cut()
	}
	if err == nil { // so that no damage is found only when they are written
		err = p.Runs(func([]uint32) error { return nil })
	}
	return p, err
}

// solveSharded is solve for a level in shards. The first coarser level whose vertices fit
// in memory is solved for all k blocks.
func (q *request) solveSharded(r run, j *sharded.Job, level *sharded.Level, depth int) (p *sharded.Partition, err error) {
	st := stage{Graph: outline{info: level.Info}, depth: depth, finest: depth == 0, blocks: r.K}
	coarse, err := r.coarsenSharded(j, level, st)
	if err != nil {
		return nil, err
	}
	switch need := (Options{K: r.K, Preset: q.Preset, TimeLimit: q.TimeLimit}).semiExternalBytes(coarse.Info, r.K); {
	case need <= r.ws.Available():
		p, err = j.Solve(coarse, multilevel.Above(r.ws, q.graph), func(a *extmem.Arena, g diskgraph.Graph) (diskgraph.Labels, []int64, error) {
			return q.solveShrunk(r, a, st, g)
		})
	case coarse.Info.Vertices > level.Info.Vertices-level.Info.Vertices/10:
		err = r.ws.Require(need, "partitioning a graph that shrinks no further")
	default:
		p, err = q.solveSharded(r, j, coarse, depth+1)
	}
	if err != nil {
		return nil, err
	}
	r.begin("refine", st, 0)
	p.Scales = r.Scales
	if err := p.Project(coarse, level); err != nil {
		return nil, err
	}
	r.bound(st, slices.Repeat([]int{1}, r.K), &p.Loads)
	o := sharded.RefineOptions{Rounds: r.shardedRounds, Tolerance: shardedTolerance, Band: r.jetOptions(st)}
	if r.hurry() {
		o.Rounds = 1
	}
	return p, p.Refine(o)
}

const (
	// shardedTolerance is the share of the cut that is worth another pass over the shards.
	shardedTolerance = 0.005
	// A cluster of a sharded level weighs at most 1 in blockClusters of a block.
	blockClusters = 4
)

func (r run) coarsenSharded(j *sharded.Job, level *sharded.Level, st stage) (*sharded.Level, error) {
	c := r.clusterOptions(st)
	o := sharded.CoarsenOptions{Seed: c.Seed, Rounds: c.Rounds, Detail: multilevel.Describe(level.Info, st.depth)}
	o.MaxWeight = min(c.MaxWeight, r.Totals[0]/int64(blockClusters*r.K))
	coarse, err := j.Coarsen(level, o)
	if err != nil || coarse.Info.Vertices >= r.K {
		return coarse, err
	}
	o.MaxWeight = 0 // a few vertices have nearly all the weight
	return j.Coarsen(level, o)
}

// solveShrunk solves the graph that the sharded level below has shrunk to, and closes it.
func (q *request) solveShrunk(r run, a *extmem.Arena, below stage, g diskgraph.Graph) (diskgraph.Labels, []int64, error) {
	level := &multilevel.Contraction{Graph: g}
	defer level.DropGraph()
	if err := r.sparsify(below, level); err != nil {
		return diskgraph.Labels{}, nil, err
	}
	// The way back through the shards takes about as long as the way here.
	began := time.Now()
	if r.deadline.Timed() {
		job := *r.job
		job.deadline, r.job = r.deadline.Earlier(time.Duration(returnShare*float64(began.Sub(q.start)))), &job
	}
	st := stage{Graph: level.Graph, depth: below.depth + 1, blocks: r.K}
	s, err := r.solveWell(st)
	defer s.free()
	if err == nil {
		err = r.fill(st, s)
	}
	if err == nil && r.deadline.Timed() {
		err = r.evolveUnfinished(st, s, time.Since(began))
	}
	if err != nil {
		return diskgraph.Labels{}, nil, err
	}
	return s.Labels.Clone(a), s.Weights, nil
}

// returnShare is the time of refining the sharded levels, in that of coarsening them.
const returnShare = 0.8

func (r run) evolveUnfinished(st stage, s *solution, took time.Duration) error {
	if !inMemory(st.Graph) { // there the search compares finished solutions
		if err := r.assess(st, s); err != nil {
			return err
		}
	}
	if err := r.evolve(st, s, took); err != nil {
		return err
	}
	return r.fill(st, s)
}
