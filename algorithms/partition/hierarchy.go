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
	h := &hierarchy{arena: r.ws.NewArena()}
	st.start, st.within = s, r.apart(h.arena, st, s.Labels)
	h.stages = []stage{st}
	for !enough(st.Graph) {
		level, err := coarsen(r.coarsener(st))
		if level == nil {
			return h, err
		}
		st, err = r.restrict(h.arena, st, level)
		h.stages = append(h.stages, st)
		h.levels = append(h.levels, level)
		if err != nil {
			return h, err
		}
	}
	return h, nil
}

func (h *hierarchy) top() stage { return h.stages[len(h.stages)-1] }

// uncoarsen returns the solution of the first level that one of the top gives, with the
// step applied on each level on the way. The hierarchy has at least one level.
func (r run) uncoarsen(h *hierarchy, top *solution, step func(stage, *solution) error) (s *solution, err error) {
	coarse := top
	for i, level := range slices.Backward(h.levels) {
		s, err = r.project(h.stages[i], level, coarse)
		if coarse != top {
			coarse.free()
		}
		if err == nil {
			err = step(h.stages[i], s)
		}
		coarse = s
		if err != nil {
			s.free()
			return nil, err
		}
	}
	return s, nil
}

func (h *hierarchy) close() {
	for i, level := range h.levels {
		h.stages[i+1].start.free()
		level.Close()
	}
	h.arena.Free()
}
