package cluster

import (
	"maps"
	"slices"

	"github.com/kerfgraph/kerf/semiext/sharded"
)

// An affinity is what a driver knows of the workers: only who ran which shard last. It states
// preferences, and Temporal does the rest.
type affinity struct {
	// slots has those of each worker's queue.
	slots map[string]int
	// homes has the queue of the worker that last read each shard of each level.
	homes map[[2]int]string
}

const (
	// A batch has steps of at most batchBytes, which is some seconds' work for each thread.
	batchBytes = 1 << 30
	// The steps that any worker may take come in at least sharedBatches for each worker.
	sharedBatches = 2
)

// deal cuts a superstep into batches. A worker is offered its shards, but a little less than its
// share of all. The rest go to whoever is free, which is also how a new worker becomes known.
func (a *affinity) deal(s *sharded.Superstep) (batches []batch) {
	total, lots := 0, map[string][]int{}
	for _, slots := range a.slots {
		total += slots
	}
	for _, shard := range s.Shards {
		home := a.homes[[2]int{s.Level, shard}]
		if share := len(s.Shards) * a.slots[home] / max(1, total); len(lots[home]) >= share-1-share/8 {
			home = ""
		}
		lots[home] = append(lots[home], shard)
	}
	for _, queue := range slices.Backward(slices.Sorted(maps.Keys(lots))) {
		size := max(1, int(batchBytes/s.Bytes)) * max(1, a.slots[queue])
		if workers := len(a.slots); queue == "" && workers == 0 {
			size = 1
		} else if queue == "" {
			size = max(total/workers, min(size, len(lots[queue])/(sharedBatches*workers)))
		}
		for tasks := range slices.Chunk(lots[queue], size) {
			batches = append(batches, batch{Tasks: tasks, Queue: queue})
		}
	}
	return batches
}

// note learns from who ran the batches. A worker that missed one of its own is forgotten.
func (a *affinity) note(s *sharded.Superstep, batches []batch, ranBy []batchWorker) {
	if a.slots == nil {
		a.slots, a.homes = map[string]int{}, map[[2]int]string{}
	}
	for i, worker := range ranBy {
		a.slots[worker.Queue] = worker.Slots
		if len(ranBy) != len(batches) {
			continue // an earlier driver has dealt them
		}
		if asked := batches[i].Queue; asked != worker.Queue {
			delete(a.slots, asked)
		}
		for _, shard := range batches[i].Tasks {
			if s.Arcs > 0 || s.Cuts {
				a.homes[[2]int{s.Level, shard}] = worker.Queue
			}
		}
	}
}
