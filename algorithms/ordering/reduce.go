package ordering

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A vertex is tested for being simplicial up to the degree cliqueDegree, and no list longer
// than longList is searched.
const cliqueDegree, longList = 12, 256

// A reducer eliminates vertices in a copy of the lists, which keep those that are gone.
type reducer struct {
	diskgraph.Chunk
	degrees   []uint32
	gone      []uint8
	positions []uint32
	count     uint32
	pending   []uint32
}

// reduce gives the first positions to simplicial vertices, which cause no fill, and to those of
// degree 2. It returns the graph that their elimination leaves, and its vertices.
func reduce(a *extmem.Arena, g *diskgraph.CSR, positions []uint32) (kernel *diskgraph.CSR, kept []uint32) {
	n := g.Len()
	r := &reducer{Chunk: diskgraph.Chunk{Offsets: g.Offsets, Targets: extmem.Clone(a, g.Targets)}, degrees: extmem.Make[uint32](a, n), gone: extmem.Make[uint8](a, n), positions: positions}
	for v := range uint32(n) {
		r.degrees[v] = uint32(g.Degree(v))
	}
	for _, paths := range []bool{false, true} {
		for v := range uint32(n) {
			r.pending = append(r.pending, v)
			for len(r.pending) > 0 {
				u := r.pending[len(r.pending)-1]
				r.pending = r.pending[:len(r.pending)-1]
				r.try(u, paths)
			}
		}
	}
	places := r.degrees
	kept = extmem.Make[uint32](a, n-int(r.count))[:0]
	for v := range uint32(n) {
		if r.gone[v] == 0 {
			places[v] = uint32(len(kept))
			kept = append(kept, v)
		}
	}
	lists := diskgraph.Chunk{Offsets: extmem.Make[int64](a, len(kept)+1)[:1], Targets: r.Targets[:0]}
	for _, v := range kept {
		targets, _ := r.Arcs(v)
		for _, t := range targets {
			if r.gone[t] == 0 {
				lists.Targets = append(lists.Targets, places[t])
			}
		}
		lists.EndVertex()
	}
	extmem.Release(a, r.degrees)
	extmem.Release(a, r.gone)
	return diskgraph.NewCSR(a, lists, nil), kept
}

func (r *reducer) try(v uint32, paths bool) {
	if r.gone[v] != 0 || r.degrees[v] > cliqueDegree || r.degrees[v] > 1 && r.Degree(v) > longList {
		return
	}
	var buffer [cliqueDegree]uint32
	around := buffer[:0]
	targets, _ := r.Arcs(v)
	for _, t := range targets {
		if r.gone[t] == 0 {
			around = append(around, t)
		}
	}
	switch {
	case r.isClique(around):
		for _, t := range around {
			r.degrees[t]--
		}
	case !paths || len(around) != 2 || max(r.Degree(around[0]), r.Degree(around[1])) > longList:
		return
	default:
		for i, t := range around {
			targets, _ := r.Arcs(t)
			targets[slices.Index(targets, v)] = around[1-i]
		}
	}
	r.gone[v] = 1
	r.positions[v] = r.count
	r.count++
	r.pending = append(r.pending, around...)
}

// isClique may say no for vertices whose lists are long.
func (r *reducer) isClique(vertices []uint32) bool {
	for i, u := range vertices {
		for _, v := range vertices[:i] {
			short, other := u, v
			if r.Degree(v) < r.Degree(u) {
				short, other = v, u
			}
			if targets, _ := r.Arcs(short); len(targets) > longList || !slices.Contains(targets, other) {
				return false
			}
		}
	}
	return true
}
