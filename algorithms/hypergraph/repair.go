package hypergraph

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/heap"
)

// A packing is a partition without its nets.
type packing struct {
	blockLoads
	weights []int64
	labels  []uint32
	sizes   []int
	// order has the free vertices, the lightest first, and roomiest the blocks.
	order    []uint32
	roomiest heap.Max
}

// repair is the last resort for the balance, and does not look at the nets. It moves light vertices out
// of the blocks that are too heavy, and if that fails packs all anew, the heaviest first. Several weights
// go to a rebalancer instead. It also fills the empty blocks, and reports whether it changed anything.
func repair(ws *extmem.Workspace, weights []int64, several weightTable, fixed, labels []uint32, bounds []bound) bool {
	p := &packing{blockLoads: newBlockLoads(several, bounds), weights: weights, labels: labels, sizes: make([]int, len(bounds))}
	p.count(weights, labels)
	for _, label := range labels {
		p.sizes[label]++
	}
	if p.overload() == 0 && slices.Min(p.sizes) > 0 {
		return false
	}
	a := ws.NewArena()
	defer a.Free()
	p.order = extmem.Make[uint32](a, len(labels))[:0]
	for v := range uint32(len(labels)) {
		if fixed == nil || fixed[v] == none {
			p.order = append(p.order, v)
		}
	}
	slices.SortStableFunc(p.order, func(u, v uint32) int { return cmp.Compare(p.weight(u), p.weight(v)) })
	p.roomiest = heap.New(make([]uint32, len(bounds)))
	for block := range uint32(len(bounds)) {
		p.roomiest.Set(block, p.room(block))
	}
	p.fill()
	if several.Width > 0 {
		s := rebalancer{blockLoads: &p.blockLoads, labels: labels, fixed: fixed, gain: func(_, _ uint32) int64 { return 0 }, move: p.move}
		s.run(a)
		s.exchange()
	} else {
		p.unload()
	}
	p.fill()
	return true
}

func (p *packing) weight(v uint32) int64 { return diskgraph.WeightAt(p.weights, int(v)) }

// tally adds a vertex to its block, or with the sign -1 takes it out.
func (p *packing) tally(v uint32, sign int64) {
	block := p.labels[v]
	p.add(v, p.weight(v), block, sign)
	p.sizes[block] += int(sign)
	p.roomiest.Set(block, p.room(block))
}

func (p *packing) move(v, to uint32) {
	p.tally(v, -1)
	p.labels[v] = to
	p.tally(v, 1)
}

// fill gives each empty block the lightest vertex that another can spare.
func (p *packing) fill() {
	rest := p.order
	for block := range uint32(len(p.sizes)) {
		for ; p.sizes[block] == 0 && len(rest) > 0; rest = rest[1:] {
			if v := rest[0]; p.sizes[p.labels[v]] > 1 && p.admits(v, p.weight(v), block) {
				p.move(v, block)
			}
		}
	}
}

// unload balances one weight.
func (p *packing) unload() {
	for _, v := range p.order {
		to, _ := p.roomiest.Top()
		from := p.labels[v]
		if p.sizes[from] > 1 && p.room(from) < 0 && p.weight(v) > 0 && p.admits(v, p.weight(v), to) {
			p.move(v, to)
		}
	}
	if p.overload() == 0 {
		return
	}
	for _, v := range p.order {
		p.tally(v, -1)
	}
	for _, v := range slices.Backward(p.order) {
		p.labels[v], _ = p.roomiest.Top()
		p.tally(v, 1)
	}
}
