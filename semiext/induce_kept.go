package semiext

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// InduceKept returns the subgraph of the vertices that pass a test, in their order and without ids. The
// caller must close it. The test is asked about ascending runs of vertices, within extmem.Guard.
//
// It copies the graph once if a quarter of the memory holds a bit and a half for each vertex. Otherwise each
// copy drops the vertices of one window, from the last to the first, so that those below keep their numbers.
func InduceKept(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, keep func(v uint32) bool, to diskgraph.Destination) (diskgraph.Graph, error) {
	const leastWindow, verticesPerByte = 1 << 20, 5
	return induceByWindows(ctx, ws, g, keep, to, int(max(leastWindow, ws.Available()/4*verticesPerByte)))
}

func induceByWindows(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, keep func(v uint32) bool, to diskgraph.Destination, size int) (diskgraph.Graph, error) {
	var made diskgraph.Graph
	for hi := g.Info().Vertices; ; hi -= size {
		lo := max(0, hi-size)
		where := diskgraph.Destination{}
		if lo == 0 {
			where = to
		}
		var next diskgraph.Graph
		err := extmem.Guard(func() (err error) {
			a := ws.NewArena()
			defer a.Free()
			w := newWindow(a, uint32(lo), uint32(hi), keep)
			if w.dropped > 0 || lo == 0 {
				next, err = w.copy(ctx, ws, g, where)
			}
			return err
		})
		if made != nil && (next != nil || err != nil) {
			_ = made.Close() // it is only scratch
		}
		if err != nil || lo == 0 {
			return next, err
		}
		if next != nil {
			g, made = next, next
		}
	}
}

// A window renumbers all vertices for the loss of some of [lo, hi).
type window struct {
	lo, hi, dropped uint32
	gaps            bitset.Set
	// before counts the gaps below each word.
	before []uint32
}

func newWindow(a *extmem.Arena, lo, hi uint32, keep func(v uint32) bool) *window {
	words := bitset.Words(int(hi - lo))
	w := &window{lo: lo, hi: hi, gaps: extmem.Make[uint64](a, words), before: extmem.Make[uint32](a, words)}
	for i := range hi - lo {
		if i%64 == 0 {
			w.before[i/64] = w.dropped
		}
		if !keep(lo + i) {
			w.gaps.Add(i)
			w.dropped++
		}
	}
	return w
}

// place returns the new number of a vertex, if it is kept.
func (w *window) place(v uint32) (place uint32, kept bool) {
	switch {
	case v < w.lo:
		return v, true
	case v >= w.hi:
		return v - w.dropped, true
	}
	i := v - w.lo
	return v - w.gaps.Rank(w.before, i), !w.gaps.Has(i)
}

func (w *window) copy(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, to diskgraph.Destination) (diskgraph.Graph, error) {
	info := g.Info()
	progress.From(ctx).Begin("induce", "", info.Arcs, progress.Arcs)
	schema := diskgraph.Schema{Weighted: info.Weighted, Constraints: info.Constraints, Sizes: info.Sizes, EdgeDecimals: info.EdgeDecimals, VertexDecimals: info.VertexDecimals}
	out := diskgraph.NewWriter(ws, schema, to)
	defer out.Close()
	if err := w.copyLists(ctx, ws, out, g); err != nil {
		return nil, err
	}
	for _, column := range []diskgraph.Column{diskgraph.VertexWeights, diskgraph.VertexSizes} {
		if err := w.copyColumn(out, g, column); err != nil {
			return nil, err
		}
	}
	err := diskgraph.EachLoop(g, func(v uint32, weight int64) error {
		if place, kept := w.place(v); kept {
			return out.AppendLoop(place, weight)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return out.Finish()
}

func (w *window) copyLists(ctx context.Context, ws *extmem.Workspace, out *diskgraph.Writer, g diskgraph.Graph) error {
	var lists diskgraph.Chunk
	return diskgraph.EachChunk(ctx, ws, g, func(c *diskgraph.Chunk) error {
		lists.Reset(0)
		for v := c.First; v < c.End(); v++ {
			if _, kept := w.place(v); !kept {
				continue
			}
			targets, weights := c.Arcs(v)
			for i, t := range targets {
				place, kept := w.place(t)
				if !kept {
					continue
				}
				lists.Targets = append(lists.Targets, place)
				if weights != nil {
					lists.Weights = append(lists.Weights, weights[i])
				}
			}
			lists.EndVertex()
			lists.More = c.More && v == c.End()-1
		}
		return out.Append(&lists)
	})
}

func (w *window) copyColumn(out *diskgraph.Writer, g diskgraph.Graph, column diskgraph.Column) error {
	width := g.Info().Width(column)
	var rows []int64
	return diskgraph.EachValues(g, column, func(first int, values []int64) error {
		rows = rows[:0]
		for i := range len(values) / width {
			if _, kept := w.place(uint32(first + i)); kept {
				rows = append(rows, values[i*width:][:width]...)
			}
		}
		return out.AppendValues(column, rows)
	})
}
