package graphread

import (
	"cmp"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// postpone moves a block's arcs, loops and weights to the late ones.
func (m *metisReader) postpone(b *metisBlock) error {
	if m.late == nil {
		m.late = importer.NewSink(m.Import)
	}
	r := &m.lateArcs
	for v := b.lists.First; v < b.lists.End(); v++ {
		targets, weights := b.lists.Arcs(v)
		for i, t := range targets {
			r.IDs = append(r.IDs, uint64(v), uint64(t))
			if m.Weighted {
				r.Weights = append(r.Weights, uint64(weights[i]))
			}
		}
	}
	for _, loop := range b.loops {
		r.IDs = append(r.IDs, uint64(loop.target), uint64(loop.target))
		if m.Weighted {
			r.Weights = append(r.Weights, uint64(loop.weight))
		}
	}
	b.loops = b.loops[:0]
	m.lateWeights = extmem.Append(m.arena, m.lateWeights, b.weights...)
	clear(b.lists.Offsets)
	clear(b.weights)
	return cmp.Or(m.late.Put(r), m.WS.Require(int64(2*len(m.lateWeights)), "the weights of the vertices"))
}

// repair rebuilds a graph from its arcs and the late ones, says what was wrong, and closes it.
func (m *metisReader) repair(g diskgraph.Graph) (diskgraph.Graph, error) {
	defer g.Close()
	progress.From(m.Ctx).Begin("repair", m.Name, 0, progress.Arcs)
	if m.late == nil {
		m.late = importer.NewSink(m.Import)
	}
	if err := putGraph(m.late, g, &vertexids.Table{}, everyArc); err != nil {
		return nil, err
	}
	schema := m.Schema
	schema.EdgeDecimals = importer.Settle(&m.Ledger, &m.late.Scale, "edges")
	weights, err := m.allWeights(g)
	schema.VertexDecimals = importer.ScaleAll(&m.Ledger, weights)
	if err = cmp.Or(err, m.Unscalable); err != nil {
		return nil, err
	}
	// The defective graph is still in memory, so the repaired one gets less room.
	w := diskgraph.NewWriter(m.WS, schema, diskgraph.Destination{Fits: m.FitsTwice})
	defer w.Close()
	b := diskgraph.NewBuilder(m.WS, m.WS.Available()/2, m.vertices, m.late.Count, true)
	defer b.Close()
	b.Rules = diskgraph.Rules{KeepLoops: true, Least: m.Options.Lengths}
	if err := m.late.EachRanked(m.WS, schema, nil, b.Add); err != nil {
		return nil, err
	}
	tally, err := b.WriteLists(m.Ctx, w)
	if err = cmp.Or(err, w.AppendValues(diskgraph.VertexWeights, weights), w.CopyColumns(g)); err != nil {
		return nil, err
	}
	say := func(f diskgraph.Finding, pattern string) {
		m.Note(f.Count, formats.Repaired, m.lineOf(f.U), pattern, int64(f.U)+1, int64(f.V)+1)
	}
	say(tally.OneSided, importer.OneSidedMessage)
	say(tally.Repeated, importer.RepeatedMessage)
	if m.Weighted {
		say(tally.Differing, "vertices %d and %d give their edge different weights; the "+importer.KeptWeight(b.Rules)+" is kept")
		m.Report.Summed = tally.Summed(b.Rules)
	}
	m.Report.Merged = tally.Repeated.Count
	return w.Finish()
}

// allWeights returns the weights of the vertices, unscaled, if some are late.
func (m *metisReader) allWeights(g diskgraph.Graph) ([]int64, error) {
	if len(m.lateWeights) == 0 {
		return nil, nil
	}
	if err := m.WS.Require(int64(8*m.Constraints*m.vertices), "the weights of the vertices"); err != nil {
		return nil, err
	}
	weights := extmem.Make[int64](m.arena, m.Constraints*m.vertices)
	r := g.NewReader()
	defer r.Close()
	err := r.Values(diskgraph.VertexWeights, 0, weights)
	copy(weights[len(weights)-len(m.lateWeights):], m.lateWeights)
	extmem.Release(m.arena, m.lateWeights)
	return weights, err
}
