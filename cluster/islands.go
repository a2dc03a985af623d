package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"go.temporal.io/api/enums/v1"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/algorithms/dag"
	"github.com/kerfgraph/kerf/algorithms/hypergraph"
	"github.com/kerfgraph/kerf/algorithms/mapping"
	"github.com/kerfgraph/kerf/algorithms/mis"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/algorithms/separator"
	"github.com/kerfgraph/kerf/algorithms/territory"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// problems has the search of each problem that can launch islands.
var problems = map[string]algorithms.IslandFunc{
	partition.Problem: partition.Island, community.Problem: community.Island, separator.Problem: separator.Island,
	mapping.Problem: mapping.Island, territory.Problem: territory.Island, mis.Problem: mis.Island,
	hypergraph.Problem: hypergraph.Island, dag.Problem: dag.Island,
}

// Launch starts an island on each other worker that has run a step.
func (d *driver) Launch(_ context.Context, g *diskgraph.CSR, search algorithms.IslandTask) (algorithms.Migration, func(), error) {
	var batches []batch
	for _, queue := range slices.Sorted(maps.Keys(d.affinity.slots)) {
		if queue != d.server.Queue {
			batches = append(batches, batch{Tasks: []int{len(batches) + 1}, Queue: queue, Optional: true})
		}
	}
	if batches == nil {
		return nil, func() {}, nil
	}
	m, stop, err := d.launch(d.ws, g, search, batches)
	if err != nil {
		return nil, nil, err
	}
	return m, func() {
		stop()
		d.result.Islands = max(d.result.Islands, len(m.heard))
	}, nil
}

// launch starts an island for each batch, and returns the first island's migration and what ends the others.
func (s scheduler) launch(ws *extmem.Workspace, g *diskgraph.CSR, island algorithms.IslandTask, batches []batch) (*migration, func(), error) {
	m := &migration{folder: s.folder, search: "search-" + rand.Text()[:8], islands: len(batches) + 1}
	if err := s.putGraph(ws, m.search+".kerf", g); err != nil {
		return nil, nil, err
	}
	run, err := s.startRound(s.ctx, m.search, plan{Island: &island, Islands: m.islands}, batches)
	return m, func() {
		ctx, cancel := context.WithTimeout(s.ctx, 2*heartbeat)
		defer cancel()
		_ = s.temporal.CancelWorkflow(ctx, run.GetID(), "") // it may have ended
		_ = run.Get(ctx, nil)                               // only its end matters
	}, err
}

func (s *server) runIsland(f folder, search string, p *plan, number int) error {
	run, island := problems[p.Island.Problem], *p.Island
	if run == nil {
		return fmt.Errorf("this worker does not know the problem %s", island.Problem)
	}
	if time.Now().After(island.Deadline) {
		return nil
	}
	file, err := s.bucket.openGraph(f.ctx, s.ws, f.prefix+search+".kerf")
	if err != nil {
		return err
	}
	defer file.Close()
	g, err := diskgraph.Load(f.ctx, s.ws, file)
	if err != nil {
		return err
	}
	defer g.Close()
	island.Seed = hashing.At(island.Seed, uint64(number))
	return run(f.ctx, s.ws, g, island, &migration{folder: f, search: search, islands: p.Islands, own: number})
}

// A migration has an object for each island, which that one replaces.
type migration struct {
	folder
	search       string
	islands, own int
	heard        map[int]bool
}

func (m *migration) Peers() int { return m.islands - 1 }

func (m *migration) Offer(individual []byte) {
	_ = sharded.PutBytes(m.folder, fmt.Sprint(m.search, "-", m.own), individual) // the next offer may arrive
}

// Take gets nothing of an object that is replaced while it is read, as its checksum fails.
func (m *migration) Take(peer int) []byte {
	data, _ := sharded.GetBytes(m.ctx, m.folder, fmt.Sprint(m.search, "-", (m.own+1+peer)%m.islands))
	if m.heard == nil {
		m.heard = map[int]bool{}
	}
	if data != nil {
		m.heard[peer] = true
	}
	return data
}

// islandFactor is about the memory of an island, in its graph's.
const islandFactor = 8

// Launch makes a Client the algorithms.IslandLauncher of a search that runs here. It starts an island for each
// worker that Temporal has seen lately.
func (c *Client) Launch(ctx context.Context, g *diskgraph.CSR, search algorithms.IslandTask) (algorithms.Migration, func(), error) {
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
	var m *migration
	var stop func()
	if err = cmp.Or(err, failure); err == nil {
		m, stop, err = (scheduler{f, j.ID, c.temporal}).launch(c.ws, g, search, batches)
	}
	if err != nil {
		return nil, nil, errors.Join(err, j.Remove(f.ctx))
	}
	return m, func() {
		stop()
		c.islands = max(c.islands, len(m.heard))
		_ = j.Remove(f.ctx) // the search has its result
	}, nil
}

// Islands returns how many islands on workers the searches here have heard from.
func (c *Client) Islands() int { return c.islands }
