package mesh

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
)

// A face has its distinct corners in ascending order, and then zeros. Only the first can be node 0.
type face [4]uint32

// eachFace yields the faces of a cell, but for those that have collapsed to a lower dimension.
func (m *Mesh) eachFace(cell int, yield func(face)) {
	corners := m.Corners(cell)
	side := func(a, b uint32) {
		if a != b {
			yield(face{min(a, b), max(a, b)})
		}
	}
	switch s := cellTypes[m.types[cell]].shape; s {
	case polylineShape:
		for _, node := range corners {
			yield(face{node})
		}
	case polygonShape:
		for i, node := range corners {
			side(node, corners[(i+1)%len(corners)])
		}
	case stripShape:
		side(corners[0], corners[1])
		for i := 2; i < len(corners); i++ {
			side(corners[i-2], corners[i])
			side(corners[i-1], corners[i])
		}
	default:
		for _, positions := range s.faces {
			if f, distinct := newFace(corners, positions); distinct >= s.dimension {
				yield(f)
			}
		}
	}
}

func newFace(corners []uint32, positions []uint8) (f face, distinct int) {
	if len(positions) == 3 { // the commonest case, without branches
		a := corners[positions[0]]
		b := corners[positions[1]]
		c := corners[positions[2]]
		f = face{min(a, b, c), max(min(a, b), min(max(a, b), c)), max(a, b, c)}
		if f[0] != f[1] && f[1] != f[2] {
			return f, 3
		}
	}
	for i, position := range positions {
		f[i] = corners[position]
	}
	slices.Sort(f[:len(positions)])
	distinct = len(slices.Compact(f[:len(positions)])) // which zeroes the rest
	return f, distinct
}

// A faceTable has the faces of all cells, by their lowest node.
type faceTable struct {
	// Those of node v are entries[starts[v]:starts[v+1]].
	starts []int64
	// An entry has the other three corners of a face, and in its lowest 32 bits the cell.
	entries [][2]uint64
}

// cancelStride is how many cells or nodes pass between two looks at the context.
const cancelStride = 1 << 16

func (m *Mesh) sortFaces(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena) (t faceTable, err error) {
	if err := ws.Require(8*int64(m.NodeCount), "the faces of the mesh"); err != nil {
		return t, err
	}
	starts := extmem.Make[int64](a, m.NodeCount+2)
	for cell := range m.Len() {
		m.eachFace(cell, func(f face) { starts[int(f[0])+2]++ })
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	total := starts[len(starts)-1]
	if err := cmp.Or(ctx.Err(), ws.Require(16*total, "the faces of the mesh")); err != nil {
		return t, err
	}
	t = faceTable{starts[:m.NodeCount+1], extmem.Make[[2]uint64](a, int(total))}
	for cell := range m.Len() {
		m.eachFace(cell, func(f face) {
			next := &starts[int(f[0])+1]
			t.entries[*next] = [2]uint64{uint64(f[1])<<32 | uint64(f[2]), uint64(f[3])<<32 | uint64(cell)}
			*next++
		})
	}
	return t, ws.ForRanges(ctx, m.NodeCount, func(lo, hi int) {
		for node := lo; node < hi; node++ {
			slices.SortFunc(t.entries[t.starts[node]:t.starts[node+1]], func(x, y [2]uint64) int {
				if x[0] != y[0] {
					return cmp.Compare(x[0], y[0])
				}
				return cmp.Compare(x[1], y[1])
			})
		}
	})
}

// eachShared yields the entries of each face that has more than one.
func (t faceTable) eachShared(ctx context.Context, yield func(entries [][2]uint64)) error {
	for node := range len(t.starts) - 1 {
		if node%cancelStride == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		rest := t.entries[t.starts[node]:t.starts[node+1]]
		for len(rest) > 0 {
			n := 1
			for n < len(rest) && rest[n][0] == rest[0][0] && rest[n][1]>>32 == rest[0][1]>>32 {
				n++
			}
			if n > 1 {
				yield(rest[:n])
			}
			rest = rest[n:]
		}
	}
	return nil
}

// Dual returns, from the arena, the cells that share a face with each cell c, in ascending order:
// neighbours[offsets[c]:offsets[c+1]]. It sorts the faces, first by a counting sort on their lowest
// node, and takes 16 bytes for each while it runs.
func (m *Mesh) Dual(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena) (offsets []int64, neighbours []uint32, err error) {
	scratch := ws.NewArena()
	defer scratch.Free()
	faces, err := m.sortFaces(ctx, ws, scratch)
	if err != nil {
		return nil, nil, err
	}
	if err := ws.Require(8*int64(m.Len()), "the graph of the mesh"); err != nil {
		return nil, nil, err
	}
	offsets = extmem.Make[int64](a, m.Len()+2)
	err = faces.eachShared(ctx, func(entries [][2]uint64) {
		for _, e := range entries {
			offsets[int(uint32(e[1]))+2] += int64(len(entries) - 1)
		}
	})
	for i := 2; i < len(offsets); i++ {
		offsets[i] += offsets[i-1]
	}
	arcs := offsets[len(offsets)-1]
	if err := cmp.Or(err, ws.Require(4*arcs, "the graph of the mesh")); err != nil {
		return nil, nil, err
	}
	neighbours = extmem.Make[uint32](a, int(arcs))
	err = faces.eachShared(ctx, func(entries [][2]uint64) {
		for i, e := range entries {
			next := &offsets[int(uint32(e[1]))+1]
			for j, other := range entries {
				if i != j {
					neighbours[*next] = uint32(other[1])
					*next++
				}
			}
		}
	})
	if err != nil {
		return nil, nil, err
	}
	offsets = offsets[:m.Len()+1]
	return offsets, simplify(offsets, neighbours), nil
}

// simplify sorts each list, and drops the repeats and loops of cells that share several faces or fold onto themselves.
func simplify(offsets []int64, neighbours []uint32) []uint32 {
	kept, start := neighbours[:0], int64(0)
	for cell, end := range offsets[1:] {
		list := neighbours[start:end]
		slices.Sort(list)
		for _, other := range slices.Compact(list) {
			if other != uint32(cell) {
				kept = append(kept, other)
			}
		}
		start = end
		offsets[cell+1] = int64(len(kept))
	}
	return kept
}
