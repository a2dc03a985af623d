package generate

import "math"

// closeShare returns the chance that two uniform points of the unit square or cube
// lie within a distance of at most 1.
func closeShare(r float64, dim int) float64 {
	if dim == 2 {
		return r * r * (math.Pi - r*(8./3-r/2))
	}
	return r * r * r * (4*math.Pi/3 - r*(3*math.Pi/2-r*(8./5-r/6)))
}

// radiusFor returns the distance that joins a share of all pairs. Past a distance of
// 1, which joins over nine tenths, it interpolates. It is rounded, so that all
// processors agree on it.
func radiusFor(density float64, dim int) float64 {
	if most := closeShare(1, dim); density > most {
		return float64(float32(1 + (density-most)/(1-most)*(math.Sqrt(float64(dim))-0.9999)))
	}
	lo, hi := 0.0, 1.0
	for range 64 {
		if mid := (lo + hi) / 2; closeShare(mid, dim) < density {
			lo = mid
		} else {
			hi = mid
		}
	}
	return float64(float32(lo))
}

// newRGG makes tiles at least as wide as the radius, so that a point's neighbours lie
// in the tiles next to its own. Of two tiles, the later one makes the edges.
func newRGG(s setup) (model, error) {
	radius := radiusFor(s.density(), s.Dimensions)
	side := max(1, int(min(1/radius, float64(root(s.Vertices, s.Dimensions)))))
	sp, err := newSpace(s, side, min(1<<13, int(2*cellEdges/(s.degree()+1))+1))
	if err != nil {
		return model{}, err
	}
	const pointBytes = 64
	workBytes := pointBytes * int64(power(3, s.Dimensions)) * int64(s.Vertices/sp.allCells())
	maker := func(reach int) func() func(int, *sink) {
		return func() func(int, *sink) {
			m := &rggMaker{tileSampler: tileSampler{space: sp}, square: float64(radius * radius), reach: reach}
			return m.makeCell
		}
	}
	m := model{cells: sp.allCells(), edges: s.edges(), radius: radius, positions: sp.positions, workBytes: workBytes, newMaker: maker(0)}
	if !s.wide {
		m.listing = sp.listing(m.edges, maker(1))
	}
	return m, nil
}

type rggMaker struct {
	tileSampler
	square float64 // of the radius
	// With a reach of 1, the tiles around a cell make their edges too.
	reach int

	starts []int // of each tile of the cell and its surroundings
	ids    []uint64
	at     [][3]float64
	near   []uint64
}

func (m *rggMaker) makeCell(cell int, out *sink) {
	region := m.around(cell, 1)
	m.starts = append(m.starts[:0], 0)
	m.ids = m.ids[:0]
	m.at = m.at[:0]
	for t := range region.all {
		for v, end := m.points(t); v < end; v++ {
			m.ids = append(m.ids, v)
			m.at = append(m.at, m.position(t, v))
		}
		m.starts = append(m.starts, len(m.ids))
	}
	m.near = append(m.near[:0], m.ids...)
	for t := range m.around(cell, m.reach).all {
		own := region.index(t)
		left := max(t[0]-1, region.lo[0])
		right := min(t[0]+2, region.hi[0])
		for _, step := range [...][2]int{{0, 0}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}} {
			row := tilePos{left, t[1] + step[0], t[2] + step[1]}
			if !region.has(row) {
				continue
			}
			lo := m.starts[region.index(row)]
			hi := m.starts[region.index(row)+right-left]
			for i := m.starts[own]; i < m.starts[own+1]; i++ {
				for _, u := range m.within(i, lo, min(i, hi)) {
					out.add(u, m.ids[i])
				}
			}
		}
	}
}

// within returns those of the points [lo, hi) that are close to point i.
func (m *rggMaker) within(i, lo, hi int) []uint64 {
	p, near, count := m.at[i], m.near, 0
	for j := lo; j < hi; j++ {
		q := &m.at[j]
		x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]
		near[count] = m.ids[j]
		count += int(math.Float64bits(float64(x*x)+float64(y*y)+float64(z*z)-m.square) >> 63)
	}
	return near[:count]
}
