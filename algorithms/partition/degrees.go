package partition

import (
	"context"
	"math"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// degrees keep the degree of each vertex, compressed, and in a scratch file if the graph is on disk.
type degrees struct {
	spool  *extmem.Spool
	blocks []extmem.Block
}

// degreeBlock is the vertices of a block.
const degreeBlock = 1 << 13

func (d *degrees) count(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph) error {
	if d.spool = ws.NewSpool(0); inMemory(g) {
		d.spool = ws.NewSpool(math.MaxInt64)
	}
	var coder extmem.Coder
	var pending []uint32
	var open uint32 // the arcs so far of a hub
	flush := func(least int) (err error) {
		for len(pending) >= least && err == nil {
			n := min(len(pending), degreeBlock)
			d.blocks = append(d.blocks, extmem.Block{})
			d.blocks[len(d.blocks)-1], err = d.spool.Put(&coder, pending[:n])
			pending = pending[:copy(pending, pending[n:])]
		}
		return err
	}
	type slot struct {
		degrees []uint32
		more    bool
	}
	err := diskgraph.Ordered(ctx, ws, g, func(_ int, s *slot, p diskgraph.Piece) error {
		if s.more = p.More; p.Fresh {
			s.degrees = s.degrees[:0]
		}
		for v := p.First; v < p.End(); v++ {
			s.degrees = append(s.degrees, uint32(p.Degree(v)))
		}
		return nil
	}, func(s *slot) error {
		if s.degrees[0] += open; s.more {
			open = s.degrees[0]
			return nil
		}
		pending, open = append(pending, s.degrees...), 0
		return flush(degreeBlock)
	})
	if err != nil {
		return err
	}
	return flush(1)
}

// each passes yield the degrees of n vertices, which it counts from first. Calls may overlap.
func (d *degrees) each(first, n int, yield func(i int, degree uint32)) error {
	var coder extmem.Coder
	for i := 0; i < n; {
		block, err := d.spool.Get(&coder, d.blocks[(first+i)/degreeBlock])
		if err != nil {
			return err
		}
		for at := (first + i) % degreeBlock; at < len(block) && i < n; at, i = at+1, i+1 {
			yield(i, block[at])
		}
	}
	return nil
}

func (d *degrees) close() {
	if d.spool != nil {
		d.spool.Close()
	}
}
