// Package migration refines a partition whose vertices pay a price for leaving their old blocks, their homes.
//
// It makes the price an edge. The vertices near the border, the band, are copied to a model in memory.
// There one pinned anchor for each block stands for all other vertices, and each vertex has one more edge,
// to the anchor of its home. Any refiner that lowers the model's cut then lowers the cut plus the price of
// what has moved.
package migration

import (
	"cmp"
	"context"
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
)

// Options say what moving costs, and how to refine.
type Options struct {
	// Homes has the old block of each vertex, or the number of blocks for none.
	Homes diskgraph.Labels
	// Price is the cut that a unit of weight must save to leave its home.
	Price float64
	// Hops widens the band beyond the border.
	Hops int
	// Bytes is about the most memory of a model. A larger band goes in batches.
	Bytes int64
	// Refine improves a partition of a model. The anchors have no lists.
	Refine func(model *diskgraph.CSR, p *semiext.Partition) error
}

const (
	// ArcBytes is the memory of a model for each arc.
	ArcBytes = 12
	// VertexBytes is that of a model and its refiners for each vertex.
	VertexBytes = 80
	// The edges of a model weigh up to maxUnit times their own, so that a price can be a fraction of one.
	maxUnit = 256
)

// A refiner builds the models of one band.
type refiner struct {
	Options
	*semiext.Partition
	ctx     context.Context
	ws      *extmem.Workspace
	info    diskgraph.Info
	weights semiext.VertexWeights
	unit    int64
	// band has the vertices that may move, and before their number below each of its words.
	band   bitset.Set
	before []uint32

	// The batch is some consecutive vertices of the band. The targets of its lists are the graph's.
	arena *extmem.Arena
	batch []uint32
	lists diskgraph.Chunk
}

// Refine improves a partition whose border is set, and then sets its border and its cut.
func Refine(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, p *semiext.Partition, o Options) (err error) {
	a := ws.NewArena()
	defer a.Free()
	r := &refiner{Options: o, Partition: p, ctx: ctx, ws: ws, info: g.Info(), arena: ws.NewArena()}
	defer r.arena.Free()
	r.unit = max(1, min(maxUnit, diskgraph.MaxWeight/4/(r.info.ArcWeight+1)))
	if r.weights, err = semiext.LoadWeights(a, g); err != nil {
		return err
	}
	scanner := diskgraph.NewScanner(ctx, ws, g)
	defer scanner.Close()
	if err := r.findBand(a, scanner); err != nil {
		return err
	}
	for span := range scanner.Spans() {
		lo, hi := scanner.Span(span)
		if err := cmp.Or(ctx.Err(), scanner.Visit(0, lo, hi, r.band, r.add)); err != nil {
			return err
		}
		bytes := ArcBytes*int64(len(r.lists.Targets)) + VertexBytes*int64(len(r.batch))
		if len(r.batch) > 0 && (bytes >= o.Bytes || span == scanner.Spans()-1) {
			if err := r.refineBatch(); err != nil {
				return err
			}
		}
	}
	return p.Survey(ctx, ws, g)
}

// wideDegree is the most neighbours by way of which the band grows.
const wideDegree = 32

func (r *refiner) findBand(a *extmem.Arena, scanner *diskgraph.Scanner) error {
	r.band = extmem.Clone(a, r.Border)
	front := bitset.Set(extmem.Make[uint64](a, len(r.band)))
	for range r.Hops {
		copy(front, r.band)
		err := scanner.Each(front, func(_ int, c *diskgraph.Chunk) {
			for v := c.First; v < c.End(); v++ {
				if targets, _ := c.Arcs(v); front.Has(v) && len(targets) <= wideDegree {
					for _, t := range targets {
						r.band.AddShared(t)
					}
				}
			}
		})
		if err != nil {
			return err
		}
	}
	r.before = extmem.Make[uint32](a, len(r.band)+1)
	for i := range r.band {
		if r.Pinned != nil {
			r.band[i] &^= r.Pinned[i]
		}
		r.before[i+1] = r.before[i] + uint32(bits.OnesCount64(r.band[i]))
	}
	return nil
}

// rank counts the band's vertices below one.
func (r *refiner) rank(v uint32) uint32 {
	return r.before[v>>6] + uint32(bits.OnesCount64(r.band[v>>6]&(1<<(v&63)-1)))
}

// add appends a chunk's part of the band to the batch. Each list ends with a place for the arc to its home.
func (r *refiner) add(c *diskgraph.Chunk) {
	l := &r.lists
	if l.Offsets == nil {
		l.Offsets = extmem.Append(r.arena, l.Offsets, 0)
	}
	for v := c.First; v < c.End(); v++ {
		if !r.band.Has(v) {
			continue
		}
		targets, weights := c.Arcs(v)
		at := len(l.Targets)
		l.Targets = extmem.Append(r.arena, l.Targets, targets...)
		l.Weights = extmem.Resize(r.arena, l.Weights, len(l.Targets))
		for i := range targets {
			l.Weights[at+i] = r.unit * diskgraph.WeightAt(weights, i)
		}
		if c.More {
			return
		}
		l.Targets = extmem.Append(r.arena, l.Targets, v)
		l.Weights = extmem.Append(r.arena, l.Weights, r.priceOf(v))
		l.Offsets = extmem.Append(r.arena, l.Offsets, int64(len(l.Targets)))
		r.batch = extmem.Append(r.arena, r.batch, v)
	}
}

// priceOf returns the weight of a vertex's arc to its home. A move that saves nothing never pays.
func (r *refiner) priceOf(v uint32) int64 {
	if int(r.Homes.At(v)) >= r.Blocks() {
		return 0
	}
	weight := r.weights.Of(v)[min(1, len(r.Scales))]
	most := float64(diskgraph.MaxWeight / 4 / int64(r.info.Vertices))
	return max(1, int64(min(most, math.Round(r.Price*float64(r.unit)*float64(weight)))))
}

// model turns the batch into a graph with the anchors.
func (r *refiner) model() *diskgraph.CSR {
	l, k := r.lists, r.Blocks()
	anchors, first, last := uint32(len(r.batch)), r.batch[0], r.batch[len(r.batch)-1]
	base := r.rank(first)
	for i, t := range l.Targets {
		if t-first <= last-first && r.band.Has(t) {
			l.Targets[i] = r.rank(t) - base
		} else {
			l.Targets[i] = anchors + r.Labels.At(t)
		}
	}
	var weights []int64
	width := r.info.Constraints
	if width > 0 {
		weights = extmem.Make[int64](r.arena, (len(r.batch)+k)*width)
	}
	for i, v := range r.batch {
		l.Targets[l.Offsets[i+1]-1] = anchors + min(r.Homes.At(v), uint32(k-1))
		copy(weights[i*width:], r.weights.Of(v)[:width])
	}
	for range k {
		l.Offsets = extmem.Append(r.arena, l.Offsets, int64(len(l.Targets)))
	}
	return diskgraph.NewCSR(r.arena, l, weights)
}

// refineBatch refines the model of the batch, makes its moves, and empties the batch.
func (r *refiner) refineBatch() error {
	model, k := r.model(), r.Blocks()
	n := model.Len()
	p := &semiext.Partition{Labels: diskgraph.MakeLabels(r.arena, n, k), Loads: r.Loads}
	p.Border = extmem.Make[uint64](r.arena, bitset.Words(n))
	p.Pinned = extmem.Make[uint64](r.arena, bitset.Words(n))
	for i, v := range r.batch {
		p.Labels.Set(uint32(i), r.Labels.At(v))
	}
	for block := range uint32(k) {
		p.Labels.Set(uint32(len(r.batch))+block, block)
		bitset.Set(p.Pinned).Add(uint32(len(r.batch)) + block)
	}
	if err := p.Survey(r.ctx, r.ws, model); err != nil {
		return err
	}
	if err := r.Refine(model, p); err != nil {
		return err
	}
	for i, v := range r.batch {
		r.Labels.Set(v, p.Labels.At(uint32(i)))
	}
	r.arena.Free()
	r.batch, r.lists = nil, diskgraph.Chunk{}
	return nil
}
