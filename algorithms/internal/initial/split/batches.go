package split

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// divideInBatches divides the blocks of a level on disk. Each scan loads as many
// of them as fit in memory.
func (d *division) divideInBatches(g diskgraph.Graph, labels diskgraph.Labels) error {
	a := d.ws.NewArena()
	defer a.Free()
	old := labels.Clone(a)
	bytes := extmem.Make[int64](a, len(d.oldParts))
	arcBytes := int64(5)
	if g.Info().Weighted {
		arcBytes = 15
	}
	const vertexBytes = 40
	err := semiext.Inward(d.ctx, d.ws, g, old, func(v uint32, arcs, _ int64) { bytes[old.At(v)] += vertexBytes + arcBytes*arcs })
	for lo, hi := 0, 0; lo < len(bytes) && err == nil; lo = hi {
		if err = d.ws.Require(3*bytes[lo], "splitting the largest block"); err != nil {
			break
		}
		room := d.ws.Available()/2 - bytes[lo]
		for hi = lo + 1; hi < len(bytes) && bytes[hi] <= room; hi++ {
			room -= bytes[hi]
		}
		err = d.divideBatch(g, labels, old, uint32(lo), uint32(hi))
	}
	return err
}

func (d *division) divideBatch(g diskgraph.Graph, labels, old diskgraph.Labels, lo, hi uint32) error {
	batch, err := semiext.Blocks(d.ctx, d.ws, g, old, lo, hi, diskgraph.InMemory())
	if err != nil {
		return err
	}
	defer batch.Close()
	a := d.ws.NewArena()
	defer a.Free()
	blocks := extmem.Make[uint32](a, batch.Info().Vertices)[:0]
	for v := range uint32(old.Len()) {
		if block := old.At(v); block-lo < hi-lo {
			blocks = append(blocks, block-lo)
		}
	}
	if err := d.divide(batch.RandomAccess(), diskgraph.LabelsOf(blocks), int(lo), int(hi-lo)); err != nil {
		return err
	}
	for v := range uint32(old.Len()) {
		if old.At(v)-lo < hi-lo {
			labels.Set(v, blocks[0])
			blocks = blocks[1:]
		}
	}
	return nil
}
