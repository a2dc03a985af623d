package hypergraph

import (
	"context"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
)

// From parallelSize on, the kernels of a level work in waves that threads can share. The threads
// play no part in that choice.
const parallelSize = 1 << 17

// A threadGroup runs the loops of one kernel. They ignore cancellation, as later steps rely on their results.
type threadGroup struct {
	ctx context.Context
	ws  *extmem.Workspace
}

// threadGroup returns one for some work, with the threads that can each take some bytes.
func (s solver) threadGroup(size, bytesEach int64) threadGroup {
	if size < parallelSize {
		return threadGroup{context.WithoutCancel(s.ctx), s.ws.Limited(1)}
	}
	// Half of the memory is left to the arrays that the threads share.
	return threadGroup{context.WithoutCancel(s.ctx), s.ws.Affording(2 * bytesEach)}
}

func (c threadGroup) size() int { return c.ws.Workers() }

// each calls body for every item. Only a fault of memory can end it, and that goes on to the caller.
func (c threadGroup) each(items int, body func(worker, item int)) {
	if c.size() == 1 {
		for item := range items {
			body(0, item)
		}
		return
	}
	err := c.ws.For(c.ctx, items, func(worker, item int) error {
		body(worker, item)
		return nil
	})
	if err != nil {
		panic(parallel.Fault{Err: err})
	}
}

// ranges covers some items by ranges, which are short enough to even out lists of any length.
func (c threadGroup) ranges(items int, body func(worker int, lo, hi uint32)) {
	const rangesEach = 32
	length := items/(rangesEach*c.size()) + 1
	c.each((items+length-1)/length, func(worker, i int) { body(worker, uint32(i*length), uint32(min(items, (i+1)*length))) })
}
