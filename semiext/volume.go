package semiext

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/rating"
)

// A volumeRefiner is the state of a refinement of the communication volume. A vertex and its
// neighbours are its net, which costs the vertex's size for each further block that it
// touches. A hub's net is taken to touch all blocks for good.
type volumeRefiner struct {
	*Partition
	scanner *diskgraph.Scanner
	workers []volumeWorker
	weights VertexWeights
	sizes   []int64
	unit    int64 // the average size
	salt    uint64

	wishes diskgraph.Labels
	// gains has what a vertex's wish would save alone, and trueGains after better ones.
	gains, trueGains []int64
	// near holds the border and its neighbours, whose nets a move can change.
	near, wishing, locked bitset.Set
}

type volumeWorker struct {
	view
	counts rating.Sums
	movers []uint32
	open   bool
	volume int64
	_      padding
}

// VolumeBytes returns the memory that RefineVolume needs besides the graph and the partition.
func VolumeBytes(info diskgraph.Info, blocks int) int64 {
	return int64(info.Vertices) * int64(17+2*diskgraph.LabelBytes(blocks)+8*info.Constraints+8*info.Width(diskgraph.VertexSizes))
}

// RefineVolume lowers the communication volume in the manner of Jet, and takes no block
// out of its bounds. A round has these passes:
//
//  1. wish: each vertex of the border picks a neighbouring block, and the volume is counted.
//  2. rate: each net tells its vertices what their wishes would save or cost it.
//  3. filter: each net tells them again, given that those that save more go first.
//
// Those that then lose nothing move. The temperature is what a wish may cost in the
// second pass, in average sizes.
func RefineVolume(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, p *Partition, o RefineOptions) (err error) {
	info, a, k := g.Info(), ws.NewArena(), p.Blocks()
	defer a.Free()
	if err := ws.Require(VolumeBytes(info, k), "lowering the volume"); err != nil {
		return err
	}
	n := info.Vertices
	ws = ws.Affording(4 * sumsBytes * int64(k))
	t := &volumeRefiner{Partition: p, scanner: diskgraph.NewScanner(ctx, ws, g), workers: make([]volumeWorker, ws.Workers()), unit: 1}
	defer t.scanner.Close()
	t.wishes = diskgraph.MakeLabels(a, n, k)
	t.gains = extmem.Make[int64](a, n)
	t.trueGains = extmem.Make[int64](a, n)
	t.near = newSet(a, n)
	t.wishing = newSet(a, n)
	t.locked = newSet(a, n)
	for i := range t.workers {
		t.workers[i].counts = newSums(a, k+len(padding{})/4)
	}
	if t.weights, err = LoadWeights(a, g); err != nil {
		return err
	}
	if t.sizes, err = diskgraph.FirstValues(a, g, diskgraph.VertexSizes); err != nil {
		return err
	}
	for _, size := range t.sizes {
		t.unit += size
	}
	t.unit = max(1, t.unit/int64(n))
	t.near.Fill(n)
	best := p.Labels.Clone(a)
	bestWeights := slices.Clone(p.Weights)
	least := int64(-1)
	mark := int64(0)
	for round, left := 0, o.Rounds*o.Patience; ; round++ {
		t.salt = hashing.At(o.Seed, uint64(round))
		volume, err := t.wish()
		if err != nil {
			return err
		}
		left -= o.Rounds
		if least < 0 || volume <= least {
			if least < 0 || float64(mark-volume) > o.Tolerance*float64(mark) {
				left, mark = left+o.Rounds-o.Patience, volume
			}
			least = volume
			best.CopyFrom(p.Labels)
			copy(bestWeights, p.Weights)
		}
		if left <= 0 || volume == 0 {
			break
		}
		if err := t.choose(int64(o.Temperature * float64(t.unit))); err != nil {
			return err
		}
	}
	p.Labels.CopyFrom(best)
	copy(p.Weights, bestWeights)
	return p.Survey(ctx, ws, g)
}

// scan passes each thread the vertices in a set, with the blocks of their nets counted.
// It passes a hub once, when all its pieces are counted.
func (t *volumeRefiner) scan(set bitset.Set, visit func(w *volumeWorker, v uint32, hub bool)) error {
	return t.scanner.Each(set, func(worker int, c *diskgraph.Chunk) {
		w := &t.workers[worker]
		w.pick(c, set)
		w.gather(&t.Labels)
		for _, v := range w.vertices {
			labels, _ := w.arcs(v)
			w.counts.AddAll(labels, nil)
			if !c.More {
				w.counts.Add(t.Labels.At(v), 1)
				visit(w, v, w.open)
				w.counts.Clear()
			}
		}
		w.open = c.More
	})
}

// wish returns the volume.
func (t *volumeRefiner) wish() (volume int64, err error) {
	// Only what was near the last border can be on this one.
	old := bitset.Set(t.Border)
	copy(old, t.near)
	clear(t.near)
	clear(t.wishing)
	err = t.scan(old, func(w *volumeWorker, v uint32, hub bool) {
		blocks := w.counts.Labels()
		if len(blocks) == 1 {
			return
		}
		w.volume += int64(len(blocks)-1) * diskgraph.WeightAt(t.sizes, v)
		t.near.AddShared(v)
		if hub || !t.Movable(v) || t.locked.Has(v) {
			return
		}
		from, best := t.Labels.At(v), uint64(0)
		for _, block := range blocks {
			// A block with fewer neighbours may save more, so chance has a say.
			score := uint64(w.counts.Of(block)) * (1<<8 + hashing.Fold(t.salt^uint64(v)<<32^uint64(block))&(1<<9-1))
			if block != from && score > best {
				best = score
				t.wishes.Set(v, block)
			}
		}
		t.wishing.AddShared(v)
		t.gains[v], t.trueGains[v] = 0, 0
		targets, _ := w.chunk.Arcs(v)
		for _, u := range targets {
			t.near.AddShared(u)
		}
	})
	for i := range t.workers {
		volume += t.workers[i].volume
		t.workers[i].volume = 0
	}
	return volume, err
}

// wishers returns the vertices of v's net that have a wish.
func (t *volumeRefiner) wishers(w *volumeWorker, v uint32) []uint32 {
	targets, _ := w.chunk.Arcs(v)
	w.movers = w.movers[:0]
	for _, u := range targets {
		if t.wishing.Has(u) {
			w.movers = append(w.movers, u)
		}
	}
	if t.wishing.Has(v) {
		w.movers = append(w.movers, v)
	}
	return w.movers
}

// choose rates the wishes, and grants those that pay.
func (t *volumeRefiner) choose(leeway int64) error {
	tell := func(w *volumeWorker, v, u uint32, gains []int64) {
		if change := same(uint32(w.counts.Of(t.Labels.At(u))), 1) - same(uint32(w.counts.Of(t.wishes.At(u))), 0); change != 0 {
			atomic.AddInt64(&gains[u], change*diskgraph.WeightAt(t.sizes, v))
		}
	}
	err := t.scan(t.near, func(w *volumeWorker, v uint32, hub bool) {
		for _, u := range t.wishers(w, v) {
			if !hub {
				tell(w, v, u, t.gains)
			}
		}
	})
	if err != nil {
		return err
	}
	for v := range t.wishing.All {
		if t.gains[v] < -leeway {
			t.wishing.Remove(v)
		}
	}
	err = t.scan(t.near, func(w *volumeWorker, v uint32, hub bool) {
		movers := t.wishers(w, v)
		if hub {
			return
		}
		slices.SortFunc(movers, func(a, b uint32) int {
			return cmp.Or(cmp.Compare(t.gains[b], t.gains[a]), cmp.Compare((a^uint32(t.salt))*0x9e3779b1, (b^uint32(t.salt))*0x9e3779b1))
		})
		for _, u := range movers {
			tell(w, v, u, t.trueGains)
			w.counts.Shift(t.Labels.At(u), t.wishes.At(u))
		}
		for _, u := range movers {
			w.counts.Shift(t.wishes.At(u), t.Labels.At(u))
		}
	})
	clear(t.locked)
	// Those that save go first. Those that found no room try again once others have left.
	for _, least := range [4]int64{1, 0, 1, 0} {
		for v := range t.wishing.All {
			if to := t.wishes.At(v); t.trueGains[v] >= least && t.Admits(t.weights.Of(v), t.Labels.At(v), to) {
				t.Move(v, to, t.weights.Of(v))
				t.wishing.Remove(v)
				t.locked.Add(v)
			}
		}
	}
	return err
}
