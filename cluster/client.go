package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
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
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// A Client starts and follows jobs.
type Client struct {
	// Notify, if set, is told why a job is waiting.
	Notify func(message string)

	ws       *extmem.Workspace
	options  Options
	bucket   *bucket
	temporal client.Client
	islands  int
}

// Dial returns a Client, which must be closed, once both the bucket and the server have
// answered. The workspace's budget sizes the steps of its jobs.
func Dial(ctx context.Context, ws *extmem.Workspace, o Options) (c *Client, err error) {
	c = &Client{ws: ws, options: o}
	if c.bucket, err = openBucket(ctx, ws, o.Bucket); err != nil {
		return nil, err
	}
	if c.temporal, err = o.dial(ctx, ""); err != nil {
		return nil, errors.Join(err, c.bucket.Close())
	}
	ws.Reserve(Overhead)
	return c, nil
}

// Close leaves the jobs running.
func (c *Client) Close() error {
	c.ws.Reserve(-Overhead)
	c.temporal.Close()
	return c.bucket.Close()
}

// An Input is a graph, and its name in the bucket unless it has yet to be uploaded.
type Input struct {
	diskgraph.Graph
	Name string
}

// OpenGraph opens a sharded graph or a .kerf file in the bucket, where it lies.
func (c *Client) OpenGraph(ctx context.Context, name string) (Input, error) {
	g, err := c.bucket.openGraph(ctx, c.ws, name)
	return Input{g, name}, err
}

// Stamp returns what tells a graph in the bucket from an earlier one of that name.
func (c *Client) Stamp(ctx context.Context, name string) string {
	for _, key := range []string{name + "/" + graphread.PartsName, name} {
		if a, err := c.bucket.Attributes(ctx, key); err == nil && checkName(key) == nil {
			return fmt.Sprint(key, a.Size, a.ModTime.UnixNano(), a.ETag)
		}
	}
	return ""
}

// A Job is work for a cluster, which may have started or not.
type Job struct {
	ID string
	// Notes, if set before the job starts, come back with its result, whoever collects that.
	Notes  string
	client *Client
}

// Job returns the job with a key, which must tell apart all whose results may differ. With an
// empty key it is one that nobody can ask for again.
func (c *Client) Job(key string) *Job {
	if key == "" {
		key = rand.Text()
	}
	sum := sha256.Sum256(fmt.Append(nil, protocol, c.options.namespace(), " ", key))
	return c.JobByID(fmt.Sprintf("kerf-%x", sum[:8]))
}

// JobByID returns the job that List or an earlier Client has named.
func (c *Client) JobByID(id string) *Job { return &Job{ID: id, client: c} }

func (j *Job) folder(ctx context.Context) (folder, error) {
	return j.client.bucket.jobFolder(ctx, j.ID)
}

// Started reports whether the job is running, or has a result that nobody has collected.
func (j *Job) Started(ctx context.Context) (bool, error) {
	f, err := j.folder(ctx)
	if err != nil {
		return false, err
	}
	state, err := j.state(ctx)
	if err != nil {
		return false, err
	}
	if d, _ := getValue[description](f.loose(), descriptionName); d == nil && state.Running {
		return false, fmt.Errorf("the job %s is running, but not in the bucket %s; give the --bucket that it was started with", j.ID, f.shown)
	} else if d == nil || state.Running {
		return state.Running, nil
	}
	result, _ := getResult(f)
	return result != nil, nil
}

// Partition starts a job that gives the labels which partition.Run would give here in the mode External.
func (j *Job) Partition(ctx context.Context, title string, in Input, o partition.Options) error {
	return j.partition(ctx, title, in, in.Info(), &partitioning{}, o)
}

// PartitionRings is Partition for the graph that edgepart.SpreadRings make of the input.
func (j *Job) PartitionRings(ctx context.Context, title string, in Input, o partition.Options) error {
	return j.partition(ctx, title, in, edgepart.RingsInfo(in.Info()), &partitioning{Rings: true}, o)
}

func (j *Job) partition(ctx context.Context, title string, in Input, info diskgraph.Info, how *partitioning, o partition.Options) error {
	ws := j.client.ws
	o.Mode, o.Stop = algorithms.External, nil
	if err := cmp.Or(o.Check(), o.CheckColumns(info.Vertices)); err != nil {
		return err
	}
	if n := info.Vertices; o.K > n {
		return fmt.Errorf("k is %d, but the graph has only %s; choose a smaller k", o.K, units.Plural(n, "vertex", "vertices"))
	}
	ws.Reserve(-Overhead)
	d := description{Partition: how, Available: ws.Available(), Deadline: time.Now().Add(o.TimeLimit)}
	p, err := partition.NewPlan(ws, info, false, o)
	ws.Reserve(Overhead)
	if err != nil {
		return err
	}
	d.Need = p.Driver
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

// Communities starts a job that gives the labels which community.Run would give here in the mode External.
func (j *Job) Communities(ctx context.Context, title string, in Input, o community.Options) error {
	o.Mode, o.Stop = algorithms.External, nil
	if err := o.Check(); err != nil {
		return err
	} else if in.Info().Vertices == 0 {
		return errors.New("the graph has no vertices")
	}
	ws := j.client.ws
	ws.Reserve(-Overhead)
	d := description{Communities: &o, Available: ws.Available(), Deadline: time.Now().Add(o.TimeLimit)}
	p, _ := partition.NewPlan(ws, in.Info(), false, partition.Options{Mode: algorithms.External}) // the job says if that is too little
	ws.Reserve(Overhead)
	d.Need = p.Driver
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

// Input opens the graph of a job that has started, or that of an import which is done.
func (j *Job) Input(ctx context.Context) (Input, error) {
	f, err := j.folder(ctx)
	if err != nil {
		return Input{}, err
	}
	d, err := needValue[description](f, descriptionName)
	if err != nil {
		return Input{}, err
	}
	if d.Import != nil {
		d.Input = jobsPrefix + j.ID
	}
	return j.client.OpenGraph(ctx, d.Input)
}

// Labels returns those of a partition that is done, until Remove.
func (j *Job) Labels(ctx context.Context) diskgraph.LabelRuns {
	f, err := j.folder(ctx)
	if err != nil {
		return func(func([]uint32) error) error { return err }
	}
	return sharded.GetLabels(ctx, f, labelsName)
}

// Remove removes what a job that has ended has left under its prefix, and so for any import that made its input.
func (j *Job) Remove(ctx context.Context) error {
	f, err := j.folder(ctx)
	if err != nil {
		return err
	}
	if d, _ := getValue[description](f.loose(), descriptionName); d != nil {
		if err := j.removeImport(ctx, d); err != nil {
			return err
		}
	}
	return j.removeOwn(ctx)
}

func (j *Job) removeImport(ctx context.Context, d *description) error {
	if !(Input{Name: d.Input}).imported() {
		return nil
	}
	return j.client.JobByID(path.Base(d.Input)).removeOwn(ctx)
}

func (j *Job) removeOwn(ctx context.Context) error {
	f, err := j.folder(ctx)
	if err != nil {
		return err
	}
	return f.clear(func(string) bool { return true })
}
