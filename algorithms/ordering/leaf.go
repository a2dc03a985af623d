package ordering

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/rating"
)

// A leaf orders a small piece greedily, by least fill and then least degree. It minds the halo:
// the neighbours in separators, which come later. The graph is a matrix of bits.
type leaf struct {
	ids    rating.Table
	matrix []uint64
	words  int
}

// maxLeaf bounds the vertices of a leaf and its halo.
const maxLeaf = 1 << 10

func (l *leaf) row(v int) bitset.Set { return l.matrix[v*l.words:][:l.words] }

func (l *leaf) order(g *diskgraph.CSR, vertices []uint32) []uint32 {
	if len(vertices) > maxLeaf/2 { // it has no separator, so it is nearly a clique
		slices.SortStableFunc(vertices, func(u, v uint32) int { return cmp.Compare(g.Degree(u), g.Degree(v)) })
		return vertices
	}
	l.load(g, vertices)
	n := len(vertices)
	costs, order := make([]int, n), make([]uint32, 0, n)
	for v := range costs {
		costs[v] = l.cost(v)
	}
	for range n {
		v := slices.Index(costs, slices.Min(costs))
		around := l.row(v)
		for u := range around.All {
			row := l.row(int(u))
			for i, word := range around {
				row[i] |= word
			}
			row.Remove(u)
			row.Remove(uint32(v))
		}
		order = append(order, vertices[v])
		costs[v] = maxLeaf * maxLeaf * maxLeaf
		for u := range around.All {
			if int(u) < n {
				costs[u] = l.cost(int(u))
			}
		}
	}
	return order
}

func (l *leaf) load(g *diskgraph.CSR, vertices []uint32) {
	l.ids.Reset(2 * len(vertices))
	for _, v := range vertices {
		l.ids.Place(v)
	}
	var edges [][2]int
	for i, v := range vertices {
		targets, _ := g.Arcs(v)
		for _, t := range targets[:min(len(targets), maxLeaf)] {
			if j := l.ids.Place(t); j < maxLeaf {
				edges = append(edges, [2]int{i, j})
			}
		}
	}
	size := min(maxLeaf, len(l.ids.Labels))
	l.words = bitset.Words(size)
	l.matrix = append(l.matrix[:0], make([]uint64, size*l.words)...)
	for _, e := range edges {
		l.row(e[0]).Add(uint32(e[1]))
		l.row(e[1]).Add(uint32(e[0]))
	}
}

// cost returns about twice the fill of eliminating a vertex, and then its degree.
func (l *leaf) cost(v int) int {
	around, missing := l.row(v), 0
	for u := range around.All {
		for i, word := range l.row(int(u)) {
			missing += bits.OnesCount64(around[i] &^ word)
		}
	}
	degree := around.Count()
	return (missing-degree)*maxLeaf + degree
}
