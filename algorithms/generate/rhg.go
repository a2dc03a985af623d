package generate

import (
	"math"
	"slices"
	"sort"

	"github.com/kerfgraph/kerf/algorithms/internal/portable"
)

const (
	// bandWidth trades the points that are tested in vain against the bands to visit.
	bandWidth = 1.2
	// cellSectors hides the cost of the two sectors beside a cell.
	cellSectors     = 4
	polarPointBytes = 56
)

// A band is the points of a ring, by angle. Each point looks for its neighbours in
// its own band and those further in, as far to the sides as their inner edges allow
// (von Looz and others, 2016).
type band struct {
	points []polarPoint
	inner  float64
	base   uint64 // the angle from which the points ascend
}

// newBands returns empty bands that cover the radii up to outer, and start at inner.
// Within half the disk's radius all points are neighbours, so one band is enough there.
func (d *disk) newBands(inner, outer float64) []band {
	bands := []band{{inner: inner}}
	for r := max(inner+bandWidth, d.radius/2); r < outer; r += bandWidth {
		bands = append(bands, band{inner: r})
	}
	return bands
}

func addToBands(bands []band, points []polarPoint) {
	for _, s := range points {
		i := len(bands) - 1
		for i > 0 && bands[i].inner > s.radius {
			i--
		}
		bands[i].points = append(bands[i].points, s)
	}
}

func newRHG(s setup) (model, error) {
	if s.wide {
		return newWideRHG(s)
	}
	d := newDisk(s)
	sectors, inCore := len(d.cores), int64(0)
	for _, count := range d.cores {
		inCore += int64(count)
	}
	workBytes := 2 * polarPointBytes * (cellSectors + 3) * int64(s.Vertices/sectors)
	if err := s.ws.Require(2*polarPointBytes*inCore, "the centre of the disk"); err != nil {
		return model{}, err
	}
	core := d.newBands(0, d.core)
	var points []polarPoint
	for sector := range sectors {
		points = d.points(points[:0], sector, true)
		addToBands(core, points)
	}
	// A disk of one sector is all core, and its cells are slices of that.
	cells := (sectors + cellSectors - 1) / cellSectors
	if sectors == 1 {
		cells = int(s.edges()/cellEdges) + 1
	}
	if s.density() == 0 {
		cells = 0
	}
	newMaker := func() *rhgMaker {
		return &rhgMaker{disk: d, cells: cells, limit: cosh(d.radius), core: core, local: d.newBands(d.core, d.radius)}
	}
	m := model{cells: cells, edges: s.edges(), radius: d.radius, positions: d.positions, workBytes: workBytes}
	m.newMaker = func() func(int, *sink) { return newMaker().makeCell }
	m.listing = listRHG(m, d, newMaker)
	return m, nil
}

// A run of a listing has about runEdges, and from cellSectors to maxRunSectors.
const runEdges, maxRunSectors = 1 << 19, 64

// listRHG returns a listing whose hubs are the core, or nil if a run would reach around the disk.
func listRHG(whole model, d *disk, newMaker func() *rhgMaker) *listing {
	sectors := len(d.cores)
	sectorEdges := int(whole.edges)/sectors + 1
	length := min(maxRunSectors, max(cellSectors, runEdges/sectorEdges))
	if sectors < 2*(length+4) || whole.cells == 0 {
		return nil
	}
	hubs := whole
	hubs.edges = 0 // which is not known
	hubs.newMaker = func() func(int, *sink) {
		m := newMaker()
		m.ends = coreArcs
		return m.makeCell
	}
	return &listing{
		runs: (sectors + length - 1) / length, edges: int64((length + 2) * sectorEdges), hubs: &hubs,
		first: func(run int) uint32 { return d.firsts[min(sectors, run*length)] },
		newMaker: func() func(int, *sink) {
			m := newMaker()
			m.ends = outerEdges
			return func(run int, out *sink) {
				first, end := run*length-1, min(sectors, (run+1)*length)+1
				m.makeSectors(max(0, first), min(sectors, end), out)
				if first < 0 {
					m.makeSectors(sectors-1, sectors, out)
				}
				if end > sectors {
					m.makeSectors(0, 1, out)
				}
			}
		},
	}
}

// A choice says which edges an rhgMaker makes.
type choice int

const (
	allEdges   choice = iota
	outerEdges        // those with an end outside the core
	coreArcs          // the arcs from the core, as edges whose first end is the source
)

type rhgMaker struct {
	*disk
	cells       int
	ends        choice
	limit       float64 // the hyperbolic cosine of the radius
	core, local []band
	buffer      []polarPoint
	near        []uint64
	// wide is set if angles are too close for the points' own sines to tell their difference.
	wide bool
}

// from returns the index of the first point at or after an angle.
func (b *band) from(angle uint64) int {
	return sort.Search(len(b.points), func(i int) bool { return b.points[i].angle-b.base >= angle-b.base })
}

func (m *rhgMaker) makeCell(cell int, out *sink) {
	if sectors := len(m.cores); sectors > 1 {
		m.makeSectors(cell*cellSectors, min(sectors, (cell+1)*cellSectors), out)
		return
	}
	m.makeAngles(share(math.MaxUint64, uint64(cell), uint64(m.cells)), share(math.MaxUint64, uint64(cell+1), uint64(m.cells)), out)
}

// makeSectors makes the edges that belong to the points of the sectors [first, end).
func (m *rhgMaker) makeSectors(first, end int, out *sink) {
	sectors, margin := len(m.cores), 1
	if m.ends == coreArcs {
		margin = 0
	}
	for i := range m.local {
		m.local[i].points = m.local[i].points[:0]
		m.local[i].base = uint64((first+sectors-1)%sectors) * m.width
	}
	for sector := first - margin; sector < end+margin; sector++ {
		m.buffer = m.points(m.buffer[:0], (sector+sectors)%sectors, false)
		addToBands(m.local, m.buffer)
	}
	m.makeAngles(uint64(first)*m.width, uint64(end)*m.width, out)
}

func (m *rhgMaker) makeAngles(lo, hi uint64, out *sink) {
	bands := slices.Concat(m.core, m.local)
	for i := range bands {
		own, inCore := &bands[i], i < len(m.core)
		first, end := own.from(lo), own.from(hi)
		if first >= end || inCore && m.ends == outerEdges {
			continue
		}
		for j := range i + 1 {
			if len(bands[j].points) > 0 && (j < len(m.core) || m.ends != coreArcs) {
				m.join(own.points[first:end], &bands[j], i == j, first, inCore && m.ends == coreArcs, out)
			}
		}
	}
}

// join makes the edges from some points of one band to another band or, if same is
// set, to the points after them in their own, where they start at first. With bothWays it makes each twice.
func (m *rhgMaker) join(points []polarPoint, b *band, same bool, first int, bothWays bool, out *sink) {
	others, n := b.points, len(b.points)
	spread := m.limit / (2 * sinh(b.inner))
	at := b.from(points[0].angle)
	for i := range points {
		s := &points[i]
		window := angleWithin(spread / s.sinh())
		for at < n && others[at].angle-b.base < s.angle-b.base {
			at++
		}
		left := n
		if same {
			at, left = first+i+1, n-1
		}
		m.near = m.near[:0]
		for j := at; left > 0; j, left = j+1, left-1 {
			if j == n {
				j = 0
			}
			if others[j].angle-s.angle > window {
				break
			}
			m.test(s, &others[j])
		}
		for j := at - 1; left > 0 && !same; j, left = j-1, left-1 {
			if j < 0 {
				j = n - 1
			}
			if s.angle-others[j].angle > window {
				break
			}
			m.test(s, &others[j])
		}
		for _, u := range m.near {
			out.add(u, s.id)
			if bothWays {
				out.add(s.id, u)
			}
		}
	}
}

// angleWithin bounds an angle of up to half a turn, given a bound on the square of the sine of its half.
func angleWithin(square float64) uint64 {
	// If x bounds the sine, x + 0.58x³ bounds its arcsine.
	if turns := math.Sqrt(square) * (1.001 + 0.58*square) / math.Pi; turns < 0.5 {
		return uint64(int64(turns*(1<<62)))<<2 + 1<<16
	}
	return math.MaxInt64
}

// Below tinyAngle, a float64 does not tell an angle from its sine.
const tinyAngle = 0x1p-26

// test notes t if it is a neighbour of s. It uses a form of the distance that
// keeps its digits at tiny angles: cosh d = cosh(r-r') + 2 sinh r sinh r' sin²(Δ/2).
func (m *rhgMaker) test(s, t *polarPoint) {
	sin := float64(s.sin*t.cos) - float64(s.cos*t.sin)
	if m.wide {
		sin = halfAngle(min(s.angle-t.angle, t.angle-s.angle))
		if sin >= tinyAngle {
			sin = portable.Sin(sin)
		}
	}
	twice := float64(s.grow*t.shrink) + float64(s.shrink*t.grow) + float64((s.grow-s.shrink)*(t.grow-t.shrink)*sin*sin)
	m.near = append(m.near, t.id)
	m.near = m.near[:len(m.near)-int(math.Float64bits(2*m.limit-twice)>>63)]
}
