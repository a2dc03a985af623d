package hypergraph

import (
	"slices"

	"github.com/kerfgraph/kerf/extmem"
)

// A dynamicHypergraph is a copy of a hypergraph in which vertices are contracted one at a time, and uncontracted in the
// opposite order. Nothing is renumbered or merged. A vertex that has joined has no weight and no nets, and a pin that
// vanishes waits beyond the end of its net.
type dynamicHypergraph struct {
	*hypergraph
	// ends has where the room for each vertex's nets ends, and joined what a vertex had when it joined.
	ends   []uint32
	joined []joined
	// joinedSeveral has the rows that the vertices had.
	joinedSeveral weightTable
	original      *hypergraph
}

// joined has the weight of a vertex and its degree.
type joined = [2]uint64

// newDynamic leaves nets with more than so many pins out of the vertices' lists. Its arena must be freed.
func (h *hypergraph) newDynamic(ws *extmem.Workspace, mostPins int) *dynamicHypergraph {
	a := ws.NewArena()
	n := h.len()
	f := &dynamicHypergraph{hypergraph: &hypergraph{arena: a, costs: h.costs, fixed: h.fixed, total: h.total}, original: h}
	f.pinSpans = extmem.Clone(a, h.pinSpans)
	f.pins = extmem.Clone(a, h.pins)
	f.weights = extmem.Clone(a, h.weights)
	f.several = weightTable{h.several.Width, extmem.Clone(a, h.several.Values)}
	f.joinedSeveral = weightTable{h.several.Width, extmem.Make[int64](a, len(h.several.Values))}
	f.netSpans = extmem.Make[[2]uint32](a, n)
	f.ends = extmem.Make[uint32](a, n)
	f.joined = extmem.Make[joined](a, n)
	f.nets = extmem.Make[uint32](a, 2*len(h.pins))[:0]
	for v := range uint32(n) {
		start := len(f.nets)
		for _, e := range h.netsOf(v) {
			if len(h.pinsOf(e)) <= mostPins {
				f.nets = append(f.nets, e)
			}
		}
		f.ends[v] = uint32(len(f.nets))
		f.netSpans[v] = [2]uint32{uint32(start), f.ends[v]}
	}
	return f
}

// reserve makes room for more nets of a vertex. A list that moves gets half its length to spare.
func (f *dynamicHypergraph) reserve(v uint32, more int) {
	span := f.netSpans[v]
	if int(span[1])+more <= int(f.ends[v]) {
		return
	}
	start, degree := len(f.nets), int(span[1]-span[0])
	f.nets = extmem.Resize(f.arena, f.nets, start+degree+degree/2+more)
	copy(f.nets[start:], f.netsOf(v))
	f.netSpans[v] = [2]uint32{uint32(start), uint32(start + degree)}
	f.ends[v] = uint32(len(f.nets))
}

// join contracts a vertex into a leader.
func (f *dynamicHypergraph) join(v, leader uint32) {
	f.reserve(leader, len(f.netsOf(v)))
	for _, e := range f.netsOf(v) {
		pins := f.pinsOf(e)
		place := slices.Index(pins, v)
		if slices.Contains(pins, leader) {
			pins[place], pins[len(pins)-1] = pins[len(pins)-1], v
			f.pinSpans[e][1]--
		} else {
			pins[place] = leader
			f.nets[f.netSpans[leader][1]] = e
			f.netSpans[leader][1]++
		}
	}
	f.joined[v] = joined{uint64(f.weights[v]), uint64(len(f.netsOf(v)))}
	f.weights[leader] += f.weights[v]
	f.weights[v] = 0
	f.netSpans[v][1] = f.netSpans[v][0]
	copy(f.joinedSeveral.row(v), f.several.row(v))
	addRow(f.several.row(leader), f.several.row(v), 1)
	clear(f.several.row(v))
}

// undoJoin undoes the last join, in the hypergraph and in a partition of it.
func (f *dynamicHypergraph) undoJoin(p *parts, v, leader uint32) {
	block := p.labels[leader]
	p.labels[v] = block
	f.weights[v] = int64(f.joined[v][0])
	f.weights[leader] -= f.weights[v]
	f.netSpans[v][1] += uint32(f.joined[v][1])
	copy(f.several.row(v), f.joinedSeveral.row(v))
	addRow(f.several.row(leader), f.several.row(v), -1)
	for _, e := range f.netsOf(v) {
		if end := f.pinSpans[e][1]; end < f.original.pinSpans[e][1] && f.pins[end] == v {
			f.pinSpans[e][1]++
			p.counts[int(e)*p.k+int(block)]++
		} else {
			pins := f.pinsOf(e)
			pins[slices.Index(pins, leader)] = v
			f.netSpans[leader][1]--
		}
	}
	p.rate(v)
	p.rate(leader)
}

// afterJoins returns the dynamicHypergraph after some joins.
func (h *hypergraph) afterJoins(ws *extmem.Workspace, joins [][2]uint32) *dynamicHypergraph {
	f := h.newDynamic(ws, h.len())
	for _, join := range joins {
		f.join(join[0], join[1])
	}
	return f
}

// dynamicPins is the most that a dynamicHypergraph may have, as its lists of nets grow several times.
const dynamicPins = 1 << 27

// suitsUncontracting reports whether the nets are small enough to be searched for one pin again and again.
func (h *hypergraph) suitsUncontracting() bool {
	const averagePins = 200
	var squares int64
	for _, span := range h.pinSpans {
		squares += int64(span[1]-span[0]) * int64(span[1]-span[0])
	}
	return squares <= averagePins*h.size() && len(h.pins) < dynamicPins
}

// uncontract undoes the joins of a level in small batches, and searches around each (Gottesbüren,
// Heuer, Sanders and Schlag, 2022). So a partition is refined on as many levels as there are vertices.
func (s solver) uncontract(h *hypergraph, joins [][2]uint32, labels []uint32, limits []bound) {
	f := h.afterJoins(s.ws, joins)
	defer f.arena.Free()
	r := s.newRefiner(f.hypergraph, labels, limits)
	defer r.scratch.Free()
	r.reset()
	seeds, limit := r.seeds[:0], roundPasses*h.size()
	for i, join := range slices.Backward(joins) {
		f.undoJoin(r.parts, join[0], join[1])
		if r.targets(join[0])|r.targets(join[1]) != 0 {
			seeds = append(seeds, join[0], join[1])
		}
		if len(seeds) >= 2*seedCount || i == 0 {
			if s.hurried() {
				limit = 0
			}
			r.round++
			r.search(seeds, minPatience-1, limit)
			seeds = seeds[:0]
		}
	}
}
