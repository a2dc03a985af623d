package partition

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/coarsening"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A hierarchy is coarser levels that all keep one solution. Unlike those of the driver, they
// last, so that several solutions can be carried down.
type hierarchy struct {
	arena  *extmem.Arena
	stages []stage // the start of each but the first is the hierarchy's
	levels []*multilevel.Contraction
}

// buildHierarchy coarsens a level until one is small enough, or coarsen returns no more.
// The hierarchy must be closed, even after an error.
func (r run) buildHierarchy(st stage, s *solution, enough func(diskgraph.Graph) bool, coarsen func(*coarsening.Coarsener) (*multilevel.Contraction, error)) (*hierarchy, error) {
	l := &hierarchy{arena: r.ws.NewArena()}
	st.start, st.within = s, r.apart(l.arena, st, s.Labels)
	l.stages = []stage{st}
	for !enough(st.Graph) {
		level, err := coarsen(r.coarsener(st))
		if level == nil {
			return l, err
		}
		st, err = r.restrict(l.arena, st, level)
		l.stages = append(l.stages, st)
		l.levels = append(l.levels, level)
		if err != nil {
			return l, err
		}
	}
	return l, nil
}

func (l *hierarchy) top() stage { return l.stages[len(l.stages)-1] }

// uncoarsen returns the solution of the first level that one of the top gives, with the
// step applied on each level on the way. The hierarchy has at least one level.
func (r run) uncoarsen(l *hierarchy, top *solution, step func(stage, *solution) error) (s *solution, err error) {
	coarse := top
	for i, level := range slices.Backward(l.levels) {
		s, err = r.project(l.stages[i], level, coarse)
		if coarse != top {
			coarse.free()
		}
		if err == nil {
			err = step(l.stages[i], s)
		}
		coarse = s
		if err != nil {
			s.free()
			return nil, err
		}
	}
	return s, nil
}

func (l *hierarchy) close() {
	for i, level := range l.levels {
		l.stages[i+1].start.free()
		level.Close()
	}
	l.arena.Free()
}
