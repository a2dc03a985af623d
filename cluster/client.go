package cluster

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"path"

	"go.temporal.io/sdk/client"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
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

// Close ends the connections. It leaves the jobs running.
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

// Stamp returns a text that changes when the graph of that name in the bucket is replaced, for the key of a
// Job. It is empty if the graph cannot be found.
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
	if d, err := getValue[description](f.loose(), descriptionName); state.Running && errors.Is(err, ErrOutage) {
		return false, err
	} else if d == nil && state.Running {
		return false, fmt.Errorf("the job %s is running, but not in the bucket %s; give the --bucket that it was started with", j.ID, f.shown)
	} else if d == nil || state.Running {
		return state.Running, nil
	}
	result, _ := getResult(f)
	return result != nil, nil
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

// Labels returns the blocks or the communities that a job has found. They can be read until Remove.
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
