package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/client"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/caveat"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// A scheduler starts the rounds of a job.
type scheduler struct {
	folder
	job      string
	temporal client.Client
}

// A driver runs a job on a worker. It is the job's sharded.Executor, and its algorithms.IslandLauncher.
type driver struct {
	scheduler
	*description
	server *server
	// ws has the client's budget, so that the plan is the one that the client would make.
	ws       *extmem.Workspace
	result   Result
	affinity affinity

	// dispatch has some batches run, and returns who ran each.
	dispatch func(ctx context.Context, name string, p plan, batches []batch) ([]batchWorker, error)
	round    atomic.Pointer[string]
	remover  remover
	// waited is the time spent on rounds.
	waited time.Duration
}

// drive puts a job's result in the bucket. It goes on from whatever an earlier try has left.
func (s *server) drive(ctx context.Context, job string) error {
	tracker := &progress.Tracker{}
	d := &driver{scheduler: scheduler{job: job, temporal: s.temporal}, server: s}
	d.dispatch = d.runRound
	d.round.Store(new(""))
	state := func() pulse { return pulse{Phase: tracker.Current(), Round: *d.round.Load()} }
	return s.beating(ctx, job, state, func(ctx context.Context) error { return d.run(progress.With(ctx, tracker)) })
}

func (d *driver) run(ctx context.Context) (err error) {
	s, job, start := d.server, d.job, time.Now()
	defer d.remover.wait()
	if d.folder, d.description, err = s.describe(ctx, job); err != nil {
		return err
	}
	if done, err := getResult(d.folder); done != nil || err != nil && !errors.Is(err, extmem.ErrDamaged) {
		return err
	}
	if err := s.holds(job, d.Need); err != nil {
		return err
	}
	if d.ws, err = extmem.NewWorkspace(ctx, extmem.Options{Memory: d.Memory, Threads: s.Slots, TempDir: s.ws.TempDir(), Buckets: d.paths}); err != nil {
		return err
	}
	defer d.ws.Close()
	s.log(slog.LevelInfo, "driving", job, "driving "+d.Title)
	d.result = Result{Title: d.Title, Notes: d.Notes, Output: d.Output}
	switch {
	case d.Partition != nil:
		err = d.partition(algorithms.WithIslands(ctx, d))
	case d.Communities != nil:
		err = d.communities(algorithms.WithIslands(ctx, d))
	case d.Generate != nil:
		err = d.generate(ctx)
	case d.Import != nil:
		err = d.explain(d.ws, d.importTable(ctx))
	default:
		err = d.shard(ctx)
	}
	if err != nil {
		return err
	}
	s.log(slog.LevelInfo, "done", job, fmt.Sprintf("done, with %.2f s of work between the rounds", (time.Since(start)-d.waited).Seconds()))
	return putResult(d.folder, d.result)
}

func (d *driver) openInput(ctx context.Context, ws *extmem.Workspace) (diskgraph.Graph, error) {
	g, err := d.openGraph(ctx, ws, d.Input)
	if err != nil {
		return nil, errors.Join(d.anchored(), err)
	}
	d.result.Vertices = g.Info().Vertices
	d.result.Edges = g.Info().Edges()
	return g, nil
}

func (d *driver) partition(ctx context.Context) error {
	if d.Partition.Rings {
		if err := d.makeRings(ctx); err != nil {
			return err
		}
	}
	g, err := d.openInput(ctx, d.ws)
	if err != nil {
		return err
	}
	defer g.Close()
	o, err := d.partitionOptions(ctx, g.Info().Vertices)
	if err != nil {
		return err
	}
	d.ws.Reserve(d.ws.Available() - d.Available)
	o.Executor = d
	ws := d.ws
	if o.TimeLimit > 0 {
		o.TimeLimit = max(1, time.Until(d.Deadline))
	} else {
		ws = ws.WithCheckpoint(ws.NewMirrored(mirrored{d.folder}, func(message string) { d.result.Warnings = append(d.result.Warnings, message) }))
	}
	if d.result.Partition, err = partition.Run(ctx, ws, d.ws.NewArena(), g, o); err != nil {
		return err
	}
	progress.From(ctx).Begin("collect", "labels", 0, progress.Bytes)
	return sharded.PutLabels(d.folder, labelsName, d.result.Partition.Runs)
}

// partitionOptions returns those of the job, with its columns in the scratch directory.
func (d *driver) partitionOptions(ctx context.Context, vertices int) (o partition.Options, err error) {
	err = json.Unmarshal(d.Partition.Options, &o)
	for name, column := range o.EachColumn {
		if slices.Contains(d.Partition.Columns, name) && err == nil {
			*column, err = sharded.GetLabels(ctx, d.folder, columnPrefix+name).TagsOnDisk(d.ws, d.ws.NewArena(), vertices)
		}
	}
	return o, err
}

func (d *driver) communities(ctx context.Context) error {
	g, err := d.openInput(ctx, d.ws)
	if err != nil {
		return err
	}
	defer g.Close()
	d.ws.Reserve(d.ws.Available() - d.Available)
	o := *d.Communities
	o.Executor = d
	if o.TimeLimit > 0 {
		o.TimeLimit = max(1, time.Until(d.Deadline))
	}
	r, err := community.Run(ctx, d.ws, d.ws.NewArena(), g, o)
	if err != nil {
		return err
	}
	d.result.Communities = r.Communities
	d.result.Modularity = r.Modularity
	return sharded.PutLabels(d.folder, labelsName, r.Labels)
}

// runRound has workers run some batches, and returns who ran each. A driver that takes over
// finds the workflow by its id.
func (d *driver) runRound(ctx context.Context, name string, p plan, batches []batch) ([]batchWorker, error) {
	defer func(start time.Time) { d.waited += time.Since(start) }(time.Now())
	run, err := d.startRound(ctx, name, p, batches)
	if err != nil {
		return nil, err
	}
	d.round.Store(new(run.GetID()))
	var ranBy []batchWorker
	return ranBy, incoming(run.Get(ctx, &ranBy))
}

func (s scheduler) startRound(ctx context.Context, name string, p plan, batches []batch) (client.WorkflowRun, error) {
	id := s.job + "/" + name
	if err := errors.Join(putValue(s.folder, name, p), putValue(s.folder, roundName, id)); err != nil {
		return nil, err
	}
	o := client.StartWorkflowOptions{ID: id, TaskQueue: controlQueue, WorkflowIDConflictPolicy: enums.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING}
	run, err := s.temporal.ExecuteWorkflow(ctx, o, roundWorkflow, round{Job: s.job, Plan: name, Batches: batches})
	return run, incoming(err)
}

// Run runs a superstep on the workers.
func (d *driver) Run(ctx context.Context, s *sharded.Superstep) error {
	encoded, err := s.Encode()
	if err != nil {
		return err
	}
	batches := d.affinity.deal(s)
	ranBy, err := d.dispatch(ctx, "plan-"+s.Name, plan{Superstep: encoded, Input: d.Input}, batches)
	if err == nil {
		d.affinity.note(s, batches, ranBy)
		progress.From(ctx).Advance(s.Arcs)
	}
	return err
}

// Remove removes an object in the background. What fails here goes when the job is tidied.
func (d *driver) Remove(name string) {
	d.remover.add(d.folder, name)
}

// Alone waits until the worker runs nothing else.
func (d *driver) Alone(ctx context.Context, work func() error) error {
	return d.server.alone(ctx, work)
}

// Restart starts the job afresh.
func (d *driver) Restart(prefix string) bool {
	d.remover.wait()
	d.result.Warnings = append(d.result.Warnings, caveat.Recomputed+d.shown+" was missing or failed its checksum, so the partition was computed again")
	return d.clear(func(name string) bool {
		return strings.HasPrefix(name, prefix) || strings.HasPrefix(name, checkpointPrefix)
	}) == nil
}
