package store

import (
	"math/bits"
	"slices"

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
	laneBytes = 56 * slotCost
)

// A span is a range of the vertices of each layer, which have the same range of places.
type span struct{ from, to [2]int }

// A slot is a span, and what becomes of it.
type slot struct {
	span
	lists merged
	ops   []int64
}

// next takes the first id out of a span, and returns its place and its vertex in each layer or absent.
func (m *merger) next(s *span) (place uint32, vertices [2]uint32) {
	places := [2]uint32{absent, absent}
	for side, v := range s.from {
		if v < s.to[side] {
			places[side] = m.places[side][v]
		}
	}
	place = min(places[0], places[1])
	for side, v := range s.from {
		vertices[side] = absent
		if places[side] == place {
			vertices[side] = uint32(v)
			s.from[side]++
		}
	}
	return place, vertices
}

// newLanes returns a lane for each thread that the budget allows, and a function that closes them.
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
func (n *lane) findGone(gone bitset.Set, lo, hi int) error {
	lower, out := n.places[0], &merged{}
	below, _ := slices.BinarySearch(lower, n.places[1][lo])
	for v := uint32(lo); v < uint32(hi); v++ {
		if how, err := n.sides[1].vertexOp(v); err != nil {
			return err
		} else if how == dropOp {
			gone.AddShared(n.places[1][v])
			continue
		} else if how != removeOp {
			continue
		}
		place, vertices := n.places[1][v], [2]uint32{absent, v}
		for below < len(lower) && lower[below] < place {
			below++
		}
		out.reset()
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
	extmem.Release(n.arena, out.directions)
	return nil
}

func (n *lane) fill(s *slot) (err error) {
	out, lower := &s.lists, n.places[0][:s.to[0]]
	out.reset()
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
		if err == nil && n.stays(place) {
			err = n.appendVertex(s, vertices)
		}
	}
	if err == nil {
		err = n.appendUntouched(s, uint32(below), uint32(len(lower)))
	}
	if n.layers[1].op == dropOp && err == nil {
		n.dropArcs(out)
	}
	for i := 0; n.gone != nil && i < len(out.Targets) && err == nil; i++ {
		t := out.Targets[i]
		out.Targets[i] -= n.before[t>>6] + uint32(bits.OnesCount64(n.gone[t>>6]&(1<<(t&63)-1)))
	}
	return err
}

// dropArcs takes those that lead to vertices which go out of the lists.
func (n *lane) dropArcs(out *merged) {
	end, from := int64(0), int64(0)
	for v, to := range out.Offsets[1:] {
		for i := from; i < to; i++ {
			if n.gone.Has(out.Targets[i]) {
				continue
			}
			out.Targets[end] = out.Targets[i]
			if n.schema.Weighted {
				out.Weights[end] = out.Weights[i]
			}
			if n.keepsDirections {
				out.directions[end] = out.directions[i]
			}
			end++
		}
		out.Offsets[v+1], from = end, to
	}
	n.resize(out, int(end))
}

func (n *lane) appendVertex(s *slot, vertices [2]uint32) error {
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
func (n *lane) appendUntouched(s *slot, lo, hi uint32) (err error) {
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
		arcs := list{targets: c.Targets[first:last]}
		if c.Weights != nil {
			arcs.weights = c.Weights[first:last]
		}
		if side.twin != nil && (n.keepsDirections || !n.verbatim[0]) {
			if _, _, err := side.twin.list(lo); err != nil {
				return err
			}
			twin := side.twin.chunk // which has the same vertices
			arcs.directions = twin.Weights[twin.Offsets[lo-twin.First]:]
		}
		n.resize(out, at+int(last-first))
		n.copyArcs(out, at, 0, &arcs, 0, len(arcs.targets))
		lo += uint32(len(offsets) - 1)
	}
	return err
}

// place writes the places of some vertices of a layer.
func (n *lane) place(out []uint32, side int, vertices []uint32) {
	if n.unmoved && side == 0 {
		copy(out, vertices)
		return
	}
	places, out := n.places[side], out[:len(vertices)]
	for i, v := range vertices {
		out[i] = places[v]
	}
}
