// Package mincut finds global minimum cuts: the lightest set of edges without which a graph falls
// apart, whatever the sizes of the sides.
//
// It keeps the lightest cut seen so far as a bound, and contracts edges that no lighter cut has,
// until one vertex is left (Henzinger, Noe, Schulz and Strash, 2018; Henzinger, Noe and Schulz, 2019):
//
//  1. forests: a graph beyond the memory shrinks on disk.
//  2. solver: label propagation guesses a bound that is mostly the minimum already.
//  3. order, local, flows: maximum adjacency orders, tests of single edges and, where those
//     stall, flows prove it, or find a lighter cut.
//  4. race: where the ids are scattered, threads try that proof first with orders that race.
package mincut

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
)

// Outside is the label of a vertex that is not in the core.
const Outside = 2

// Options say how to cut. The zero value finds a minimum cut of the whole graph.
type Options struct {
	// Heuristic returns the cut that label propagation finds, without the proof that none is lighter.
	Heuristic bool
	// Core, if set, cuts the largest component of what is left once the vertices with fewer
	// neighbours than this are removed, again and again.
	Core int
	Seed uint64
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	if o.Core < 0 {
		return fmt.Errorf("the core is %d, but a degree cannot be negative", o.Core)
	}
	return nil
}

// A Result is a cut with vertices on both sides.
type Result struct {
	// Labels has 1 for the side with fewer vertices, 0 for the other, or Outside.
	Labels diskgraph.Labels
	// Sides counts the vertices of each.
	Sides [2]int
	// Cut is the weight of the edges between them.
	Cut int64
	// Optimal is set if no cut is lighter.
	Optimal bool
	// Components counts the connected components of the graph, and is 1 for a core. If there are several, the largest is one side.
	Components int
}

// ErrNoCut is wrapped by the error for a graph or a core with fewer than two vertices.
var ErrNoCut = errors.New("there is nothing to cut")

// Run cuts a graph. The result does not depend on the threads, and its labels are from the arena.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, o Options) (*Result, error) {
	n := g.Info().Vertices
	if err := o.Check(); err != nil {
		return nil, err
	}
	if n < 2 {
		return nil, fmt.Errorf("%w: the graph has fewer than two vertices", ErrNoCut)
	}
	if err := ws.Require(vertexBytes*int64(n), "finding a minimum cut"); err != nil {
		return nil, err
	}
	r := &Result{Labels: diskgraph.MakeLabels(a, n, Outside+1), Components: 1}
	if o.Core > 0 {
		core, err := extractCore(ctx, ws, g, o.Core, r.Labels)
		if err != nil {
			return nil, err
		}
		defer core.Close()
		g, n = core, core.Info().Vertices
	}
	scratch := ws.NewArena()
	defer scratch.Free()
	s := &solver{ctx: ctx, ws: ws, seed: o.Seed, bound: math.MaxInt64, side: extmem.Make[uint64](scratch, bitset.Words(n))}
	var err error
	if o.Core == 0 {
		progress.From(ctx).Begin("components", "", g.Info().Arcs, progress.Arcs)
		r.Components, err = largestComponent(ctx, ws, g, diskgraph.Labels{}, s.side.Add)
	}
	if r.Components > 1 {
		s.bound = 0
	} else if err == nil {
		err = s.solve(&level{Graph: g, fine: n}, o.Heuristic)
	}
	if err != nil {
		return nil, err
	}
	r.Cut, r.Optimal = s.bound, !o.Heuristic || s.bound == 0
	r.label(s.side, n)
	return r, nil
}

// vertexBytes is the least memory for each vertex.
const vertexBytes = 15

// label gives their sides to the n vertices that are not outside.
func (r *Result) label(side bitset.Set, n int) {
	flip, place := 0, uint32(0)
	if 2*side.Count()+side.Bit(0) > n {
		flip = 1
	}
	for v := range uint32(r.Labels.Len()) {
		if r.Labels.At(v) != Outside {
			label := side.Bit(place) ^ flip
			r.Labels.Set(v, uint32(label))
			r.Sides[label]++
			place++
		}
	}
}

// largestComponent passes yield the vertices of the largest component that has the label 0, if
// there are labels. It returns the number of all components.
func largestComponent(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, within diskgraph.Labels, yield func(v uint32)) (int, error) {
	a := ws.NewArena()
	defer a.Free()
	c, err := semiext.Components(ctx, ws, a, g, within)
	if err != nil {
		return 0, err
	}
	sizes := extmem.Make[uint32](a, c.Count)
	for v, component := range c.Of {
		if within.Len() == 0 || within.At(uint32(v)) == 0 {
			sizes[component]++
		}
	}
	largest := uint32(slices.Index(sizes, slices.Max(sizes)))
	for v, component := range c.Of {
		if component == largest {
			yield(uint32(v))
		}
	}
	return c.Count, nil
}
