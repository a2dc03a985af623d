package vertexfiles

import (
	"context"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

// A Migration is the change from one partition to the next.
type Migration struct {
	// From has the old block of each vertex that had one, and To the new blocks.
	From *diskgraph.Tags
	To   diskgraph.LabelRuns
	// Whole also lists the vertices that come, without an old block, and those that go, without a new one.
	Whole bool
	// Gone, if set, has those that go.
	Gone *Absentees
}

// WriteMoves writes a row with the id, the old block and the new one for each vertex that has changed blocks,
// in the order of the ids. Those that go come last.
func WriteMoves(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, m Migration, format formats.Format) error {
	a := ws.NewArena()
	defer a.Free()
	t, err := NewTabulator(ws, a, g)
	if err == nil && format == formats.NumPy {
		t.largest, t.longest, err = m.Gone.widen(ctx, g.Info(), t.largest, t.longest)
	}
	if err != nil {
		return err
	}
	moves := extmem.NewSorter[[3]uint64](ws, ws.Available()/2)
	defer moves.Close()
	var rows int
	err = extmem.Guard(func() (err error) {
		rows, err = m.sort(ctx, g, moves)
		return err
	})
	if err != nil {
		return err
	}
	columns := []Column{{Name: "id", Vertex: true}, {Name: "from", Optional: m.Whole}, {Name: "to", Optional: m.Whole}}
	return t.Write(w, format, columns, rows+m.Gone.Len(), func(add func([]int64) error) error {
		row := make([]int64, 3)
		err := moves.Each(ctx, func(move [3]uint64) error {
			row[0] = int64(move[1])
			row[1] = int64(uint32(move[2]>>32)+1) - 1 // so that Untagged is -1
			row[2] = int64(uint32(move[2]))
			return add(row)
		})
		if err != nil {
			return err
		}
		return m.Gone.each(ctx, func(number uint64, text []byte, block uint32) error {
			t.foreign.number, t.foreign.text = number, text
			return add(append(row[:0], -1, int64(block), -1))
		})
	})
}

// sort adds the id, the vertex and both blocks of each row to a sorter, and counts them.
func (m Migration) sort(ctx context.Context, g diskgraph.Graph, moves *extmem.Sorter[[3]uint64]) (rows int, err error) {
	r := g.NewReader()
	defer r.Close()
	var ids []int64
	first := 0
	err = m.To(func(labels []uint32) error {
		ids = slices.Grow(ids[:0], len(labels))[:len(labels)]
		for i := range ids {
			ids[i] = int64(first + i)
		}
		if g.Info().Reordered {
			if err := r.Values(diskgraph.VertexIDs, first, ids); err != nil {
				return err
			}
		}
		for i, old := range m.From.Between(first, first+len(labels)) {
			if old == labels[i] || old == diskgraph.Untagged && !m.Whole {
				continue
			}
			rows++
			if err := moves.Put(ctx, [3]uint64{uint64(ids[i]), uint64(first + i), uint64(old)<<32 | uint64(labels[i])}); err != nil {
				return err
			}
		}
		first += len(labels)
		return nil
	})
	return rows, err
}
