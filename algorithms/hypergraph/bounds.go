package hypergraph

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// blendUnit is the blend of an average vertex.
const blendUnit = 1 << 10

// weigh returns a hypergraph as a level, whose weights are a blend if it has several. A blend is rounded
// down, so that a block which keeps every limit keeps that of the blend.
func weigh(ws *extmem.Workspace, a *extmem.Arena, h Hypergraph) (level, balance.Weighing, error) {
	l := level{Hypergraph: h}
	n, width := h.Vertices, max(1, h.Constraints)
	if n < 0 || l.nets() < 0 || misfit(h.VertexWeights, n*width) || misfit(h.NetWeights, l.nets()) || width > 1 && h.VertexWeights == nil && n > 0 {
		return l, balance.Weighing{}, errMisfit
	}
	var info diskgraph.Info
	if h.VertexWeights != nil {
		info.Constraints = width
	}
	w := balance.Weighing{Heads: balance.Heads(info, algorithms.Weights{}), Totals: []int64{int64(n)}}
	if h.VertexWeights != nil {
		w.Totals = weightTable{width, h.VertexWeights}.totals()
	}
	if width == 1 {
		return l, w, nil
	}
	if err := errors.Join(balance.CheckCount(info, algorithms.Weights{}), ws.Require(8*int64(n), "blending the weights")); err != nil {
		return l, w, err
	}
	w.Scales = []float64{0}
	for _, total := range w.Totals {
		w.Scales = append(w.Scales, blendUnit*float64(n)/float64(width)/float64(max(1, total)))
	}
	w.Heads = slices.Insert(w.Heads, 0, algorithms.Load{Name: "blend"})
	w.Totals = slices.Insert(w.Totals, 0, 0)
	l.several = weightTable{width, h.VertexWeights}
	l.VertexWeights = extmem.Make[int64](a, n)
	for v := range l.VertexWeights {
		blend := 0.0
		for c, weight := range l.several.row(uint32(v)) {
			blend += float64(float64(weight) * w.Scales[c+1])
		}
		l.VertexWeights[v] = int64(blend)
		w.Totals[0] += int64(blend)
	}
	return l, w, nil
}

var errMisfit = errors.New("the weights or the labels do not fit the hypergraph")

func misfit[T any](list []T, length int) bool { return list != nil && len(list) != length }

// setBounds derives those of the blocks from the options.
func (d *driver) setBounds(a *extmem.Arena, w balance.Weighing) (err error) {
	d.balance, err = balance.NewBounds(a, w, balance.Options{K: d.K, Imbalance: d.Imbalance, BlockWeights: d.BlockWeights})
	if err != nil {
		return err
	}
	for limits := range slices.Chunk(d.balance.Limits, w.Width()) {
		d.bounds = append(d.bounds, bound{limits[0], limits[1:]})
	}
	return nil
}

// admit sets the bounds, and returns an error for a request that cannot be met.
func (d *driver) admit(a *extmem.Arena, l level, w balance.Weighing) error {
	n := l.Vertices
	if misfit(d.Fixed, n) || misfit(d.From, n) {
		return errMisfit
	}
	if d.K < 1 || d.K > n {
		return fmt.Errorf("k is %d, but the hypergraph has only %s; choose a smaller k", d.K, units.Plural(n, "vertex", "vertices"))
	}
	if algorithms.Count(d.From) > d.K || algorithms.Count(d.Fixed) > d.K {
		return algorithms.ErrLabels
	}
	if err := d.setBounds(a, w); err != nil {
		return err
	}
	most := d.balance.Most()
	pinned := d.loads(l, d.Fixed)
	for c := w.First(); c < w.Width(); c++ {
		heaviest := int64(0)
		for v := range n {
			if c == 0 {
				heaviest = max(heaviest, diskgraph.WeightAt(l.VertexWeights, v))
			} else {
				heaviest = max(heaviest, l.several.row(uint32(v))[c-1])
			}
		}
		if heaviest > most[c] {
			return balance.Impossible("a vertex weighs %s, and a block at most %d; raise the imbalance, or lower k", w.Amount(heaviest, c), most[c])
		}
		load := pinned[c-w.First()]
		for block, weight := range load.Weights {
			if weight > load.Limits[block] {
				return balance.Impossible("the vertices fixed to block %d weigh %s, and a block at most %d", block, w.Amount(weight, c), load.Limits[block])
			}
		}
	}
	return nil
}

// loads returns how some labels spread each weight.
func (d *driver) loads(l level, labels []uint32) []algorithms.Load {
	blocks := newBlockLoads(l.several, d.bounds)
	blocks.count(l.VertexWeights, labels)
	var weights []int64
	for block, load := range blocks.loads {
		weights = append(append(weights, load), blocks.each.row(uint32(block))...)
	}
	return d.balance.Describe(weights)
}

// groupBounds returns the bounds of groups of consecutive blocks, which are made in the first of some
// steps. Each step takes its share of what the blocks have to spare.
func (h *hypergraph) groupBounds(bounds []bound, groups, steps int) []bound {
	k := len(bounds)
	share := func(total int64, limit func(bound) int64) []int64 {
		sum := func(bounds []bound) (sum float64) {
			for _, b := range bounds {
				sum += float64(limit(b))
			}
			return sum
		}
		spare := max(1, sum(bounds)/max(1, float64(total)))
		limits := make([]int64, groups)
		for g := range limits {
			own := bounds[g*k/groups : (g+1)*k/groups]
			limits[g] = limit(own[0])
			if len(own) > 1 {
				limits[g] = int64(min(float64(total), math.Ceil(sum(own)/spare*portable.Exp(portable.Log(spare)/float64(steps)))))
			}
		}
		return limits
	}
	sums := make([]bound, groups)
	for g, limit := range share(h.total, func(b bound) int64 { return b.Weight }) {
		sums[g].Weight = limit
	}
	for c, total := range h.several.totals() {
		for g, limit := range share(total, func(b bound) int64 { return b.Each[c] }) {
			sums[g].Each = append(sums[g].Each, limit)
		}
	}
	return sums
}
