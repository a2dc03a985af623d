package graphread

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
)

// outline describes a graph whose lists go to Options.Stream.
func (m *metisReader) outline(arcs int64) diskgraph.Info {
	return diskgraph.Info{Schema: m.Schema, Vertices: m.vertices, Arcs: arcs, ArcWeight: arcs, VertexWeight: int64(m.vertices), MaxVertexWeight: 1}
}

// startStream offers the lists of a file that may be as large as its header says.
func (m *metisReader) startStream(least diskgraph.Info) (err error) {
	if m.Options.Stream != nil && m.prefix() == 0 && !m.Weighted && least.Vertices == m.vertices {
		m.stream, err = m.Options.Stream(m.outline(2 * m.edges))
	}
	return err
}

// streamLists passes on the lists of a block, without their repeats.
func (m *metisReader) streamLists(b *metisBlock) error {
	c := &b.lists
	if b.repeats {
		start, end := int64(0), 0
		for i, stop := range c.Offsets[1:] {
			end += copy(c.Targets[end:], slices.Compact(c.Targets[start:stop]))
			start, c.Offsets[i+1] = stop, int64(end)
		}
		m.Report.Merged += start - int64(end)
		m.skew += c.Skew() - b.skew
	}
	m.streamed += c.Offsets[c.Len()]
	return m.stream(c)
}

func (m *metisReader) finishStream() diskgraph.Graph {
	m.Note(m.Report.Merged, formats.Repaired, 0, "a vertex lists a neighbour more than once; the repeats are merged")
	if m.skew != 0 {
		m.Note(1, formats.Repaired, 0, "some edges are listed from one side only, so the counts of edges and of the cut are approximate; kerf check finds them, and kerf convert repairs them")
	}
	return diskgraph.Outline(m.outline(m.streamed))
}
