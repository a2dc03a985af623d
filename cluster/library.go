package cluster

import (
	"context"
	"fmt"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/handle"
)

// cancelTime is how long a call whose context has ended waits for its job to be cancelled.
const cancelTime = time.Second

// New returns a value for kerf.Options. Each call with it connects, uploads the graph, and gives the
// labels that the mode External would give here, with steps sized by the graph's budget. If its
// context ends, the job is cancelled.
func New(o Options) *kerf.Cluster {
	return (*kerf.Cluster)(handle.NewCluster(func(t handle.Turn, asked partition.Options, take func(*partition.Result, diskgraph.LabelRuns) error) error {
		if asked.Mode != "" && asked.Mode != algorithms.Auto && asked.Mode != algorithms.External {
			return fmt.Errorf("a cluster runs in the mode external, not %s", asked.Mode)
		}
		client, err := Dial(t.Ctx, t.WS, o)
		if err != nil {
			return err
		}
		defer client.Close() //nolint:errcheck // all is committed
		job := client.Job("")
		defer forget(t.Ctx, job)
		if err := job.Partition(t.Ctx, fmt.Sprint("partition -k ", asked.K), Input{Graph: t.Graph}, asked); err != nil {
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
func forget(ctx context.Context, job *Job) {
	if ctx.Err() == nil {
		_ = job.Remove(ctx)
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelTime)
	defer cancel()
	_ = job.Cancel(ctx)
}
