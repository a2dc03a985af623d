package community

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A leidenRun runs the Leiden method with one seed. Its copies with other seeds run the steps.
type leidenRun struct {
	ctx    context.Context
	ws     *extmem.Workspace
	preset algorithms.Preset
	// price is the resolution over the total volume.
	price, total float64
	seed         uint64
}

// makeSingletons puts each vertex in a community of its own.
func makeSingletons(labels []uint32) {
	for v := range labels {
		labels[v] = uint32(v)
	}
}

// find runs the Leiden method as often as the preset asks, and then searches until any deadline.
func (f leidenRun) find(g diskgraph.Graph, volumes []int64, labels []uint32, limits search.Limits) error {
	makeSingletons(labels)
	return f.improve(g, volumes, labels, limits)
}

// improve is find from some labels.
func (f leidenRun) improve(g diskgraph.Graph, volumes []int64, labels []uint32, limits search.Limits) error {
	err := f.polish(g, volumes, labels, algorithms.Pick(f.preset, 1, 2, 10))
	if err != nil || !limits.Timed() || g.Info().Arcs == 0 {
		return err
	}
	return f.evolve(g, volumes, labels, limits)
}

// polish runs the Leiden method several times, each from the labels of the last.
func (f leidenRun) polish(g diskgraph.Graph, volumes []int64, labels []uint32, times int) (err error) {
	for i := 0; i < times && err == nil && (i == 0 || !search.Hurried(f.ctx)); i++ {
		err = f.with(uint64(i)).leiden(g, volumes, labels, 0)
	}
	return err
}

// with returns the leidenRun for one of several steps.
func (f leidenRun) with(step uint64) leidenRun {
	f.seed = hashing.At(f.seed, step)
	return f
}

func (f leidenRun) moveOptions(volumes []int64) semiext.MoveOptions {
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
func (f leidenRun) leiden(g diskgraph.Graph, volumes []int64, labels []uint32, depth int) error {
	driver := multilevel.Driver[*level]{
		Initial:  func(*level) error { return multilevel.SkipRefiners }, // its vertices have just moved
		Refiners: []multilevel.Refiner[*level]{{Needs: multilevel.Scans, Refine: (*level).refine}},
	}
	return driver.Solve(f.newLevel(g, volumes, labels, depth))
}

// A level is one of the Leiden method. Its labels are the communities.
type level struct {
	multilevel.GraphLevel
	leidenRun
	volumes []int64
}

func (f leidenRun) newLevel(g diskgraph.Graph, volumes []int64, labels []uint32, depth int) *level {
	return &level{multilevel.GraphLevel{Ctx: f.ctx, WS: f.ws, Graph: g, Labels: labels, Depth: depth}, f, volumes}
}

// Coarsen takes the first two steps.
func (l *level) Coarsen() (*level, error) {
	multilevel.Begin(l.ctx, "move", l.Graph.Info(), l.Depth, 0)
	o := l.moveOptions(l.volumes)
	if err := semiext.Move(l.ctx, l.ws, l.Graph, l.Labels, o); err != nil {
		return nil, err
	}
	a := l.ws.NewArena()
	clusters, err := l.cluster(a, o)
	if err != nil || clusters.Count == len(l.Labels) {
		a.Free()
		return nil, err
	}
	multilevel.Begin(l.ctx, "contract", l.Graph.Info(), l.Depth, 1)
	return l.contract(a, clusters)
}

// cluster returns, from the arena, connected clusters within the communities.
func (l *level) cluster(a *extmem.Arena, o semiext.MoveOptions) (semiext.Clustering, error) {
	n := len(l.Labels)
	of := extmem.Make[uint32](a, n)
	o.Within, o.Rounds = diskgraph.LabelsOf(l.Labels), 1
	if l.preset == algorithms.Fast && l.Depth == 0 {
		copy(of, l.Labels) // the first communities are small, and seldom worth refining
	} else if err := semiext.Move(l.ctx, l.ws, l.Graph, of, o); err != nil {
		return semiext.Clustering{}, err
	}
	clusters := semiext.Number(l.ws, of)
	if clusters.Count > n-n/20 { // the communities themselves may shrink it
		copy(of, l.Labels)
		clusters = semiext.Number(l.ws, of)
	}
	return clusters, nil
}

// contract returns the level of some clusters, within which the labels agree. It takes over their arena.
func (l *level) contract(a *extmem.Arena, clusters semiext.Clustering) (*level, error) {
	semiext.Number(l.ws, l.Labels)
	coarse := &level{GraphLevel: l.Coarser(clusters), leidenRun: l.with(1)}
	coarse.volumes = sumBy(coarse.Arena, clusters.Of, clusters.Count, l.volumes)
	return coarse, coarse.Contract(a, multilevel.Above(l.ws, l.Graph))
}

func (l *level) refine() error {
	o := l.with(2).moveOptions(l.volumes)
	if l.preset == algorithms.Fast {
		o.Rounds = 3
	}
	multilevel.Begin(l.ctx, "refine", l.Graph.Info(), l.Depth, 0)
	return semiext.Move(l.ctx, l.ws, l.Graph, l.Labels, o)
}

// solveContracted has solve change the labels on the graph of some clusters, as the memetic search does. It
// takes over their arena.
func (f leidenRun) solveContracted(a *extmem.Arena, g diskgraph.Graph, volumes []int64, labels []uint32, clusters semiext.Clustering, solve func(diskgraph.Graph, []int64, []uint32) error) error {
	coarse, err := f.newLevel(g, volumes, labels, 0).contract(a, clusters)
	if err != nil {
		coarse.Close()
		return err
	}
	defer coarse.Close()
	if err := solve(coarse.Graph, coarse.volumes, coarse.Labels); err != nil {
		return err
	}
	return coarse.Project()
}
