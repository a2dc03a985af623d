package store

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/parallel"
)

// A Turnover counts what is there after a change and was not before, and the reverse.
type Turnover struct{ Added, Removed int64 }

func (t *Turnover) note(before, after bool) {
	if after && !before {
		t.Added++
	} else if before && !after {
		t.Removed++
	}
}

func (t *Turnover) add(other Turnover) {
	t.Added += other.Added
	t.Removed += other.Removed
}

// Counts say what a change has really done. A self-loop counts as no edge.
type Counts struct {
	Vertices, Edges Turnover
	// Arcs counts each direction of an edge on its own.
	Arcs Turnover
	// The store has these after the change.
	VerticesAfter, EdgesAfter int64
}

// count compares the lowest layers before and after a change.
func count(ctx context.Context, ws *extmem.Workspace, before, after layer) (total Counts, err error) {
	sides, kind, err := align(ctx, ws, before, after)
	if err != nil {
		return total, err
	}
	defer closeAll(sides[:])
	sides[0].op, sides[1].op = setOp, setOp
	total.VerticesAfter = int64(after.Info().Vertices)
	m := &merger{ctx: ctx, ws: ws, arena: ws.NewArena(), layers: sides, kind: kind}
	defer m.arena.Free()
	progress.From(ctx).Begin("count", "what has changed", after.Info().Arcs, progress.Arcs)
	if err := m.number(); err != nil {
		return total, err
	}
	type slot struct {
		span
		Counts
		placed []uint32
	}
	lanes, done := m.newLanes()
	defer done()
	var reached span
	err = parallel.Pipeline[slot]{
		Next: func(s *slot) (bool, error) {
			reached = m.advance(reached)
			s.span, s.Counts = reached, Counts{}
			return s.from != s.to, nil
		},
		Work: func(worker int, s *slot) error { return lanes[worker].countSpan(s.span, &s.Counts, &s.placed) },
		Commit: func(s *slot) error {
			total.Vertices.add(s.Vertices)
			total.Edges.add(s.Edges)
			total.Arcs.add(s.Arcs)
			total.EdgesAfter += s.EdgesAfter
			return nil
		},
	}.Run(ctx, len(lanes))
	total.EdgesAfter /= 2 // each was counted at both ends
	return total, err
}

// countSpan compares the lists of some ids. placed is a buffer.
func (n *lane) countSpan(s span, c *Counts, placed *[]uint32) error {
	arcs, loops := 0, n.layers[1].Info().InlineLoops
	for s.from != s.to {
		place, vertices := n.next(&s)
		c.Vertices.note(vertices[0] != absent, vertices[1] != absent)
		var lists [2]list
		if err := n.load(&lists, vertices); err != nil {
			return err
		}
		old, now := &lists[0], &lists[1]
		arcs += len(now.targets)
		if loops && slices.Contains(now.targets, vertices[1]) {
			arcs--
		}
		*placed = extmem.Resize(n.arena, *placed, len(old.targets))
		n.place(*placed, 0, old.targets)
		same := slices.Equal(old.directions, now.directions) && slices.EqualFunc(*placed, now.targets, func(t, u uint32) bool { return t == now.places[u] })
		if !same {
			n.countList(place, old, now, c)
		}
	}
	c.EdgesAfter = int64(arcs)
	progress.From(n.ctx).Advance(int64(arcs))
	return nil
}

// countList counts each edge at its lower end, and each direction where it starts.
func (n *lane) countList(place uint32, old, now *list, c *Counts) {
	old.sort()
	now.sort()
	for {
		i, before := old.head()
		j, after := now.head()
		target := min(before, after)
		if target == absent {
			return
		}
		was, is := before == target, after == target
		if target > place {
			c.Edges.note(was, is)
		}
		if target != place {
			c.Arcs.note(was && n.sides[0].at(old, i).out.how != noOp, is && n.sides[1].at(now, j).out.how != noOp)
		}
		if was {
			old.at++
		}
		if is {
			now.at++
		}
	}
}
