package store

import (
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// A lane merges lists on one thread, for ids that ascend.
type lane struct {
	*merger
	sides [2]*cursor
}

const (
	// slotCost is about the most vertices plus arcs that a thread merges at a time.
	slotCost = 1 << 17
	// laneBytes is about the memory of a lane's slots.
	laneBytes = 40 * slotCost
)

// A slot is a range of the vertices of each layer, and what becomes of them.
type slot struct {
	from, to [2]int
	lists    diskgraph.Chunk
	ops      []int64
}

// newLanes returns one for each thread that the budget allows, and what closes them.
func (m *merger) newLanes() ([]lane, func()) {
	lanes := make([]lane, m.ws.Affording(laneBytes).Workers())
	for i := range lanes {
		lanes[i] = lane{m, [2]*cursor{newCursor(m.ws, m.layers[0], m.schema), newCursor(m.ws, m.layers[1], m.schema)}}
	}
	return lanes, func() {
		for _, n := range lanes {
			n.sides[0].close()
			n.sides[1].close()
		}
	}
}

// findGone adds the places of those in a range of the upper layer that it removes and leaves no edge.
func (n lane) findGone(gone bitset.Set, lo, hi int) error {
	lower, out := n.places[0], &diskgraph.Chunk{}
	below, _ := slices.BinarySearch(lower, n.places[1][lo])
	for v := uint32(lo); v < uint32(hi); v++ {
		if how, err := n.sides[1].vertexOp(v); err != nil {
			return err
		} else if how != removeOp {
			continue
		}
		place, vertices := n.places[1][v], [2]uint32{absent, v}
		for below < len(lower) && lower[below] < place {
			below++
		}
		out.Reset(0)
		if below < len(lower) && lower[below] == place {
			vertices[0] = uint32(below)
		}
		if err := n.appendList(out, vertices, true); err != nil {
			return err
		} else if len(out.Targets) == 0 {
			gone.AddShared(place)
		}
	}
	extmem.Release(n.arena, out.Targets)
	extmem.Release(n.arena, out.Weights)
	return nil
}

func (n lane) fill(s *slot) (err error) {
	out, lower := &s.lists, n.places[0][:s.to[0]]
	out.Reset(0)
	s.ops = s.ops[:0]
	below := s.from[0]
	for v := s.from[1]; v < s.to[1] && err == nil; v++ {
		start := below
		place := n.places[1][v]
		vertices := [2]uint32{absent, uint32(v)}
		for below < len(lower) && lower[below] < place {
			below++
		}
		err = n.appendUntouched(s, uint32(start), uint32(below))
		if below < len(lower) && lower[below] == place {
			vertices[0] = uint32(below)
			below++
		}
		if err == nil && (n.gone == nil || !n.gone.Has(place)) {
			err = n.appendVertex(s, vertices)
		}
	}
	if err == nil {
		err = n.appendUntouched(s, uint32(below), uint32(len(lower)))
	}
	for i := 0; n.gone != nil && i < len(out.Targets) && err == nil; i++ {
		t := out.Targets[i]
		out.Targets[i] -= n.before[t>>6] + uint32(bits.OnesCount64(n.gone[t>>6]&(1<<(t&63)-1)))
	}
	return err
}

func (n lane) appendVertex(s *slot, vertices [2]uint32) error {
	if err := n.appendList(&s.lists, vertices, false); err != nil {
		return err
	}
	s.lists.EndVertex()
	if n.lowest {
		return nil
	}
	side := 1
	if vertices[1] == absent {
		side = 0
	}
	how, err := n.sides[side].vertexOp(vertices[side])
	s.ops = append(s.ops, int64(how))
	return err
}

// appendUntouched appends a range of the lower layer that the upper one lacks. Of the lowest, which
// is most of the work, it copies as much of a chunk at once as it can.
func (n lane) appendUntouched(s *slot, lo, hi uint32) (err error) {
	for ; !n.lowest && lo < hi && err == nil; lo++ {
		err = n.appendVertex(s, [2]uint32{lo, absent})
	}
	for out, side := &s.lists, n.sides[0]; n.lowest && lo < hi; {
		if _, _, err := side.list(lo); err != nil {
			return err
		}
		c, at := side.chunk, len(out.Targets)
		offsets := c.Offsets[lo-c.First : min(hi, c.End())-c.First+1]
		first, last := offsets[0], offsets[len(offsets)-1]
		for _, offset := range offsets[1:] {
			out.Offsets = append(out.Offsets, int64(at)+offset-first)
		}
		out.Targets = extmem.Resize(n.arena, out.Targets, at+int(last-first))
		n.place(out.Targets[at:], c.Targets[first:last])
		if n.schema.Weighted {
			out.Weights = extmem.Resize(n.arena, out.Weights, len(out.Targets))
			for i := range int(last - first) {
				_, out.Weights[at+i] = side.at(c.Weights, int(first)+i)
			}
		}
		lo += uint32(len(offsets) - 1)
	}
	return err
}

// place writes the places of some vertices of the lower layer.
func (n lane) place(out, vertices []uint32) {
	if n.unmoved {
		copy(out, vertices)
		return
	}
	new(diskgraph.LabelsOf(n.places[0])).Gather(out, vertices)
}
