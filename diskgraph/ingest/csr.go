package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A CSR is a graph in compressed sparse rows, as METIS's xadj and adjncy. It has no loops and no repeats.
type CSR struct {
	// The neighbours of vertex v are Targets[Offsets[v]:Offsets[v+1]], from 0.
	Offsets []int64
	Targets []uint32
	// EdgeWeights is nil, or has a weight for each of Targets.
	EdgeWeights []int64
	// VertexWeights is nil, or has as many for each vertex: all of vertex 0, then those of vertex 1, ...
	VertexWeights []int64
}

// Graph checks slices that list each edge at both ends, and uses them where they lie; see kerf.FromCSR.
func (c CSR) Graph(ctx context.Context, ws *extmem.Workspace) (diskgraph.Graph, error) {
	a := ws.NewArena()
	lists, err := c.Lists(ctx, ws, a)
	if err == nil && lists.Skew() != 0 {
		err = errors.New("the lists are not symmetric: each edge must be listed at both ends, with one weight")
	}
	if err != nil {
		a.Free()
		return nil, err
	}
	return diskgraph.NewCSR(a, lists, c.VertexWeights), nil
}

// Lists returns the checked lists, each in ascending order. If that takes a copy, it is from the arena.
func (c CSR) Lists(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena) (diskgraph.Chunk, error) {
	lists := diskgraph.Chunk{Offsets: c.Offsets, Targets: c.Targets, Weights: c.EdgeWeights}
	if len(c.Offsets) == 0 {
		lists.Offsets = []int64{0}
	}
	if err := cmp.Or(checkVertices(lists.Len()), checkShape(&lists, c.VertexWeights), checkWeights(c.EdgeWeights), checkWeights(c.VertexWeights)); err != nil {
		return lists, err
	}
	ascending, err := checkLists(ctx, &lists)
	if err == nil && !ascending {
		if err = ws.Require(int64(4*len(lists.Targets)+8*len(lists.Weights)), "sorting the lists"); err == nil {
			sortLists(a, &lists)
			_, err = checkLists(ctx, &lists)
		}
	}
	return lists, err
}

func checkOffsets(offsets []int64, end int, noun string) error {
	if offsets[0] != 0 || offsets[len(offsets)-1] != int64(end) || !slices.IsSorted(offsets) {
		return fmt.Errorf("the offsets must ascend from 0 to %d, the number of %s", end, noun)
	}
	return nil
}

func checkShape(lists *diskgraph.Chunk, vertexWeights []int64) error {
	switch n := lists.Len(); {
	case lists.Weights != nil && len(lists.Weights) != len(lists.Targets):
		return fmt.Errorf("there are %d edge weights for %d targets", len(lists.Weights), len(lists.Targets))
	case vertexWeights != nil && (len(vertexWeights) < n || len(vertexWeights)%max(1, n) != 0 || len(vertexWeights) > n*diskgraph.MaxConstraints):
		return fmt.Errorf("there are %d vertex weights, but each of the %d vertices needs the same number, from 1 to %d", len(vertexWeights), n, diskgraph.MaxConstraints)
	}
	return checkOffsets(lists.Offsets, len(lists.Targets), "targets")
}

func checkWeights(weights []int64) error {
	var sum int64
	for i, weight := range weights {
		if weight < 0 {
			return fmt.Errorf("weight %d, at index %d, is negative; it must be 0 or more", weight, i)
		}
		if weight > diskgraph.MaxWeight-sum {
			return diskgraph.ErrTooHeavy
		}
		sum += weight
	}
	return nil
}

// checkLists finds the repeats only in a list that ascends.
func checkLists(ctx context.Context, lists *diskgraph.Chunk) (ascending bool, _ error) {
	ascending = true
	for v := range lists.End() {
		targets, _ := lists.Arcs(v)
		for i, t := range targets {
			if t >= lists.End() {
				return false, fmt.Errorf("vertex %d lists %d, but the vertices are 0 to %d", v, t, lists.End()-1)
			}
			if t == v || i > 0 && t == targets[i-1] {
				return false, fmt.Errorf("vertex %d lists %d, which is a loop or a repeat; remove it, or give an undirected graph to FromEdges", v, t)
			}
			ascending = ascending && (i == 0 || t > targets[i-1])
		}
		if v%(1<<16) == 0 && ctx.Err() != nil {
			return false, ctx.Err()
		}
	}
	return ascending, ctx.Err()
}

// sortLists replaces the targets and the weights by sorted copies from the arena.
func sortLists(a *extmem.Arena, lists *diskgraph.Chunk) {
	given, order := *lists, []uint64(nil)
	lists.Targets = extmem.Clone(a, given.Targets)
	if given.Weights != nil {
		lists.Weights = extmem.Clone(a, given.Weights)
	}
	for v := range lists.End() {
		targets, weights := lists.Arcs(v)
		order = extmem.Resize(a, order[:0], len(targets))
		for i, t := range targets {
			order[i] = uint64(t)<<32 | uint64(i)
		}
		slices.Sort(order)
		for i, entry := range order {
			targets[i] = uint32(entry >> 32)
			if weights != nil {
				weights[i] = given.Weights[given.Offsets[v]+int64(uint32(entry))]
			}
		}
	}
}
