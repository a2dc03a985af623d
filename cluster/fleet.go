package cluster

import (
	"cmp"
	"context"
	"errors"

	"go.temporal.io/api/enums/v1"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
)

// islandFactor is about the memory of an island, in its graph's.
const islandFactor = 8

// Launch makes a Client the algorithms.IslandLauncher of a search that runs here. It starts an island for each
// worker that Temporal has seen lately.
func (c *Client) Launch(ctx context.Context, g *diskgraph.CSR, v algorithms.IslandTask) (algorithms.Migration, func(), error) {
	j := c.Job("")
	f, err := j.folder(context.WithoutCancel(ctx))
	if err != nil {
		return nil, nil, err
	}
	if err = putValue(f.loose(), descriptionName, description{Protocol: protocol, Need: minRoom + islandFactor*g.Info().Bytes()}); err == nil {
		err = j.probe(ctx)
	}
	queue, failure := c.temporal.DescribeTaskQueue(ctx, workQueue, enums.TASK_QUEUE_TYPE_ACTIVITY)
	batches := make([]batch, max(1, len(queue.GetPollers())))
	for i := range batches {
		batches[i].Tasks = []int{i + 1}
	}
	var h *migration
	var stop func()
	if err = cmp.Or(err, failure); err == nil {
		h, stop, err = (scheduler{f, j.ID, c.temporal}).launch(c.ws, g, v, batches)
	}
	if err != nil {
		return nil, nil, errors.Join(err, j.Remove(f.ctx))
	}
	return h, func() {
		stop()
		c.islands = max(c.islands, len(h.heard))
		_ = j.Remove(f.ctx) // the search has its result
	}, nil
}

// Islands returns how many islands on workers the searches here have heard from.
func (c *Client) Islands() int { return c.islands }
