package hypergraph

import (
	"slices"
	"sort"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// A hypergraph is a hypergraph in memory. Its nets have two pins or more.
type hypergraph struct {
	arena *extmem.Arena
	// The spans are a start and an end in pins for each net, and in nets for each vertex.
	pinSpans, netSpans [][2]uint32
	pins, nets         []uint32
	weights            []int64
	several            weightTable
	// costs are the weights of the nets, scaled so that their sum fits.
	costs []int32
	// fixed is nil, or has each vertex's block or none.
	fixed []uint32
	total int64
}

const none = algorithms.None

func (h *hypergraph) len() int                 { return len(h.weights) }
func (h *hypergraph) pinsOf(e uint32) []uint32 { return h.pins[h.pinSpans[e][0]:h.pinSpans[e][1]] }
func (h *hypergraph) netsOf(v uint32) []uint32 { return h.nets[h.netSpans[v][0]:h.netSpans[v][1]] }
func (h *hypergraph) free(v uint32) bool       { return h.fixed == nil || h.fixed[v] == none }

// size is about the work of one pass.
func (h *hypergraph) size() int64 { return int64(len(h.pins) + h.len()) }

// newHypergraph returns one that has room for so many nets and pins, and none yet.
func newHypergraph(ws *extmem.Workspace, vertices, nets, pins int) *hypergraph {
	a := ws.NewArena()
	return &hypergraph{arena: a, weights: extmem.Make[int64](a, vertices), pinSpans: extmem.Make[[2]uint32](a, nets)[:0], costs: extmem.Make[int32](a, nets)[:0], pins: extmem.Make[uint32](a, pins)[:0]}
}

// endNet makes a net of the pins from a place on, unless they are too few.
func (h *hypergraph) endNet(start int, cost int32) {
	if len(h.pins)-start < 2 || cost == 0 {
		h.pins = h.pins[:start]
	} else {
		h.pinSpans = append(h.pinSpans, [2]uint32{uint32(start), uint32(len(h.pins))})
		h.costs = append(h.costs, cost)
	}
}

// finish lists the nets of each vertex, in rising order. Each thread takes a range of the nets.
func (h *hypergraph) finish(threads threadGroup) *hypergraph {
	const mostParts = 8 // each has a count for every vertex
	h.pins = extmem.Trim(h.arena, h.pins)
	h.netSpans = extmem.Make[[2]uint32](h.arena, h.len())
	h.nets = extmem.Make[uint32](h.arena, len(h.pins))
	places := make([][]uint32, min(threads.size(), mostParts))
	first := func(part int) uint32 {
		return uint32(sort.Search(len(h.costs), func(e int) bool { return int(h.pinSpans[e][0]) >= part*len(h.pins)/len(places) }))
	}
	threads.each(len(places), func(_, part int) {
		counts := extmem.Make[uint32](h.arena, h.len())
		if lo, hi := first(part), first(part+1); lo < hi {
			for _, v := range h.pins[h.pinSpans[lo][0]:h.pinSpans[hi-1][1]] {
				counts[v]++
			}
		}
		places[part] = counts
	})
	at := uint32(0)
	for v := range h.netSpans {
		start := at
		for _, counts := range places {
			counts[v], at = at, at+counts[v]
		}
		h.netSpans[v] = [2]uint32{start, at}
		h.total += h.weights[v]
	}
	threads.each(len(places), func(_, part int) {
		next := places[part]
		for e, end := first(part), first(part+1); e < end; e++ {
			for _, v := range h.pinsOf(e) {
				h.nets[next[v]] = e
				next[v]++
			}
		}
		extmem.Release(h.arena, next)
	})
	return h
}

// load makes a hypergraph of an incidence graph in memory.
func (s solver) load(g *diskgraph.CSR, n int, weights, netWeights []int64, fixed []uint32) *hypergraph {
	h := newHypergraph(s.ws, n, g.Len()-n, len(g.Targets)/2)
	sum := 0.0
	for v := range h.weights {
		h.weights[v] = diskgraph.WeightAt(weights, v)
	}
	for _, weight := range netWeights {
		sum += float64(weight)
	}
	divisor := int64(sum/(1<<29)) + 1
	for e := n; e < g.Len(); e++ {
		pins, _ := g.Arcs(uint32(e))
		h.pins = append(h.pins, pins...)
		h.endNet(len(h.pins)-len(pins), int32((diskgraph.WeightAt(netWeights, e-n)+divisor-1)/divisor))
	}
	h.fixed = fixed
	return h.finish(s.threadGroup(h.size(), 4*int64(n)))
}

// split returns the hypergraph of each of some labels, and its vertices from the arena. A net with
// pins in several is split among them or, if whole is set, dropped. Higher labels are left out.
func (s solver) split(a *extmem.Arena, h *hypergraph, labels []uint32, count int, whole bool) (parts []*hypergraph, vertices [][]uint32) {
	members, starts, places := semiext.Places(a, diskgraph.LabelsOf(labels), count+1)
	for label := range count {
		own, pins := members[starts[label]:starts[label+1]], 0
		for _, v := range own {
			pins += len(h.netsOf(v))
		}
		part := newHypergraph(s.ws, len(own), min(len(h.costs), pins/2), pins)
		for i, v := range own {
			part.weights[i] = h.weights[v]
		}
		part.several = h.several.gather(part.arena, own)
		if h.fixed != nil {
			part.fixed = gather(part.arena, h.fixed, own)
		}
		parts = append(parts, part)
		vertices = append(vertices, own)
	}
	var begun []uint32
	firsts := slices.Repeat([]int{-1}, count)
	for e, cost := range h.costs {
		pins := h.pinsOf(uint32(e))
		if whole && slices.ContainsFunc(pins, func(v uint32) bool { return labels[v] != labels[pins[0]] }) {
			continue
		}
		for _, v := range pins {
			if label := labels[v]; int(label) < count {
				if firsts[label] < 0 {
					firsts[label] = len(parts[label].pins)
					begun = append(begun, label)
				}
				parts[label].pins = append(parts[label].pins, places[v])
			}
		}
		for _, label := range begun {
			parts[label].endNet(firsts[label], cost)
			firsts[label] = -1
		}
		begun = begun[:0]
	}
	for _, part := range parts {
		part.finish(s.threadGroup(part.size(), 4*int64(part.len())))
	}
	extmem.Release(a, places)
	return parts, vertices
}

func gather(a *extmem.Arena, values, places []uint32) []uint32 {
	out := extmem.Make[uint32](a, len(places))
	for i, place := range places {
		out[i] = values[place]
	}
	return out
}

// incidence returns the bipartite graph of the vertices and then the nets, which must be closed. A net with
// more than so many pins has no edges. weigh, if set, gives the weight of a pin's edge.
func (s solver) incidence(h *hypergraph, mostPins int, weights []int64, weigh func(v, e uint32) int64) *diskgraph.CSR {
	a := s.ws.NewArena()
	n := uint32(h.len())
	threads := s.threadGroup(h.size(), 0)
	offsets := extmem.Make[int64](a, h.len()+len(h.costs)+1)
	for v := range n {
		offsets[v+1] = int64(len(h.netsOf(v)))
	}
	for e := range uint32(len(h.costs)) {
		if pins := h.pinsOf(e); len(pins) <= mostPins {
			offsets[n+e+1] = int64(len(pins))
		} else {
			for _, v := range pins {
				offsets[v+1]--
			}
		}
	}
	for i := range offsets[1:] {
		offsets[i+1] += offsets[i]
	}
	lists := diskgraph.Chunk{Offsets: offsets, Targets: extmem.Make[uint32](a, int(offsets[len(offsets)-1]))}
	if weigh != nil {
		lists.Weights = extmem.Make[int64](a, len(lists.Targets))
	}
	put := func(at int64, target, v, e uint32) {
		lists.Targets[at] = target
		if weigh != nil {
			lists.Weights[at] = weigh(v, e)
		}
	}
	threads.ranges(h.len(), func(_ int, lo, hi uint32) {
		at := offsets[lo]
		for v := lo; v < hi; v++ {
			for _, e := range h.netsOf(v) {
				if len(h.pinsOf(e)) <= mostPins {
					put(at, n+e, v, e)
					at++
				}
			}
		}
	})
	threads.ranges(len(h.costs), func(_ int, lo, hi uint32) {
		for e := lo; e < hi; e++ {
			for i, v := range h.pinsOf(e)[:offsets[n+e+1]-offsets[n+e]] {
				put(offsets[n+e]+int64(i), v, v, e)
			}
		}
	})
	return diskgraph.NewCSR(a, lists, weights)
}
