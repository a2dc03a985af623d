package mesh

import (
	"cmp"
	"hash/maphash"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
)

// A numbering finds nodes by the numbers that a file gives them, which may have gaps and any order.
// Its memory follows the count of the nodes, and not their numbers.
type numbering struct {
	p       *parser
	numbers []uint64
	// slots is a hash table of positions plus one, at most half full. It is nil while the numbers are consecutive.
	slots []uint32
	seed  maphash.Seed
}

// declare gives the next node its number.
func (n *numbering) declare(number uint64) {
	p := n.p
	push(p, p.arena, &n.numbers, number)
	count := len(n.numbers)
	if p.err != nil || n.slots == nil && number >= n.numbers[0] && number-n.numbers[0] == uint64(count-1) {
		return
	}
	from := count - 1
	if 2*count > len(n.slots) {
		extmem.Release(p.scratch, n.slots)
		n.slots = zeros[uint32](p, p.scratch, 2<<bits.Len(uint(count)))
		n.seed = maphash.MakeSeed()
		from = 0
	}
	for i := from; i < count && p.err == nil; i++ {
		slot := n.slot(n.numbers[i])
		if *slot != 0 {
			p.fail("two nodes have the number %d; renumber the mesh", number)
		}
		*slot = uint32(i + 1)
	}
}

// slot returns where a number is, or would be.
func (n *numbering) slot(number uint64) *uint32 {
	mask := uint64(len(n.slots) - 1)
	at := maphash.Comparable(n.seed, number) & mask
	for n.slots[at] != 0 && n.numbers[n.slots[at]-1] != number {
		at = (at + 1) & mask
	}
	return &n.slots[at]
}

// find returns the position of a node among those declared.
func (n *numbering) find(number uint64) uint64 {
	if n.slots != nil {
		if slot := *n.slot(number); slot != 0 {
			return uint64(slot - 1)
		}
	} else if len(n.numbers) > 0 && number-n.numbers[0] < uint64(len(n.numbers)) {
		return number - n.numbers[0]
	}
	n.p.fail("an element has the node %d, which no $Nodes before it lists; is the file damaged?", number)
	return 0
}

// sortNodes puts the mesh's nodes in the order of their numbers, and hands those over.
func (n *numbering) sortNodes() {
	p := n.p
	if !slices.IsSorted(n.numbers) {
		n.permute()
	}
	if p.err != nil || len(n.numbers) == 0 {
		return
	}
	first, last := n.numbers[0], n.numbers[len(n.numbers)-1]
	if first <= 1 && last-first == uint64(len(n.numbers)-1) {
		p.mesh.First = first
		extmem.Release(p.arena, n.numbers)
	} else {
		p.mesh.Numbers = n.numbers
	}
}

func (n *numbering) permute() {
	p, m := n.p, &n.p.mesh
	order := zeros[uint32](p, p.scratch, len(n.numbers))
	rank := zeros[uint32](p, p.scratch, len(n.numbers))
	points := zeros[float64](p, p.arena, len(m.points))
	if p.err != nil {
		return
	}
	for i := range order {
		order[i] = uint32(i)
	}
	slices.SortFunc(order, func(a, b uint32) int { return cmp.Compare(n.numbers[a], n.numbers[b]) })
	for to, from := range order {
		rank[from] = uint32(to)
		if p.keepsPoints {
			copy(points[3*to:3*to+3], m.points[3*int(from):])
		}
	}
	for i, node := range m.nodes {
		m.nodes[i] = rank[node]
	}
	slices.Sort(n.numbers)
	extmem.Release(p.arena, m.points)
	m.points = points
}
