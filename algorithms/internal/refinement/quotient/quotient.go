// Package quotient finds where the blocks of a partition in memory touch.
package quotient

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext"
)

// A Graph has a front for each block and each other that it shares edges of positive
// weight with. Fronts are numbered by their blocks.
type Graph struct {
	// From and To have the blocks of each front, and Weights the weight of its edges.
	From, To []uint32
	Weights  []int64
	// The fronts of block b are Firsts[b] up to Firsts[b+1].
	Firsts []int64

	starts   []int64
	vertices []uint32
	gains    []int64
}

// Bytes bounds the memory of a Graph, given the cut.
func Bytes(info diskgraph.Info, p *semiext.Partition) int64 {
	k := int64(p.Blocks())
	border := int64(bitset.Set(p.Border).Count())
	entries := min(info.Arcs, 2*p.Cut, min(border, info.Arcs/k+1)*k)
	return 15*entries + 30*min(entries, min(k, 1<<30)*min(k, 1<<30)) + 16*border + 40*k
}

// New returns the fronts of a partition, from the arena. It makes the border exact.
func New(a *extmem.Arena, g *diskgraph.CSR, p *semiext.Partition) *Graph {
	k, set := p.Blocks(), bitset.Set(p.Border)
	border := set.Members(extmem.Make[uint32](a, set.Count())[:0], 0, uint32(g.Len()))
	labels := extmem.Make[uint32](a, len(border))
	p.Labels.Gather(labels, border)
	members, starts := semiext.Members(a, diskgraph.LabelsOf(labels), k)
	q := &Graph{Firsts: extmem.Make[int64](a, k+1), starts: extmem.Append[int64](a, nil, 0)}
	newSums := func() rating.Sums { return rating.NewSums(extmem.Make[int64](a, k), extmem.Make[uint32](a, k+1)) }
	sums, counts, next := newSums(), newSums(), extmem.Make[int64](a, k)
	var found [][2]uint64 // the other block and the vertex, and the weight between them
	var owns []int64
	for block := range uint32(k) {
		found, owns = found[:0], owns[:0]
		for _, at := range members[starts[block]:starts[block+1]] {
			Connect(&sums, g, &p.Labels, border[at])
			if len(sums.Labels()) == int(min(1, sums.Of(block))) {
				set.Remove(border[at])
			}
			for _, to := range sums.Labels() {
				if to != block {
					found = extmem.Append(a, found, [2]uint64{uint64(to)<<32 | uint64(border[at]), uint64(sums.Of(to))})
					owns = extmem.Append(a, owns, sums.Of(block))
					counts.Add(to, 1)
				}
			}
			sums.Clear()
		}
		slices.Sort(counts.Labels())
		end := int64(len(q.vertices))
		for _, to := range counts.Labels() {
			next[to] = end
			end += counts.Of(to)
			q.From = extmem.Append(a, q.From, block)
			q.To = extmem.Append(a, q.To, to)
			q.starts = extmem.Append(a, q.starts, end)
		}
		q.vertices = extmem.Resize(a, q.vertices, int(end))
		q.gains = extmem.Resize(a, q.gains, int(end))
		for i, entry := range found {
			to := uint32(entry[0] >> 32)
			q.vertices[next[to]] = uint32(entry[0])
			q.gains[next[to]] = int64(entry[1]) - owns[i]
			next[to]++
			sums.Add(to, int64(entry[1]))
		}
		for _, to := range counts.Labels() {
			q.Weights = extmem.Append(a, q.Weights, sums.Of(to))
		}
		sums.Clear()
		counts.Clear()
		q.Firsts[block+1] = int64(len(q.To))
	}
	return q
}

// Connect adds the weights of a vertex's arcs to the labels of their targets.
func Connect(sums *rating.Sums, g *diskgraph.CSR, labels *diskgraph.Labels, v uint32) {
	targets, weights := g.Arcs(v)
	for i, t := range targets {
		sums.Add(labels.At(t), diskgraph.WeightAt(weights, i))
	}
}

// Len returns the number of fronts.
func (q *Graph) Len() int { return len(q.To) }

// Front returns the vertices of a front's first block that touch its second, and by
// how much the move of each would lower the cut.
func (q *Graph) Front(front int) (vertices []uint32, gains []int64) {
	lo, hi := q.starts[front], q.starts[front+1]
	return q.vertices[lo:hi], q.gains[lo:hi]
}

// Opposite returns the front with the same blocks the other way round.
func (q *Graph) Opposite(front int) int {
	lo, hi := q.Firsts[q.To[front]], q.Firsts[q.To[front]+1]
	at, _ := slices.BinarySearch(q.To[lo:hi], q.From[front])
	return int(lo) + at
}

// Gain returns by how much the move of a vertex would lower the cut.
func Gain(g *diskgraph.CSR, labels *diskgraph.Labels, v, to uint32) (gain int64) {
	targets, weights := g.Arcs(v)
	from := labels.At(v)
	for i, t := range targets {
		if label := labels.At(t); label == to {
			gain += diskgraph.WeightAt(weights, i)
		} else if label == from {
			gain -= diskgraph.WeightAt(weights, i)
		}
	}
	return gain
}

// Move moves a vertex to another block, and keeps the cut and the border right.
func Move(g *diskgraph.CSR, p *semiext.Partition, v, to uint32) {
	weights := semiext.WeightsOf(g)
	border := bitset.Set(p.Border)
	p.Cut -= Gain(g, &p.Labels, v, to)
	p.Move(v, to, weights.Of(v))
	border.Add(v)
	targets, _ := g.Arcs(v)
	for _, t := range targets {
		border.Add(t)
	}
}
