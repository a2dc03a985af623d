package community

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A finder is one line of work.
type finder struct {
	ctx    context.Context
	ws     *extmem.Workspace
	preset algorithms.Preset
	// price is the resolution over the total volume.
	price, total float64
	seed         uint64
}

func separate(labels []uint32) {
	for v := range labels {
		labels[v] = uint32(v)
	}
}

// find runs the Leiden method as often as the preset asks, and then searches until any deadline.
func (f finder) find(g diskgraph.Graph, volumes []int64, labels []uint32, limits search.Limits) error {
	separate(labels)
	err := f.polish(g, volumes, labels, algorithms.Pick(f.preset, 1, 2, 10))
	if err != nil || !limits.Timed() || g.Info().Arcs == 0 {
		return err
	}
	return f.evolve(g, volumes, labels, limits)
}

// polish runs the Leiden method several times, each from the labels of the last.
func (f finder) polish(g diskgraph.Graph, volumes []int64, labels []uint32, times int) (err error) {
	for i := 0; i < times && err == nil && (i == 0 || !search.Hurried(f.ctx)); i++ {
		err = f.with(uint64(i)).leiden(g, volumes, labels, 0)
	}
	return err
}

// with returns the finder for one of several steps.
func (f finder) with(step uint64) finder {
	f.seed = hashing.At(f.seed, step)
	return f
}

func (f finder) moveOptions(volumes []int64) semiext.MoveOptions {
	if search.Hurried(f.ctx) {
		return semiext.MoveOptions{Seed: f.seed, Volumes: volumes, Price: f.price, Rounds: 2}
	}
	return semiext.MoveOptions{Seed: f.seed, Volumes: volumes, Price: f.price, Rounds: algorithms.Pick(f.preset, 8, 16, 32), Tolerance: algorithms.Pick(f.preset, 0.01, 0.001, 0)}
}

// leiden improves the labels of a level (Traag, Waltman and van Eck, 2019):
//
//  1. Vertices move between communities.
//  2. Each community is refined into connected clusters.
//  3. The graph of the clusters is solved in the same way, from the communities.
//  4. Vertices move again (Rotta and Noack, 2011).
func (f finder) leiden(g diskgraph.Graph, volumes []int64, labels []uint32, depth int) error {
	detail, tracker := multilevel.Describe(g.Info(), depth), progress.From(f.ctx)
	tracker.Begin("move", detail, 0, progress.Arcs)
	o := f.moveOptions(volumes)
	if err := semiext.Move(f.ctx, f.ws, g, labels, o); err != nil {
		return err
	}
	a := f.ws.NewArena()
	defer a.Free()
	of := extmem.Make[uint32](a, len(labels))
	if o.Within, o.Rounds = diskgraph.LabelsOf(labels), 1; f.preset == algorithms.Fast && depth == 0 {
		copy(of, labels) // the first communities are small, and seldom worth refining
	} else if err := semiext.Move(f.ctx, f.ws, g, of, o); err != nil {
		return err
	}
	clusters := semiext.Number(f.ws, of)
	if clusters.Count > len(labels)-len(labels)/20 { // the communities themselves may shrink it
		copy(of, labels)
		clusters = semiext.Number(f.ws, of)
	}
	if clusters.Count == len(labels) {
		return nil
	}
	tracker.Begin("contract", detail, g.Info().Arcs, progress.Arcs)
	err := f.above(a, g, volumes, labels, clusters, func(coarse diskgraph.Graph, volumes []int64, labels []uint32) error {
		return f.with(1).leiden(coarse, volumes, labels, depth+1)
	})
	if o = f.with(2).moveOptions(volumes); err != nil {
		return err
	} else if f.preset == algorithms.Fast {
		o.Rounds = 3
	}
	tracker.Begin("refine", detail, 0, progress.Arcs)
	return semiext.Move(f.ctx, f.ws, g, labels, o)
}

// above has solve change the labels on the graph of some clusters, within which they agree. It
// takes over the clusters' arena.
func (f finder) above(a *extmem.Arena, g diskgraph.Graph, volumes []int64, labels []uint32, clusters semiext.Clustering, solve func(diskgraph.Graph, []int64, []uint32) error) error {
	scratch := f.ws.NewArena()
	defer scratch.Free()
	semiext.Number(f.ws, labels)
	coarse, sums := clusters.Restrict(scratch, labels), sumBy(scratch, clusters.Of, clusters.Count, volumes)
	level, err := multilevel.Contract(f.ctx, f.ws, a, g, clusters, multilevel.Above(f.ws, g))
	if err != nil {
		return err
	}
	defer level.Close()
	if g.RandomAccess() == nil {
		err = level.Spill(f.ctx, f.ws)
	}
	if err == nil {
		err = solve(level.Graph, sums, coarse)
	}
	if err != nil {
		return err
	}
	return level.Project(f.ctx, f.ws, diskgraph.LabelsOf(labels), diskgraph.LabelsOf(coarse), nil, nil)
}
