package fm

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/semiext"
)

const (
	// A toll is what it costs to evict the cheapest tollQuantile of a block.
	tollQuantile = 0.03
	// It is estimated from about tollSample vertices, and at least blockSample of each block.
	tollSample, blockSample = 1 << 15, 4
)

// Tolls estimates for each block, times a factor, the cut that it costs to move a unit
// of weight out of it.
func Tolls(g *diskgraph.CSR, p *semiext.Partition, factor float32) []float32 {
	type sample struct {
		block         uint32
		price, weight float32
	}
	var samples []sample
	weights := semiext.WeightsOf(g)
	left := make([]float32, p.Blocks())
	for at, step := 0, g.Len()/max(tollSample, blockSample*p.Blocks())+1; at < g.Len(); at += step {
		v, inward := uint32(at), int64(0)
		targets, arcWeights := g.Arcs(v)
		for i, t := range targets {
			if p.Labels.At(t) == p.Labels.At(v) {
				inward += diskgraph.WeightAt(arcWeights, i)
			}
		}
		if weight := float32(weights.First(v)); weight > 0 {
			samples = append(samples, sample{p.Labels.At(v), float32(inward) / weight, weight})
			left[p.Labels.At(v)] += float32(tollQuantile * weight)
		}
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.price, b.price) })
	tolls := make([]float32, p.Blocks())
	for _, s := range samples {
		if left[s.block] > 0 {
			left[s.block] -= s.weight
			tolls[s.block] = factor * s.price
		}
	}
	return tolls
}
