package generate

import (
	"math/bits"

	"github.com/kerfgraph/kerf/internal/hashing"
)

// An edge of R-MAT picks one quadrant of the matrix for each bit of its ends. One
// look-up in an alias table picks them for pathBits bits (Hübschle-Schneider and
// Sanders, 2020).
const (
	pathBits = 5
	paths    = 1 << (2 * pathBits)
	coinBits = 32 - 2*pathBits
)

// An aliasTable maps a path to itself if a coin is below its bar, and else to another.
type aliasTable [paths]struct{ bar, other uint32 }

func newAliasTable(q [3]float64) *aliasTable {
	quadrants := [4]float64{q[0], q[1], q[2], max(0, 1-q[0]-q[1]-q[2])}
	var t aliasTable
	var mass [paths]float64
	var small, large []uint32
	for path := range uint32(paths) {
		mass[path] = paths
		for bit := range pathBits {
			mass[path] = float64(mass[path] * quadrants[path>>(pathBits+bit)&1<<1|path>>bit&1])
		}
		t[path].other = path
		if mass[path] < 1 {
			small = append(small, path)
		} else {
			large = append(large, path)
		}
	}
	for ; len(small) > 0 && len(large) > 0; small = small[1:] {
		s, l := small[0], large[0]
		t[s].bar, t[s].other = uint32(mass[s]*(1<<coinBits)), l
		mass[l] -= 1 - mass[s]
		if mass[l] < 1 {
			small = append(small, l)
			large = large[1:]
		}
	}
	return &t
}

// extend appends the bits of a random path to the two ends.
func (t *aliasTable) extend(ends [2]uint64, random uint32) [2]uint64 {
	path := random >> coinBits
	entry := t[path]
	path ^= (path ^ entry.other) &^ uint32(int32(random&(1<<coinBits-1)-entry.bar)>>31)
	return [2]uint64{ends[0]<<pathBits | uint64(path>>pathBits), ends[1]<<pathBits | uint64(path&(1<<pathBits-1))}
}

// newRMAT draws an edge again if an end is not below n. It drops loops.
func newRMAT(s setup) (model, error) {
	t := newAliasTable(s.Quadrants)
	n := uint64(s.Vertices)
	edges := s.edges()
	width := bits.Len64(n - 1)
	draws := (width + 2*pathBits - 1) / (2 * pathBits)
	surplus := uint(2*pathBits*draws - width)
	cells := edges/cellEdges + 1
	return model{cells: int(cells), edges: edges, repeats: true, newMaker: stateless(func(cell int, out *sink) {
		random := hashing.Stream(hashing.At(s.Seed, uint64(cell)))
		for left := share(edges, uint64(cell+1), cells) - share(edges, uint64(cell), cells); left > 0; {
			var ends [2]uint64
			for range draws {
				r := random.Next()
				ends = t.extend(t.extend(ends, uint32(r)), uint32(r>>32))
			}
			if u, v := ends[0]>>surplus, ends[1]>>surplus; max(u, v) < n {
				left--
				if u != v {
					out.add(u, v)
				}
			}
		}
	})}, nil
}
