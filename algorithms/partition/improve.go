package partition

import (
	"errors"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// maxGroup is the most blocks that are solved afresh together, besides one.
const maxGroup = 5

// Cycles after the tries get the share cycleSpare of their work.
const cycleSpare = 0.5

// solveWell solves the finest level, and improves the solution as the effort asks.
func (r run) solveWell(st stage) (*solution, error) {
	s, err := r.solve(st)
	if err == nil {
		err = r.judge(st, s)
	}
	if err != nil {
		return s, err
	}
	// Small blocks are split on the finest levels, and have had no coarse moves yet.
	cycles := r.cycles
	if r.combine && st.Info().Vertices < maxShrink*r.K*r.blockVertices && inMemory(st.Graph) && r.tries(st) == 1 {
		cycles = max(1, cycles)
	}
	return s, r.cycle(st, s, cycles)
}

// cycle improves a judged solution by some V-cycles, and as many more as the spare work allows.
// A thorough one solves groups of blocks afresh before each.
func (r run) cycle(st stage, s *solution, cycles int) (err error) {
	if r.thorough && inMemory(st.Graph) {
		cycles = max(cycles, min(r.maxCycles, st.Info().Vertices/2, int(cycleSpare*r.trySpare/r.work(st.Info()))))
	}
	for i := 0; i < cycles && r.K > 1 && (s.Cut > 0 || s.Overload() > 0) && !r.hurry() && err == nil; i++ {
		r.seed = hashing.Mix(r.seed + 1)
		turn := r.vary(st, i)
		if r.thorough {
			turn.splitSpare /= float64(cycles)
			err = turn.attempt(s, func(s *solution) error {
				if err := turn.regroup(st, s, 2+i%min(maxGroup, max(1, r.K-2))); err != nil {
					return err
				}
				return turn.judge(st, s)
			})
		}
		if err == nil {
			err = turn.renew(st, s, diskgraph.Labels{})
		}
	}
	return err
}

// solveAfresh returns a finished solution of the finest level. name words a vertex.
func (r run) solveAfresh(st stage, name func(uint32) string) (s *solution, err error) {
	if r.contiguous {
		if s, err = r.solveByComponent(st, name); errors.Is(err, algorithms.ErrImpossible) && r.bestEffort {
			err = nil
		}
	}
	if s == nil && err == nil {
		s, err = r.solveWell(st)
	}
	if err == nil {
		err = r.finish(st, s)
	}
	if err == nil && r.objective == algorithms.Volume && r.tries(st) > 1 { // a try is annealed only briefly
		err = r.attempt(s, func(s *solution) error {
			s.finished = false
			return r.finish(st, s)
		})
	}
	if err != nil {
		s.free()
		return nil, err
	}
	return s, nil
}

// improve makes an assessed solution a finished one that is no worse.
func (r run) improve(st stage, s *solution) error {
	return r.attempt(s, func(s *solution) error {
		s.assessment = assessment{}
		err := r.judge(st, s)
		if err == nil {
			err = r.cycle(st, s, max(r.cycles, r.fromCycles))
		}
		if err != nil {
			return err
		}
		return r.finish(st, s)
	})
}

// A run that breaks a constraint starts again up to maxRetries times, and more than once
// only as far as retryWork allows.
const maxRetries, retryWork = 8, 1e7

// retry replaces a solution that breaks a constraint, if it can.
func (r run) retry(st stage, s *solution, name func(uint32) string) error {
	retries := min(maxRetries, 1+int(retryWork/r.work(st.Info())))
	r.trySpare /= float64(retries)
	for i := 0; i < retries && !s.feasible() && !r.proven.Load() && !r.hurry(); i++ {
		r.seed = hashing.Mix(r.seed + 1)
		if err := s.challenge(r.solveAfresh(st, name)); err != nil {
			return err
		}
	}
	if s.feasible() || r.proven.Load() {
		return nil
	}
	return r.exhaust(st, s)
}
