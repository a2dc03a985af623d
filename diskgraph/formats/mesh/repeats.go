package mesh

import (
	"hash/maphash"
	"math/bits"
	"slices"
)

// dropRepeats keeps only the first of the cells that have the same type and the same corners.
// Gmsh 2.2 writes an element once for each physical group, and reverses it for a negative one.
func (g *gmshParser) dropRepeats() {
	m := &g.mesh
	// Each slot has a part of the hash, which saves most looks at the cells, and a kept cell plus one.
	slots := zeros[[2]uint32](g.parser, g.scratch, 1<<bits.Len(uint(m.Len()+m.Len()/2)))
	if g.err != nil {
		return
	}
	key := func(cell int) (sorted [9]uint32) {
		slices.Sort(sorted[:copy(sorted[:], m.Corners(cell))])
		sorted[8] = uint32(m.types[cell])
		return sorted
	}
	seed := maphash.MakeSeed()
	mask := uint64(len(slots) - 1)
	kept := 0
	for cell := range m.Len() {
		own := key(cell)
		hash := maphash.Comparable(seed, own)
		at, check := hash&mask, uint32(hash>>32)
		for slots[at][1] != 0 && (slots[at][0] != check || key(int(slots[at][1]-1)) != own) {
			at = (at + 1) & mask
		}
		if slots[at][1] != 0 {
			continue
		}
		// Until the first repeat this changes nothing, and after it only what has been read.
		m.types[kept] = m.types[cell]
		m.offsets[kept+1] = m.offsets[kept] + int64(copy(m.nodes[m.offsets[kept]:], m.Nodes(cell)))
		kept++
		slots[at] = [2]uint32{check, uint32(kept)}
	}
	m.types = m.types[:kept]
	m.offsets = m.offsets[:kept+1]
	m.nodes = m.nodes[:m.offsets[kept]]
}
