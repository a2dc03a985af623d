package semiext

import (
	"github.com/kerfgraph/kerf/diskgraph"
)

// A Partition assigns each vertex to a block.
type Partition struct {
	Labels diskgraph.Labels
	// Weights has the weight of each block, and Limits the most that it may have.
	Weights, Limits []int64
	// Border is a bit set that holds at least every vertex with an edge of positive
	// weight to another block. Refinement starts there.
	Border []uint64
	// Cut is the weight of the edges between blocks. Refine sets it.
	Cut int64
}

// Overload returns the total weight by which blocks exceed their limits.
func (p *Partition) Overload() (overload int64) {
	for block, weight := range p.Weights {
		overload += max(0, weight-p.Limits[block])
	}
	return overload
}

// Move gives a vertex of the given weight another block. It leaves the border and
// the cut to the caller.
func (p *Partition) Move(v, to uint32, weight int64) {
	p.Weights[p.Labels.At(v)] -= weight
	p.Weights[to] += weight
	p.Labels.Set(v, to)
}
