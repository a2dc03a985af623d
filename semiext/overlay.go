package semiext

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Overlay returns the clustering in which two vertices are together if they agree
// in both labellings. It is from the arena, and needs 8 more bytes for each vertex
// if the labels can make many pairs.
func Overlay(ws *extmem.Workspace, a *extmem.Arena, first, second diskgraph.Labels) Clustering {
	n, scratch := uint32(first.Len()), ws.NewArena()
	defer scratch.Free()
	var rows, columns int
	for v := range n {
		rows = max(rows, int(first.At(v))+1)
		columns = max(columns, int(second.At(v))+1)
	}
	of, pairs := extmem.Make[uint32](a, int(n)), uint32(0)
	if rows < 1<<31 && columns < 1<<31 && rows*columns <= int(n) {
		for v := range n {
			of[v] = first.At(v)*uint32(columns) + second.At(v)
		}
		return numberByAppearance(of, extmem.Make[uint32](scratch, rows*columns))
	}
	members, starts := Members(scratch, first, rows)
	numbers := extmem.Make[uint32](scratch, columns) // 1 + the latest pair with each second label
	for row := range rows {
		before := pairs
		for _, v := range members[starts[row]:starts[row+1]] {
			number := &numbers[second.At(v)]
			if *number <= before {
				pairs++
				*number = pairs
			}
			of[v] = *number - 1
		}
	}
	return numberByAppearance(of, members)
}

// Number makes a clustering, in place, of labels that are below their count.
func Number(ws *extmem.Workspace, labels []uint32) Clustering {
	a := ws.NewArena()
	defer a.Free()
	return numberByAppearance(labels, extmem.Make[uint32](a, len(labels)))
}

// numberByAppearance renumbers labels in place. It overwrites numbers, which has a
// place for each old label.
func numberByAppearance(labels, numbers []uint32) Clustering {
	clear(numbers) // then 1 + the new number of each label
	count := uint32(0)
	for v, label := range labels {
		number := numbers[label]
		fresh := uint32((int64(number) - 1) >> 63)
		count -= fresh
		number |= count & fresh
		numbers[label], labels[v] = number, number-1
	}
	return Clustering{labels, int(count)}
}

// Restrict gives each cluster the label of its vertices, which agree. The result is from the arena,
// or nil if the labels are.
func (c Clustering) Restrict(a *extmem.Arena, labels []uint32) []uint32 {
	if labels == nil {
		return nil
	}
	coarse := extmem.Make[uint32](a, c.Count)
	for v, cluster := range c.Of {
		coarse[cluster] = labels[v]
	}
	return coarse
}
