package diskgraph

import (
	"cmp"
	"context"
	"fmt"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
)

// An Edge is one entry of an edge list.
type Edge struct {
	U, V   uint32
	Weight int64 // from 0 to MaxWeight; ignored unless the graph is weighted
}

// A Finding counts the edges of some kind, and keeps the least as it was given.
type Finding struct {
	Count int64
	U, V  uint32
}

func (f *Finding) add(count int64, u, v uint32) {
	if f.Count == 0 {
		f.U, f.V = u, v
	}
	f.Count += count
}

// A Tally says what a Builder did to its input.
type Tally struct {
	Loops  int64 // dropped
	Merged int64 // entries that named an edge again, in either direction

	// A Builder that tracks directions also finds:
	Repeated  Finding // entries that named an edge again in the same direction
	OneSided  Finding // edges given in one direction only
	Differing Finding // edges whose two directions had different weights
}

// A Builder symmetrises, sorts and merges edges that come in any order. Repeats in
// one direction add up their weights, and an edge takes its heavier direction.
type Builder struct {
	// A key is an arc's source and target. A value is twice the weight, plus 1 for
	// the arc that runs against the entry. One of the two sorters is nil.
	plain  *extmem.Sorter[[1]uint64]
	valued *extmem.Sorter[[2]uint64]
	keys   [][1]uint64
	pairs  [][2]uint64

	entries int64
	largest uint32
	tally   Tally
}

// builderBatch is how many edges go to the sorter at a time.
const builderBatch = 1 << 11

// NewBuilder returns a Builder that takes at most the given bytes of memory. It
// must track directions, which doubles its work, if the graph is weighted.
func NewBuilder(ws *extmem.Workspace, memory int64, trackDirections bool) *Builder {
	if trackDirections {
		return &Builder{valued: extmem.NewSorter[[2]uint64](ws, memory)}
	}
	return &Builder{plain: extmem.NewSorter[[1]uint64](ws, memory)}
}

// Add takes edges. Calls must not overlap.
func (b *Builder) Add(ctx context.Context, edges []Edge) (err error) {
	for ; len(edges) > 0 && err == nil; edges = edges[min(len(edges), builderBatch):] {
		keys, pairs, largest := b.keys[:0], b.pairs[:0], b.largest
		for _, e := range edges[:min(len(edges), builderBatch)] {
			forth, back := uint64(e.U)<<32|uint64(e.V), uint64(e.V)<<32|uint64(e.U)
			largest = max(largest, e.U, e.V)
			switch {
			case e.U == e.V:
				b.tally.Loops++
			case b.plain != nil:
				keys = append(keys, [1]uint64{forth}, [1]uint64{back})
			case uint64(e.Weight) > MaxWeight:
				return fmt.Errorf("edge %d-%d has the weight %d, outside 0 to 2^62", e.U, e.V, e.Weight)
			default:
				pairs = append(pairs, [2]uint64{forth, uint64(e.Weight) << 1}, [2]uint64{back, uint64(e.Weight)<<1 | 1})
			}
		}
		b.keys, b.pairs, b.largest = keys, pairs, largest
		b.entries += int64(len(keys)+len(pairs)) / 2
		if b.plain != nil {
			err = b.plain.Add(ctx, keys)
		} else {
			err = b.valued.Add(ctx, pairs)
		}
	}
	return err
}

// WriteLists appends the sorted lists of the given number of vertices to w, which
// has none yet.
func (b *Builder) WriteLists(ctx context.Context, w *Writer, vertices int) (Tally, error) {
	if b.entries > 0 && int(b.largest) >= vertices {
		return Tally{}, fmt.Errorf("an edge names vertex %d, but the vertices are 0 to %d", b.largest, vertices-1)
	}
	progress.From(ctx).Begin("merge", "", 2*b.entries, progress.Arcs)
	m := merger{ctx: ctx, writer: w, tally: &b.tally, key: noKey}
	m.lists.Reset(0)
	var err error
	if b.plain != nil {
		err = b.plain.Drain(ctx, m.addKeys)
	} else if err = b.valued.Drain(ctx, m.addPairs); err == nil {
		err = m.endArc()
	}
	if err == nil {
		err = m.advance(uint32(vertices))
	}
	if err == nil {
		err = w.Append(&m.lists)
	}
	b.tally.Merged = b.entries - w.info.Edges()
	return b.tally, err
}

// Close frees the Builder's memory and scratch space.
func (b *Builder) Close() {
	if b.plain != nil {
		b.plain.Close()
	} else {
		b.valued.Close()
	}
}

// noKey is a loop, and so the key of no arc.
const noKey = ^uint64(0)

// A merger turns sorted arcs into adjacency lists.
type merger struct {
	ctx    context.Context
	writer *Writer
	tally  *Tally
	lists  Chunk // ends with the arcs so far of the vertex lists.End()

	key           uint64
	weight, count [2]int64 // of that arc, by direction
}

// advance ends all vertices before v.
func (m *merger) advance(v uint32) error {
	for m.lists.End() < v {
		if m.lists.EndVertex(); m.lists.Len()+len(m.lists.Targets) >= chunkCost {
			progress.From(m.ctx).Advance(int64(len(m.lists.Targets)))
			if err := cmp.Or(m.ctx.Err(), m.writer.Append(&m.lists)); err != nil {
				return err
			}
			m.lists.Reset(m.lists.End())
		}
	}
	return nil
}

// makeRoom readies the lists for an arc of vertex v.
func (m *merger) makeRoom(v uint32) error {
	if err := m.advance(v); err != nil || len(m.lists.Targets) < PieceArcs {
		return err
	}
	m.lists.EndVertex()
	m.lists.More = true
	defer m.lists.Reset(v)
	return m.writer.Append(&m.lists)
}

func (m *merger) addKeys(keys [][1]uint64) error {
	for _, record := range keys {
		key := record[0]
		if key == m.key {
			continue
		}
		if key>>32 != m.key>>32 || len(m.lists.Targets) >= PieceArcs {
			if err := m.makeRoom(uint32(key >> 32)); err != nil {
				return err
			}
		}
		m.key, m.lists.Targets = key, append(m.lists.Targets, uint32(key))
	}
	return nil
}

func (m *merger) addPairs(pairs [][2]uint64) error {
	for _, p := range pairs {
		if p[0] != m.key {
			if err := m.endArc(); err != nil {
				return err
			}
			m.key, m.weight, m.count = p[0], [2]int64{}, [2]int64{}
		}
		direction := p[1] & 1
		m.count[direction]++
		if m.weight[direction] += int64(p[1] >> 1); m.weight[direction] > MaxWeight {
			return ErrTooHeavy
		}
	}
	return nil
}

func (m *merger) endArc() error {
	if m.key == noKey {
		return nil
	}
	u, v := uint32(m.key>>32), uint32(m.key)
	if m.count[0] > 1 {
		m.tally.Repeated.add(m.count[0]-1, u, v)
	}
	if m.count[1] == 0 {
		m.tally.OneSided.add(1, u, v)
	} else if u < v && m.count[0] > 0 && m.weight[0] != m.weight[1] {
		m.tally.Differing.add(1, u, v)
	}
	err := m.makeRoom(u)
	m.lists.Targets, m.lists.Weights = append(m.lists.Targets, v), append(m.lists.Weights, max(m.weight[0], m.weight[1]))
	return err
}
