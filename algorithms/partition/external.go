package partition

import (
	"errors"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/coarsening"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// An externalRun partitions a graph whose vertices do not fit in memory. The graph shrinks in shards, with
// its pins, homes and groups, until they do. That level is solved for all k blocks; see shrunk.go.
type externalRun struct {
	run
	request *request
	result  *Result
	groups  sortedGroups
	// budget bounds the weight that is away from home.
	budget int64
	// unpinned counts the blocks that no vertex is fixed to.
	unpinned int
	// outcome is the final partition without its labels.
	outcome solution
}

// runExternal partitions the graph in shards, on the Executor of the options or else here.
func (q *request) runExternal(r run, a *extmem.Arena) (_ *Result, err error) {
	e := &externalRun{run: r, request: q, result: &Result{Mode: algorithms.External}}
	if err := e.prepare(a); err != nil {
		return nil, err
	}
	executor := q.Executor
	store := r.ws.Checkpoint()
	if executor == nil {
		if store == nil || q.TimeLimit > 0 || q.searching {
			store = r.ws.NewCheckpoint()
			e.result.private = store
		}
		executor = sharded.Local(r.ws, store, q.graph)
	} else if q.searching {
		return nil, errors.New("k must be given for a run on a cluster")
	}
	if err := e.solveIn(executor); err != nil {
		e.result.Close()
		return nil, err
	}
	return e.result, nil
}

// prepare refuses constraints that cannot be kept, and sorts the groups into the arena.
func (e *externalRun) prepare(a *extmem.Arena) (err error) {
	q := e.request
	var pin func(v uint32) uint32
	e.unpinned = e.K
	if q.Fixed != nil {
		cursor := q.Fixed.Cursor()
		pin = func(v uint32) uint32 { return cursor.At(int(v)) }
		used := bitset.Set(make([]uint64, bitset.Words(e.K)))
		for _, block := range q.Fixed.All {
			if block != algorithms.None {
				used.Add(block)
			}
		}
		e.unpinned -= used.Count()
	}
	if err := q.tolerate(e.job, e.CheckVertices(q.graph, pin, q.name)); err != nil {
		return err
	}
	if q.Together != nil {
		if e.groups, err = q.sortGroups(e.run, a); err != nil {
			return err
		}
		e.exactDepth = 1 // a vertex of a group cannot move alone
	}
	q.moreBlocksHelp = true
	e.budget, err = q.moveBudget(e.Bounds)
	return err
}

func (e *externalRun) solveIn(executor sharded.Executor) error {
	q := e.request
	shrunk := Options{K: e.K, Preset: q.Preset, TimeLimit: q.TimeLimit, Columns: Columns{From: q.From, Fixed: q.Fixed}}
	problem := &multilevel.ShardedProblem{
		Graph:    q.graph,
		Executor: executor,
		Options:  q.shardedOptions(q.graph.Info()),
		Coarsen:  e.coarsenSharded,
		Bytes:    func(info diskgraph.Info) int64 { return shrunk.semiExternalBytes(info, e.K) },
		Purpose:  "partitioning",
		Spread:   q.spread,
		Solve:    e.solveShrunk,
		Project: func(p *sharded.Partition) error {
			p.Scales = e.Scales
			return nil
		},
		Refine: e.refineSharded,
		Finish: e.finishSharded,
	}
	problem.Options.Constraints.Leaders = e.groups.leaders
	if _, err := problem.Run(e.ctx, e.ws); err != nil {
		return err
	}
	if q.From != nil {
		if err := e.checkMoves(e.result.MovedWeight-q.old.forced, e.budget); err != nil {
			return err
		}
	}
	return q.conclude(e.run, &e.outcome, e.result)
}

// stageOf returns a stage with the counts of a level in shards.
func (r run) stageOf(l *multilevel.ShardedLevel) stage {
	return stage{Graph: diskgraph.Outline(l.Shards.Info), depth: l.Depth, finest: l.Depth == 0, blocks: r.K}
}

const (
	// shardedTolerance is the share of the cut that is worth another pass over the shards.
	shardedTolerance = 0.005
	// A cluster of a sharded level weighs at most 1 in blockClusters of a block.
	blockClusters = 4
	// A group is heavy if it weighs more than 1 in blockGroups of a block.
	blockGroups = 8
	// The volume gets volumeRounds times the rounds of the cut, since a vertex looks only once in each.
	volumeRounds = 6
)

func (e *externalRun) coarsenSharded(l *multilevel.ShardedLevel) (*sharded.Level, error) {
	if l.Depth > 0 {
		if arcs, seed := e.thinner(l).SparseArcs(l.Shards.Info); arcs > 0 {
			l.Shards.Thin(arcs, seed)
		}
	}
	c := e.coarsener(e.stageOf(l)).ClusterOptions()
	o := sharded.CoarsenOptions{Seed: c.Seed, Rounds: c.Rounds, Detail: multilevel.Describe(l.Shards.Info, l.Depth)}
	o.MaxWeight = min(c.MaxWeight, e.Totals[0]/int64(blockClusters*e.K))
	coarse, err := l.Job.Coarsen(l.Shards, o)
	if err != nil || coarse.Info.Vertices >= e.K && coarse.Info.Vertices-coarse.Pinned >= e.unpinned {
		return coarse, err
	}
	o.MaxWeight = 0 // a few vertices have nearly all the weight
	return l.Job.Coarsen(l.Shards, o)
}

// thinner returns the coarsener that has made a level, and says how many of its edges to keep.
func (e *externalRun) thinner(l *multilevel.ShardedLevel) *coarsening.Coarsener {
	c := e.coarsener(e.stageOf(l.Finer()))
	c.KeepEdges = e.request.From != nil
	return c
}

// packs reports whether the groups are so heavy that finer levels could not even out the blocks.
func (e *externalRun) packs() bool {
	return e.groups.heaviest > e.Totals[e.First()]/int64(blockGroups*e.K)
}

// on returns the run for a level. From a start every level keeps the final bounds, as evening out the
// blocks on a finer one would move more.
func (e *externalRun) on(st stage) run {
	r := e.run
	if e.request.From != nil || e.packs() {
		r.exactDepth = st.depth
	}
	return r
}

func (e *externalRun) refineSharded(l *multilevel.ShardedLevel) error {
	st, p := e.stageOf(l), l.Partition
	r := e.on(st)
	r.begin("refine", st, 0)
	r.Apply(&p.Loads, slices.Repeat([]int{1}, r.K), st.Info(), r.leeway(st))
	if e.request.MaxMoved != 0 && !st.finest && p.Overload() > 0 {
		return nil // single vertices restore the balance with the fewest moves
	}
	o := sharded.RefineOptions{Rounds: r.shardedRounds, Tolerance: shardedTolerance, Band: r.jetOptions(st), MaxAway: e.budget, Price: e.request.MoveCost}
	if r.hurry() {
		o.Rounds = 1
	}
	if err := p.Refine(o); err != nil || st.depth != 1 || e.groups.leaders == nil {
		return err
	}
	return p.Balance()
}

// finishSharded balances and measures the finest level, and sets the result.
func (e *externalRun) finishSharded(l *multilevel.ShardedLevel) error {
	st := e.stageOf(l)
	if err := l.Partition.Balance(); err != nil {
		return err
	}
	if e.objective == algorithms.Volume && !e.hurry() {
		e.begin("volume", st, 0)
		o := sharded.RefineOptions{Rounds: volumeRounds * e.shardedRounds, Tolerance: shardedTolerance / volumeRounds, Band: e.jetOptions(st)}
		if err := l.Partition.LowerVolume(o); err != nil {
			return err
		}
	}
	e.begin("measure", st, 1)
	var err error
	if e.outcome, err = e.assessSharded(l.Partition); err != nil {
		return err
	}
	if e.request.From != nil {
		if err := e.compareWithStart(l); err != nil {
			return err
		}
	}
	l.Job.Drop(l.Shards)
	result := e.result
	result.runs = l.Partition.Runs
	result.Loads = e.Describe(e.outcome.Weights)
	result.Cut, result.Volume = e.outcome.Cut, e.outcome.volume
	if e.request.From != nil {
		return e.request.countMoves(result)
	}
	return result.Runs(func([]uint32) error { return nil }) // so that no damage is found only when they are written
}

// assessSharded returns a finished solution without labels.
func (e *externalRun) assessSharded(p *sharded.Partition) (s solution, err error) {
	s.Loads = p.Loads
	s.finished = true
	if e.objective != algorithms.Volume && s.occupied() {
		s.Cut, err = p.Cut()
		s.cost = float64(s.Cut)
		return s, err
	}
	m, err := p.Measure()
	s.Cut = m.Cut
	s.cost = float64(s.Cut)
	for block, b := range m.Blocks {
		if b.Vertices == 0 {
			s.flaws++
			s.flawed = block
		}
		if e.objective == algorithms.Volume {
			s.volume += b.Volume
			s.cost = float64(s.volume)
		}
	}
	return s, err
}

// compareWithStart measures From, and returns to it if it keeps every constraint and the result is no better.
// Shards move their vertices without seeing each other's moves, so that can happen.
func (e *externalRun) compareWithStart(l *multilevel.ShardedLevel) error {
	q, loads := e.request, l.Partition.Loads
	loads.Weights = q.old.weights
	p, err := l.Job.Adopt(l.Shards, q.From, loads)
	if err != nil {
		return err
	}
	e.result.CutBefore, err = p.Cut()
	if err != nil || !q.old.whole || e.groups.torn || loads.Overload() > 0 {
		return err
	}
	start, err := e.assessSharded(p)
	if err == nil && start.feasible() && !e.outcome.better(&start) {
		l.Partition, e.outcome = p, start
	}
	return err
}
