// Package exchange refines a partition in memory whose blocks are too full for single
// moves, by moves along cycles and paths of blocks (Sanders and Schulz, 2013).
//
// Each block offers each neighbour a short sequence of vertices. No two offers touch,
// so their gains add up. If every block on a cycle passes on as many vertices as it
// gets, the balance stays; so a cycle of negative cost lowers the cut. A path that ends
// in a block with room is a cycle through one more node, and is rewarded for starting
// in a block that is too heavy.
package exchange

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/quotient"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/semiext"
)

// Options say how long to search.
type Options struct {
	Seed uint64
	// Patience is the rounds in a row that may gain nothing.
	Patience int
	// Work bounds the arcs and fronts that it reads.
	Work int64
}

// frontWork is the cost of a vertex of a front, in arcs: mostly that of missing the caches.
const frontWork = 32

// maxOffer is the longest offer. Longer ones climb further, and block more others.
const maxOffer = 8

type exchanger struct {
	*semiext.Partition
	Options
	graph   *diskgraph.CSR
	weights semiext.VertexWeights
	random  hashing.Stream
	fronts  *quotient.Graph

	// The offer of front f is at f*length in vertices, with the gains of its prefixes.
	length   int
	vertices []uint32
	gains    []int64
	lengths  []uint8 // 0 once it is taken

	queue heap.Max
	// claims has 1 + the front whose offer holds or touches a vertex, or many.
	claims  []uint32
	claimed []uint32
	search
}

const (
	many = math.MaxUint32
	held = 1 << 31 // added to the claim on a vertex of an offer
)

// Bytes returns the memory that Refine needs.
func Bytes(info diskgraph.Info, p *semiext.Partition) int64 {
	return 12*int64(info.Vertices) + 4*quotient.Bytes(info, p)
}

// Refine lowers the overload, and then the cut, of a partition whose Cut is set.
func Refine(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, p *semiext.Partition, o Options) error {
	a, round := ws.NewArena(), ws.NewArena()
	defer a.Free()
	defer round.Free()
	e := &exchanger{Partition: p, Options: o, graph: g, weights: semiext.WeightsOf(g), random: hashing.Stream(o.Seed)}
	e.queue = heap.New(extmem.Make[uint32](a, g.Len()))
	e.claims = extmem.Make[uint32](a, g.Len())
	e.init(a, p.Blocks())
	for idle := 0; idle < o.Patience && e.Work > 0 && ctx.Err() == nil; idle++ {
		round.Free()
		cut, overload := p.Cut, p.Overload()
		e.collect(round)
		for i := range e.length {
			size := e.length - i
			if overload > 0 { // a long offer would carry the overload along, and not end it
				size = i + 1
			}
			for found := true; found; {
				found = e.findCycles(size)
			}
		}
		if p.Cut < cut || p.Overload() < overload {
			idle = -1
		}
	}
	return ctx.Err()
}

// collect makes an offer for each front, in random order or, so that poor offers do not
// get in the way of good ones, best first.
func (e *exchanger) collect(a *extmem.Arena) {
	e.fronts = quotient.New(a, e.graph, e.Partition)
	e.length = 1 + e.random.Below(1+e.random.Below(maxOffer))
	n := e.fronts.Len()
	e.vertices = extmem.Make[uint32](a, n*e.length)
	e.gains = extmem.Make[int64](a, n*e.length)
	e.lengths = extmem.Make[uint8](a, n)
	order := extmem.Make[uint32](a, n)
	for front := range order {
		order[front] = uint32(front)
	}
	hashing.Shuffle(&e.random, order)
	if e.random.Below(2) == 0 {
		bests := extmem.Make[int64](a, n)
		for front := range bests {
			_, gains := e.fronts.Front(front)
			bests[front] = slices.Max(gains)
		}
		slices.SortStableFunc(order, func(a, b uint32) int { return cmp.Compare(bests[b], bests[a]) })
	}
	e.claimed = nil
	for _, front := range order {
		e.offer(a, front)
	}
	for _, v := range e.claimed {
		e.claims[v] = 0
	}
}

func (e *exchanger) offer(a *extmem.Arena, front uint32) {
	vertices, gains := e.fronts.Front(int(front))
	from := e.fronts.From[front]
	to := e.fronts.To[front]
	mine := front + 1
	open := func(v uint32) bool { return (e.claims[v] == 0 || e.claims[v] == mine) && e.Movable(v) }
	claim := func(v, claim uint32) {
		if e.claims[v] == 0 {
			e.claimed = extmem.Append(a, e.claimed, v)
		}
		e.claims[v] = claim
	}
	offset := e.random.Below(len(vertices))
	for i := range vertices {
		i = (i + offset) % len(vertices)
		if open(vertices[i]) {
			e.queue.Set(vertices[i], gains[i])
		}
		e.Work -= int64(e.graph.Degree(vertices[i])) + frontWork
	}
	var total int64
	for at := int(front) * e.length; e.queue.Len() > 0 && int(e.lengths[front]) < e.length; at++ {
		v, gain := e.queue.Top()
		e.queue.Pop()
		total += gain
		e.vertices[at], e.gains[at] = v, total
		e.lengths[front]++
		claim(v, mine+held)
		targets, weights := e.graph.Arcs(v)
		for i, t := range targets {
			switch change := 2 * diskgraph.WeightAt(weights, i); {
			case e.claims[t] == mine+held:
				continue
			case !open(t):
				claim(t, many)
				continue
			case e.queue.Has(t):
				e.queue.Set(t, e.queue.Key(t)+change)
			case e.Labels.At(t) == from:
				e.queue.Set(t, quotient.Gain(e.graph, &e.Labels, t, to)+change)
				e.Work -= int64(e.graph.Degree(t))
			}
			claim(t, mine)
		}
	}
	e.queue.Clear()
}

// take makes the first moves of the offers of some fronts, unless that makes things
// worse, as it may if the vertices differ in weight.
func (e *exchanger) take(fronts []int, size int) {
	strain := func() (strain float64) {
		for _, front := range fronts {
			strain += e.Strain(e.fronts.From[front], e.weights.Of(0), 0)
		}
		// The fronts are listed backwards, so the first has the end of a path.
		if end := e.fronts.To[fronts[0]]; end != e.fronts.From[fronts[len(fronts)-1]] {
			strain += e.Strain(end, e.weights.Of(0), 0)
		}
		return strain
	}
	shift := func(blocks []uint32) {
		for _, front := range fronts {
			for _, v := range e.vertices[front*e.length:][:size] {
				quotient.Move(e.graph, e.Partition, v, blocks[front])
			}
			e.lengths[front] = 0
		}
	}
	before, cut := strain(), e.Cut
	shift(e.fronts.To)
	if after := strain(); after > before || after == before && e.Cut > cut {
		shift(e.fronts.From)
	}
}
