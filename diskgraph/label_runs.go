package diskgraph

import (
	"slices"

	"github.com/kerfgraph/kerf/extmem"
)

// LabelRuns pass yield a label for each vertex, in order and some at a time. They stand for
// labels that may not fit in memory, and can be called again.
type LabelRuns func(yield func(labels []uint32) error) error

// RunsOf returns labels in memory as LabelRuns.
func RunsOf(labels []uint32) LabelRuns { return new(LabelsOf(labels)).Runs }

// Runs passes the labels to yield in order, some at a time. As a method value it is a LabelRuns.
func (l *Labels) Runs(yield func(labels []uint32) error) (err error) {
	run := make([]uint32, min(l.Len(), 1<<12))
	for first := 0; first < l.Len() && err == nil; first += len(run) {
		run = run[:min(len(run), l.Len()-first)]
		switch {
		case l.narrow != nil:
			widen(run, l.narrow[first:])
		case l.medium != nil:
			widen(run, l.medium[first:])
		default:
			copy(run, l.wide[first:])
		}
		err = yield(run)
	}
	return err
}

func widen[L uint8 | uint16](out []uint32, labels []L) {
	for i, label := range labels[:len(out)] {
		out[i] = uint32(label)
	}
}

// Load returns n labels that are below limit in memory, from the arena.
func (runs LabelRuns) Load(ws *extmem.Workspace, a *extmem.Arena, n, limit int) (labels Labels, err error) {
	if err := ws.Require(int64(n*LabelBytes(limit)), "keeping a label for each vertex"); err != nil {
		return labels, err
	}
	labels, v := MakeLabels(a, n, limit), uint32(0)
	return labels, runs(func(run []uint32) error {
		for _, label := range run {
			labels.Set(v, label)
			v++
		}
		return nil
	})
}

// Without returns the labels but for those of one value.
func (runs LabelRuns) Without(unwanted uint32) LabelRuns {
	return runs.edited(func(run []uint32) []uint32 {
		return slices.DeleteFunc(run, func(label uint32) bool { return label == unwanted })
	})
}

// Replacing returns the labels with one value in place of another.
func (runs LabelRuns) Replacing(old, by uint32) LabelRuns {
	return runs.edited(func(run []uint32) []uint32 {
		for i, label := range run {
			if label == old {
				run[i] = by
			}
		}
		return run
	})
}

// edited returns what edit makes of copies of the labels. A run may be all of them, so it is copied in parts.
func (runs LabelRuns) edited(edit func(run []uint32) []uint32) LabelRuns {
	const step = 1 << 12
	return func(yield func(labels []uint32) error) error {
		var copied []uint32
		return runs(func(run []uint32) error {
			for part := range slices.Chunk(run, step) {
				copied = append(copied[:0], part...)
				if err := yield(edit(copied)); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// Lookup returns a function that gives the label of any of n vertices, for as long as the arena lasts. The labels
// are below limit. If they would take over a third of the memory they are in an extmem.Array on disk.
func (runs LabelRuns) Lookup(ws *extmem.Workspace, a *extmem.Arena, n, limit int) (func(v uint32) uint32, error) {
	if room := ws.Available() / 3; int64(n*LabelBytes(limit)) > room {
		tags, err := runs.tagsIn(ws, a, n, room)
		return func(v uint32) uint32 { return tags.At(int(v)) }, err
	}
	labels, err := runs.Load(ws, a, n, limit)
	return labels.At, err
}
