package partition

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A Result is a partition that keeps every constraint, unless its Warnings say
// otherwise. No block is empty, unless it is drained.
type Result struct {
	// Labels has the block of each vertex, from 0, unless the Mode is External; see Runs.
	Labels diskgraph.Labels
	// Cut is the total weight of the edges between blocks.
	Cut int64
	// Volume is the communication volume, if that was the objective.
	Volume int64
	// Loads describes each balanced weight, in the order of Options.
	Loads []algorithms.Load
	// Moves are set if there is a partition to start from.
	Moves
	// Mode says how the run began. It is Memory only if the budget had room for everything.
	Mode algorithms.Mode
	// Warnings say what a best effort did not keep, and what a time limit cut short.
	Warnings []string

	runs    diskgraph.LabelRuns
	private *extmem.Checkpoint
}

// Runs passes the labels to yield in order, in any mode. As a method value it is a diskgraph.LabelRuns.
func (r *Result) Runs(yield func(labels []uint32) error) error {
	if r.runs != nil {
		return r.runs(yield)
	}
	return r.Labels.Runs(yield)
}

// Close frees the scratch space of labels that are on disk, as closing the workspace does.
func (r *Result) Close() {
	if r.private != nil {
		r.private.Discard()
	}
}

func (r run) result(a *extmem.Arena, st stage, s *solution) *Result {
	result := &Result{Labels: s.Labels.Clone(a), Cut: s.Cut, Volume: s.volume, Loads: r.Describe(s.Weights), Mode: algorithms.Memory}
	if r.constrained.Load() || !st.InMemory() {
		result.Mode = algorithms.SemiExternal
	}
	return result
}
