package formats

import (
	"cmp"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// postpone moves a block's arcs, loops and weights to the late ones.
func (m *metisReader) postpone(b *metisBlock) error {
	if m.late == nil {
		m.late = newEntries(m.reader)
	}
	r := &m.lateArcs
	for v := b.lists.First; v < b.lists.End(); v++ {
		targets, weights := b.lists.Arcs(v)
		for i, t := range targets {
			if r.ids = append(r.ids, uint64(v), uint64(t)); m.Weighted {
				r.weights = append(r.weights, uint64(weights[i]))
			}
		}
	}
	for _, loop := range b.loops {
		r.ids = append(r.ids, uint64(loop.target), uint64(loop.target))
		if m.Weighted {
			r.weights = append(r.weights, uint64(loop.weight))
		}
	}
	b.loops = b.loops[:0]
	m.lateWeights = extmem.Append(m.arena, m.lateWeights, b.weights...)
	clear(b.lists.Offsets)
	clear(b.weights)
	return cmp.Or(m.late.put(r), m.ws.Require(int64(2*len(m.lateWeights)), "the weights of the vertices"))
}

// repair rebuilds a graph from its arcs and the late ones, says what was wrong, and closes it.
func (m *metisReader) repair(g diskgraph.Graph) (diskgraph.Graph, error) {
	defer g.Close()
	progress.From(m.ctx).Begin("repair", m.name, 0, progress.Arcs)
	if m.late == nil {
		m.late = newEntries(m.reader)
	}
	if err := m.late.putGraph(g, &idTable{}, everyArc); err != nil {
		return nil, err
	}
	schema := m.Schema
	schema.EdgeDecimals = m.settle(&m.late.scale, "edges")
	weights, err := m.allWeights(g)
	schema.VertexDecimals = m.scaleAll(weights)
	if err = cmp.Or(err, m.unscalable); err != nil {
		return nil, err
	}
	// The defective graph is still in memory, so the repaired one gets less room.
	w := diskgraph.NewWriter(m.ws, schema, diskgraph.Destination{Fits: m.fitsTwice})
	defer w.Close()
	b := diskgraph.NewBuilder(m.ws, m.ws.Available()/2, m.vertices, m.late.count, true)
	defer b.Close()
	b.Rules = diskgraph.Rules{KeepLoops: true, Least: m.options.Lengths}
	if err := m.late.eachRanked(m.ws, schema, nil, b.Add); err != nil {
		return nil, err
	}
	tally, err := b.WriteLists(m.ctx, w)
	if err = cmp.Or(err, w.AppendValues(diskgraph.VertexWeights, weights), w.CopyColumns(g)); err != nil {
		return nil, err
	}
	say := func(f diskgraph.Finding, pattern string) {
		m.note(f.Count, Repaired, m.lineOf(f.U), pattern, int64(f.U)+1, int64(f.V)+1)
	}
	say(tally.OneSided, oneSidedMessage)
	say(tally.Repeated, repeatedMessage)
	if m.Weighted {
		say(tally.Differing, "vertices %d and %d give their edge different weights; the "+keptWeight(b.Rules)+" is kept")
		m.report.Summed = Sums(b.Rules, tally)
	}
	m.report.Merged = tally.Repeated.Count
	return w.Finish()
}

// allWeights returns the weights of the vertices, unscaled, if some are late.
func (m *metisReader) allWeights(g diskgraph.Graph) ([]int64, error) {
	if len(m.lateWeights) == 0 {
		return nil, nil
	} else if err := m.ws.Require(int64(8*m.Constraints*m.vertices), "the weights of the vertices"); err != nil {
		return nil, err
	}
	weights, r := extmem.Make[int64](m.arena, m.Constraints*m.vertices), g.NewReader()
	defer r.Close()
	err := r.Values(diskgraph.VertexWeights, 0, weights)
	copy(weights[len(weights)-len(m.lateWeights):], m.lateWeights)
	extmem.Release(m.arena, m.lateWeights)
	return weights, err
}
