package formats

import (
	"errors"
	"sort"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/progress"
)

// A metisReader streams a METIS file into a graph. A hash tells on the way whether
// the lists are symmetric, so only a defective file is sorted.
type metisReader struct {
	*reader
	header
	writer *diskgraph.Writer
	arena  *extmem.Arena

	rows, entries int64
	skew          uint64
	suspect       bool  // a list may name a vertex twice
	last          int64 // the last target of an unfinished list, or -1
	// shifts has a vertex and its line wherever a comment breaks the sequence.
	shifts [][2]uint64
}

func (r *reader) readMETIS() (diskgraph.Graph, error) {
	m := &metisReader{reader: r, arena: r.ws.NewArena(), last: -1}
	defer m.arena.Free()
	s := &splitter{dialect: &dialect{comments: "%", explain: m.explain}, source: r.source, ledger: &r.ledger}
	s.whole = func(fields int) bool { return fields > m.prefix() && (fields-m.prefix())%m.stride() == 0 }
	var err error
	if m.header, err = readHeader(s); err != nil {
		return nil, err
	}
	headerLine := s.line
	m.writer = r.newWriter(m.Schema)
	defer m.writer.Close()
	if err := m.readLists(s); err != nil {
		return nil, err
	}
	if m.rows < int64(m.vertices) {
		return nil, r.fail(s.line, "the file ends after %d of the %d vertices that its header promises; is it cut short? A vertex without neighbours needs an empty line", m.rows, m.vertices)
	}
	g, err := m.writer.Finish()
	if err == nil && (m.skew != 0 || m.suspect) {
		g, err = m.repair(g)
	}
	if err == nil && g.Info().Edges() != m.edges && m.entries != 2*m.edges {
		r.note(1, Repaired, headerLine, "the header says %d edges, but the lists have %d", m.edges, g.Info().Edges())
	}
	return g, err
}

func (m *metisReader) explain(found *findings, line int64, column int, field string) {
	what := "neighbour"
	if column < m.prefix() || (column-m.prefix())%m.stride() == 1 {
		what = "weight"
	}
	explainField(found, line, what, field)
}

func (m *metisReader) readLists(s *splitter) error {
	// A header may be wrong, but a file cannot hold more than it has bytes for.
	least := diskgraph.Info{Schema: m.Schema, Vertices: m.vertices}
	if size := m.source.size; size > 0 && !m.source.packed {
		least.Vertices, least.Arcs = int(min(int64(m.vertices), size)), min(2*m.edges, size/2)
	}
	if err := m.admit(least); err != nil {
		return err
	}
	if err := m.writer.Expect(least.Vertices, least.Arcs); err != nil {
		return err
	}
	parsers := make([]metisParser, m.ws.Workers())
	return parallel.Pipeline[metisBlock]{
		Next: func(b *metisBlock) (bool, error) {
			more, err := s.next(&b.block)
			if b.first = m.rows; more && !b.more {
				m.rows += int64(b.rows)
			}
			return more, err
		},
		Work: func(worker int, b *metisBlock) error {
			parsers[worker].header = m.header
			parsers[worker].parseBlock(s.dialect, b)
			return nil
		},
		Commit: m.commit,
	}.Run(m.ctx, m.ws.Workers())
}

func (m *metisReader) commit(b *metisBlock) error {
	if err := m.record(b.found); err != nil || b.lists.Len() == 0 {
		return err
	}
	m.entries, m.skew, m.suspect = m.entries+b.entries, m.skew+b.skew, m.suspect || b.repeats
	m.report.Loops += b.loops
	if head, _ := b.lists.Arcs(b.lists.First); len(head) > 0 {
		m.suspect, m.last = m.suspect || int64(head[0]) <= m.last, int64(head[len(head)-1])
	}
	if !b.more {
		m.last = -1
	}
	if len(b.lines) == 0 {
		m.place(b.first, b.line)
	}
	for row, line := range b.lines {
		m.place(b.first+int64(row), line)
	}
	return errors.Join(m.writer.Append(&b.lists),
		m.writer.AppendValues(diskgraph.VertexSizes, b.sizes), m.writer.AppendValues(diskgraph.VertexWeights, b.weights))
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

// repair rebuilds a graph from its arcs, says what was wrong, and closes it.
func (m *metisReader) repair(g diskgraph.Graph) (diskgraph.Graph, error) {
	defer g.Close()
	progress.From(m.ctx).Begin("repair", m.name, g.Info().Arcs, progress.Arcs)
	b := diskgraph.NewBuilder(m.ws, m.ws.Available()/2, m.vertices, g.Info().Arcs, true)
	defer b.Close()
	err := diskgraph.Ordered(m.ctx, m.ws.Limited(1), g, func(_ int, edges *[]diskgraph.Edge, p diskgraph.Piece) error {
		if p.Fresh {
			*edges = (*edges)[:0]
		}
		for v := p.First; v < p.End(); v++ {
			targets, weights := p.Arcs(v)
			for i, t := range targets {
				*edges = append(*edges, diskgraph.Edge{U: v, V: t, Weight: diskgraph.WeightAt(weights, i)})
			}
		}
		return nil
	}, func(edges *[]diskgraph.Edge) error { return b.Add(0, *edges) })
	if err != nil {
		return nil, err
	}
	// The defective graph is still in memory, so the repaired one gets less room.
	w := diskgraph.NewWriter(m.ws, m.Schema, diskgraph.Destination{Fits: m.fitsTwice})
	defer w.Close()
	tally, err := b.WriteLists(m.ctx, w)
	if err == nil {
		err = w.CopyColumns(g)
	}
	if err != nil {
		return nil, err
	}
	say := func(f diskgraph.Finding, pattern string) {
		m.note(f.Count, Repaired, m.lineOf(f.U), pattern, int64(f.U)+1, int64(f.V)+1)
	}
	say(tally.OneSided, "vertex %d lists %d, which does not list it back; the edge is kept")
	say(tally.Repeated, "vertex %d lists %d more than once; the repeats are merged")
	if m.Weighted {
		say(tally.Differing, "vertices %d and %d give their edge different weights; the larger is kept")
	}
	m.report.Merged = tally.Repeated.Count
	return w.Finish()
}

func (r *reader) fitsTwice(info diskgraph.Info) bool {
	info.Arcs *= 2
	return r.options.Fits != nil && r.options.Fits(info)
}
