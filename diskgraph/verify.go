package diskgraph

import (
	"context"
	"errors"
	"sync"
)

// Verify reads all of the file. It returns an error that wraps ErrDamaged for each
// span of frames that has an unreadable one, or else for each way in which the
// lists contradict each other or the header.
func (g *File) Verify(ctx context.Context) (defects []error, err error) {
	s := NewScanner(ctx, g.ws, g)
	defer s.Close()
	var mu sync.Mutex
	var sum audit
	failures := make([]error, s.Spans())
	err = g.ws.For(ctx, s.Spans(), func(worker, span int) error {
		var part audit
		lo, hi := s.Span(span)
		failures[span] = s.Visit(worker, lo, hi, nil, part.add)
		if !errors.Is(failures[span], ErrDamaged) && failures[span] != nil {
			return failures[span]
		}
		mu.Lock()
		defer mu.Unlock()
		sum.skew += part.skew
		sum.weight += part.weight
		sum.loops = sum.loops || part.loops
		return nil
	})
	for c := range columns {
		failure := EachValues(g, c, func(int, []int64) error { return ctx.Err() })
		failures = append(failures, failure)
		if err == nil && !errors.Is(failure, ErrDamaged) {
			err = failure
		}
	}
	unreadable := EachLoop(g, func(uint32, int64) error { return ctx.Err() })
	failures = append(failures, unreadable)
	if err == nil && !errors.Is(unreadable, ErrDamaged) {
		err = unreadable
	}
	for _, failure := range failures {
		if failure != nil {
			defects = append(defects, failure)
		}
	}
	switch {
	case err != nil || len(defects) > 0:
	case sum.skew != 0 && !g.info.InlineLoops:
		defects = append(defects, g.damaged("its lists are not symmetric"))
	case sum.loops && !g.info.InlineLoops:
		defects = append(defects, g.damaged("a vertex is its own neighbour"))
	case sum.weight != g.info.ArcWeight:
		defects = append(defects, g.damaged("its weights do not add up to the total in its summary"))
	}
	return defects, err
}

type audit struct {
	skew   uint64
	weight int64
	loops  bool
}

func (a *audit) add(c *Chunk) {
	a.skew += c.Skew()
	for v := c.First; v < c.End(); v++ {
		targets, weights := c.Arcs(v)
		for i, t := range targets {
			a.weight += WeightAt(weights, i)
			a.loops = a.loops || t == v
		}
	}
}
