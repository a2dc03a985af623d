package cluster

import (
	"context"
	"fmt"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/algorithms/partition"
	"github.com/kerfgraph/kerf/internal/cluster"
	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
	"github.com/kerfgraph/kerf/internal/handle"
)

// Options say how to reach a cluster. Address and Bucket must be set.
type Options struct {
	// Address is Temporal's HOST:PORT, and Namespace by default "default".
	Address, Namespace string
	// Bucket is a URL: file:///DIRECTORY on a shared disk, or s3://NAME, with the credentials
	// that AWS's tools would find.
	Bucket string
	// TLS is implied by each of the others. CAFile replaces the system's roots, CertFile and
	// KeyFile are for mutual TLS, and ServerName is by default the host.
	TLS                                   bool
	CAFile, CertFile, KeyFile, ServerName string
	APIKey                                string
}

// cancelTime is how long a call whose context has ended waits for its job to be cancelled.
const cancelTime = time.Second

// New returns a value for kerf.Options. Each call with it connects, uploads the graph, and gives the
// labels that the mode External would give here, with steps sized by the graph's budget. If its
// context ends, the job is cancelled.
func New(o Options) *kerf.Cluster {
	return (*kerf.Cluster)(handle.NewCluster(func(t handle.Turn, asked partition.Options, take func(*partition.Result, diskgraph.LabelRuns) error) error {
		if asked.Mode != "" && asked.Mode != partition.Auto && asked.Mode != partition.External {
			return fmt.Errorf("a cluster runs in the mode external, not %s", asked.Mode)
		}
		client, err := cluster.Dial(t.Ctx, t.WS, cluster.Options(o))
		if err != nil {
			return err
		}
		defer client.Close() //nolint:errcheck // all is committed
		job := client.Job("")
		defer forget(t.Ctx, job)
		if err := job.Partition(t.Ctx, fmt.Sprint("partition -k ", asked.K), cluster.Input{Graph: t.Graph}, asked); err != nil {
			return err
		}
		r, err := job.Wait(t.Ctx)
		if err != nil {
			return err
		}
		r.Partition.Warnings = r.Warnings
		return take(r.Partition, job.Labels(t.Ctx))
	}))
}

// forget ends a job that nobody can ask for again. What fails here, kerf jobs cancel can do.
func forget(ctx context.Context, job *cluster.Job) {
	if ctx.Err() == nil {
		_ = job.Remove(ctx)
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelTime)
	defer cancel()
	_ = job.Cancel(ctx)
}

// NoCache asks for a Cache of 0.
const NoCache = cluster.NoCache

// WorkerOptions say what a worker may use.
type WorkerOptions struct {
	// Memory, Threads and TempDir are as in kerf.OpenOptions.
	Memory  int64
	Threads int
	TempDir string
	// Cache bounds the bytes of shards that it keeps in TempDir. The default is half the free
	// space; see NoCache.
	Cache int64
	// Log, if set, is told what it starts, ends and declines.
	Log func(message string)
}

// Serve works for a cluster until the context ends, as kerf worker does.
func Serve(ctx context.Context, o Options, w WorkerOptions) error {
	ws, err := extmem.NewWorkspace(ctx, extmem.Options{Memory: w.Memory, Threads: w.Threads, TempDir: w.TempDir})
	if err != nil {
		return err
	}
	defer ws.Close()
	return cluster.Serve(ctx, ws, cluster.Options(o), cluster.WorkerOptions{Cache: w.Cache, Log: w.Log})
}
