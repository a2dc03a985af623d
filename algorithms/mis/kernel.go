package mis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A Kernel is what the exact rules leave of a graph. It depends on the graph and on the budget alone.
type Kernel struct {
	ws    *extmem.Workspace
	input diskgraph.Graph
	arena *extmem.Arena
	// states is nil unless the graph was first reduced on disk, or has loops. Then rest has its
	// undecided vertices, and scanned the weight of the included.
	states  []uint8
	rest    diskgraph.Graph
	scanned int64
	// reduction is nil if the rest does not fit in memory.
	reduction *reduction
	counts    diskgraph.Info
}

// Reduce returns the kernel of a graph. It must be closed before the graph is. limit and stop are the TimeLimit
// and the Stop of Options. With a limit, Reduce leaves over half of it to the search, and the kernel depends on
// the machine.
func Reduce(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, limit time.Duration, stop <-chan struct{}) (k *Kernel, err error) {
	ctx, _ = search.Begin(ctx, 0, (limit+1)/2, stop)
	k = &Kernel{ws: ws, input: g, arena: ws.NewArena()}
	progress.From(ctx).Begin("reduce", "", 0, progress.Arcs)
	need := footprint(g.Info())
	if g.RandomAccess() != nil && g.Info().Loops == 0 {
		need -= g.Info().Bytes()
	}
	switch {
	case need > ws.Available():
		err = k.reduceOnDisk(ctx)
	case g.Info().Loops > 0:
		err = k.reduceWithoutLoops(ctx)
	default:
		k.reduction, err = reduceInMemory(ctx, ws, g)
	}
	if err != nil {
		k.Close()
		return nil, err
	}
	if k.reduction != nil {
		k.counts = k.reduction.graph.Info()
	}
	return k, nil
}

func reduceInMemory(ctx context.Context, ws *extmem.Workspace, input diskgraph.Graph) (_ *reduction, err error) {
	g := input.RandomAccess()
	if g == nil {
		if g, err = diskgraph.Load(ctx, ws, input); err != nil {
			return nil, err
		}
		defer g.Close()
	}
	x := newReduction(ctx, ws, g)
	return x, x.kernelize()
}

// excludeLoops makes the states, in which only the vertices with a loop are decided.
func (k *Kernel) excludeLoops() error {
	k.states = extmem.Make[uint8](k.arena, k.input.Info().Vertices)
	for v := range k.states {
		k.states[v] = undecided
	}
	return diskgraph.EachLoop(k.input, func(v uint32, _ int64) error {
		k.states[v] = excluded
		return nil
	})
}

func (k *Kernel) reduceWithoutLoops(ctx context.Context) error {
	err := k.excludeLoops()
	if err == nil {
		k.reduction, err = reduceRest(ctx, k.ws, k.input, k.states)
	}
	return err
}

func (k *Kernel) reduceOnDisk(ctx context.Context) error {
	if err := k.ws.Require(scanBytes(k.input.Info()), "finding an independent set"); err != nil {
		return err
	}
	if err := k.excludeLoops(); err != nil {
		return err
	}
	a := k.ws.NewArena()
	defer a.Free()
	fits := Fits(k.ws)
	s, err := newScan(ctx, a, k.input, k.states)
	if err != nil {
		return err
	}
	defer s.Close()
	if err = s.count(ctx, k.ws, a, k.input, k.input.Info().Loops == 0); err == nil {
		err = s.reduce()
	}
	if err != nil {
		return err
	}
	k.counts = s.info(k.input)
	for v, state := range k.states {
		switch state {
		case included:
			k.scanned += diskgraph.WeightAt(s.weights, v)
		case undecided:
			k.counts.VertexWeight += diskgraph.WeightAt(s.weights, v)
		}
	}
	a.Free()
	if fits(k.counts) {
		k.reduction, err = reduceRest(ctx, k.ws, k.input, k.states)
	}
	return err
}

// info describes the undecided part of a graph.
func (s *scan) info(g diskgraph.Graph) diskgraph.Info {
	return diskgraph.Info{Schema: g.Info().Schema, Vertices: s.vertices, Arcs: s.arcs}
}

func undecidedPart(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, states []uint8, to diskgraph.Destination) (diskgraph.Graph, error) {
	return semiext.Blocks(ctx, ws, g, diskgraph.LabelsOfBytes(states), uint32(undecided), uint32(undecided)+1, to)
}

func reduceRest(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, states []uint8) (*reduction, error) {
	rest, err := undecidedPart(ctx, ws, g, states, diskgraph.InMemory())
	if err != nil {
		return nil, err
	}
	defer rest.Close()
	return reduceInMemory(ctx, ws, rest)
}

// Close frees the kernel.
func (k *Kernel) Close() {
	k.arena.Free()
	if k.reduction != nil {
		k.reduction.close()
	}
	if k.rest != nil {
		_ = k.rest.Close() // it was only read
	}
}

// Size returns the vertices and the edges of the kernel.
func (k *Kernel) Size() (vertices int, edges int64) { return k.counts.Vertices, k.counts.Edges() }

// Offset returns the weight by which the heaviest set of the graph exceeds that of the kernel.
func (k *Kernel) Offset() int64 {
	if k.reduction == nil {
		return k.scanned
	}
	return k.scanned + k.reduction.offset
}

// Graph returns the kernel as a graph, which the caller must not close. It has vertex weights if the input has.
func (k *Kernel) Graph(ctx context.Context) (_ diskgraph.Graph, err error) {
	switch {
	case k.rest != nil:
	case k.reduction == nil:
		k.rest, err = undecidedPart(ctx, k.ws, k.input, k.states, diskgraph.Destination{})
	default:
		g, info := k.reduction.graph, k.input.Info()
		w := diskgraph.NewWriter(k.ws, diskgraph.Schema{Constraints: min(1, info.Constraints), VertexDecimals: info.VertexDecimals}, diskgraph.Destination{})
		defer w.Close()
		if err = cmp.Or(w.CopyLists(ctx, g), w.CopyColumns(g)); err == nil {
			k.rest, err = w.Finish()
		}
	}
	return k.rest, err
}

// ErrNotIndependent is wrapped by the error for labels that are no independent set of the kernel.
var ErrNotIndependent = errors.New("the labels are no independent set of the kernel")

// Lift turns a set of the kernel, with 1 for each of its vertices and 0 for the others, into one of
// the graph. Its labels are from the arena.
func (k *Kernel) Lift(ctx context.Context, a *extmem.Arena, set []uint8) (*Result, error) {
	g, err := k.Graph(ctx)
	if err != nil {
		return nil, err
	}
	if len(set) != k.counts.Vertices || slices.ContainsFunc(set, func(in uint8) bool { return in > 1 }) {
		return nil, fmt.Errorf("%w, which needs 0 or 1 for each of its %d vertices", ErrNotIndependent, k.counts.Vertices)
	}
	scratch := k.ws.NewArena()
	defer scratch.Free()
	s := worklist.New(ctx, scratch, g)
	defer s.Close()
	var clash error
	err = s.Each(func(v uint32) {
		for t := range s.Neighbours(v) {
			if set[v]&set[t] != 0 && clash == nil {
				clash = fmt.Errorf("%w: its vertices %d and %d, counted from 1, are neighbours", ErrNotIndependent, v+1, t+1)
			}
		}
	})
	if err = cmp.Or(err, clash); err != nil {
		return nil, err
	}
	r := &Result{Bound: k.Offset() + k.counts.VertexWeight}
	if k.reduction != nil {
		set = k.reduction.lift(scratch, set)
	}
	return r, k.finish(ctx, r, fillUndecided(a, k.states, set), 0)
}

// fillUndecided returns, from the arena, the states with the undecided ones replaced by a set of those
// vertices. Without states, all are undecided.
func fillUndecided(a *extmem.Arena, states, set []uint8) []uint8 {
	if states == nil {
		return extmem.Clone(a, set)
	}
	states = extmem.Clone(a, states)
	for v, state := range states {
		if state == undecided {
			states[v], set = set[0], set[1:]
		}
	}
	return states
}

// Solve finds a set of the kernel, and lifts it. Its labels are from the arena.
func (k *Kernel) Solve(ctx context.Context, a *extmem.Arena, o Options) (r *Result, err error) {
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	scratch := k.ws.NewArena()
	defer scratch.Free()
	x := k.reduction
	states := k.states
	passes := 0
	if err = o.Check(); err != nil {
		return nil, err
	}
	if x == nil && o.Exact && o.TimeLimit == 0 {
		return nil, k.ws.Require(max(footprint(k.counts), k.ws.Available()+1), "an exact search on the kernel")
	}
	if x == nil {
		states = extmem.Clone(scratch, states)
		passes = algorithms.Pick(o.Preset, 2, 4, 12)
		o.Exact = false
		x, err = k.shrinkGreedily(ctx, states, o.Seed)
		if x != nil {
			defer x.close()
		}
		if limits.Timed() { // the passes at the end take about as long as those so far
			limits.Deadline = limits.Earlier(o.TimeLimit - limits.Left())
		}
	}
	if err == nil {
		r, err = solveKernel(ctx, k.ws, scratch, x.graph, o, limits)
	}
	if err != nil {
		return nil, err
	}
	r.Bound += k.Offset()
	if k.reduction == nil {
		r.Bound = k.Offset() + k.counts.VertexWeight
	}
	set := fillUndecided(a, states, x.lift(scratch, r.Labels))
	scratch.Free()
	if k.reduction == nil {
		x.close()
	}
	return r, k.finish(ctx, r, set, passes)
}

// shrinkGreedily decides vertices until the rest fits in memory, and reduces that.
func (k *Kernel) shrinkGreedily(ctx context.Context, states []uint8, seed uint64) (*reduction, error) {
	a := k.ws.NewArena()
	defer a.Free()
	fits := Fits(k.ws)
	s, err := newScan(ctx, a, k.input, states)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	for pass := 0; err == nil; pass++ {
		progress.From(ctx).Begin("greedy", fmt.Sprint("pass ", pass+1), 0, progress.Arcs)
		if err = s.count(ctx, k.ws, a, k.input, false); err == nil {
			err = s.reduce()
		}
		if err == nil && (s.vertices == 0 || fits(s.info(k.input))) {
			a.Free()
			return reduceRest(ctx, k.ws, k.input, states)
		}
		if err == nil {
			err = s.takeEasiest(hashing.At(seed, uint64(pass)))
		}
	}
	return nil, err
}

// finish makes up to some passes of swaps, and then makes the set maximal and the result's.
func (k *Kernel) finish(ctx context.Context, r *Result, set []uint8, passes int) error {
	progress.From(ctx).Begin("lift", "", 0, progress.Arcs)
	a := k.ws.NewArena()
	defer a.Free()
	s, err := newScan(ctx, a, k.input, set)
	if err != nil {
		return err
	}
	defer s.Close()
	err = s.barLoops(a, k.input)
	for again := true; again && err == nil; passes-- {
		_, again, err = s.swap(passes > 0)
	}
	r.Labels = set
	for v, in := range set {
		r.Vertices += int(in)
		r.Weight += int64(in) * diskgraph.WeightAt(s.weights, v)
	}
	return err
}
