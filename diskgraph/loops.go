package diskgraph

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
)

// Self-loops stand in a sparse column beside the lists. So the kernels, of which few have a use
// for them, never meet one, and a graph without any pays nothing.

var errLoops = fmt.Errorf("%w: its loops are out of order; copy or convert it again", ErrDamaged)

// A loopReader reads the loops of a graph in the order of their vertices.
type loopReader struct {
	reader       Reader
	info         Info
	read         int // values
	buffer, rest []int64
	least        int64 // the first vertex that may have the next loop
}

func newLoopReader(g Graph) *loopReader { return &loopReader{reader: g.NewReader(), info: g.Info()} }

func (r *loopReader) close() { r.reader.Close() }

// below passes yield the loops that are left of the vertices below end.
func (r *loopReader) below(end int, yield func(v uint32, weight int64) error) error {
	for {
		if len(r.rest) == 0 {
			r.buffer = sized(r.buffer, min(columnValues, 2*r.info.Loops-r.read))
			if len(r.buffer) == 0 {
				return nil
			}
			if err := r.reader.Values(loopColumn, r.read, r.buffer); err != nil {
				return err
			}
			r.rest = r.buffer
			r.read += len(r.buffer)
		}
		v, weight := r.rest[0], r.rest[1]
		if v < r.least || v >= int64(r.info.Vertices) || weight < 0 {
			return errLoops
		}
		if v >= int64(end) {
			return nil
		}
		r.rest, r.least = r.rest[2:], v+1
		if err := yield(uint32(v), weight); err != nil {
			return err
		}
	}
}

// EachLoop passes yield each vertex with a loop, in order, and the loop's weight.
func EachLoop(g Graph, yield func(v uint32, weight int64) error) error {
	if g.Info().Loops == 0 {
		return nil
	}
	r := newLoopReader(g)
	defer r.close()
	return r.below(g.Info().Vertices, yield)
}

// AppendLoop adds the loop of a vertex after those of all lower ones. Its weight counts only if the
// edges have weights.
func (w *Writer) AppendLoop(v uint32, weight int64) error {
	if !w.info.Weighted {
		weight = 1
	}
	counted := weight
	if w.info.Packed {
		counted = 1
	}
	if counted > MaxWeight/2-w.info.LoopWeight {
		return ErrTooHeavy
	}
	w.info.Loops++
	w.info.LoopWeight += counted
	return w.AppendValues(loopColumn, []int64{int64(v), weight})
}

// CopyLoops adds the loops of g.
func (w *Writer) CopyLoops(g Graph) error { return EachLoop(g, w.AppendLoop) }

// hasLoop reports whether a vertex lists itself, if the chunk starts with the given one.
func (c *Chunk) hasLoop(first uint32) bool {
	for i := range uint32(c.Len()) {
		if slices.Contains(c.Targets[c.Offsets[i]:c.Offsets[i+1]], first+i) {
			return true
		}
	}
	return false
}

// appendArcs adds arcs to the list that is being built. The weights may be nil.
func (c *Chunk) appendArcs(targets []uint32, weights []int64, lo, hi int) {
	c.Targets = append(c.Targets, targets[lo:hi]...)
	if weights != nil {
		c.Weights = append(c.Weights, weights[lo:hi]...)
	}
}

// appendSplitting is Append for lists with inline loops, which it moves to their column.
func (w *Writer) appendSplitting(c *Chunk) error {
	lists, out := *c, &w.split
	if !w.info.Weighted {
		lists.Weights = nil
	}
	out.Reset(c.First)
	for v := c.First; v < c.End(); v++ {
		targets, weights := lists.Arcs(v)
		at := slices.Index(targets, v)
		if at >= 0 {
			if err := w.AppendLoop(v, WeightAt(weights, at)); err != nil {
				return err
			}
			out.appendArcs(targets, weights, 0, at)
		}
		out.appendArcs(targets, weights, at+1, len(targets))
		out.EndVertex()
		last := v+1 == c.End()
		if last || out.Len()+len(out.Targets) >= chunkCost {
			out.More = last && c.More
			if err := w.Append(out); err != nil {
				return err
			}
			out.Reset(v + 1)
		}
	}
	return nil
}

// SplitLoops returns a copy of a graph with inline loops, in which those stand beside the lists.
func SplitLoops(ctx context.Context, ws *extmem.Workspace, g Graph, to Destination) (Graph, error) {
	schema := g.Info().Schema
	schema.InlineLoops = false
	w := NewWriter(ws, schema, to)
	defer w.Close()
	if err := errors.Join(EachChunk(ctx, ws, g, w.appendSplitting), w.CopyColumns(g)); err != nil {
		return nil, err
	}
	return w.Finish()
}

// InlineLoops undoes SplitLoops. A list that ascends still does, unless it is a hub's.
func InlineLoops(ctx context.Context, ws *extmem.Workspace, g Graph, to Destination) (Graph, error) {
	schema := g.Info().Schema
	schema.InlineLoops = true
	w := NewWriter(ws, schema, to)
	defer w.Close()
	loops := newLoopReader(g)
	defer loops.close()
	var out Chunk
	err := EachChunk(ctx, ws, g, func(c *Chunk) error {
		out.Reset(c.First)
		for v := c.First; v < c.End(); v++ {
			targets, weights := c.Arcs(v)
			at := 0
			err := loops.below(int(v)+1, func(_ uint32, weight int64) error {
				at, _ = slices.BinarySearch(targets, v)
				out.appendArcs(targets, weights, 0, at)
				out.Targets = append(out.Targets, v)
				if schema.Weighted {
					out.Weights = append(out.Weights, weight)
				}
				return nil
			})
			if err != nil {
				return err
			}
			out.appendArcs(targets, weights, at, len(targets))
			out.EndVertex()
		}
		out.More = c.More
		return w.Append(&out)
	})
	if err = errors.Join(err, w.CopyColumns(g)); err != nil {
		return nil, err
	}
	return w.Finish()
}
