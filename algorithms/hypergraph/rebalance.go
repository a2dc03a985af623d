package hypergraph

import (
	"cmp"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A rebalancer balances several weights. It lowers the pressure, the sum of the squares of what the blocks have
// above some thresholds. So a move may overload one weight of a block if it relieves another more.
type rebalancer struct {
	*blockLoads
	labels, fixed []uint32
	gain          func(v, to uint32) int64
	// move changes the labels and the loads.
	move func(v, to uint32)

	totals     []int64
	thresholds []float64
}

const (
	// Each threshold gets rebalancePasses passes, in which a vertex looks at up to mostBlocks blocks.
	rebalancePasses = 12
	// exchangeWork bounds the pairs of vertices that are tried.
	exchangeWork = 1 << 25
)

// setThresholds sets the thresholds, from the blocks' even shares for 0 to their limits for 1.
func (s *rebalancer) setThresholds(slack float64) {
	s.totals = s.each.totals()
	s.thresholds = s.thresholds[:0]
	sums := s.eachLimit.totals()
	for at, limit := range s.eachLimit.Values {
		c := at % s.each.Width
		even := min(1, float64(s.totals[c])/float64(max(1, sums[c])))
		s.thresholds = append(s.thresholds, float64(limit)*(even+float64(slack*(1-even))))
	}
}

// pressure returns that of a block with some weights added, times a sign.
func (s *rebalancer) pressure(block uint32, row []int64, sign int64) (sum float64) {
	for c, load := range s.each.row(block) {
		if excess := float64(load+sign*row[c]) - s.thresholds[int(block)*len(row)+c]; excess > 0 {
			excess /= float64(max(1, s.totals[c]))
			sum += float64(excess * excess)
		}
	}
	return sum
}

// change returns by how much the pressure of a block rises with some weights.
func (s *rebalancer) change(block uint32, row []int64, sign int64) float64 {
	return s.pressure(block, row, sign) - s.pressure(block, row, 0)
}

func (s *rebalancer) free(v uint32) bool { return s.fixed == nil || s.fixed[v] == none }

// rounding is the share of a relief that may be an error of rounding.
const rounding = 1e-9

// best returns the move of a vertex that loses least for its relief, or none.
func (s *rebalancer) best(v uint32) (to uint32, price float64) {
	from, row, k := s.labels[v], s.table.row(v), len(s.loads)
	to, price = none, math.Inf(1)
	relief := -s.change(from, row, -1)
	if relief <= 0 || !s.free(v) {
		return to, price
	}
	first := int(hashing.Fold(uint64(v)) % uint64(k))
	for i := range min(k, mostBlocks) {
		block := uint32((first + i) % k)
		net := relief - s.change(block, row, 1)
		if block == from || net <= rounding*relief {
			continue
		}
		loss := 0.5 - float64(s.gain(v, block)) // the half lets the relief rank the moves that lose nothing
		if loss > 0 {
			loss /= net
		}
		if loss < price {
			to, price = block, loss
		}
	}
	return to, price
}

// run moves single vertices until no block is too heavy. If it gets stuck, it lowers the thresholds,
// so that blocks which are merely full make room.
func (s *rebalancer) run(a *extmem.Arena) {
	order := extmem.Make[uint32](a, len(s.labels))
	prices := extmem.Make[float64](a, len(s.labels))
	defer extmem.Release(a, order)
	defer extmem.Release(a, prices)
	for _, slack := range []float64{1, 0.5, 0} {
		s.setThresholds(slack)
		for pass := 0; pass < rebalancePasses && s.overload() > 0; pass++ {
			order = order[:0]
			for v := range uint32(len(s.labels)) {
				if to, price := s.best(v); to != none {
					order = append(order, v)
					prices[v] = price
				}
			}
			if len(order) == 0 {
				break
			}
			slices.SortStableFunc(order, func(u, v uint32) int { return cmp.Compare(prices[u], prices[v]) })
			for _, v := range order {
				if to, _ := s.best(v); to != none {
					s.move(v, to)
					if s.overload() == 0 {
						return
					}
				}
			}
		}
	}
}

// exchange swaps pairs of vertices while that lowers the pressure above the limits. Once none does,
// it evens out the blocks by swaps, which may open a way.
func (s *rebalancer) exchange() {
	difference := make([]int64, s.table.Width)
	work := 0
	sweep := func(slack float64) (swapped bool) {
		s.setThresholds(slack)
		for v := uint32(0); int(v) < len(s.labels) && work < exchangeWork; v++ {
			from := s.labels[v]
			if !s.free(v) || s.pressure(from, difference, 0) == 0 {
				continue
			}
			for u, to := range s.labels {
				work++
				copy(difference, s.table.row(v))
				addRow(difference, s.table.row(uint32(u)), -1)
				relief := -s.change(from, difference, -1)
				if to != from && s.free(uint32(u)) && relief > 0 && relief-s.change(to, difference, 1) > rounding*relief {
					s.move(v, to)
					s.move(uint32(u), from)
					swapped = true
					break
				}
			}
			if s.overload() == 0 {
				return false
			}
		}
		return swapped
	}
	for _, slack := range []float64{1, 0, 1} {
		for more := s.overload() > 0; more; {
			more = sweep(slack)
		}
	}
}

// rebalance moves vertices out of the blocks that are too heavy, those first that lose least for their weight.
func (r *refiner) rebalance() {
	if r.overload() == 0 {
		return
	}
	if r.several.Width > 0 {
		s := rebalancer{blockLoads: &r.blockLoads, labels: r.labels, fixed: r.fixed, gain: r.gain, move: r.shift}
		s.run(r.scratch)
		return
	}
	h, all := &r.heaps[0], uint64(1)<<r.k-1
	rate := func(v uint32) (to uint32, key int64) {
		own := r.labels[v]
		if r.loads[own] <= r.limits[own] || r.weights[v] == 0 || !r.free(v) {
			return none, 0
		}
		to, gain := r.best(v, all&^(1<<own))
		if gain >= 0 {
			return to, gain
		}
		return to, -int64(math.Float64bits(float64(-gain) / float64(r.weights[v])))
	}
	offer := func(v uint32) {
		if to, key := rate(v); to != none {
			h.Set(v, key)
		}
	}
	for v := range uint32(r.len()) {
		offer(v)
	}
	for h.Len() > 0 {
		v, was := h.Top()
		if to, key := rate(v); to != none && key < was {
			h.Set(v, key)
		} else {
			h.Pop()
			if to != none {
				r.changed = r.changed[:0]
				r.move(v, to)
				for _, u := range r.changed {
					offer(u)
				}
			}
		}
	}
}
