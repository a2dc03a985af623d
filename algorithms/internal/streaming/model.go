package streaming

import (
	"math/bits"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// enroll makes placeOf work for the vertices of a batch, until the function that it returns is called.
func (s *Streamer) enroll(b *batch) (leave func()) {
	for i, v := range b.vertices {
		if s.members[v>>6] == 0 {
			s.ranks[v>>6] = uint32(i)
		}
		s.members.Add(v)
	}
	return func() {
		for _, v := range b.vertices {
			s.members[v>>6] = 0
		}
	}
}

// placeOf returns the place of a vertex in the enrolled batch, if it is a member.
func (s *Streamer) placeOf(v uint32) (place uint32, member bool) {
	word := s.members[v>>6]
	return s.ranks[v>>6] + uint32(bits.OnesCount64(word&(1<<(v&63)-1))), word>>(v&63)&1 != 0
}

// model turns a batch into its model graph, in place: its vertices, and an anchor for each
// block, which stands for all that are in it. Anchors need no lists, as they never move. Arcs to
// vertices without a block are dropped; unseen is their share.
func (s *Streamer) model(b *batch) (g *diskgraph.CSR, unseen float64) {
	n, k := uint32(b.Len()), uint32(s.k)
	defer s.enroll(b)()
	start, end, arcs := int64(0), int64(0), b.Offsets[n]
	for i := range n {
		for at := start; at < b.Offsets[i+1]; at++ {
			t := b.Targets[at]
			target := n + s.Labels.At(t)
			if t >= s.next && s.left > 0 {
				target = n + k // its label is only a hint
			}
			if place, member := s.placeOf(t); member {
				target = place
			}
			b.Targets[end] = target
			if b.Weights != nil {
				b.Weights[end] = b.Weights[at]
			}
			end += int64(-uint64(target^(n+k)) >> 63)
		}
		start, b.Offsets[i+1] = b.Offsets[i+1], end
	}
	for range k {
		b.Offsets = extmem.Append(b.arena, b.Offsets, end)
	}
	b.Targets = extmem.Trim(b.arena, b.Targets[:end])
	if b.Weights != nil {
		b.Weights = extmem.Trim(b.arena, b.Weights[:end])
	}
	return diskgraph.NewCSR(b.arena, b.Chunk, b.weightsWithAnchors(s.k)), 1 - float64(end)/float64(max(1, arcs))
}

// modelCut returns the weight of the cut edges that have an end among the first n vertices.
func (s *Streamer) modelCut(g *diskgraph.CSR, n int, labels diskgraph.Labels) (int64, error) {
	var total atomic.Int64
	err := s.ws.ForRanges(s.ctx, n, func(lo, hi int) {
		var cut int64
		for v := uint32(lo); v < uint32(hi); v++ {
			targets, weights := g.Arcs(v)
			own := labels.At(v)
			for i, t := range targets {
				if labels.At(t) != own && (t < v || int(t) >= n) {
					cut += diskgraph.WeightAt(weights, i)
				}
			}
		}
		total.Add(cut)
	})
	return total.Load(), err
}
