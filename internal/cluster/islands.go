package cluster

import (
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/internal/algorithms/community"
	"github.com/kerfgraph/kerf/internal/algorithms/dag"
	"github.com/kerfgraph/kerf/internal/algorithms/hypergraph"
	"github.com/kerfgraph/kerf/internal/algorithms/mapping"
	"github.com/kerfgraph/kerf/internal/algorithms/mis"
	"github.com/kerfgraph/kerf/internal/algorithms/partition"
	"github.com/kerfgraph/kerf/internal/algorithms/separator"
	"github.com/kerfgraph/kerf/internal/algorithms/territory"
	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/island"
	"github.com/kerfgraph/kerf/internal/semiext/sharded"
)

// problems has the search of each problem that can launch islands.
var problems = map[string]island.Func{
	partition.Problem: partition.Island, community.Problem: community.Island, separator.Problem: separator.Island,
	mapping.Problem: mapping.Island, territory.Problem: territory.Island, mis.Problem: mis.Island,
	hypergraph.Problem: hypergraph.Island, dag.Problem: dag.Island,
}

// Launch starts an island on each other worker that has run a step.
func (d *driver) Launch(_ context.Context, g *diskgraph.CSR, v island.Voyage) (island.Harbour, func(), error) {
	var batches []batch
	for _, queue := range slices.Sorted(maps.Keys(d.crew.slots)) {
		if queue != d.server.Queue {
			batches = append(batches, batch{Tasks: []int{len(batches) + 1}, Queue: queue, Optional: true})
		}
	}
	if batches == nil {
		return nil, func() {}, nil
	}
	h, recall, err := d.launch(d.ws, g, v, batches)
	if err != nil {
		return nil, nil, err
	}
	return h, func() {
		recall()
		d.result.Islands = max(d.result.Islands, len(h.heard))
	}, nil
}

// launch starts an island for each batch, and returns the first island's harbour and what ends the others.
func (c conductor) launch(ws *extmem.Workspace, g *diskgraph.CSR, v island.Voyage, batches []batch) (*harbour, func(), error) {
	h := &harbour{folder: c.folder, voyage: "voyage-" + rand.Text()[:8], islands: len(batches) + 1}
	if err := c.putGraph(ws, h.voyage+".kerf", g); err != nil {
		return nil, nil, err
	}
	run, err := c.startRound(c.ctx, h.voyage, plan{Voyage: &v, Islands: h.islands}, batches)
	return h, func() {
		ctx, cancel := context.WithTimeout(c.ctx, 2*heartbeat)
		defer cancel()
		_ = c.temporal.CancelWorkflow(ctx, run.GetID(), "") // it may have ended
		_ = run.Get(ctx, nil)                               // only its end matters
	}, err
}

func (s *server) runIsland(f folder, voyage string, p *plan, number int) error {
	search, v := problems[p.Voyage.Problem], *p.Voyage
	if search == nil {
		return fmt.Errorf("this worker does not know the problem %s", v.Problem)
	} else if time.Now().After(v.Deadline) {
		return nil
	}
	file, err := s.bucket.openGraph(f.ctx, s.ws, f.prefix+voyage+".kerf")
	if err != nil {
		return err
	}
	defer file.Close()
	g, err := diskgraph.Load(f.ctx, s.ws, file)
	if err != nil {
		return err
	}
	defer g.Close()
	v.Seed = hashing.At(v.Seed, uint64(number))
	return search(f.ctx, s.ws, g, v, &harbour{folder: f, voyage: voyage, islands: p.Islands, own: number})
}

// A harbour has an object for each island, which that one replaces.
type harbour struct {
	folder
	voyage       string
	islands, own int
	heard        map[int]bool
}

func (h *harbour) Peers() int { return h.islands - 1 }

func (h *harbour) Offer(individual []byte) {
	_ = sharded.PutBytes(h.folder, fmt.Sprint(h.voyage, "-", h.own), individual) // the next offer may arrive
}

// Take gets nothing of an object that is replaced while it is read, as its checksum fails.
func (h *harbour) Take(peer int) []byte {
	data, _ := sharded.GetBytes(h.ctx, h.folder, fmt.Sprint(h.voyage, "-", (h.own+1+peer)%h.islands))
	if h.heard == nil {
		h.heard = map[int]bool{}
	}
	if data != nil {
		h.heard[peer] = true
	}
	return data
}
