package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/algorithms/edgepart"
	"github.com/kerfgraph/kerf/algorithms/generate"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/algorithms/shard"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// Partition starts a job that gives the labels which partition.Run would give here in the mode External.
func (j *Job) Partition(ctx context.Context, title string, in Input, o partition.Options) error {
	return j.partition(ctx, title, in, in.Info(), &partitioning{}, o)
}

// PartitionRings is Partition for the graph that edgepart.SpreadRings make of the input.
func (j *Job) PartitionRings(ctx context.Context, title string, in Input, o partition.Options) error {
	return j.partition(ctx, title, in, edgepart.RingsInfo(in.Info()), &partitioning{Rings: true}, o)
}

func (j *Job) partition(ctx context.Context, title string, in Input, info diskgraph.Info, how *partitioning, o partition.Options) error {
	o.Mode, o.Stop = algorithms.External, nil
	if err := cmp.Or(o.Check(), o.CheckColumns(info.Vertices), partition.CheckK(o.K, info.Vertices)); err != nil {
		return err
	}
	d, err := j.client.plan(info, o)
	if err != nil {
		return err
	}
	d.Partition = how
	d.Deadline = time.Now().Add(o.TimeLimit)
	if d.Partition.Options, err = json.Marshal(o); err != nil {
		return err
	}
	columns := map[string]diskgraph.LabelRuns{}
	for name, column := range o.EachColumn {
		if *column != nil {
			d.Partition.Columns = append(d.Partition.Columns, name)
			columns[columnPrefix+name] = (*column).Runs
		}
	}
	return j.start(ctx, title, d, in, columns)
}

// plan describes the memory of a job as a run here would plan it, which has no Overhead.
func (c *Client) plan(info diskgraph.Info, o partition.Options) (description, error) {
	c.ws.Reserve(-Overhead)
	defer c.ws.Reserve(Overhead)
	p, err := partition.NewPlan(c.ws, info, false, o)
	return description{Available: c.ws.Available(), Need: p.Driver}, err
}

// Communities starts a job that gives the labels which community.Run would give here in the mode External.
func (j *Job) Communities(ctx context.Context, title string, in Input, o community.Options) error {
	o.Mode, o.Stop = algorithms.External, nil
	if err := o.Check(); err != nil {
		return err
	} else if in.Info().Vertices == 0 {
		return errors.New("the graph has no vertices")
	}
	d, _ := j.client.plan(in.Info(), partition.Options{Mode: algorithms.External}) // the job says if that is too little
	d.Communities = &o
	d.Deadline = time.Now().Add(o.TimeLimit)
	return j.start(ctx, title, d, in, nil)
}

// partEdges is about the edges of one task that generates, up to maxParts of them.
const partEdges, minParts, maxParts = 1 << 25, 4, 4096

// Generate starts a job that leaves a sharded graph in a new folder of the bucket.
func (j *Job) Generate(ctx context.Context, title string, o generate.Options, output string) error {
	g, err := generate.New(j.client.ws, o)
	if err != nil {
		return err
	}
	defer g.Close()
	if o.Directed {
		return generate.ErrDirected
	}
	if o.Vertices > diskgraph.MaxVertices {
		return generate.ErrWide
	}
	parts := min(maxParts, max(minParts, int(g.Edges()/partEdges)), max(1, o.Vertices))
	return j.start(ctx, title, description{Generate: &o, Output: output, Parts: parts, Need: minRoom}, Input{}, nil)
}

// Shard starts a job that leaves the pieces of k blocks in a new folder of the bucket. If the input is that of an
// import, the rows of its tables follow as the options say, whose Input is not used.
func (j *Job) Shard(ctx context.Context, title string, in Input, labels diskgraph.LabelRuns, k int, o shard.Options, output string) error {
	if err := o.Check(); err != nil {
		return err
	}
	how := &sharding{Options: o, K: k, Tables: o.Rows != "" || o.Messages != "" || len(o.Input.Nodes) > 0}
	how.Options.Input = shard.Input{}
	if how.Tables && !in.imported() {
		return ErrNotImported
	}
	d := description{Shard: how, Output: output, Need: minRoom}
	return j.start(ctx, title, d, in, map[string]diskgraph.LabelRuns{labelsName: labels})
}

// ErrNotImported refuses to route the rows of a table that workers have not imported.
var ErrNotImported = errors.New("a cluster routes rows only of a directory of edges in its bucket, with any table of nodes there too, and without types, --vertices or --vertex-weights")

// imported reports whether the input is the graph that another job has imported.
func (in Input) imported() bool {
	return jobID.MatchString(strings.TrimPrefix(in.Name, jobsPrefix)) && strings.HasPrefix(in.Name, jobsPrefix)
}

// start describes the job, makes sure that a worker can take it, uploads, and starts its workflow.
func (j *Job) start(ctx context.Context, title string, d description, in Input, columns map[string]diskgraph.LabelRuns) error {
	c := j.client
	f, err := j.folder(ctx)
	if err == nil && d.Output != "" {
		err = cmp.Or(c.CheckOutput(ctx, d.Output), j.checkSoleWriter(ctx, d.Output))
	}
	if err != nil {
		return err
	}
	d.Protocol = protocol
	d.Title = title
	d.Notes = j.Notes
	d.Memory = c.ws.Memory()
	d.Input = in.Name
	if in.Name == "" {
		d.Input = f.prefix + inputName
	}
	halted, err := getValue[description](f.loose(), descriptionName)
	if halted != nil { // its journal is for this much
		d.Available = halted.Available
	}
	if errors.Is(err, ErrOutage) {
		return err
	}
	if err = putValue(f.loose(), descriptionName, d); err == nil {
		err = j.probe(ctx)
	}
	if in.Graph != nil && in.Name == "" && err == nil {
		if _, err = f.Open(inputName); errors.Is(err, fs.ErrNotExist) {
			err = f.putGraph(c.ws, inputName, in.Graph)
		}
	}
	for name, column := range columns {
		if err == nil {
			err = sharded.PutLabels(f, name, column)
		}
	}
	if err == nil {
		o := client.StartWorkflowOptions{ID: j.ID, TaskQueue: controlQueue, WorkflowIDConflictPolicy: enums.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING, Memo: map[string]any{titleKey: title}}
		_, err = c.temporal.ExecuteWorkflow(context.WithoutCancel(ctx), o, jobWorkflow, j.ID)
		return err
	}
	if state, failure := j.state(context.WithoutCancel(ctx)); failure == nil && !state.Running && halted == nil { // as another client may have started it
		_ = j.removeOwn(context.WithoutCancel(ctx)) // the first error says more
	}
	return err
}

const titleKey = "title"

// CheckOutput returns an error unless a job can leave a graph or pieces in the folder of that name.
func (c *Client) CheckOutput(ctx context.Context, name string) error {
	f, err := c.bucket.folderOf(ctx, name)
	if err != nil || name == "." || strings.HasPrefix(f.prefix, jobsPrefix) {
		return fmt.Errorf("%q cannot be a folder in the bucket; give a plain name, such as web", name)
	}
	// What a failed job has left has no list, and is replaced.
	for _, list := range []string{graphread.PartsName, shard.ManifestName} {
		if _, err := f.Open(list); err == nil {
			return fmt.Errorf("the bucket %s has %s already; remove it, or choose another name", f.shown, name)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (j *Job) probe(ctx context.Context) error {
	c := j.client
	o := client.StartWorkflowOptions{ID: j.ID + "/probe-" + rand.Text()[:6], TaskQueue: controlQueue, WorkflowExecutionTimeout: probeTime + 2*time.Second}
	run, err := c.temporal.ExecuteWorkflow(ctx, o, probeWorkflow, j.ID)
	if err == nil {
		err = run.Get(ctx, nil)
	}
	if _, said := errors.AsType[*temporal.ApplicationError](err); !said && temporal.IsTimeoutError(err) {
		return fmt.Errorf("no worker answers; start one with kerf worker --cluster %s --bucket URL", c.options.Address)
	}
	return incoming(err)
}
