package generate

import (
	"github.com/kerfgraph/kerf/algorithms/generate/internal/variate"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A space is uniform points in the unit square or cube. It is cut into cells, and
// each cell into tiles; points are numbered cell by cell and tile by tile.
type space struct {
	dim, n       int
	seed         uint64
	cells, tiles int // along a side of the space, and of a cell
	// firsts has the first point of each cell, unless the graph is wide.
	firsts []uint32
}

// A tilePos is the coordinates of a tile, and a box the tiles from lo to just before hi.
type (
	tilePos = [3]int
	box     struct{ lo, hi tilePos }
)

func (b box) all(yield func(tilePos) bool) {
	for z := b.lo[2]; z < b.hi[2]; z++ {
		for y := b.lo[1]; y < b.hi[1]; y++ {
			for x := b.lo[0]; x < b.hi[0]; x++ {
				if !yield(tilePos{x, y, z}) {
					return
				}
			}
		}
	}
}

func (b box) has(t tilePos) bool { return b.covers(box{t, tilePos{t[0] + 1, t[1] + 1, t[2] + 1}}) }

func (b box) covers(o box) bool {
	for axis := range b.lo {
		if o.lo[axis] < b.lo[axis] || o.hi[axis] > b.hi[axis] {
			return false
		}
	}
	return true
}

// index numbers the tiles of a box in the order of all.
func (b box) index(t tilePos) int {
	return ((t[2]-b.lo[2])*(b.hi[1]-b.lo[1])+t[1]-b.lo[1])*(b.hi[0]-b.lo[0]) + t[0] - b.lo[0]
}

// newSpace returns a space with at most the given tiles along a side, and about the
// given points in a cell.
func newSpace(s setup, side, cellPoints int) (*space, error) {
	cells := min(side, root(max(1, s.Vertices/cellPoints), s.Dimensions))
	// Choose the tiles of a cell first, so that rounding loses few.
	tiles := side / cells
	cells = side / tiles
	sp := &space{dim: s.Dimensions, n: s.Vertices, seed: s.Seed, cells: cells, tiles: tiles}
	if s.wide {
		return sp, nil
	}
	if err := s.ws.Require(4*int64(sp.allCells()), "placing the points"); err != nil {
		return nil, err
	}
	sp.firsts = scatter(s.arena, sp.n, sp.allCells(), sp.seed)
	return sp, nil
}

func (s *space) allCells() int { return power(s.cells, s.dim) }

// cellPoints returns the numbers [lo, hi) of the points of a cell.
func (s *space) cellPoints(cell int) (lo, hi uint64) {
	if s.firsts == nil {
		return scatterTo(cell, s.n, s.allCells(), hashing.Mix(s.seed))
	}
	return uint64(s.firsts[cell]), uint64(s.firsts[cell+1])
}

func (s *space) side() int { return s.cells * s.tiles }

// around returns the tiles of a cell and those within some distance of it.
func (s *space) around(cell, distance int) (b box) {
	b.hi[2] = 1
	for axis := range s.dim {
		at := cell % s.cells * s.tiles
		b.lo[axis] = max(0, at-distance)
		b.hi[axis] = min(s.side(), at+s.tiles+distance)
		cell /= s.cells
	}
	return b
}

// position returns the coordinates of a point of a tile.
func (s *space) position(t tilePos, v uint64) (p [3]float64) {
	random := hashing.Stream(hashing.Mix(s.seed ^ v<<1))
	for axis := range s.dim {
		p[axis] = (float64(t[axis]) + variate.Uniform(&random)) / float64(s.side())
	}
	return p
}

// A tileSampler finds the points of tiles, on one thread.
type tileSampler struct {
	*space
	known [knownCells]struct {
		cell  int
		first uint64
		// starts has the points of the cell before each tile.
		starts []uint32
	}
}

// knownCells is a block of cells, three along each side.
const knownCells = 27

// points returns the numbers [lo, hi) of the points of a tile.
func (s *tileSampler) points(t tilePos) (lo, hi uint64) {
	var cell, tile, slot int
	for axis := s.dim - 1; axis >= 0; axis-- {
		c := t[axis] / s.tiles
		cell = cell*s.cells + c
		tile = tile*s.tiles + t[axis] - c*s.tiles
		slot = 3*slot + c%3
	}
	k := &s.known[slot]
	if k.starts == nil || k.cell != cell {
		count := power(s.tiles, s.dim)
		first, end := s.cellPoints(cell)
		k.cell, k.first = cell, first
		k.starts = append(k.starts[:0], make([]uint32, count+1)...)
		random := hashing.Stream(hashing.At(s.seed, uint64(cell)))
		for range end - first {
			k.starts[1+random.Below(count)]++
		}
		for i := range count {
			k.starts[i+1] += k.starts[i]
		}
	}
	return k.first + uint64(k.starts[tile]), k.first + uint64(k.starts[tile+1])
}

func (s *space) positions(yield func(uint64, []float64) bool) {
	sampler := &tileSampler{space: s}
	var p [3]float64
	for cell := range s.allCells() {
		for t := range s.around(cell, 0).all {
			for v, end := sampler.points(t); v < end; v++ {
				p = s.position(t, v)
				if !yield(v, p[:s.dim]) {
					return
				}
			}
		}
	}
}

// listing returns one whose runs are the cells, each with about so many of the edges.
func (s *space) listing(edges uint64, newMaker func() func(cell int, out *sink)) *listing {
	cells := s.allCells()
	return &listing{runs: cells, first: func(cell int) uint32 { return s.firsts[cell] }, edges: 2 * int64(edges) / int64(cells), newMaker: newMaker}
}
