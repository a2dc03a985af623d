package generate

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/generate/internal/variate"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A sectorTree is the disk of a wide graph, whose core would be too large to make. The disk is halved again and
// again. A sector at depth t is 2^-t turns wide, keeps its points of the ring t, and leaves those further out to
// its halves. Each ring starts where neighbours are at most one of its sectors apart. So the points of a cell find
// all their neighbours further in among a few sectors of each ring, and any sector takes t draws to reach.
//
// Points are numbered in preorder, and by angle within a sector.
type sectorTree struct {
	*disk
	root sector
	// radii has where each ring starts, and the rim, and masses the disk's mass within each.
	radii, masses []float64
}

// A sector has the points [first, end), with those of its halves.
type sector struct {
	depth            int
	index            uint64
	first, end, seed uint64
}

const (
	// The root keeps all points within the ring firstRing, since fewer sectors would all be next to each other.
	firstRing = 3
	// maxWideRadius keeps the mass of a disk within a float64, for any gamma.
	maxWideRadius = 72
)

func newSectorTree(s setup) (*sectorTree, error) {
	d := &disk{alpha: (s.Gamma - 1) / 2}
	d.radius = diskRadius(s.density(), d.alpha, maxWideRadius)
	if d.radius == maxWideRadius && s.density() > 0 {
		least := hyperbolicShare(d.radius, d.alpha) * float64(s.Vertices)
		return nil, fmt.Errorf("the degree is %.3g, but for rhg with so many vertices and this gamma it must be above %.3g", s.degree(), least)
	}
	t := &sectorTree{disk: d, root: sector{end: uint64(s.Vertices), seed: s.Seed}, radii: []float64{0}}
	leafDepth := max(firstRing, bits.Len(uint(s.Vertices/s.sectorPoints()))-1)
	for depth := 1; depth <= leafDepth; depth++ {
		t.radii = append(t.radii, d.localRadius(1<<max(firstRing, depth)))
	}
	t.radii = append(t.radii, d.radius)
	for _, radius := range t.radii {
		t.masses = append(t.masses, cosh(d.alpha*radius)-1)
	}
	return t, nil
}

func newWideRHG(s setup) (model, error) {
	t, err := newSectorTree(s)
	if err != nil {
		return model{}, err
	}
	m := model{cells: t.cells(), edges: s.edges(), radius: t.radius, positions: t.positions}
	leafDepth := t.leafDepth()
	for depth := range leafDepth + 1 {
		ring := float64(s.Vertices) * ((t.masses[depth+1] - t.masses[depth]) / t.masses[leafDepth+1])
		sectors := 1 << depth
		m.workBytes += int64(2 * polarPointBytes * ring * float64(min(sectors, cellSectors+3)) / float64(sectors))
	}
	if err := s.ws.Require(m.workBytes, "the points around a part of the disk"); err != nil {
		return model{}, err
	}
	m.newMaker = func() func(int, *sink) { return t.newMaker().makeCell }
	if s.density() == 0 {
		m.cells = 0
	}
	return m, nil
}

func (t *sectorTree) leafDepth() int { return len(t.radii) - 2 }

func (t *sectorTree) cells() int { return 1 << t.leafDepth() / cellSectors }

// split returns the end of the points that a sector keeps, and its halves.
func (t *sectorTree) split(s sector) (kept uint64, halves [2]sector) {
	if s.depth == t.leafDepth() {
		return s.end, halves
	}
	random := hashing.Stream(s.seed)
	inner, outer, rim := t.masses[s.depth], t.masses[s.depth+1], t.masses[len(t.masses)-1]
	kept = s.first + variate.Binomial(&random, s.end-s.first, (outer-inner)/(rim-inner))
	middle := kept + variate.Binomial(&random, s.end-kept, 0.5)
	return kept, [2]sector{
		{s.depth + 1, 2 * s.index, kept, middle, hashing.At(s.seed, 0)},
		{s.depth + 1, 2*s.index + 1, middle, s.end, hashing.At(s.seed, 1)},
	}
}

// find returns the sector with an index among those of a depth.
func (t *sectorTree) find(depth int, index uint64) sector {
	s := t.root
	for bit := depth - 1; bit >= 0; bit-- {
		_, halves := t.split(s)
		s = halves[index>>bit&1]
	}
	return s
}

// points appends the points that a sector keeps.
func (t *sectorTree) points(out []polarPoint, s sector) []polarPoint {
	kept, _ := t.split(s)
	return t.place(out, patch{
		first: s.first, end: kept, seed: hashing.At(s.seed, 2),
		from: t.masses[s.depth], to: t.masses[s.depth+1],
		angle: s.index << (64 - s.depth), width: math.MaxUint64 >> s.depth,
	})
}

func (t *sectorTree) positions(yield func(uint64, []float64) bool) {
	var points []polarPoint
	var visit func(sector) bool
	visit = func(s sector) bool {
		points = t.points(points[:0], s)
		_, halves := t.split(s)
		return yieldPoints(points, yield) && (s.depth == t.leafDepth() || visit(halves[0]) && visit(halves[1]))
	}
	visit(t.root)
}

// A wideRHGMaker keeps the points around its last cell, since the next needs the same of most rings.
type wideRHGMaker struct {
	rhgMaker
	tree  *sectorTree
	rings []ringPart
}

// A ringPart is the sectors [first, end) of a ring. They are the maker's bands from firstBand to endBand.
type ringPart struct {
	first, end         uint64
	firstBand, endBand int
}

func (t *sectorTree) newMaker() *wideRHGMaker {
	m := &wideRHGMaker{rhgMaker: rhgMaker{disk: t.disk, cells: t.cells(), limit: cosh(t.radius), wide: true}, tree: t}
	for depth := range t.leafDepth() + 1 {
		firstBand := len(m.local)
		// The centre needs narrow bands too: for a small gamma it has a million points, nearly all at its edge.
		for inner := t.radii[depth]; inner < t.radii[depth+1]; inner += bandWidth {
			m.local = append(m.local, band{inner: inner})
		}
		m.rings = append(m.rings, ringPart{firstBand: firstBand, endBand: len(m.local)})
	}
	return m
}

func (m *wideRHGMaker) makeCell(cell int, out *sink) {
	width := math.MaxUint64/uint64(m.cells) + 1
	lo := uint64(cell) * width
	last := lo + width - 1
	for depth := range m.rings {
		sectors := uint64(1) << depth
		first := lo>>(64-depth) + sectors - 1
		end := last>>(64-depth) + sectors + 2
		if end-first >= sectors {
			first, end = 0, sectors
		}
		m.load(depth, first, end)
	}
	for i := range m.local {
		own := &m.local[i]
		first := own.from(lo)
		end := first
		for end < len(own.points) && own.points[end].angle-lo < width {
			end++
		}
		for j := 0; j <= i && first < end; j++ {
			if other := &m.local[j]; m.reaches(own.inner, other, lo, last) {
				m.join(own.points[first:end], other, i == j, first, false, out)
			}
		}
	}
}

// load fills the bands of a ring with the sectors [first, end), which count on past the full turn.
func (m *wideRHGMaker) load(depth int, first, end uint64) {
	ring := &m.rings[depth]
	if ring.first == first && ring.end == end || ring.firstBand == ring.endBand {
		return
	}
	ring.first, ring.end = first, end
	bands := m.local[ring.firstBand:ring.endBand]
	for i := range bands {
		bands[i].points = bands[i].points[:0]
		bands[i].base = first << (64 - depth)
	}
	for index := first; index < end; index++ {
		m.buffer = m.tree.points(m.buffer[:0], m.tree.find(depth, index))
		addToBands(bands, m.buffer)
	}
}

// reaches reports whether a band may have a neighbour of a point beyond some radius, at an angle from lo to last.
// Most of the many inner bands have none for a whole cell.
func (m *wideRHGMaker) reaches(radius float64, b *band, lo, last uint64) bool {
	if len(b.points) == 0 {
		return false
	}
	window := angleWithin(m.limit / (2 * sinh(b.inner)) / sinh(radius))
	at := b.from(lo)
	after, before := b.points[at%len(b.points)], b.points[(at+len(b.points)-1)%len(b.points)]
	return after.angle-lo <= last-lo+window || lo-before.angle <= window
}
