package store

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
)

// An op says what a layer does with an edge. The numbers are stored.
type op int64

const (
	setOp    op = 0
	addOp    op = 1
	removeOp op = 2
	// In a layer with mixedOp, an arc weighs its weight times opRange plus its op, and a
	// vertex the op of the last call that named it.
	mixedOp op = 3
)

const opRange = 4

// A layer is a graph of changes. Its vertices are in the order of their ids.
type layer struct {
	diskgraph.Graph
	op op
	// weighted is set if its edges make the store's graph weighted.
	weighted bool
}

func (l layer) size() int64 { return int64(l.Info().Vertices) + l.Info().Arcs }

// newLayer returns the layer of a call. Closing it leaves the graph open.
func newLayer(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, how op) (l layer, err error) {
	info := g.Info()
	l = layer{op: how, weighted: how == addOp || how == setOp && info.Weighted}
	schema := info.Schema
	schema.Named, schema.OneBased, schema.Constraints, schema.VertexDecimals, schema.Sizes = true, false, 0, 0, false
	switch file, stored := g.(*diskgraph.File); {
	case info.Reordered:
		l.Graph, err = resort(ctx, ws, g, schema, 0)
	case stored && schema == info.Schema:
		l.Graph = file.Borrow()
	default:
		w := diskgraph.NewWriter(ws, schema, diskgraph.Destination{})
		defer w.Close()
		if err = cmp.Or(w.CopyLists(ctx, g), w.CopyColumns(g)); err == nil {
			l.Graph, err = w.Finish()
		}
	}
	return l, err
}

// sink replaces the layer by one that does what the layer below does, and then this one. If
// that is the lowest, so is the result: a plain graph. After an error the layer is as it was.
func (l *layer) sink(ctx context.Context, ws *extmem.Workspace, below layer, lowest bool) error {
	sides, kinds := [2]layer{below, *l}, [2]idKind{}
	for i, side := range sides {
		var err error
		if kinds[i], err = kindOf(side); err != nil {
			return err
		}
	}
	kind := max(kinds[0], kinds[1])
	for i, side := range sides {
		if kind == textIDs && kinds[i] != textIDs {
			sorted, err := resort(ctx, ws, side, side.Info().Schema, kind)
			if err != nil {
				return err
			}
			defer sorted.Close()
			sides[i].Graph = sorted
		}
	}
	merged, err := merge(ctx, ws, sides, kind, lowest)
	if err != nil {
		return err
	}
	// The ids that made the others texts may be gone.
	if left, err := kindOf(merged); err != nil {
		return errors.Join(err, merged.Close())
	} else if left < kind {
		unsorted := merged.Graph
		defer unsorted.Close()
		if merged.Graph, err = resort(ctx, ws, unsorted, unsorted.Info().Schema, 0); err != nil {
			return err
		}
	}
	_ = l.Close() // it is scratch
	*l = merged
	return nil
}

// A cursor reads the lists of a layer, in order, with the op of each arc.
type cursor struct {
	layer
	ws     *extmem.Workspace
	arena  *extmem.Arena
	reader diskgraph.Reader
	index  diskgraph.Index
	chunk  *diskgraph.Chunk
	next   int // chunk
	hub    diskgraph.Chunk
	// The weights are multiplied by ten to this.
	shift int
}

func newCursor(ws *extmem.Workspace, l layer, decimals int) *cursor {
	return &cursor{layer: l, ws: ws, arena: ws.NewArena(), reader: l.NewReader(), index: l.Index(), chunk: &diskgraph.Chunk{}, shift: decimals - l.Info().EdgeDecimals}
}

func (c *cursor) close() {
	c.reader.Close()
	c.arena.Free()
}

// list returns the arcs of a vertex, which is not before the last.
func (c *cursor) list(v uint32) (targets []uint32, weights []int64, err error) {
	if v >= c.chunk.End() {
		for c.index.Vertex[c.next+1] <= v {
			c.next++
		}
		if c.index.Pieces(c.next) > 1 {
			c.chunk, err = &c.hub, c.readHub(v)
		} else {
			c.chunk, err = c.reader.Read(c.next, 0, c.index.Len())
		}
		if err != nil {
			return nil, nil, err
		}
	}
	targets, weights = c.chunk.Arcs(v)
	return targets, weights, nil
}

// hubArcBytes is the memory for each arc of a hub that is being merged.
const hubArcBytes = 40

func (c *cursor) readHub(v uint32) error {
	arcs := c.index.Arc[c.next+1] - c.index.Arc[c.next]
	c.arena.Free()
	if err := c.ws.Require(hubArcBytes*arcs, "merging the edges of a hub"); err != nil {
		return err
	}
	c.hub = diskgraph.Chunk{First: v, Offsets: []int64{0, arcs}, Targets: extmem.Make[uint32](c.arena, int(arcs))[:0]}
	if c.Info().Weighted {
		c.hub.Weights = extmem.Make[int64](c.arena, int(arcs))[:0]
	}
	for piece := range c.index.Pieces(c.next) {
		part, err := c.reader.Read(c.next, piece, c.index.Len())
		if err != nil {
			return err
		}
		targets, weights := part.Arcs(v)
		c.hub.Targets, c.hub.Weights = append(c.hub.Targets, targets...), append(c.hub.Weights, weights...)
	}
	return nil
}

// at returns the op and the weight of an arc.
func (c *cursor) at(weights []int64, i int) (op, int64) {
	how, weight := c.op, diskgraph.WeightAt(weights, i)
	if how == mixedOp {
		how, weight = op(weight%opRange), weight/opRange
	}
	switch {
	case how == removeOp:
		return how, 0
	case c.shift > 0 && weight > 0:
		return how, weight * int64(math.Pow10(c.shift))
	case c.shift < 0 && weight > 0:
		return how, max(1, int64(math.Round(float64(weight)*math.Pow10(c.shift))))
	}
	return how, weight
}

// vertexOp returns the op of the last call that named a vertex.
func (c *cursor) vertexOp(v uint32) (op, error) {
	how := [1]int64{int64(c.op)}
	if c.op != mixedOp {
		return c.op, nil
	}
	err := c.reader.Values(diskgraph.VertexWeights, int(v), how[:])
	return op(how[0]), err
}

// ascending returns the places of targets in ascending order, or nil if they are.
func ascending(targets []uint32) []uint32 {
	if slices.IsSorted(targets) {
		return nil
	}
	order := make([]uint32, len(targets))
	for i := range order {
		order[i] = uint32(i)
	}
	slices.SortFunc(order, func(a, b uint32) int { return cmp.Compare(targets[a], targets[b]) })
	return order
}
