package hypergraph

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/internal/rating"
)

// Labels spread to new vertices over placingRounds nets at most.
const placingRounds = 8

// complete makes a partition of the labels of From. Fixed vertices go to their blocks. One without a block
// joins the block with room to which its nets lead most, or else the one with the most room.
func (d *driver) complete(l level, labels []uint32) (err error) {
	for v, block := range l.fixed {
		if block != none {
			labels[v] = block
		}
	}
	if !slices.Contains(labels, none) {
		return nil
	}
	if err := d.ws.Require(9*int64(l.nets())+int64(l.Vertices), "placing the new vertices"); err != nil {
		return err
	}
	a := d.ws.NewArena()
	defer a.Free()
	blocks := newBlockLoads(l.several, d.bounds)
	blocks.count(l.VertexWeights, labels)
	s := worklist.New(d.ctx, a, l.Incidence)
	defer s.Close()
	// votes has for each net the block of a random placed pin, and how many those are.
	votes := extmem.Make[[2]uint32](a, l.nets())
	var table rating.Table
	placed := true
	place := func(v, block uint32) {
		labels[v] = block
		blocks.add(v, diskgraph.WeightAt(l.VertexWeights, int(v)), block, 1)
		placed = true
	}
	for round := 0; round < placingRounds && placed && err == nil; round++ {
		placed = false
		clear(votes)
		err = l.eachList(d.ctx, d.ws, a, func(_ int, e uint32, pins []uint32, _ bool) {
			for _, v := range pins {
				if labels[v] != none {
					votes[e][1]++
					if hashing.At(uint64(e), uint64(v))%uint64(votes[e][1]) == 0 {
						votes[e][0] = labels[v]
					}
				}
			}
		})
		err = cmp.Or(err, s.Each(func(v uint32) {
			if int(v) >= l.Vertices || labels[v] != none {
				return
			}
			nets, _ := s.Arcs(v, 0) // of a hub, a sample
			table.Reset(len(nets))
			for _, t := range nets {
				e := int(t) - l.Vertices
				if vote := votes[e]; vote[1] > 0 {
					table.Add(vote[0], min(1<<20, diskgraph.WeightAt(l.NetWeights, e))*ratingUnit/int64(vote[1])+1)
				}
			}
			best, highest := uint32(none), int64(0)
			for i, block := range table.Labels {
				if table.Sums[i] > highest && blocks.admits(v, diskgraph.WeightAt(l.VertexWeights, int(v)), block) {
					best, highest = block, table.Sums[i]
				}
			}
			if best != none {
				place(v, best)
			}
		}))
	}
	roomiest := heap.New(make([]uint32, d.K))
	for block := range uint32(d.K) {
		roomiest.Set(block, blocks.room(block))
	}
	for v, label := range labels {
		if label == none {
			block, _ := roomiest.Top()
			place(uint32(v), block)
			roomiest.Set(block, blocks.room(block))
		}
	}
	return err
}
