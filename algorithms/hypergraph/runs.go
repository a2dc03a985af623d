package hypergraph

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// runPreset makes some runs at once. Then, for some rounds, it combines the best with two others, and
// last it partitions groups of blocks anew. A search with a time limit starts from one quick run.
func (d *driver) runPreset(b *operators, labels []uint32) error {
	// Few blocks of a hypergraph with up to smallSize get twice the runs, as theirs differ most.
	// The added runs are unguided.
	const fewBlocks, smallSize, groupBlocks = 4, 1 << 20, 4
	a := d.ws.NewArena()
	defer a.Free()
	preset := d.Preset
	if d.TimeLimit > 0 {
		preset = algorithms.Fast
	}
	type run struct {
		search.Score
		labels []uint32
	}
	var runs []run
	turn := func(step int, ws *extmem.Workspace) search.Turn {
		return search.Turn{Context: progress.With(d.ctx, nil), Workspace: ws, Seed: hashing.At(d.Seed, uint64(step))}
	}
	// addRuns adds some changed copies of the labels, and makes the labels the best of all.
	addRuns := func(count int, change func(t search.Turn, i int, labels []uint32) error) error {
		children, ws := make([]run, count), d.ws.Affording(b.bytes())
		// A run's threads take what memory is left, so it has several only if it is alone or all fit twice.
		tasks := min(count, ws.Workers())
		if tasks > 1 && 2*int64(tasks)*b.bytes() > d.ws.Available() {
			tasks = d.ws.Workers()
		}
		err := ws.For(d.ctx, count, func(_, i int) error {
			children[i].labels = extmem.Clone(a, labels)
			err := change(turn(len(runs)+i, share(d.ws, tasks)), i, children[i].labels)
			if err == nil {
				children[i].Score = b.assess(children[i].labels)
			}
			return err
		})
		runs = append(runs, children...)
		slices.SortStableFunc(runs, func(p, q run) int { return p.Compare(q.Score) })
		copy(labels, runs[0].labels)
		return err
	}
	tries := algorithms.Pick(preset, 1, 2, 2)
	b.Effort = d.effort(preset)
	if tries > 1 && d.K <= fewBlocks && b.size() <= smallSize {
		tries *= 2
	}
	err := addRuns(tries, func(t search.Turn, i int, labels []uint32) error {
		if d.From != nil {
			return b.resume(t, labels)
		}
		return b.create(t, labels, i >= 2)
	})
	for round := 0; round < algorithms.Pick(preset, 0, 1, 2) && err == nil; round++ {
		err = addRuns(2, func(t search.Turn, i int, labels []uint32) error {
			return b.combine(t, labels, runs[1+(2*round+i)%(len(runs)-1)].labels)
		})
	}
	for round := 0; round < algorithms.Pick(preset, 0, 0, 2) && d.K >= groupBlocks && err == nil; round++ {
		err = b.regroup(turn(-1-round, d.ws), labels, min(d.K/2, groupBlocks))
	}
	return err
}
