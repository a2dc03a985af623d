package generate

import (
	"math/bits"

	"github.com/kerfgraph/kerf/internal/hashing"
)

// An attachment is preferential attachment as Batagelj and Brandes run it. The ends
// of the edges stand in one list. Place 2i holds the new vertex of edge i, and place
// 2i+1 copies a random earlier place. Since a hash of the place says which, any end
// can be found without the list (Sanders and Schulz, 2016). Loops and repeats are dropped.
type attachment struct{ vertices, edges, seed uint64 }

// firstEdge returns the first edge that a vertex brings.
func (a attachment) firstEdge(v uint64) uint64 {
	hi, lo := bits.Mul64(v, a.edges)
	quotient, rest := bits.Div64(hi, lo, a.vertices)
	return quotient + min(1, rest)
}

func (a attachment) source(edge uint64) uint32 { return uint32(share(a.vertices, edge, a.edges)) }

// copied returns the earlier place that an odd one copies.
func (a attachment) copied(place uint64) uint64 {
	earlier, _ := bits.Mul64(hashing.Mix(a.seed+place*0x9e3779b97f4a7c15), place)
	return earlier
}

func newBA(s setup) (model, error) {
	a := attachment{uint64(s.Vertices), s.edges(), s.Seed}
	cells := min(a.vertices, a.edges/cellEdges+1)
	return model{cells: int(cells), edges: a.edges, newMaker: func() func(int, *sink) {
		var seen keySet
		var places []uint64
		var open []uint32
		return func(cell int, out *sink) {
			lo, hi := share(a.vertices, uint64(cell), cells), share(a.vertices, uint64(cell+1), cells)
			first := a.firstEdge(lo)
			places, open = places[:0], open[:0]
			for i := range a.firstEdge(hi) - first {
				places, open = append(places, 2*(first+i)+1), append(open, uint32(i))
			}
			// All edges take a step at once, which spares a mispredicted branch for each.
			for len(open) > 0 {
				left := 0
				for _, i := range open {
					places[i], open[left] = a.copied(places[i]), i
					left += int(places[i] & 1)
				}
				open = open[:left]
			}
			for v, from := lo, uint64(0); v < hi; v++ {
				to := a.firstEdge(v+1) - first
				seen.reset(int(to - from))
				for _, place := range places[from:to] {
					if target := a.source(place / 2); uint64(target) != v && seen.add(uint64(target)) {
						out.add(uint32(v), target)
					}
				}
				from = to
			}
		}
	}}, nil
}
