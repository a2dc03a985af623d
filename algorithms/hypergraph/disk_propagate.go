package hypergraph

import (
	"cmp"
	"fmt"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// refineOnDisk lowers the connectivity by label propagation, if there is room for two words for each net.
// Those have a bit for each of 64 blocks: whether the net surely has a pin there, and surely just one.
func (d *driver) refineOnDisk(l level, labels []uint32) (err error) {
	const mostWindows = 8
	a := d.ws.NewArena()
	defer a.Free()
	if d.ws.Require(17*int64(l.nets())+int64(l.Vertices), "") != nil {
		return nil
	}
	blocks := newBlockLoads(l.several, d.bounds)
	blocks.count(l.VertexWeights, labels)
	masks := extmem.Make[[2]uint64](a, l.nets())
	s := worklist.New(d.ctx, a, l.Incidence)
	defer s.Close()
	windows := (d.K + mostBlocks - 1) / mostBlocks
	for round := 0; round < min(mostWindows, windows)*algorithms.Pick(d.Preset, 2, 4, 8) && err == nil; round++ {
		progress.From(d.ctx).Begin("refine", fmt.Sprint("round ", round+1), l.Incidence.Info().Arcs, progress.Arcs)
		first := uint32(round % windows * mostBlocks)
		clear(masks)
		err = l.eachList(d.ctx, d.ws, a, func(_ int, e uint32, pins []uint32, _ bool) {
			some, single := masks[e][0], masks[e][1]
			for _, v := range pins {
				bit := uint64(1) << (labels[v] - first)
				some, single = some|bit, single&^bit|bit&^some
			}
			masks[e] = [2]uint64{some, single}
		})
		err = cmp.Or(err, s.Each(func(v uint32) {
			if int(v) < l.Vertices && labels[v]-first < mostBlocks && (l.fixed == nil || l.fixed[v] == none) {
				labels[v] = first + d.moveToBest(l, s, masks, v, first, labels[v]-first, &blocks, round)
			}
		}))
	}
	return err
}

// moveToBest returns the best block for a vertex, counted from the first of the masks, and makes the masks and the loads agree.
func (d *driver) moveToBest(l level, s *worklist.Sweeper, masks [][2]uint64, v, first, from uint32, blocks *blockLoads, round int) uint32 {
	var bonus [mostBlocks]int64
	var penalty int64
	near := uint64(0)
	weight := diskgraph.WeightAt(l.VertexWeights, v)
	for t := range s.Neighbours(v) {
		e := t - uint32(l.Vertices)
		cost := diskgraph.WeightAt(l.NetWeights, e)
		others := masks[e][0] &^ (1 << from)
		penalty += cost * int64(^masks[e][1]>>from&1)
		for near |= others; others != 0; others &= others - 1 {
			bonus[bits.TrailingZeros64(others)] += cost
		}
	}
	// Half of the moves that gain nothing are made, so that the next round finds others.
	to := from
	most := penalty - int64(hashing.At(uint64(round), uint64(v))&1)
	for ; near != 0 && blocks.loads[first+from] > weight; near &= near - 1 {
		if b := bits.TrailingZeros64(near); bonus[b] > most && blocks.admits(v, weight, first+uint32(b)) {
			to, most = uint32(b), bonus[b]
		}
	}
	if to != from {
		blocks.add(v, weight, first+from, -1)
		blocks.add(v, weight, first+to, 1)
		for t := range s.Neighbours(v) {
			mask := &masks[t-uint32(l.Vertices)]
			mask[0], mask[1] = mask[0]&^(1<<from)|1<<to, mask[1]&^(1<<from|1<<to)
		}
	}
	return to
}
