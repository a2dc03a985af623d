package partition

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

const (
	// A mended partition is also improved on all levels if that is cheap, or if mending changed its
	// cut or moved its weight by the share roughShare, which tells that it was far from good.
	roughShare = 0.05
	// That must lower the cut by worthShare of the share of the weight that it moves besides.
	worthShare = 0.5
)

// newRepartitioner returns the migration from q.From, which home has for the stage.
func (q *request) newRepartitioner(r run, st stage, home diskgraph.Labels) (*repartitioner, error) {
	m := &repartitioner{run: r, stage: st, home: home, budget: math.MaxInt64}
	if q.MaxMoved == 0 {
		return m, nil
	}
	var forced int64 // the weight of the blocks that are gone
	loads := make([]int64, r.K+1)
	err := balance.WeighRanges(st.Graph, r.First(), func(lo, hi uint32, weigh func(v uint32) int64) {
		for v := lo; v < hi; v++ {
			weight := weigh(v)
			loads[home.At(v)] += weight
			if q.From[v] != algorithms.None && int(q.From[v]) >= r.K {
				forced += weight
			}
		}
	})
	allowed := algorithms.LimitOfShare(max(0, q.MaxMoved), big.NewRat(r.Totals[r.First()], 1), math.MaxInt64) - r.Totals[r.First()]
	least := forced
	for block, load := range loads[:r.K] {
		least += max(0, load-r.Limits[block*r.Width()+r.First()])
	}
	m.budget = allowed - forced
	if least > allowed && err == nil {
		err = balance.Impossible("at least %.2f%% of the weight must move to balance %d blocks; raise the most that may move, or the imbalance",
			math.Ceil(1e4*float64(least)/float64(r.Totals[r.First()]))/100, r.K)
	}
	return m, err
}

// repartition returns a finished solution that is no worse than the old labels, if those keep
// every constraint. search improves one on all levels.
func (q *request) repartition(r run, st stage, home diskgraph.Labels, search func(*solution) error) (*solution, error) {
	m, err := q.newRepartitioner(r, st, home)
	if err != nil {
		return nil, err
	}
	a := r.ws.NewArena()
	defer a.Free()
	m.restless = extmem.Make[uint64](a, bitset.Words(home.Len()))
	s, err := m.settle()
	if err == nil {
		err = r.assess(st, s)
	}
	if err != nil {
		return s, err
	}
	if r.objective != algorithms.Cut && r.objective != "" || r.contiguous || r.minConnections { // which single moves would spoil
		return s, search(s)
	}
	rival, before := r.clone(s), s.Cut
	defer rival.free()
	if err := r.attempt(s, func(s *solution) error { return m.mend(s, rival.Labels) }); err != nil {
		return s, err
	}
	away, err := m.away(s)
	total := float64(r.Totals[r.First()])
	thorough := r.thorough || q.TimeLimit > 0
	rough := !s.feasible() || math.Abs(float64(s.Cut-before)) > roughShare*float64(before) || float64(away) > roughShare*total || slices.ContainsFunc(q.From, func(block uint32) bool { return block != algorithms.None && int(block) >= r.K })
	if err != nil || !thorough && !rough && r.work(st.Info()) > r.spareWork {
		return s, m.check(away, err)
	}
	if rival.feasible() {
		rival.free()
		*rival = *r.clone(s)
	}
	if err := search(rival); err != nil {
		return s, err
	}
	kept, err := m.trim(rival)
	further, failure := m.away(rival)
	worth := thorough || q.MaxMoved != 0 || !s.feasible() || float64(s.Cut-rival.Cut)/float64(max(1, s.Cut)) >= worthShare*float64(further-away)/max(1, total)
	if err == nil && failure == nil && kept && (worth && rival.better(s) || away > m.budget) {
		*s, *rival, away = *rival, *s, further
	}
	return s, m.check(away, cmp.Or(err, failure))
}

// check refuses a solution that has moved too much.
func (m *repartitioner) check(away int64, err error) error {
	if err != nil || away <= m.budget {
		return err
	}
	return balance.Refusal{Kind: algorithms.ErrNotFound, Cause: fmt.Sprintf("balancing moves %s more than may move; allow more, or raise the imbalance", m.Amount(away-m.budget, m.First()))}
}

// countMoves sets how much of a result has left the blocks of From.
func (q *request) countMoves(result *Result) error {
	if q.From == nil {
		return nil
	}
	return balance.WeighRanges(q.graph, q.First(), func(lo, hi uint32, weigh func(v uint32) int64) {
		for v := lo; v < hi; v++ {
			if q.From[v] != result.Labels.At(v) && q.From[v] != algorithms.None {
				result.MovedVertices, result.MovedWeight = result.MovedVertices+1, result.MovedWeight+weigh(v)
			}
		}
	})
}
