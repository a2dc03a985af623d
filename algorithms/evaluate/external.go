package evaluate

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/semiext"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// measureColumn returns all but the loads, of labels that leave no vertex out.
func measureColumn(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels *diskgraph.Tags, k int) (e *Result, err error) {
	info := g.Info()
	if semiExternalBytes(info, k) > ws.Available() {
		err = extmem.Guard(func() (err error) {
			e, err = runInShards(ctx, ws, g, labels, k)
			return err
		})
		return e, err
	}
	a := ws.NewArena()
	defer a.Free()
	loaded, err := diskgraph.LabelRuns(labels.Runs).Load(ws, a, info.Vertices, k)
	if err != nil {
		return nil, err
	}
	return measure(ctx, ws, g, loaded, k)
}

// runInShards measures the input in shards. It then contracts the graph within the pieces of its blocks,
// until those can be counted in memory.
func runInShards(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels *diskgraph.Tags, k int) (*Result, error) {
	store := ws.NewCheckpoint()
	defer store.Discard()
	o := sharded.Options{Reserve: reserveBytes(g.Info(), k), Constraints: sharded.Constraints{Blocks: k, Homes: labels}}
	job, level := sharded.NewJob(ctx, ws, sharded.Local(ws, store, g), g, o)
	p, err := job.Adopt(level, labels, semiext.Loads{Weights: make([]int64, k)})
	if err != nil {
		return nil, err
	}
	progress.From(ctx).Begin("measure", "", g.Info().Arcs, progress.Arcs)
	m, err := p.Measure()
	if err != nil {
		return nil, err
	}
	cursor := labels.Cursor()
	label := func(v uint32) uint32 { return cursor.At(int(v)) }
	if err := m.SetModularity(g, label); err != nil {
		return nil, err
	}
	e := &Result{}
	if err := e.setShapeInShards(ctx, ws, job, level, k); err != nil {
		return nil, err
	}
	e.setMetrics(m)
	return e, nil
}

func (e *Result) setShapeInShards(ctx context.Context, ws *extmem.Workspace, job *sharded.Job, level *sharded.Level, k int) error {
	absorbed := make([]int64, k)
	for depth := 0; depth == 0 || semiExternalBytes(level.Info, k) > ws.Available(); depth++ {
		o := sharded.CoarsenOptions{MaxWeight: 2 * (level.Info.VertexWeight + int64(level.Info.Vertices)), Rounds: 2, Components: true, Detail: multilevel.Describe(level.Info, depth)}
		coarse, err := job.Coarsen(level, o)
		if err != nil {
			return err
		}
		if multilevel.Stalled(level.Info.Vertices, coarse.Info.Vertices) {
			if err := ws.Require(semiExternalBytes(coarse.Info, k), "counting the pieces of so many blocks"); err != nil {
				return err
			}
		}
		for block, count := range coarse.Absorbed {
			absorbed[block] += count
		}
		job.Drop(level)
		level = coarse
	}
	a := ws.NewArena()
	defer a.Free()
	labels, err := job.Homes(level).Load(ws, a, level.Info.Vertices, k)
	if err != nil {
		return err
	}
	g, err := job.Assemble(level, diskgraph.Destination{})
	if err != nil {
		return err
	}
	defer g.Close()
	if err := e.setShape(ctx, ws, g, labels, k); err != nil {
		return err
	}
	for block, count := range absorbed {
		e.Pieces[block] += uint32(count)
	}
	return nil
}
