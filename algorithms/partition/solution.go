package partition

import (
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
)

// A solution is a partition of one level, perhaps into fewer than k blocks so far.
type solution struct {
	semiext.Partition
	arena *extmem.Arena
	// parts says how many of the k blocks each block is to become.
	parts []int
	assessment
	// signature, in a memetic search, marks which edges of a sample are cut.
	signature []uint64
}

// An assessment is what counts besides the weights and the cut. It is known only of
// finished solutions, which compare only with each other.
type assessment struct {
	finished bool
	// flaws counts empty blocks and, if that matters, pieces beyond a block's first.
	flaws, flawed int // and one block that has some
	// If the objective is more than the cut, cost has it.
	cost   float64
	volume int64
}

// newSolution returns a solution of a stage, with all vertices in block 0, and with the
// blocks of another or, if that is nil, with one block.
func (r run) newSolution(st stage, like *solution) *solution {
	s := &solution{arena: r.ws.NewArena(), parts: []int{r.K}}
	n := st.Info().Vertices
	s.Labels = diskgraph.MakeLabels(s.arena, n, r.K)
	s.Border = extmem.Make[uint64](s.arena, bitset.Words(n))
	s.Pinned = st.pinned
	s.Loads = semiext.Loads{Weights: r.Totals, Limits: r.Totals, Scales: r.Scales}
	if like != nil {
		s.parts = like.parts
		s.Loads = like.Loads
		s.Cut = like.Cut
	}
	s.Weights = slices.Clone(s.Weights)
	return s
}

// solutionBytes is the memory of a solution's labels and border.
func (r run) solutionBytes(info diskgraph.Info) int64 {
	return int64(info.Vertices) * int64(8*diskgraph.LabelBytes(r.K)+1) / 8
}

// adopt returns the solution into k blocks that has the given labels, but for the pins.
func (r run) adopt(st stage, label func(v uint32) uint32) (*solution, error) {
	s := r.labelled(st, label)
	if err := r.recount(st, s); err != nil {
		s.free()
		return nil, err
	}
	return s, nil
}

// labelled is adopt, but counts nothing.
func (r run) labelled(st stage, label func(v uint32) uint32) *solution {
	s := r.newSolution(st, nil)
	s.parts = slices.Repeat([]int{1}, r.K)
	s.Weights = make([]int64, r.K*r.Width())
	for v := range uint32(s.Labels.Len()) {
		s.Labels.Set(v, label(v))
		if !s.Movable(v) {
			s.Labels.Set(v, st.pins.At(v))
		}
	}
	r.bound(st, s)
	return s
}

// recount sets the weights, the border and the cut from the labels.
func (r run) recount(st stage, s *solution) error {
	if err := s.Weigh(st.Graph); err != nil {
		return err
	}
	return s.Survey(r.ctx, r.ws, st.Graph)
}

func (r run) clone(s *solution) *solution {
	c := *s
	c.arena = r.ws.NewArena()
	c.Labels = s.Labels.Clone(c.arena)
	c.Border = extmem.Clone(c.arena, s.Border)
	c.Weights = slices.Clone(s.Weights)
	c.signature = extmem.Clone(c.arena, s.signature)
	return &c
}

func (s *solution) free() {
	if s != nil {
		s.arena.Free()
	}
}

func (s *solution) better(than *solution) bool {
	switch a, b := s.Overload(), than.Overload(); {
	case s.flaws != than.flaws:
		return s.flaws < than.flaws
	case a != b:
		return a < b
	case s.Shortfall() != than.Shortfall():
		return s.Shortfall() < than.Shortfall()
	case s.cost != than.cost:
		return s.cost < than.cost
	}
	return s.Cut < than.Cut
}

func (s *solution) feasible() bool { return s.flaws == 0 && s.Overload() == 0 }

// challenge makes s the better of itself and a rival, or the rival if they are as good,
// and frees the other. After an error, which it returns, s stays as it is.
func (s *solution) challenge(rival *solution, err error) error {
	if err == nil && !s.better(rival) {
		*s, *rival = *rival, *s
	}
	rival.free()
	return err
}

// attempt changes a copy of a solution, and keeps it unless it is worse.
func (r run) attempt(s *solution, change func(*solution) error) error {
	rival := r.clone(s)
	return s.challenge(rival, change(rival))
}

func (s *solution) border() bitset.Set { return s.Border }

// bound sets the bounds of a solution's blocks.
func (r run) bound(st stage, s *solution) {
	r.Apply(&s.Loads, s.parts, st.Info(), r.leeway(st))
}

// A coarse block may be off by so many average vertices. A mesh makes up for that later by shifting its
// borders. Another graph would have to evict well-tied vertices, so it gets less if the bounds are
// tight or the blocks connected.
const usualLeeway, tightLeeway = 4, 0.5

func (r run) leeway(st stage) (l balance.Leeway) {
	if st.finest || r.exactDepth > 0 && st.depth <= r.exactDepth {
		return l
	}
	l.Vertices = usualLeeway
	if !r.regular && (r.Imbalance < 2*tightImbalance || r.contiguous) {
		l.Vertices = tightLeeway
	}
	if st.depth > r.slackDepth {
		l.Share = r.slack
	}
	return l
}

// complaint words what is wrong with a solution, or is empty.
func (r run) complaint(s *solution) string {
	for at, weight := range s.Weights {
		if block, c := at/r.Width(), at%r.Width(); c >= r.First() && weight > s.Limits[at] {
			return fmt.Sprintf("block %d weighs %s, but may weigh only %v", block, r.Amount(weight, c), r.Show(s.Limits[at], c))
		} else if c >= r.First() && s.Excess(at, 0) > 0 {
			return fmt.Sprintf("block %d weighs %s, but must weigh %v", block, r.Amount(weight, c), r.Show(s.Floors[at], c))
		}
	}
	if s.flaws > 0 {
		return fmt.Sprintf("block %d is empty or not connected", s.flawed)
	}
	return ""
}

// failure returns the error for a solution that breaks a constraint.
func (r run) failure(s *solution) error {
	kind := algorithms.ErrNotFound
	what := "the vertex weights do not pack into %d blocks"
	if r.proven.Load() {
		kind = algorithms.ErrImpossible
	}
	if r.contiguous {
		what = "the graph does not split into %d connected blocks that are balanced"
	}
	return balance.Refusal{Kind: kind, Cause: fmt.Sprintf(what+"; in the best try %s; change k or raise the imbalance", r.K, r.complaint(s))}
}
