package diskgraph

import (
	"context"
	"math"

	"github.com/kerfgraph/kerf/extmem"
)

// Degrees keep the degree of each vertex, compressed, and in a scratch file if the graph is on disk.
type Degrees struct {
	// Weighted asks for the weight of each vertex's arcs instead, and twice that of its loop.
	Weighted bool
	spool    *extmem.Spool
	blocks   []extmem.Block
}

// degreeBlock is the vertices of a block.
const degreeBlock = 1 << 13

func (d *Degrees) of(c *Chunk, v uint32) int64 {
	if d.Weighted {
		return c.Volume(v)
	}
	return int64(c.Degree(v))
}

// Count scans a graph for its degrees. Call it once, before Each.
func (d *Degrees) Count(ctx context.Context, ws *extmem.Workspace, g Graph) error {
	loaded := g.RandomAccess() != nil
	d.spool = ws.NewSpool(0)
	if loaded {
		d.spool = ws.NewSpool(math.MaxInt64)
	}
	var coder extmem.Coder
	var pending []int64
	var open int64 // the arcs so far of a hub
	loops := newLoopReader(g)
	defer loops.close()
	flush := func(least int) (err error) {
		if d.Weighted {
			first := len(d.blocks) * degreeBlock
			err = loops.below(first+len(pending), func(v uint32, weight int64) error {
				pending[int(v)-first] += 2 * weight
				return nil
			})
		}
		for len(pending) >= least && err == nil {
			n := min(len(pending), degreeBlock)
			d.blocks = append(d.blocks, extmem.Block{})
			d.blocks[len(d.blocks)-1], err = d.spool.Put(&coder, extmem.Words(pending[:n]))
			pending = pending[:copy(pending, pending[n:])]
		}
		return err
	}
	type slot struct {
		degrees []int64
		more    bool
	}
	err := Ordered(ctx, ws, g, func(_ int, s *slot, p Piece) error {
		s.more = p.More
		if p.Fresh {
			s.degrees = s.degrees[:0]
		}
		for v := p.First; v < p.End(); v++ {
			s.degrees = append(s.degrees, d.of(p.Chunk, v))
		}
		return nil
	}, func(s *slot) error {
		s.degrees[0] += open
		if s.more {
			open = s.degrees[0]
			return nil
		}
		pending = append(pending, s.degrees...)
		open = 0
		return flush(degreeBlock)
	})
	if err != nil {
		return err
	}
	return flush(1)
}

// Each calls yield with i and the degree of vertex first+i, for each i below n. Calls may overlap.
func (d *Degrees) Each(first, n int, yield func(i int, degree int64)) error {
	var coder extmem.Coder
	for i := 0; i < n; {
		block, err := d.spool.Get(&coder, d.blocks[(first+i)/degreeBlock])
		if err != nil {
			return err
		}
		for at := (first + i) % degreeBlock; 2*at < len(block) && i < n; at, i = at+1, i+1 {
			yield(i, int64(block[2*at])|int64(block[2*at+1])<<32)
		}
	}
	return nil
}

// Close frees the memory and the scratch space.
func (d *Degrees) Close() {
	if d.spool != nil {
		d.spool.Close()
	}
}
