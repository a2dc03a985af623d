package community

import (
	"cmp"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

const (
	// A cluster of a level in shards has at most clusterGrowth times the average volume, or twice that with the
	// preset fast. Larger ones save levels, but join vertices that weak communities would part.
	clusterGrowth = 4
	// It also has at most resolvedShare of the volume below which modularity merges any neighbours.
	resolvedShare = 0.25
	// preferFiner tries finerResolution times the resolution, and gives up the share finerLoss of the modularity for it.
	// Nested communities lose a few percent. A graph without any loses far more, and would not win it back.
	finerResolution, finerLoss = 2, 0.08
	// The job and its steps take communityBytes for each community that has a neighbour.
	communityBytes = 160
)

// An externalRun finds communities in shards, with volumes for the vertices' weights.
type externalRun struct {
	leidenRun
	graph diskgraph.Graph
	// limits are for the last cycle. The others do not search.
	limits search.Limits
	// cycle counts from 0.
	cycle  int
	result Result
}

// external finds communities in cycles:
//
//  1. Label propagation shrinks the graph in shards until its vertices fit in memory. From the second cycle on,
//     its clusters stay within communities, as those of Leiden's refinement do.
//  2. The Leiden method improves the communities of that level.
//  3. Vertices move between them on each level of the way back.
//
// At the end, communities that are in pieces are split.
func (f leidenRun) external(g diskgraph.Graph, o Options, limits search.Limits) (*Result, error) {
	volumes := &diskgraph.Degrees{Weighted: true}
	defer volumes.Close()
	if err := volumes.Count(f.ctx, f.ws, g); err != nil {
		return nil, err
	}
	view, err := diskgraph.Reweigh(f.ws, g, 1, func(_ diskgraph.Reader, first int, out []int64) error {
		return volumes.Each(first, len(out), func(i int, volume int64) { out[i] = volume })
	})
	if err != nil {
		return nil, err
	}
	defer view.Close()
	r := &externalRun{leidenRun: f, graph: view, limits: limits}
	problem := multilevel.ShardedProblem{
		Graph:    view,
		Executor: o.Executor,
		Coarsen:  r.coarsen,
		Bytes:    func(info diskgraph.Info) int64 { return (vertexBytes + 12) * int64(info.Vertices) },
		Purpose:  "finding the communities of",
		Spread:   o.Mode == algorithms.External,
		Solve:    r.solve,
		Project: func(p *sharded.Partition) error {
			return f.ws.Require(communityBytes*int64(len(p.Weights)), "keeping count of the communities")
		},
		Refine: r.refine,
		Finish: r.finish,
	}
	if o.Executor == nil {
		problem.Executor = sharded.Local(f.ws, f.ws.NewCheckpoint(), view)
	}
	if _, err := problem.Run(f.ctx, f.ws); err != nil {
		return nil, err
	}
	return &r.result, nil
}

func (r *externalRun) cycles() int { return algorithms.Pick(r.preset, 1, 3, 6) }

// seedOf returns the seed of a level in this cycle.
func (r *externalRun) seedOf(l *multilevel.ShardedLevel) uint64 {
	return r.with(uint64(r.cycle)).with(uint64(l.Depth)).seed
}

func (r *externalRun) coarsen(l *multilevel.ShardedLevel) (*sharded.Level, error) {
	info := l.Shards.Info
	growth := algorithms.Pick[int64](r.preset, 2*clusterGrowth, clusterGrowth, clusterGrowth)
	return l.Job.Coarsen(l.Shards, sharded.CoarsenOptions{
		Seed:      r.seedOf(l),
		Rounds:    algorithms.Pick(r.preset, 2, 2, 3),
		Detail:    multilevel.Describe(info, l.Depth),
		MaxWeight: min(growth*(info.VertexWeight/int64(info.Vertices)+1), int64(resolvedShare/math.Sqrt(r.price))+1),
	})
}

// solve improves the communities of the first level that fits, and returns them with their volumes.
func (r *externalRun) solve(a *extmem.Arena, g diskgraph.Graph, l *multilevel.ShardedLevel) (diskgraph.Labels, []int64, error) {
	defer g.Close()
	labels := extmem.Make[uint32](a, g.Info().Vertices)
	volumes, err := diskgraph.FirstValues(a, g, diskgraph.VertexWeights)
	if err == nil {
		err = r.start(g, l, labels)
	}
	if err != nil {
		return diskgraph.Labels{}, nil, err
	}
	var limits search.Limits
	if r.cycle == r.cycles()-1 {
		limits = r.limits
	}
	f := r.leidenRun
	f.seed = r.seedOf(l)
	if err := f.improve(g, volumes, labels, limits); err != nil {
		return diskgraph.Labels{}, nil, err
	}
	if r.cycle == 0 && r.cycles() > 1 {
		if err := f.preferFiner(g, volumes, labels); err != nil {
			return diskgraph.Labels{}, nil, err
		}
	}
	count, err := r.poolClosed(g, labels)
	return diskgraph.LabelsOf(labels), slices.Clone(sumBy(a, labels, count, volumes)), err
}

// start sets the labels of a coarse level to the communities of the last cycle, if there was one.
func (r *externalRun) start(g diskgraph.Graph, l *multilevel.ShardedLevel, labels []uint32) error {
	last := l.Job.Confinement(l.Shards)
	if last == nil {
		makeSingletons(labels)
		return nil
	}
	rest := labels
	err := last(func(run []uint32) error {
		rest = rest[copy(rest, run):]
		return nil
	})
	if err == nil {
		_, err = r.connect(g, labels)
	}
	return err
}

// preferFiner replaces the labels by smaller communities that are nearly as good. The first cycle's clusters blur
// weak communities, and a later cycle easily merges those that are too small, but parts none that are too large.
func (f leidenRun) preferFiner(g diskgraph.Graph, volumes []int64, labels []uint32) error {
	a := f.ws.NewArena()
	defer a.Free()
	finer, run := extmem.Make[uint32](a, len(labels)), f
	run.price *= finerResolution
	if err := run.find(g, volumes, finer, search.Limits{}); err != nil {
		return err
	}
	before, err := f.modularity(g, volumes, labels)
	if err != nil {
		return err
	}
	after, err := f.modularity(g, volumes, finer)
	if after >= (1-finerLoss)*before {
		copy(labels, finer)
	}
	return err
}

// poolClosed numbers the communities, and gives one label to all that no edge leaves. There may be millions of
// those, no move on a finer level changes them, and they are split again at the end.
func (r *externalRun) poolClosed(g diskgraph.Graph, labels []uint32) (int, error) {
	count, err := r.connect(g, labels)
	if err != nil {
		return 0, err
	}
	a := r.ws.NewArena()
	defer a.Free()
	border := bitset.Set(extmem.Make[uint64](a, bitset.Words(len(labels))))
	p := semiext.Partition{Labels: diskgraph.LabelsOf(labels), Border: border}
	if err := p.Survey(r.ctx, r.ws, g); err != nil {
		return 0, err
	}
	numbers := extmem.Make[uint32](a, count)
	open := 0
	for v, label := range labels {
		if numbers[label] == 0 && border.Has(uint32(v)) {
			open++
			numbers[label] = uint32(open)
		}
	}
	for v, label := range labels {
		labels[v] = numbers[label]
	}
	return 1 + open, nil
}

func (r *externalRun) refine(l *multilevel.ShardedLevel) error {
	multilevel.Begin(r.ctx, "refine", l.Shards.Info, l.Depth, 0)
	return l.Partition.Move(sharded.MoveOptions{
		Seed:    r.seedOf(l),
		Price:   r.price,
		Rounds:  algorithms.Pick(r.preset, 4, 8, 16),
		MinGain: algorithms.Pick(r.preset, 1e-3, 1e-4, 1e-5) * r.total / 2,
	})
}

// finish makes the other cycles on the finest level, and then the result.
func (r *externalRun) finish(l *multilevel.ShardedLevel) error {
	driver := multilevel.Driver[*multilevel.ShardedLevel]{
		Initial:  r.solveLevel,
		Refiners: []multilevel.Refiner[*multilevel.ShardedLevel]{{Needs: multilevel.Supersteps, Refine: r.refine}},
	}
	defer func() { r.cycle = 0 }() // a job whose objects are damaged starts again
	for r.cycle = 1; r.cycle < r.cycles(); r.cycle++ {
		hurried, err := l.Job.Decide(func() bool { return search.Pressed(r.ctx) })
		if err != nil {
			return err
		}
		if hurried && r.cycle > 1 { // the first may have left communities to merge
			break
		}
		if err := l.Partition.Confine(); err != nil {
			return err
		}
		if err := driver.Solve(l); err != nil {
			return err
		}
	}
	cut, err := l.Partition.Cut()
	if err != nil {
		return err
	}
	pieces, err := l.Partition.Split(r.seed)
	if err != nil {
		return err
	}
	l.Job.Drop(l.Shards)
	r.result = Result{Labels: pieces.Labels, Communities: pieces.Count, Mode: algorithms.External}
	r.result.Modularity = r.scoreOf(cut, float64(l.Shards.Info.VertexWeight), pieces.Squares)
	return nil
}

// solveLevel is the initial solver of a further cycle.
func (r *externalRun) solveLevel(l *multilevel.ShardedLevel) (err error) {
	solve := func(a *extmem.Arena, g diskgraph.Graph) (diskgraph.Labels, []int64, error) { return r.solve(a, g, l) }
	l.Partition, err = l.Job.Solve(l.Shards, multilevel.Above(r.ws, r.graph), solve)
	return cmp.Or(err, multilevel.SkipRefiners)
}
