package semiext

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext/internal/record"
)

// contractByScan contracts a graph that allows no random access:
//
//  1. One scan drops the arcs within clusters, merges those that meet in a chunk,
//     and distributes the rest by range of coarse source.
//  2. Each range is loaded, and each of its sources merged.
func contractByScan(ctx context.Context, ws *extmem.Workspace, w *diskgraph.Writer, g diskgraph.Graph, c Clustering) error {
	a := ws.NewArena()
	defer a.Free()
	ws, mergers := newMergers(ws, a, c.Count)
	d := newDistributor(ws, g.Info(), c)
	defer d.close()
	type scratch struct {
		view
		order []uint64
		_     padding
	}
	workers := make([]scratch, ws.Workers())
	clusters := diskgraph.LabelsOf(c.Of)
	err := d.fill(ctx, g, func(worker int, records []uint32, p diskgraph.Piece) []uint32 {
		s, m := &workers[worker], &mergers[worker]
		s.pick(p.Chunk, nil)
		s.gather(&clusters)
		s.order = s.order[:0]
		for _, v := range s.vertices {
			s.order = append(s.order, uint64(c.Of[v])<<32|uint64(v))
		}
		slices.Sort(s.order)
		for i, entry := range s.order {
			source := uint32(entry >> 32)
			labels, weights := s.arcs(uint32(entry))
			first := i == 0 || uint32(s.order[i-1]>>32) != source
			last := i+1 == len(s.order) || uint32(s.order[i+1]>>32) != source
			if first && last && weights == nil && len(labels) <= loneDegree {
				records = record.Append(records, source, without(labels, source), nil)
			} else {
				m.sums.AddAll(labels, weights)
				if last {
					n := len(m.sums.Labels())
					m.labels = sized(m.labels, n)
					m.weights = sized(m.weights, n)
					n = m.sums.Drain(m.labels, m.weights, source)
					records = record.Append(records, source, m.labels[:n], m.weights[:n])
				}
			}
		}
		return records
	})
	if err != nil {
		return err
	}
	return d.drain(ctx, w, func(worker int, out *lists, records []uint32, last bool) {
		sums := &mergers[worker].sums
		for len(records) > 0 {
			var plain, heavy []uint32
			plain, heavy, records = record.Next(records)
			for sums.AddAll(plain, nil); len(heavy) > 0; heavy = heavy[record.HeavyWords:] {
				sums.Add(record.Heavy(heavy))
			}
		}
		if last {
			out.drain(sums)
		}
	})
}

// loneDegree is the degree up to which the arcs of a vertex that is alone in its chunk
// are not merged. Few would be, and each would miss the caches.
const loneDegree = 256

// without removes a label in place.
func without(labels []uint32, label uint32) []uint32 {
	n := 0
	for _, l := range labels {
		labels[n] = l
		n += int(1 - same(l, label))
	}
	return labels[:n]
}
