package mapping

import (
	"cmp"
	"fmt"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
)

// A machine is a hierarchy. Spans has, for each level from the innermost, the processors that one of its parts holds.
type machine struct {
	Spans     []uint32
	Distances []int64
	Limit     int64
	Preset    algorithms.Preset
}

func (m *machine) processors() int { return int(m.Spans[len(m.Spans)-1]) }

func (m *machine) distance(a, b uint32) int64 {
	for level, span := range m.Spans {
		if a == b {
			break
		}
		if a/span == b/span {
			return m.Distances[level]
		}
	}
	return 0
}

// innerSpan returns the processors in each of the parts that one of a level holds.
func (m *machine) innerSpan(level int) uint32 {
	if level == 0 {
		return 1
	}
	return m.Spans[level-1]
}

// arcsCost returns the sum over the arcs of a chunk of weight times distance.
func (m *machine) arcsCost(c *diskgraph.Chunk, labels []uint32) (cost int64) {
	for v := c.First; v < c.End(); v++ {
		targets, weights := c.Arcs(v)
		for i, t := range targets {
			cost += diskgraph.WeightAt(weights, i) * m.distance(labels[v], labels[t])
		}
	}
	return cost
}

// newMachine returns the machine that options describe, with its limit for a graph.
func newMachine(info diskgraph.Info, o Options) (machine, error) {
	m := machine{Distances: o.Distances, Preset: o.Preset, Limit: 1}
	span := 1
	for _, count := range o.Hierarchy {
		span *= count
		m.Spans = append(m.Spans, uint32(span))
	}
	if info.Vertices <= span {
		return m, nil
	}
	m.Limit = algorithms.Limit(info.VertexWeight, span, cmp.Or(o.Imbalance, algorithms.DefaultImbalance))
	if info.MaxVertexWeight > m.Limit {
		return m, fmt.Errorf("%w: a vertex weighs %d, but a processor may take only %d; raise the imbalance", algorithms.ErrImpossible, info.MaxVertexWeight, m.Limit)
	}
	return m, nil
}
