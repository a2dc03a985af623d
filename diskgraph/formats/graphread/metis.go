package graphread

import (
	"errors"
	"sort"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
)

// A metisReader streams a METIS file into a graph. A hash tells on the way whether
// the lists are symmetric, so only a defective file is sorted.
type metisReader struct {
	*importer.Import
	header
	writer *diskgraph.Writer
	// stream, if set, takes the lists instead.
	stream func(*diskgraph.Chunk) error
	arena  *extmem.Arena

	rows, entries, streamed int64
	skew                    uint64
	suspect                 bool  // a list may name a vertex twice
	last                    int64 // the last target of an unfinished list, or -1
	// shifts has a vertex and its line wherever a comment breaks the sequence.
	shifts [][2]uint64
	// loop, if set, is the last, to which the next piece of a long line may still add.
	loop *arc

	// Weights cannot be scaled before all are known. So from the first block that has a
	// fraction, the writer gets only zeros, and the rest waits here.
	late        *importer.Sink
	lateArcs    vertexids.Records
	lateWeights []int64
}

func readMETIS(r *importer.Import) (diskgraph.Graph, error) {
	m := &metisReader{Import: r, arena: r.WS.NewArena(), last: -1}
	defer m.arena.Free()
	defer func() {
		if m.late != nil {
			m.late.Close()
		}
	}()
	d := &textio.Dialect{Cutter: textio.Cutter{Comments: "%"}, Explain: m.explain}
	s := &textio.Splitter{Cutter: &d.Cutter, Source: r.Source, Ledger: &r.Ledger}
	s.Whole = func(fields int) bool { return fields > m.prefix() && (fields-m.prefix())%m.stride() == 0 }
	var err error
	if m.header, err = readHeader(s); err != nil {
		return nil, err
	}
	if err := endEstimate(r, diskgraph.Info{Schema: m.Schema, Vertices: m.vertices, Arcs: 2 * m.edges}, false); err != nil {
		return nil, err
	}
	headerLine := s.Line
	m.writer = r.NewWriter(m.Schema)
	defer m.writer.Close()
	if err := m.readLists(d, s); err != nil {
		return nil, m.foresee(err)
	}
	if m.rows < int64(m.vertices) {
		return nil, r.Fail(s.Line, "the file ends after %d of the %d vertices that its header promises; is it cut short? A vertex without neighbours needs an empty line", m.rows, m.vertices)
	}
	if source := r.Source; source.Size == 0 && !source.Packed && source.Last != '\n' && m.skew != 0 && m.entries < 2*m.edges {
		return nil, r.Fail(s.Line, "the input ends in the middle of its last line; is it cut short?")
	}
	g, err := m.finish()
	if err == nil && g.Info().Edges() != m.edges && m.entries != 2*m.edges {
		r.Note(1, formats.Repaired, headerLine, "the header says %d edges, but the lists have %d", m.edges, g.Info().Edges())
	}
	return g, m.foresee(err)
}

// largest returns the size that the header promises, as far as the file has bytes for it.
func (m *metisReader) largest() diskgraph.Info {
	info := diskgraph.Info{Schema: m.Schema, Vertices: m.vertices, Arcs: 2 * m.edges}
	if size := m.Source.Size; size > 0 && !m.Source.Packed {
		info.Vertices = int(min(int64(m.vertices), size))
		info.Arcs = min(info.Arcs, size)
	}
	return info
}

// foresee completes a refusal. A repair holds the weights of the vertices twice, beside its sort.
func (m *metisReader) foresee(err error) error {
	most := m.largest()
	return m.Foresee(err, most, int64(24*most.Constraints*most.Vertices))
}

func (m *metisReader) finish() (diskgraph.Graph, error) {
	if m.stream != nil {
		return m.finishStream(), nil
	}
	if err := m.endLoop(); err != nil {
		return nil, err
	}
	g, err := m.writer.Finish()
	if err == nil && (m.skew != 0 || m.suspect || m.late != nil) {
		return m.repair(g)
	}
	return g, err
}

func (m *metisReader) explain(found *defects.Findings, line int64, column int, field string) (uint64, bool) {
	switch {
	case column == 0 && m.Sizes:
		textio.ExplainField(found, line, "size", field)
	case column < m.prefix() || (column-m.prefix())%m.stride() == 1:
		return textio.ParseWeight(found, line, []byte(field), false), true
	default:
		textio.ExplainField(found, line, "neighbour", field)
	}
	return 0, false
}

// deepBudget is the least whose threads have room for a deep pipeline.
const deepBudget = 128 << 20

func (m *metisReader) readLists(d *textio.Dialect, s *textio.Splitter) error {
	// A header may be wrong, but a file cannot hold more than it has bytes for.
	least := diskgraph.Info{Schema: m.Schema, Vertices: m.vertices}
	if size := m.Source.Size; size > 0 && !m.Source.Packed {
		least.Vertices = int(min(int64(m.vertices), size))
		least.Arcs = min(2*m.edges, size/2)
	}
	if err := m.Admit(least, m.largest(), 0); err != nil {
		return err
	}
	if err := m.startStream(least); err != nil {
		return err
	} else if m.stream == nil {
		if err := m.writer.Expect(least.Vertices, least.Arcs); err != nil {
			return err
		}
	}
	parsers := make([]metisParser, m.WS.Workers())
	return parallel.Pipeline[metisBlock]{
		Next: func(b *metisBlock) (bool, error) {
			more, err := s.Next(&b.Block)
			b.first = m.rows
			if more && !b.More {
				m.rows += int64(b.Rows)
			}
			return more, err
		},
		Work: func(worker int, b *metisBlock) error {
			parsers[worker].header = m.header
			parsers[worker].parseBlock(d, b)
			return nil
		},
		Commit: m.commit,
		Deep:   m.WS.Memory() >= deepBudget,
	}.Run(m.Ctx, m.WS.Workers())
}

func (m *metisReader) commit(b *metisBlock) error {
	if err := m.Record(b.Found); err != nil || b.lists.Len() == 0 {
		return err
	}
	m.entries += b.entries
	m.skew += b.skew
	m.suspect = m.suspect || b.repeats
	m.Report.Loops += int64(len(b.loops))
	if head, _ := b.lists.Arcs(b.lists.First); len(head) > 0 {
		m.suspect = m.suspect || int64(head[0]) <= m.last
		m.last = int64(head[len(head)-1])
	}
	if !b.More {
		m.last = -1
	}
	if m.stream != nil {
		return m.streamLists(b)
	}
	if len(b.lines) == 0 {
		m.place(b.first, b.Line)
	}
	for row, line := range b.lines {
		m.place(b.first+int64(row), line)
	}
	if b.fractions || m.late != nil {
		if err := m.postpone(b); err != nil {
			return err
		}
	}
	if err := m.takeLoops(b.loops); err != nil {
		return err
	}
	return errors.Join(m.writer.Append(&b.lists),
		m.writer.AppendValues(diskgraph.VertexSizes, b.sizes), m.writer.AppendValues(diskgraph.VertexWeights, b.weights))
}

// takeLoops merges the repeats among the loops of a block, and passes on all but the last.
func (m *metisReader) takeLoops(loops []arc) error {
	for _, loop := range loops {
		if m.loop != nil && m.loop.target == loop.target {
			m.loop.weight = min(m.loop.weight+loop.weight, diskgraph.MaxWeight)
			continue
		}
		if err := m.endLoop(); err != nil {
			return err
		}
		m.loop = &loop
	}
	return nil
}

func (m *metisReader) endLoop() error {
	if m.loop == nil {
		return nil
	}
	return m.writer.AppendLoop(m.loop.target, m.loop.weight)
}

func (m *metisReader) place(v, line int64) {
	if n := len(m.shifts); n == 0 || m.shifts[n-1][1]-m.shifts[n-1][0] != uint64(line-v) {
		m.shifts = extmem.Append(m.arena, m.shifts, [2]uint64{uint64(v), uint64(line)})
	}
}

func (m *metisReader) lineOf(v uint32) int64 {
	shift := m.shifts[sort.Search(len(m.shifts), func(i int) bool { return m.shifts[i][0] > uint64(v) })-1]
	return int64(shift[1] + uint64(v) - shift[0])
}
