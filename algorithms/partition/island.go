package partition

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/memetic"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Problem is the name under which Island is launched.
const Problem = "partition"

// An instance tells an island all about a coarse level but its graph.
type instance struct {
	Bounds  balance.Bounds
	Depth   int
	Regular bool
}

// launch starts islands on other machines, if there are any, on a level above shards. They know nothing
// of pins, of a start or of exact bounds.
func (r run) launch(o *memetic.Options, st stage) (stop func(), err error) {
	o.Migration = r.migration
	if r.mode != algorithms.External || st.pinned != nil || r.exactDepth > 0 {
		return func() {}, nil
	}
	var data bytes.Buffer
	level := instance{Bounds: *r.Bounds, Depth: st.depth, Regular: r.regular}
	if err := gob.NewEncoder(&data).Encode(level); err != nil {
		return nil, err
	}
	return o.Launch(r.ctx, st.RandomAccess(), Problem, data.Bytes())
}

// Island is the algorithms.IslandFunc of the search that Run makes with a time limit in the mode External.
func Island(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, task algorithms.IslandTask, migration algorithms.Migration) error {
	var given instance
	if err := gob.NewDecoder(bytes.NewReader(task.Options)).Decode(&given); err != nil {
		return err
	}
	j := &job{mode: algorithms.Auto, objective: algorithms.Cut, deadline: algorithms.Deadline{At: task.Deadline}, migration: migration, constrained: &atomic.Bool{}, proven: &atomic.Bool{}, hurried: &atomic.Bool{}}
	j.Bounds = &given.Bounds
	r := newRun(ctx, ws, j, g.Info(), algorithms.Fast, task.Seed)
	st := stage{Graph: g, depth: given.Depth, blocks: j.K}
	began := time.Now()
	j.regular = given.Regular
	founder, err := r.solve(st)
	if err != nil {
		return err
	}
	survivors, err := r.breed(st, founder, j.deadline, time.Since(began))
	for _, s := range survivors {
		s.free()
	}
	return err
}

func (operators) encode(s *solution) []byte { return slices.Clone(s.Labels.Bytes()) }

func (ops operators) decode(t memetic.Turn, data []byte) (*solution, error) {
	r, _ := ops.begin(t)
	a := r.ws.NewArena()
	defer a.Free()
	labels := diskgraph.MakeLabels(a, ops.Info().Vertices, r.K)
	copy(labels.Bytes(), data)
	if len(data) != len(labels.Bytes()) {
		return nil, fmt.Errorf("%w: an island has sent %d bytes of them", algorithms.ErrLabels, len(data))
	}
	s, err := r.adopt(ops.stage, labels.At)
	return ops.end(r, s, err)
}
