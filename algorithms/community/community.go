// Package community finds communities: groups of vertices with high modularity.
package community

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// A Method finds communities. The zero value is Leiden.
type Method string

// The methods.
const (
	// Leiden maximizes the modularity (Traag, Waltman and van Eck, 2019).
	Leiden Method = "leiden"
	// Propagation is size-constrained label propagation.
	Propagation Method = "lp"
)

// Options describe the communities that are wanted. The zero value works.
type Options struct {
	// Resolution above 1 favours smaller communities. 0 means 1.
	Resolution float64
	Method     Method
	// MaxSize, if set, bounds the vertices of a community that Propagation finds.
	MaxSize int
	Preset  algorithms.Preset
	// Mode is any but Stream.
	Mode algorithms.Mode
	Seed uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
	// Executor, if set, runs the supersteps of the mode External.
	Executor sharded.Executor
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	switch {
	case !(o.Resolution >= 0) || math.IsInf(o.Resolution, 0):
		return fmt.Errorf("the resolution is %v, but must be above 0", o.Resolution)
	case !slices.Contains([]Method{"", Leiden, Propagation}, o.Method):
		return fmt.Errorf("unknown method %q; choose leiden or lp", o.Method)
	case o.MaxSize < 0 || o.MaxSize > 0 && o.Method != Propagation:
		return errors.New("only the method lp keeps a largest size, which must be 1 or more; choose it with --method lp")
	case o.Method == Propagation && (o.TimeLimit > 0 || o.Mode == algorithms.External):
		return errors.New("the method lp takes no time limit, and has no external mode")
	case !slices.Contains([]algorithms.Mode{"", algorithms.Auto, algorithms.Memory, algorithms.SemiExternal, algorithms.External}, o.Mode):
		return fmt.Errorf("unknown mode %q; choose auto, memory, semi-external or external", o.Mode)
	}
	return algorithms.CheckEffort(o.Preset, o.TimeLimit)
}

// A Result is the communities of a graph, which are connected and numbered from 0.
type Result struct {
	// Labels stay valid as long as the arena of Run, and the workspace.
	Labels diskgraph.LabelRuns
	// Communities is their number.
	Communities int
	// Modularity is that at the resolution asked for.
	Modularity float64
	// Mode is Memory, SemiExternal or External.
	Mode algorithms.Mode
}

// vertexBytes is the memory for each vertex of a level on disk.
const vertexBytes = 16 + semiext.MoveBytes + 1

// Run finds communities. Without a time limit, the result does not depend on the threads.
func Run(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, o Options) (*Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	ctx, limits := search.Begin(ctx, o.Seed, o.TimeLimit, o.Stop)
	info := g.Info()
	total := float64(max(1, info.Volume()))
	f := leidenRun{ctx: ctx, ws: ws, preset: o.Preset, price: cmp.Or(o.Resolution, 1) / total, total: total, seed: o.Seed}
	auto := o.Mode == "" || o.Mode == algorithms.Auto
	loaded := g.RandomAccess() != nil
	mode := algorithms.SemiExternal
	switch {
	case info.Vertices == 0:
	case o.Mode == algorithms.External || auto && o.Method != Propagation && vertexBytes*int64(info.Vertices) > ws.Available():
		return f.external(g, o, limits)
	case o.Mode == algorithms.Memory || auto && (loaded && multilevel.Fits(ws)(info) || Fits(ws)(info)):
		csr, free, err := search.Load(ctx, ws, g, multilevel.Footprint(g.Info()), "finding communities in memory")
		if err != nil {
			return nil, err
		}
		defer free()
		g, mode = csr, algorithms.Memory
	}
	if err := ws.Require(vertexBytes*int64(info.Vertices), "finding communities"); err != nil {
		return nil, err
	}
	scratch := ws.NewArena()
	defer scratch.Free()
	volumes, err := volumesOf(ctx, ws, scratch, g)
	if err != nil {
		return nil, err
	}
	labels := extmem.Make[uint32](a, info.Vertices)
	if o.Method == Propagation {
		err = f.propagate(g, labels, o.MaxSize)
	} else {
		err = f.find(g, volumes, labels, limits)
	}
	if err != nil {
		return nil, err
	}
	result := &Result{Labels: diskgraph.RunsOf(labels), Mode: mode}
	if result.Communities, err = f.connect(g, labels); err == nil {
		result.Modularity, err = f.modularity(g, volumes, labels)
	}
	return result, err
}

// volumesOf returns the weighted degrees. A loop lies within any community, so it counts only here.
func volumesOf(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) ([]int64, error) {
	volumes := extmem.Make[int64](a, g.Info().Vertices)
	s := diskgraph.NewScanner(ctx, ws, g)
	defer s.Close()
	err := diskgraph.EachLoop(g, func(v uint32, weight int64) error {
		volumes[v] = 2 * weight
		return nil
	})
	if err != nil {
		return nil, err
	}
	return volumes, s.Each(nil, func(_ int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			volumes[v] += c.Volume(v)
		}
	})
}

// propagate fills the labels by the method Propagation.
func (f leidenRun) propagate(g diskgraph.Graph, labels []uint32, maxSize int) error {
	a := f.ws.NewArena()
	defer a.Free()
	if g.Info().Constraints > 0 { // the size counts vertices
		view, err := diskgraph.Reweigh(f.ws, g, 1, func(_ diskgraph.Reader, _ int, out []int64) error {
			for i := range out {
				out[i] = 1
			}
			return nil
		})
		if err != nil {
			return err
		}
		defer view.Close()
		g = view
	}
	c, err := semiext.Cluster(f.ctx, f.ws, a, g, semiext.ClusterOptions{Seed: hashing.At(f.seed, 0), MaxWeight: int64(maxSize), Rounds: algorithms.Pick(f.preset, 5, 10, 30)})
	copy(labels, c.Of)
	return err
}

// connect splits the communities that are in pieces, which never lowers the modularity, and
// numbers them by their first vertices.
func (f leidenRun) connect(g diskgraph.Graph, labels []uint32) (int, error) {
	a := f.ws.NewArena()
	defer a.Free()
	pieces, err := semiext.Components(f.ctx, f.ws, a, g, diskgraph.LabelsOf(labels))
	copy(labels, pieces.Of)
	return pieces.Count, err
}

// modularity returns that of some labels. The edges that a coarse level has contracted lie within communities,
// and count through the volumes.
func (f leidenRun) modularity(g diskgraph.Graph, volumes []int64, labels []uint32) (float64, error) {
	a := f.ws.NewArena()
	defer a.Free()
	p := semiext.Partition{Labels: diskgraph.LabelsOf(labels), Border: extmem.Make[uint64](a, len(labels)/64+1)}
	err := p.Survey(f.ctx, f.ws, g)
	return f.score(p.Cut, sumBy(a, labels, len(labels), volumes)), err
}

func (f leidenRun) score(cut int64, totals []int64) float64 {
	var all, squares float64
	for _, total := range totals {
		all += float64(total)
		squares += float64(float64(total) * float64(total))
	}
	return f.scoreOf(cut, all, squares)
}

// scoreOf returns the modularity for the sum of the communities' volumes, and that of their squares.
func (f leidenRun) scoreOf(cut int64, all, squares float64) float64 {
	return (all - 2*float64(cut) - float64(f.price*squares)) / f.total
}

// sumBy adds up values by their labels, which are below count.
func sumBy(a *extmem.Arena, labels []uint32, count int, values []int64) []int64 {
	sums := extmem.Make[int64](a, count)
	for v, label := range labels {
		sums[label] += values[v]
	}
	return sums
}
