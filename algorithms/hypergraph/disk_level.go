package hypergraph

import (
	"cmp"
	"math"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/unionfind"
	"github.com/kerfgraph/kerf/semiext"
)

// A diskLevel is a level of the outer multilevel run, which shrinks a hypergraph by scans until it
// fits. The coarsest is solved in memory.
type diskLevel struct {
	level
	driver *driver
	labels []uint32
	depth  int
	// merged is set if the coarser level has the same vertices, and so has made all moves.
	merged bool

	// While a coarser level is solved, the labels of the finer one hold its clusters.
	finer *diskLevel
	arena *extmem.Arena
}

// solve fills the labels of the input.
func (d *driver) solve(l level, labels []uint32) error {
	if d.K == 1 {
		return nil
	}
	outer := multilevel.Driver[*diskLevel]{
		Initial:  (*diskLevel).partition,
		Refiners: []multilevel.Refiner[*diskLevel]{{Needs: multilevel.Scans, Refine: (*diskLevel).refine}},
	}
	return outer.Solve(&diskLevel{level: l, driver: d, labels: labels})
}

func (*diskLevel) Offers() multilevel.Access { return multilevel.Scans }

const (
	// A cluster on disk weighs at most one part in clusterShare of a block.
	clusterShare = 64
	// If the pins do not shrink with the vertices, nets are dropped, down to half of densePins for each vertex.
	densePins = 32
	// Once amplePins for each vertex fit, dropping the other nets loses less than clustering on.
	amplePins = 64
	// An input with over manyNets nets for each vertex first loses only those with one pin, and merges equal ones.
	manyNets = 8
)

// Coarsen returns nil for a level that fits, or that has a partition to improve.
func (l *diskLevel) Coarsen() (*diskLevel, error) {
	d := l.driver
	if d.fits(l.level) || d.From != nil {
		return nil, nil
	}
	coarse := &diskLevel{driver: d, depth: l.depth + 1, finer: l, arena: d.ws.NewArena()}
	clusters, vertices, err := l.cluster(coarse.arena)
	if err != nil {
		return coarse, err
	}
	contracted, err := l.contract(d.ctx, d.ws, coarse.arena, clusters, vertices)
	if err != nil {
		return coarse, err
	}
	coarse.level = contracted
	coarse.labels = extmem.Make[uint32](coarse.arena, vertices)
	copy(l.labels, clusters.Of)
	extmem.Release(coarse.arena, clusters.Of)
	return coarse, nil
}

// cluster returns clusters of the vertices and then of the nets, and the number of the former.
func (l *diskLevel) cluster(a *extmem.Arena) (c semiext.Clustering, vertices int, err error) {
	d, info := l.driver, l.Incidence.Info()
	seed := hashing.At(d.Seed, uint64(l.depth))
	vertexBytes := int64(diskBytes)
	if l.depth > 0 {
		vertexBytes = coarseDiskBytes
	}
	if err := d.ws.Require(vertexBytes*int64(info.Vertices), "coarsening the hypergraph on disk"); err != nil {
		return c, 0, err
	}
	multilevel.Begin(d.ctx, "coarsen", info, l.depth, 0)
	l.merged = l.depth == 0 && l.nets() > manyNets*l.Vertices
	if l.merged {
		c = semiext.Clustering{Of: unionfind.New(extmem.Make[uint32](a, info.Vertices)), Count: l.Vertices}
		err = l.numberNets(d.ctx, d.ws, &c, math.MaxInt64, seed)
		return c, l.Vertices, err
	}
	c, err = l.clusterOnDisk(d.ctx, d.ws, a, d.balance.Limit/clusterShare+1, seed)
	n, pins := c.Count, info.Edges()
	kept := int64(math.MaxInt64)
	fitting := d.fittingPins(n)
	switch stalled := n > l.Vertices-l.Vertices/8; {
	case fitting >= amplePins*int64(n):
		kept = fitting
	case stalled && pins <= densePins*int64(n):
		err = cmp.Or(err, d.ws.Require(info.Bytes()+workBytes(l.Vertices, l.nets(), pins, d.K), "a hypergraph that no longer shrinks on disk"))
	case stalled || l.depth > 0 && !l.finer.merged && pins > l.finerPins-l.finerPins/4:
		kept = max(pins/2, densePins*int64(n)/2)
	}
	if err == nil {
		err = l.numberNets(d.ctx, d.ws, &c, kept, seed)
	}
	return c, n, err
}

// fittingPins returns about how many fit in memory with some vertices, if each net counts as netPins more.
func (d *driver) fittingPins(vertices int) int64 {
	const pinBytes = 128 // with those of the incidence graph, and some to spare
	return (d.ws.Available() - 2*workBytes(vertices, 0, 0, d.K)) / pinBytes
}

func (l *diskLevel) Project() error {
	for v, cluster := range l.finer.labels {
		l.finer.labels[v] = l.labels[cluster]
	}
	return nil
}

func (l *diskLevel) Close() {
	if l.Incidence != nil {
		_ = l.Incidence.Close() // it is scratch
	}
	l.arena.Free()
}

// partition solves the coarsest level.
func (l *diskLevel) partition() error {
	if !l.driver.fits(l.level) { // so it has the labels of From
		repair(l.driver.ws, l.VertexWeights, l.several, l.fixed, l.labels, l.driver.bounds)
		return nil
	}
	return cmp.Or(l.driver.solveInMemory(l.level, l.labels, l.depth), multilevel.SkipRefiners)
}

// refine anneals if the counts fit, and otherwise propagates labels. Neither lowers the objective Cut.
func (l *diskLevel) refine() error {
	switch d := l.driver; {
	case l.merged || d.Objective == algorithms.Cut:
		return nil
	case d.annealsOnDisk(l.level):
		return d.annealOnDisk(l.level, l.labels)
	default:
		return d.refineOnDisk(l.level, l.labels)
	}
}
