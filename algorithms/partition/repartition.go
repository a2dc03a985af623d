package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A repartitioner is a run that starts from old labels, and minds the weight that leaves its old block.
//
// It makes candidates that do not depend on the bound on what moves, and picks the one with the least cut plus
// the price of its moves. Only if that moves too much does it make more, at higher prices, and pick the least
// cut within the bound. So a bound never adds moves, and a larger one never cuts more. A stronger preset
// makes the candidates of the lighter ones too.
type repartitioner struct {
	run
	// The stage has no homes, so that a plain run can have it. homed has them.
	stage
	request *request
	homed   stage
	// budget bounds the weight of those with a home that end up elsewhere.
	budget int64
	// restless has the vertices that may gain by a single move.
	restless bitset.Set
	// usualPrice is that of a move by default.
	usualPrice float64
	// best is the candidate that is worth most, and fitting the one with the least cut within the budget.
	best, fitting candidate
}

// A candidate is a finished solution, if it is set, and the weight that it has moved.
type candidate struct {
	*solution
	away int64
}

const (
	// A mended partition is also improved on all levels if that is cheap, or if mending changed its
	// cut or moved its weight by the share roughShare, which tells that it was far from good.
	roughShare = 0.05
	// By default, moves must lower the cut by worthShare of the share of the weight that they are.
	// Where roughShare must move anyway, as for another k, the cut counts for more.
	worthShare, upheavalShare = 0.5, 0.1
	// A transfer is made if the share transferShare of the weight must move.
	transferShare = 0.01
	// Where the bound on what moves binds, there are candidates at priceSteps rising prices.
	priceSteps = 6
)

// newRepartitioner starts from q.From, which home has for the stage. A pinned vertex
// becomes at home in its pin. It needs the arena.
func (q *request) newRepartitioner(r run, a *extmem.Arena, st stage, home diskgraph.Labels) (*repartitioner, error) {
	for v := range st.pinned.All {
		home.Set(v, st.pins.At(v))
	}
	m := &repartitioner{run: r, stage: st, request: q, homed: st, restless: extmem.Make[uint64](a, bitset.Words(home.Len()))}
	m.homed.home = home
	var err error
	m.budget, err = q.moveBudget(r.Bounds)
	return m, err
}

// repartition returns a finished solution that is no worse than the old labels, if those keep every
// constraint. search goes on from a finished solution without regard to what moves, if it has reason to.
func (q *request) repartition(r run, st stage, home diskgraph.Labels, search func(*solution) error) (*solution, error) {
	a := r.ws.NewArena()
	defer a.Free()
	m, err := q.newRepartitioner(r, a, st, home)
	if err != nil {
		return nil, err
	}
	s, err := m.settle()
	if err == nil {
		err = r.assess(st, s)
	}
	if err != nil {
		return s, err
	}
	if r.objective != algorithms.Cut && r.objective != "" || r.contiguous || r.minConnections { // which a price cannot guide
		if err := r.improve(st, s); err != nil {
			return s, err
		}
		return s, search(s)
	}
	defer s.free()
	err = m.choose(s, search)
	winner, loser := m.best, m.fitting
	if m.best.away > m.budget && m.fitting.solution != nil {
		winner, loser = loser, winner
	}
	loser.free()
	return winner.solution, cmp.Or(err, r.checkMoves(winner.away, m.budget))
}

// choose makes the candidates from the settled labels.
func (m *repartitioner) choose(settled *solution, search func(*solution) error) error {
	start := m.clone(settled)
	defer start.free()
	if err := m.mend(start, settled); err != nil {
		return err
	}
	m.setPrices(start)
	transferred, err := m.solveByTransfer()
	defer transferred.free()
	if err != nil {
		return err
	}
	if err := cmp.Or(m.offer(settled), m.offer(start), m.walkAll(start), m.offer(start)); err != nil {
		return err
	}
	rough, err := m.isRough(start, settled)
	if err != nil {
		return err
	}
	base := cmp.Or(transferred, start)
	if rough || transferred != nil || m.thorough || m.request.TimeLimit > 0 || m.work(m.Info()) <= m.spareWork {
		if err := m.improveFrom(base, rough || transferred != nil); err != nil {
			return err
		}
	}
	if m.best.away > m.budget {
		return m.bind(settled, base)
	}
	if m.best.feasible() && m.request.TimeLimit == 0 {
		return nil
	}
	s := m.clone(m.best.solution)
	defer s.free()
	if err := search(s); err != nil {
		return err
	}
	if err := m.offerTrimmed(m.run, s); err != nil || m.best.away <= m.budget {
		return err
	}
	return m.bind(settled, base)
}

// solveByTransfer returns a finished solution, and sets the prices by it, if much must move. Otherwise it
// returns nil. It is the same for all presets that build on each other.
func (m *repartitioner) solveByTransfer() (*solution, error) {
	if m.K == 1 || m.mustMove() <= transferShare && !slices.Contains(m.request.old.used, false) {
		return nil, nil
	}
	a, st := m.ws.NewArena(), m.homed
	defer a.Free()
	st.within = m.apart(a, st, st.home)
	r := m.withEffort(m.efforts()[0], m.share)
	s, err := r.priced(max(0, m.request.MoveCost)).solve(st)
	if err != nil {
		return nil, err
	}
	m.setPrices(s)
	return s, r.finish(m.stage, s)
}

// efforts returns that of the run and the lighter ones, the lightest first.
func (m *repartitioner) efforts() (all []*effort) {
	for e := m.effort; e != nil; e = e.lighter {
		all = slices.Insert(all, 0, e)
	}
	return all
}

// setPrices sets the usual price by the cut of a good solution, and the price by which candidates are compared.
func (m *repartitioner) setPrices(s *solution) {
	q := m.request
	m.usualPrice = float64(s.Cut) / float64(max(1, m.Totals[m.First()]))
	if m.mustMove() > roughShare {
		m.usualPrice *= upheavalShare
	} else {
		m.usualPrice *= worthShare
	}
	if q.MoveCost != 0 {
		m.usualPrice = max(0, q.MoveCost)
	}
	m.price = m.usualPrice
	if q.MoveCost == 0 && (m.thorough || q.TimeLimit > 0) {
		m.price = 0
	}
}

// isRough reports whether mending has shown that the settled labels were far from good.
func (m *repartitioner) isRough(mended, settled *solution) (bool, error) {
	away, err := m.away(mended)
	changed := math.Abs(float64(mended.Cut-settled.Cut)) > roughShare*float64(settled.Cut)
	return !mended.feasible() || changed || float64(away) > roughShare*float64(m.Totals[m.First()]), err
}

// mustMove returns the share of the weight that has no block, too full a block, or is missing in one.
func (m *repartitioner) mustMove() float64 {
	old := m.request.old
	var excess, missing int64
	for at := m.First(); at < len(m.Limits); at += m.Width() {
		excess += max(0, old.weights[at]-m.Limits[at])
		missing += max(0, m.Floors[at]-old.weights[at])
	}
	return float64(max(old.forced+excess, missing)) / float64(max(1, m.Totals[m.First()]))
}

// offer keeps a copy of a finished solution if it is the best so far, at any price or within the budget.
func (m *repartitioner) offer(s *solution) error {
	away, err := m.away(s)
	if err != nil {
		return err
	}
	c := candidate{s, away}
	if c.beats(m.best, m.price) {
		m.best.free()
		m.best = candidate{m.clone(s), away}
	}
	if m.request.MaxMoved != 0 && away <= m.budget && c.beats(m.fitting, 0) {
		m.fitting.free()
		m.fitting = candidate{m.clone(s), away}
	}
	return nil
}

// beats reports whether a candidate keeps the constraints better than another or else costs less, and then moves less.
func (c candidate) beats(other candidate, price float64) bool {
	if other.solution == nil {
		return true
	}
	return cmp.Or(
		cmp.Compare(c.flaws, other.flaws),
		cmp.Compare(c.Overload(), other.Overload()),
		cmp.Compare(c.Shortfall(), other.Shortfall()),
		cmp.Compare(float64(c.Cut-other.Cut), float64(price*float64(other.away-c.away))),
		cmp.Compare(c.away, other.away),
	) < 0
}

// cycleAt replaces a solution by the finished result of a V-cycle at a price.
func (m *repartitioner) cycleAt(r run, s *solution, price float64) error {
	next, err := r.priced(price).offspring(m.homed, s, m.homed.home)
	if err != nil {
		return err
	}
	*s, *next = *next, *s
	next.free()
	return r.finish(m.stage, s)
}

// improveFrom offers, for each effort, a V-cycle at the usual price. If the solution is far from good or the
// effort thorough, it also offers V-cycles that ignore what moves.
func (m *repartitioner) improveFrom(base *solution, far bool) error {
	s := m.clone(base)
	defer s.free()
	if err := m.offer(s); err != nil {
		return err
	}
	for i, e := range m.efforts() {
		r := m.withEffort(e, m.share)
		r.seed = hashing.At(r.seed, uint64(i))
		if r.hurry() {
			break
		}
		if err := m.cycleAt(r, s, m.usualPrice); err != nil {
			return err
		}
		if err := m.offer(s); err != nil {
			return err
		}
		if !far && !e.thorough {
			continue
		}
		free := m.clone(s)
		err := r.improve(m.stage, free)
		if err == nil {
			err = m.offerTrimmed(r, free)
		}
		free.free()
		if err != nil {
			return err
		}
	}
	return nil
}

// offerTrimmed offers a solution that was found without regard to what moves, and then again once those
// vertices have gone home that gain too little elsewhere.
func (m *repartitioner) offerTrimmed(r run, s *solution) error {
	if err := m.offer(s); err != nil {
		return err
	}
	price := m.usualPrice
	if r.thorough || r.deadline.Timed() {
		price = m.price
	}
	if err := m.cycleAt(r, s, price); err != nil {
		return err
	}
	return m.offer(s)
}

// bind makes the candidates for a bound that binds. A new block may then stay light. Each candidate spends
// what it has left on the best single moves.
func (m *repartitioner) bind(settled, base *solution) error {
	m.request.lowerFloors(m.Bounds, true)
	s := m.clone(settled)
	defer s.free()
	for _, old := range []*solution{s, m.best.solution, m.fitting.solution} {
		if old != nil {
			m.bound(m.stage, old)
		}
	}
	if err := m.mend(s, nil); err != nil {
		return err
	}
	if err := m.offerSpending(s); err != nil {
		return err
	}
	lowest := max(m.usualPrice, m.topPrice()/1024)
	for i, e := range m.efforts() {
		r := m.withEffort(e, m.share)
		s.free()
		*s = *m.clone(base)
		m.bound(m.stage, s)
		for step := 0; step <= priceSteps && !r.hurry(); step++ {
			r.seed = hashing.At(m.seed, uint64(i<<8+step))
			if err := m.cycleAt(r, s, lowest*math.Pow(2*m.topPrice()/lowest, float64(step)/priceSteps)); err != nil {
				return err
			}
			if err := m.offerSpending(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// offerSpending offers a copy of a solution that has made single moves, the best first, until the budget is spent.
func (m *repartitioner) offerSpending(s *solution) error {
	away, err := m.away(s)
	if err != nil || away > m.budget {
		return err
	}
	spender := m.clone(s)
	defer spender.free()
	clear(m.restless)
	if err := spender.SurveyRestless(m.ctx, m.ws, m.Graph, m.restless); err != nil {
		return err
	}
	room := m.budget - away
	for price := m.topPrice(); price > m.topPrice()/64 && room >= 0 && err == nil; price /= 2 {
		room, err = m.walk(spender, max(price, m.request.MoveCost), room)
	}
	return cmp.Or(err, m.offer(spender))
}
