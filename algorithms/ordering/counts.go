package ordering

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

const none = ^uint32(0)

// columnCounts returns the non-zeros below the diagonal in each column of the factor, in nearly
// linear time (Gilbert, Ng and Peyton, 1994). A row's non-zeros are a subtree of the elimination
// tree. It is counted by +1 at each leaf, and -1 where two leaves meet and above its root.
func columnCounts(a *extmem.Arena, g *diskgraph.CSR, positions []uint32) []int32 {
	n := uint32(g.Len())
	filled := func() []uint32 {
		s := extmem.Make[uint32](a, int(n))
		for i := range s {
			s[i] = none
		}
		return s
	}
	vertices, parents, above := filled(), filled(), filled()
	for v, position := range positions {
		vertices[position] = uint32(v)
	}
	for row := range n {
		targets, _ := g.Arcs(vertices[row])
		for _, t := range targets {
			for column := positions[t]; column < row; {
				next := above[column]
				above[column] = row
				if next == none {
					parents[column] = row
				}
				column = next
			}
		}
	}
	counts, lastSeen, sets := extmem.Make[int32](a, int(n)), filled(), filled()
	for _, column := range postorder(a, parents) {
		// Every neighbour counts as a leaf: one that is none meets the last at itself.
		visit := func(row uint32) {
			counts[column]++
			if lastSeen[row] != none {
				counts[rootOf(sets, lastSeen[row])]--
			}
			lastSeen[row] = column
		}
		targets, _ := g.Arcs(vertices[column])
		for _, t := range targets {
			if positions[t] > column {
				visit(positions[t])
			}
		}
		visit(column)
		sets[column] = parents[column]
		if parents[column] != none {
			counts[parents[column]]--
		}
	}
	for column, parent := range parents {
		if parent != none {
			counts[parent] += counts[column]
		}
		counts[column]--
	}
	return counts
}

// rootOf returns the first ancestor that is not finished.
func rootOf(sets []uint32, v uint32) uint32 {
	for sets[v] != none {
		if above := sets[sets[v]]; above != none {
			sets[v] = above
		}
		v = sets[v]
	}
	return v
}

// postorder lists a forest whose parents lie above their children, each subtree in one run.
func postorder(a *extmem.Arena, parents []uint32) []uint32 {
	sizes := extmem.Make[uint32](a, len(parents))
	order := extmem.Make[uint32](a, len(parents))
	for v, parent := range parents {
		sizes[v]++
		if parent != none {
			sizes[parent] += sizes[v]
		}
	}
	// From here on, sizes has where the next child of each vertex ends.
	for v, end := len(parents)-1, uint32(len(parents)); v >= 0; v-- {
		next := &end
		if parents[v] != none {
			next = &sizes[parents[v]]
		}
		place := *next - 1
		*next -= sizes[v]
		order[place], sizes[v] = uint32(v), place
	}
	return order
}
