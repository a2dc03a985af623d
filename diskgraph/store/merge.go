package store

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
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

	sides [2]*cursor
	out   diskgraph.Chunk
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
		if l.op == mixedOp {
			weight /= opRange
		} else if l.op == removeOp {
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
		switch u, v := uint32(lower.read-1), uint32(upper.read-1); {
		case order < 0:
			err = cmp.Or(visit(lower.id, [2]uint32{u, absent}), lower.next())
		case order > 0:
			err = cmp.Or(visit(upper.id, [2]uint32{absent, v}), upper.next())
		default:
			err = cmp.Or(visit(lower.id, [2]uint32{u, v}), lower.next(), upper.next())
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

// open starts a pass over the lists, and returns what ends it.
func (m *merger) open() func() {
	m.sides = [2]*cursor{newCursor(m.ws, m.layers[0], m.schema.EdgeDecimals), newCursor(m.ws, m.layers[1], m.schema.EdgeDecimals)}
	return func() {
		m.sides[0].close()
		m.sides[1].close()
	}
}

func (m *merger) prune() error {
	defer m.open()()
	gone, kept := bitset.Set(extmem.Make[uint64](m.arena, bitset.Words(m.count))), uint64(0)
	err := m.each(func(x id, vertices [2]uint32) (err error) {
		how := setOp
		if vertices[1] != absent {
			how, err = m.sides[1].vertexOp(vertices[1])
		}
		if m.out.Reset(0); how == removeOp && err == nil {
			if err = m.appendList(vertices, true); len(m.out.Targets) == 0 {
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

// flushCost is the vertices plus arcs that are written at a time.
const flushCost = 1 << 14

func (m *merger) write() (diskgraph.Graph, error) {
	defer m.open()()
	w := &idWriter{schema: withIDs(m.schema, m.kind, m.positions)}
	w.Writer = diskgraph.NewWriter(m.ws, w.schema, diskgraph.Destination{})
	defer w.Close()
	var ops []int64
	flush := func() error {
		defer m.out.Reset(m.out.End())
		for i := 0; m.gone != nil && i < len(m.out.Targets); i++ {
			t := m.out.Targets[i]
			m.out.Targets[i] -= m.before[t>>6] + uint32(bits.OnesCount64(m.gone[t>>6]&(1<<(t&63)-1)))
		}
		progress.From(m.ctx).Advance(int64(len(m.out.Targets)))
		err := cmp.Or(w.Append(&m.out), w.AppendValues(diskgraph.VertexWeights, ops))
		ops = ops[:0]
		return err
	}
	m.out.Reset(0)
	err := m.each(func(x id, vertices [2]uint32) error {
		if m.gone != nil && vertices[1] != absent && m.gone.Has(m.places[1][vertices[1]]) {
			return nil
		} else if err := cmp.Or(w.add(x), m.appendList(vertices, false)); err != nil {
			return err
		}
		if side := 1; !m.lowest {
			if vertices[1] == absent {
				side = 0
			}
			how, err := m.sides[side].vertexOp(vertices[side])
			if ops = append(ops, int64(how)); err != nil {
				return err
			}
		}
		if m.out.EndVertex(); m.out.Len()+len(m.out.Targets) < flushCost {
			return nil
		}
		return flush()
	})
	if err = cmp.Or(err, flush()); err != nil {
		return nil, err
	}
	return w.finish()
}

// A list is the arcs of a vertex in one layer that are yet to be merged.
type list struct {
	targets, order []uint32
	weights        []int64
	places         []uint32
	at             int
}

// head returns the index of the next arc, and its target's place, which is absent past the end.
func (l *list) head() (i int, place uint32) {
	if i = l.at; i == len(l.targets) {
		return i, absent
	} else if l.order != nil {
		i = int(l.order[i])
	}
	return i, l.places[l.targets[i]]
}

// appendList appends the merged arcs of an id. With probe set, one arc that stays is enough.
func (m *merger) appendList(vertices [2]uint32, probe bool) (err error) {
	var lists [2]list
	for side, v := range vertices {
		if l := &lists[side]; v != absent && err == nil {
			l.places = m.places[side]
			l.targets, l.weights, err = m.sides[side].list(v)
		}
	}
	lower, upper, out := &lists[0], &lists[1], &m.out
	if err != nil {
		return err
	} else if probe && len(lower.targets) > len(upper.targets) {
		out.Targets = extmem.Append(m.arena, out.Targets, 0)
		return nil
	}
	end := len(out.Targets)
	if out.Targets = extmem.Resize(m.arena, out.Targets, end+len(lower.targets)+len(upper.targets)); m.schema.Weighted {
		out.Weights = extmem.Resize(m.arena, out.Weights, len(out.Targets))
	}
	if len(upper.targets) == 0 && m.lowest {
		for i, t := range lower.targets {
			out.Targets[end+i] = lower.places[t]
		}
		for i := 0; m.schema.Weighted && i < len(lower.targets); i++ {
			_, out.Weights[end+i] = m.sides[0].at(lower.weights, i)
		}
		return nil
	}
	lower.order, upper.order = ascending(lower.targets), ascending(upper.targets)
	for {
		target, how, weight := m.nextArc(lower, upper)
		if target == absent {
			break
		} else if !m.lowest {
			weight = weight*opRange + int64(how)
		} else if how == removeOp {
			continue
		}
		if out.Targets[end] = target; m.schema.Weighted {
			out.Weights[end] = weight
		}
		end++
	}
	out.Targets, out.Weights = out.Targets[:end], out.Weights[:min(end, len(out.Weights))]
	return nil
}

// nextArc takes the arc with the next target from one list or from both.
func (m *merger) nextArc(lower, upper *list) (target uint32, how op, weight int64) {
	i, below := lower.head()
	j, above := upper.head()
	if below == absent && above == absent {
		return absent, 0, 0
	} else if below < above {
		lower.at++
		how, weight = m.sides[0].at(lower.weights, i)
		return below, how, weight
	}
	upper.at++
	if how, weight = m.sides[1].at(upper.weights, j); below != above {
		return above, how, weight
	}
	lower.at++
	if old, more := m.sides[0].at(lower.weights, i); how == addOp && old == addOp {
		weight += more
	} else if how == addOp {
		how, weight = setOp, weight+more
	}
	return above, how, weight
}
