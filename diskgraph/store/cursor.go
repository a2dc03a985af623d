package store

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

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
	// The weights are stored as from says, and wanted as to says. If neither packs them, they grow by factor.
	from, to diskgraph.Schema
	factor   int64
}

func newCursor(ws *extmem.Workspace, l layer, to diskgraph.Schema) *cursor {
	c := &cursor{layer: l, ws: ws, arena: ws.NewArena(), reader: l.NewReader(), index: l.Index(), chunk: &diskgraph.Chunk{}, from: l.Info().Schema, to: to}
	c.factor = units.Scaled{Value: 1, Decimals: c.from.EdgeDecimals}.At(to.EdgeDecimals)
	return c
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
		c.hub.Targets = append(c.hub.Targets, targets...)
		c.hub.Weights = append(c.hub.Weights, weights...)
	}
	return nil
}

// at returns the op and the weight of an arc.
func (c *cursor) at(weights []int64, i int) (op, int64) {
	how, weight := c.op, diskgraph.WeightAt(weights, i)
	switch how {
	case removeOp, keepOp:
		return how, 0
	case mixedOp:
		how = op(weight % opRange)
		weight /= opRange
	}
	if how == mixedOp {
		how = keepOp
	}
	if c.to.Packed {
		return how, c.from.EdgeWeight(weight).Pack()
	}
	return how, weight * c.factor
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
