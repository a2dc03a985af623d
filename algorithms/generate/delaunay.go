package generate

import (
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/generate/internal/delaunay"
	"github.com/kerfgraph/kerf/internal/hashing"
)

const (
	// tilePoints makes one layer of tiles around a cell nearly always enough.
	tilePoints = 6
	// delaunayCell trades the share of that layer against the caches.
	delaunayCell = 1 << 13
)

// newDelaunay triangulates each cell with the tiles around it, and adds further tiles
// until none is left that could change a simplex at one of the cell's own points. An
// edge belongs to its later end.
func newDelaunay(s setup) (model, error) {
	sp, err := newSpace(s, root(s.Vertices/tilePoints+1, s.Dimensions), delaunayCell)
	if err != nil {
		return model{}, err
	}
	return triangulate(s, sp), nil
}

func triangulate(s setup, sp *space) model {
	// A cell on the hull may need a whole side of the space.
	degree, pointBytes := 6, 200
	if s.Dimensions == 3 {
		degree, pointBytes = 15, 600
	}
	workBytes := int64(pointBytes * (2*delaunayCell + tilePoints*power(sp.side(), s.Dimensions)/sp.side()))
	maker := func(everyEdge bool) func() func(int, *sink) {
		return func() func(int, *sink) {
			m := &delaunayMaker{tileSampler: tileSampler{space: sp}, loaded: map[tilePos]bool{}, everyEdge: everyEdge}
			return m.makeCell
		}
	}
	m := model{cells: len(sp.firsts) - 1, edges: uint64(s.Vertices * degree / 2), positions: sp.positions, workBytes: workBytes, newMaker: maker(false)}
	m.listing = sp.listing(m.edges, maker(true))
	return m
}

type delaunayMaker struct {
	tileSampler
	mesh   delaunay.Mesh
	ids    []uint32
	lo, hi uint32 // the cell's own points
	// everyEdge asks also for the edges that belong to later cells.
	everyEdge bool

	core   box              // the tiles that are loaded from the start
	loaded map[tilePos]bool // and those that have been since
	wanted []tilePos
	keys   []uint64
}

func (m *delaunayMaker) makeCell(cell int, out *sink) {
	m.mesh.Reset(m.dim)
	clear(m.loaded)
	m.ids = m.ids[:0]
	m.lo = m.firsts[cell]
	m.hi = m.firsts[cell+1]
	m.core = m.around(cell, 1)
	m.wanted = slices.AppendSeq(m.wanted[:0], m.core.all)
	for reach, done := 2, false; !done; reach *= 2 {
		m.insertWanted()
		done = m.check(m.around(cell, reach))
	}
	m.keys = m.keys[:0]
	join := func(corners []int32) {
		for _, a := range corners {
			for _, b := range corners {
				if m.owns(a) && b != delaunay.Infinite && (m.ids[b] < m.ids[a] || m.everyEdge && !m.owns(b)) {
					m.keys = append(m.keys, uint64(m.ids[a])<<32|uint64(m.ids[b]))
				}
			}
		}
	}
	if len(m.ids) <= m.dim {
		join([]int32{0, 1, 2}[:len(m.ids)])
	}
	for s := range m.mesh.All {
		join(s.Corners[:m.dim+1])
	}
	slices.Sort(m.keys)
	for _, key := range slices.Compact(m.keys) {
		out.add(key&math.MaxUint32, key>>32)
	}
}

func (m *delaunayMaker) owns(corner int32) bool {
	return corner != delaunay.Infinite && m.ids[corner]-m.lo < m.hi-m.lo
}

// insertWanted sweeps the tiles three times, for ever larger random shares of their
// points, which keeps both the walks and the cavities short.
func (m *delaunayMaker) insertWanted() {
	for _, lots := range [...][2]uint64{{0, 1}, {1, 8}, {8, 64}} {
		for _, t := range m.wanted {
			for v, end := m.points(t); v < end; v++ {
				if lot := hashing.Mix(v) & 63; lot >= lots[0] && lot < lots[1] {
					m.ids = append(m.ids, uint32(v))
					m.mesh.Insert(m.position(t, v))
				}
			}
		}
	}
	m.wanted = m.wanted[:0]
}

// check reports whether the cell's simplices are final. If not, it wants the tiles
// within reach that could change them.
func (m *delaunayMaker) check(reach box) (final bool) {
	whole := m.around(0, m.side())
	if len(m.ids) <= m.dim {
		for t := range reach.all {
			m.want(t)
		}
		return len(m.wanted) == 0 && reach == whole
	}
	final = true
	for s := range m.mesh.All {
		if s.Checked || !slices.ContainsFunc(s.Corners[:m.dim+1], m.owns) {
			continue
		}
		ball, bounds := m.mesh.Ball(s), whole
		lo, hi := ball.Bounds()
		for axis := range m.dim {
			side := float64(m.side())
			bounds.lo[axis] = int(max(0, min(side-1, lo[axis]*side)))
			bounds.hi[axis] = int(max(0, min(side-1, hi[axis]*side))) + 1
		}
		s.Checked = m.cover(&ball, bounds, reach)
		final = final && s.Checked
	}
	return final && len(m.wanted) == 0
}

func (m *delaunayMaker) want(t tilePos) {
	if !m.core.has(t) && !m.loaded[t] {
		m.loaded[t] = true
		m.wanted = append(m.wanted, t)
	}
}

// cover wants the tiles of a box that meet a ball and are within reach. It reports
// whether that is all that meet it.
func (m *delaunayMaker) cover(ball *delaunay.Ball, b, reach box) bool {
	if m.core.covers(b) {
		return true
	}
	var lo, hi delaunay.Point
	longest, beyond := 0, false
	for axis := range m.dim {
		lo[axis] = float64(b.lo[axis]) / float64(m.side())
		hi[axis] = float64(b.hi[axis]) / float64(m.side())
		if b.hi[axis]-b.lo[axis] > b.hi[longest]-b.lo[longest] {
			longest = axis
		}
		beyond = beyond || b.lo[axis] >= reach.hi[axis] || b.hi[axis] <= reach.lo[axis]
	}
	if meets := ball.Meets(lo, hi); !meets || beyond {
		return !meets
	}
	if b.hi[longest]-b.lo[longest] == 1 {
		m.want(b.lo)
		return true
	}
	first, second := b, b
	first.hi[longest] = (b.lo[longest] + b.hi[longest]) / 2
	second.lo[longest] = first.hi[longest]
	complete := m.cover(ball, first, reach)
	return m.cover(ball, second, reach) && complete
}
