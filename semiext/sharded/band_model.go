package sharded

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// improve refines one batch of the band.
func (r *refiner) improve(band []uint32, arcs int64) {
	a := r.ws.NewArena()
	defer a.Free()
	p, gain := r.try(a, band, r.model(a, band, arcs, nil), r.Refine)
	r.commit(band, p, gain)
}

// try returns a refined partition of a band's model, and by how much it has lowered the model's cut.
func (r *refiner) try(a *extmem.Arena, band []uint32, model *diskgraph.CSR, o semiext.RefineOptions) (*semiext.Partition, int64) {
	n, k := model.Len(), r.loads.Blocks()
	p := &semiext.Partition{Labels: diskgraph.MakeLabels(a, n, k), Loads: r.loads}
	p.Weights = extmem.Clone(a, p.Weights)
	p.Border = extmem.Make[uint64](a, bitset.Words(n))
	p.Pinned = extmem.Make[uint64](a, bitset.Words(n))
	for i, v := range band {
		p.Labels.Set(uint32(i), r.labels[v])
	}
	for block := range uint32(k) {
		p.Labels.Set(uint32(len(band))+block, block)
		bitset.Set(p.Pinned).Add(uint32(len(band)) + block)
	}
	check(p.Survey(r.ctx, r.ws, model))
	before := p.Cut
	o.Seed = hashing.At(r.Seed, uint64(r.first+band[0]))
	check(semiext.Refine(r.ctx, r.ws, model, p, o))
	return p, before - p.Cut
}

// commit makes the moves of a partition of a band's model.
func (r *refiner) commit(band []uint32, p *semiext.Partition, gain int64) {
	r.summary[gainTotal] += gain
	copy(r.loads.Weights, p.Weights)
	for i, v := range band {
		r.labels[v] = p.Labels.At(uint32(i))
	}
}

// model returns the graph of a band and the anchors. With a migration, it also ties each vertex to its home.
func (r *refiner) model(a *extmem.Arena, band []uint32, arcs int64, m *migration) *diskgraph.CSR {
	n := len(band) + r.loads.Blocks()
	width := r.Info.Constraints
	if m != nil {
		arcs += int64(len(band))
	}
	lists := diskgraph.Chunk{Offsets: extmem.Make[int64](a, n+1)[:1], Targets: extmem.Make[uint32](a, int(arcs))[:0]}
	if r.weighted() || m != nil {
		lists.Weights = extmem.Make[int64](a, int(arcs))[:0]
	}
	var weights []int64
	if width > 0 {
		weights = extmem.Make[int64](a, n*width)
	}
	for i, v := range band {
		r.places[v] = uint32(i + 1)
	}
	for i, v := range band {
		targets, arcWeights := r.Arcs(v)
		for _, t := range targets {
			place := uint32(len(band)) + r.labels[t]
			if int(t) < r.n && r.places[t] != 0 {
				place = r.places[t] - 1
			}
			lists.Targets = append(lists.Targets, place)
		}
		if m == nil {
			lists.Weights = append(lists.Weights, arcWeights...)
		} else {
			m.weigh(&lists, v, uint32(len(band)))
		}
		lists.EndVertex()
		copy(weights[i*width:], r.weights[int(v)*width:][:width])
	}
	for _, v := range band {
		r.places[v] = 0
	}
	for lists.Len() < n {
		lists.EndVertex()
	}
	return diskgraph.NewCSR(a, lists, weights)
}
