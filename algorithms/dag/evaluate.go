package dag

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/scc"
	"github.com/kerfgraph/kerf/semiext"
)

// EvaluationNeed returns what FindCycle and Evaluate take for a graph of some size, as Need counts it.
func EvaluationNeed(info diskgraph.Info) extmem.Need {
	n := int64(info.Vertices)
	return extmem.Need{Least: 2*info.Arcs + (8+4+4*scc.Words)*n, Enough: inputBytes(info) + 3*info.Arcs + 64*n}
}

// FindCycle takes the successors of a graph. It returns one of its cycles or nil, and the number of its strong components.
func FindCycle(ws *extmem.Workspace, lists *diskgraph.Chunk) (cycle *CycleError, components int) {
	a := ws.NewArena()
	defer a.Free()
	of, components := strongComponents(a, lists)
	for v := range lists.End() {
		targets, _ := lists.Arcs(v)
		if slices.ContainsFunc(targets, func(t uint32) bool { return of[t] == of[v] }) {
			return shortestCycle(a, lists, v), components
		}
	}
	return nil, components
}

// strongComponents numbers them, from the arena, so that no arc leads to a higher one.
func strongComponents(a *extmem.Arena, lists *diskgraph.Chunk) (of []uint32, count int) {
	of = extmem.Make[uint32](a, lists.Len())
	return of, scc.Components(lists.Offsets, lists.Targets, of, extmem.Make[uint32](a, scc.Words*len(of)))
}

// An Evaluation describes any partition of a directed graph.
type Evaluation struct {
	// Cut is the weight of the arcs between blocks, and Weights has that of each block.
	Cut     int64
	Weights []int64
	// Acyclic is set if the blocks can run in some order, and Ordered if they can in that of their labels.
	Acyclic, Ordered bool
	// CriticalPath and CriticalWeight are as in a Result, if the partition is acyclic.
	CriticalPath   []uint32
	CriticalWeight int64
}

// Evaluate measures a partition into k blocks, whose labels must be below k.
func Evaluate(ws *extmem.Workspace, g Graph, labels []uint32, k int) *Evaluation {
	a := ws.NewArena()
	defer a.Free()
	e := &Evaluation{Weights: make([]int64, k), Ordered: true}
	members, starts := semiext.Members(a, diskgraph.LabelsOf(labels), k)
	quotient := diskgraph.Chunk{Offsets: extmem.Make[int64](a, k+1)}
	for block := range uint32(k) {
		for _, v := range members[starts[block]:starts[block+1]] {
			e.Weights[block] += diskgraph.WeightAt(g.Weights, v)
			targets, weights := g.Successors.Arcs(v)
			for i, t := range targets {
				if labels[t] != block {
					e.Cut += diskgraph.WeightAt(weights, i)
					e.Ordered = e.Ordered && labels[t] > block
					quotient.Targets = extmem.Append(a, quotient.Targets, labels[t])
				}
			}
		}
		quotient.Offsets[block+1] = int64(len(quotient.Targets))
	}
	places, count := strongComponents(a, &quotient)
	e.Acyclic = count == k
	if !e.Acyclic {
		return e
	}
	// The critical path is measured on blocks that are numbered in a topological order.
	sorted := Result{Labels: extmem.Make[uint32](a, len(labels)), Weights: make([]int64, k)}
	blocks := make([]uint32, k)
	for block := range uint32(k) {
		places[block] = uint32(k-1) - places[block]
		if e.Ordered {
			places[block] = block
		}
		blocks[places[block]] = block
		sorted.Weights[places[block]] = e.Weights[block]
	}
	for v, block := range labels {
		sorted.Labels[v] = places[block]
	}
	sorted.measure(a, g)
	e.CriticalWeight = sorted.CriticalWeight
	for _, place := range sorted.CriticalPath {
		e.CriticalPath = append(e.CriticalPath, blocks[place])
	}
	return e
}
