package semiext

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/rating"
)

// assembleCost is the work, in arcs, that a thread takes at a time.
const assembleCost = 1 << 15

// A lists is adjacency lists in the making. Its arcs are in an arena, since one
// list may be very long.
type lists struct {
	diskgraph.Chunk
	arena *extmem.Arena
}

// grow adds n arcs, with any contents, and returns them.
func (l *lists) grow(n int, weighted bool) (targets []uint32, weights []int64) {
	at := len(l.Targets)
	l.Targets = extmem.Resize(l.arena, l.Targets, at+n)
	if weighted {
		l.Weights = extmem.Resize(l.arena, l.Weights, at+n)
		weights = l.Weights[at:]
	}
	return l.Targets[at:], weights
}

// drain makes sums the list of the next vertex, without the arc to itself.
func (l *lists) drain(sums *rating.Sums) {
	at := len(l.Targets)
	targets, weights := l.grow(len(sums.Labels()), true)
	at += sums.Drain(targets, weights, l.End())
	l.Targets, l.Weights = l.Targets[:at], l.Weights[:at]
	l.EndVertex()
}

// assemble appends the lists of the vertices [lo, hi) to w. Calls of build, in
// parallel, each append the list of out.End() to out. cost estimates such a call.
func assemble(ctx context.Context, ws *extmem.Workspace, w *diskgraph.Writer, lo, hi uint32, cost func(v uint32) int, build func(worker int, out *lists)) error {
	type slot struct {
		lists
		end uint32
	}
	a := ws.NewArena()
	defer a.Free()
	return parallel.Pipeline[slot]{
		Next: func(s *slot) (bool, error) {
			s.arena = a
			s.Reset(lo)
			for total := 0; lo < hi && total < assembleCost; lo++ {
				total += 4 + cost(lo)
			}
			s.end = lo
			return s.First < lo, nil
		},
		Work: func(worker int, s *slot) error {
			for s.End() < s.end {
				build(worker, &s.lists)
			}
			return nil
		},
		Commit: func(s *slot) error { return w.Append(&s.Chunk) },
	}.Run(ctx, ws.Workers())
}
