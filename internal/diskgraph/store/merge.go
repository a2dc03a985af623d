package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/progress"
)

// absent stands for the vertex of an id that a layer lacks.
const absent = math.MaxUint32

// A merger makes one layer of a lower and an upper one, whose ids are in the same order:
//
//  1. number: each vertex gets its place among those of both.
//  2. prune: if the result is the lowest layer, the vertices that go are found.
//  3. write: the lists of each id are merged.
type merger struct {
	ctx    context.Context
	ws     *extmem.Workspace
	arena  *extmem.Arena
	layers [2]layer
	kind   idKind
	lowest bool
	schema diskgraph.Schema

	places [2][]uint32
	// gone has the places of the vertices that go, and before their number below each word.
	gone   bitset.Set
	before []uint32
	count  int
	// positions is set if the ids are 0, 1, 2, ...
	positions bool
}

// A lane merges lists on one thread, for ids that ascend.
type lane struct {
	*merger
	sides [2]*cursor
}

func merge(ctx context.Context, ws *extmem.Workspace, layers [2]layer, kind idKind, lowest bool) (layer, error) {
	m := &merger{ctx: ctx, ws: ws, arena: ws.NewArena(), layers: layers, kind: kind, lowest: lowest}
	defer m.arena.Free()
	lower, upper := layers[0].Info(), layers[1].Info()
	if err := ws.Require(17*int64(lower.Vertices+upper.Vertices)/4, "merging the store's layers"); err != nil {
		return layer{}, err
	} else if lowest {
		m.layers[0].op = setOp
	}
	progress.From(ctx).Begin("merge", "the store's layers", lower.Arcs+upper.Arcs, progress.Arcs)
	result := layer{op: setOp, weighted: layers[0].weighted || layers[1].weighted}
	if m.schema = (diskgraph.Schema{Named: true, Weighted: result.weighted, EdgeDecimals: commonDecimals(layers)}); !lowest {
		result.op, m.schema.Weighted, m.schema.Constraints = mixedOp, true, 1
	}
	m.places = [2][]uint32{extmem.Make[uint32](m.arena, lower.Vertices), extmem.Make[uint32](m.arena, upper.Vertices)}
	err := m.number()
	if err == nil && lowest && layers[1].op >= removeOp {
		err = m.prune()
	}
	if err == nil {
		result.Graph, err = m.write()
	}
	return result, err
}

// commonDecimals returns the most decimals of either layer, or fewer if the weights would overflow.
func commonDecimals(layers [2]layer) int {
	decimals, total := math.MinInt, 0.0
	for _, l := range layers {
		info := l.Info()
		weight := float64(info.ArcWeight) / math.Pow10(info.EdgeDecimals)
		switch l.op {
		case mixedOp:
			weight /= opRange
		case removeOp:
			weight, info.EdgeDecimals = 0, 0
		}
		decimals, total = max(decimals, info.EdgeDecimals), total+weight
	}
	for total*math.Pow10(decimals) > 1.5*maxWeight {
		decimals--
	}
	return decimals
}

// each passes visit every id of either layer, in order, with its vertex in each or absent.
func (m *merger) each(visit func(x id, vertices [2]uint32) error) error {
	lower, upper := newIDReader(m.layers[0], m.kind), newIDReader(m.layers[1], m.kind)
	defer lower.close()
	defer upper.close()
	err := cmp.Or(lower.next(), upper.next())
	for i := 0; err == nil && (!lower.done() || !upper.done()); i++ {
		order := 1
		if upper.done() {
			order = -1
		} else if !lower.done() {
			order = m.kind.compare(lower.id, upper.id)
		}
		x, vertices := &lower.id, [2]uint32{uint32(lower.read - 1), uint32(upper.read - 1)}
		if order < 0 {
			vertices[1] = absent
		} else if order > 0 {
			x, vertices[0] = &upper.id, absent
		}
		if err = visit(*x, vertices); err == nil && order <= 0 {
			err = lower.next()
		}
		if err == nil && order >= 0 {
			err = upper.next()
		}
		if i%idBatch == 0 && err == nil {
			err = m.ctx.Err()
		}
	}
	return err
}

func (m *merger) number() error {
	return m.each(func(x id, vertices [2]uint32) error {
		for side, v := range vertices {
			if v != absent {
				m.places[side][v] = uint32(m.count)
			}
		}
		if m.count, m.positions = m.count+1, x.number == uint64(m.count); m.count > diskgraph.MaxVertices {
			return fmt.Errorf("a graph can have at most %d vertices", diskgraph.MaxVertices)
		}
		return nil
	})
}

func (m *merger) newLane() lane {
	return lane{m, [2]*cursor{newCursor(m.ws, m.layers[0], m.schema.EdgeDecimals), newCursor(m.ws, m.layers[1], m.schema.EdgeDecimals)}}
}

func (n lane) close() {
	n.sides[0].close()
	n.sides[1].close()
}

func (m *merger) prune() error {
	n, out := m.newLane(), &diskgraph.Chunk{}
	defer n.close()
	gone, kept := bitset.Set(extmem.Make[uint64](m.arena, bitset.Words(m.count))), uint64(0)
	err := m.each(func(x id, vertices [2]uint32) (err error) {
		how := setOp
		if vertices[1] != absent {
			how, err = n.sides[1].vertexOp(vertices[1])
		}
		if how == removeOp && err == nil {
			out.Reset(0)
			if err = n.appendList(out, vertices, true); len(out.Targets) == 0 {
				gone.Add(m.places[1][vertices[1]])
				return err
			}
		}
		kept, m.positions = kept+1, x.number == kept
		return err
	})
	if int(kept) < m.count {
		m.gone, m.before = gone, extmem.Make[uint32](m.arena, len(gone)+1)
		for i, word := range gone {
			m.before[i+1] = m.before[i] + uint32(bits.OnesCount64(word))
		}
	}
	return err
}

// slotCost is about the vertices plus arcs that a thread merges at a time.
const slotCost = 1 << 17

// A slot is some ids that stay, and what becomes of them.
type slot struct {
	vertices [][2]uint32
	lists    diskgraph.Chunk
	ops      []int64
}

func (m *merger) write() (diskgraph.Graph, error) {
	w := &idWriter{schema: withIDs(m.schema, m.kind, m.positions)}
	w.Writer = diskgraph.NewWriter(m.ws, w.schema, diskgraph.Destination{})
	defer w.Close()
	lanes := make([]lane, m.ws.Affording(laneBytes).Workers())
	for i := range lanes {
		lanes[i] = m.newLane()
		defer lanes[i].close()
	}
	next, stop := iter.Pull2(m.batches(w.add))
	defer stop()
	err := parallel.Pipeline[slot]{
		Next: func(s *slot) (bool, error) {
			vertices, err, more := next()
			s.vertices = append(s.vertices[:0], vertices...)
			return more, err
		},
		Work: func(worker int, s *slot) error { return lanes[worker].fill(s) },
		Commit: func(s *slot) error {
			w.mu.Lock()
			defer w.mu.Unlock()
			progress.From(m.ctx).Advance(int64(len(s.lists.Targets)))
			return cmp.Or(w.Append(&s.lists), w.AppendValues(diskgraph.VertexWeights, s.ops))
		},
	}.Run(m.ctx, len(lanes))
	if err != nil {
		return nil, err
	}
	return w.finish()
}

// laneBytes is about the memory of a lane's slots.
const laneBytes = 40 * slotCost

var errStopped = errors.New("stopped")

// batches yields the ids that stay, a slot's worth at a time, and passes each to add.
func (m *merger) batches(add func(id) error) iter.Seq2[[][2]uint32, error] {
	return func(yield func([][2]uint32, error) bool) {
		var batch [][2]uint32
		var chunks [2]int
		cost, indexes := int64(0), [2]diskgraph.Index{m.layers[0].Index(), m.layers[1].Index()}
		err := m.each(func(x id, vertices [2]uint32) error {
			if m.gone != nil && vertices[1] != absent && m.gone.Has(m.places[1][vertices[1]]) {
				return nil
			}
			for side, v := range vertices {
				for index := &indexes[side]; v != absent && index.Vertex[chunks[side]] <= v; chunks[side]++ {
					cost += index.Arc[chunks[side]+1] - index.Arc[chunks[side]]
				}
			}
			if batch, cost = append(batch, vertices), cost+1; cost >= slotCost {
				if !yield(batch, nil) {
					return errStopped
				}
				batch, cost = batch[:0], 0
			}
			return add(x)
		})
		if !errors.Is(err, errStopped) {
			yield(batch, err)
		}
	}
}

func (n lane) fill(s *slot) error {
	out := &s.lists
	out.Reset(0)
	s.ops = s.ops[:0]
	for _, vertices := range s.vertices {
		if err := n.appendList(out, vertices, false); err != nil {
			return err
		}
		if out.EndVertex(); !n.lowest {
			side := 1
			if vertices[1] == absent {
				side = 0
			}
			how, err := n.sides[side].vertexOp(vertices[side])
			if s.ops = append(s.ops, int64(how)); err != nil {
				return err
			}
		}
	}
	for i := 0; n.gone != nil && i < len(out.Targets); i++ {
		t := out.Targets[i]
		out.Targets[i] -= n.before[t>>6] + uint32(bits.OnesCount64(n.gone[t>>6]&(1<<(t&63)-1)))
	}
	return nil
}
