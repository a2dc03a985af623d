package mis

import (
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A bipartiteFlow is a flow from left copies to right ones, found by pushing and relabelling. It keeps to
// the edges within a range, so that those of several ranges can share their slices.
type bipartiteFlow struct {
	*diskgraph.CSR
	lo, hi uint32
	// flow has for the arc from v to u what the right copy of v gets from the left copy of u.
	flow []int64
	// sends marks the arc from u to v if that flow is not 0, which saves looking for the opposite.
	sends []uint8
	// supply is what each left copy has yet to send, and demand what each right one can still take.
	supply, demand []int64
	// left and right are at most each copy's distance from a demand.
	left, right []uint32
	active      []uint32
	work        int64
}

const (
	far = math.MaxUint32 - 1
	// A flow is given up after reading its part of the graph leastPasses times, and its share of ampleFlow arcs.
	leastPasses, ampleFlow = 16, 3 << 24
)

// solve fills the residual graph from a maximum flow, and reports whether it has found one.
func (s *residual) solve(ctx context.Context, ws *extmem.Workspace, bounds []uint32) bool {
	a := ws.NewArena()
	defer a.Free()
	n := s.Len()
	t := bipartiteFlow{CSR: s.CSR, hi: uint32(n), flow: extmem.Make[int64](a, len(s.Targets)), sends: s.used}
	t.supply = extmem.Clone(a, weightsOf(s.CSR))
	t.demand = extmem.Clone(a, weightsOf(s.CSR))
	t.left = extmem.Make[uint32](a, n)
	t.right = extmem.Make[uint32](a, n)
	t.active = extmem.Make[uint32](a, n)
	if len(bounds) > 2 {
		err := ws.For(ctx, len(bounds)-1, func(_, i int) error {
			part := t
			part.lo, part.hi = bounds[i], bounds[i+1]
			part.maximize(ctx)
			return nil
		})
		if err != nil {
			return false
		}
	}
	if !t.maximize(ctx) {
		return false
	}
	for v := range s.slack {
		s.slack[v] = uint8(min(1, t.supply[v]|t.demand[v]))
	}
	return ws.ForRanges(ctx, len(t.flow), func(lo, hi int) {
		for at := lo; at < hi; at++ {
			s.used[at] |= uint8(min(1, t.flow[at]))
		}
	}) == nil
}

// arc returns that from one vertex to a neighbour.
func (t *bipartiteFlow) arc(from, to uint32) int64 {
	targets, _ := t.Arcs(from)
	place, _ := slices.BinarySearch(targets, to)
	return t.Offsets[from] + int64(place)
}

// inner returns the arcs of a vertex that stay in the range.
func (t *bipartiteFlow) inner(v uint32) (from, to int64) {
	from, to = t.Offsets[v], t.Offsets[v+1]
	for from < to && t.Targets[from] < t.lo {
		from++
	}
	for from < to && t.Targets[to-1] >= t.hi {
		to--
	}
	return from, to
}

// maximize reports whether the flow has become a maximum within the range.
func (t *bipartiteFlow) maximize(ctx context.Context) bool {
	size := int64(t.hi - t.lo)
	cost := t.Offsets[t.hi] - t.Offsets[t.lo] + size
	budget := leastPasses*cost + int64(ampleFlow*float64(cost+1)/float64(len(t.flow)+t.Len()+1))
	for t.work <= budget {
		start := t.work
		if !t.relabel(ctx) {
			return false
		}
		q := queue{ring: t.active[t.lo:t.hi]}
		for u := t.lo; u < t.hi; u++ {
			if t.supply[u] > 0 && t.left[u] < far {
				q.push(u)
			}
		}
		if q.size == 0 || search.Hurried(ctx) {
			return q.size == 0
		}
		// The pushes may take twice as long as the distances did.
		limit := t.work + 2*(t.work-start)
		for q.size > 0 && t.work <= limit {
			t.push(q.pop(), &q)
			if q.head%(1<<12) == 0 && search.Hurried(ctx) {
				return false
			}
		}
	}
	return false
}

// relabel sets the distances, by a search backwards from the demands, unless it is hurried. That ends
// once it has reached every supply, since the last few are mostly near a demand.
func (t *bipartiteFlow) relabel(ctx context.Context) bool {
	reached, supplies := t.active[t.lo:t.lo], 0
	for v := t.lo; v < t.hi; v++ {
		t.left[v], t.right[v] = far, far
		if t.demand[v] > 0 {
			t.right[v] = 0
			reached = append(reached, v)
		}
		if t.supply[v] > 0 {
			supplies++
		}
	}
	t.work += int64(t.hi - t.lo)
	for i := 0; i < len(reached); i++ {
		if i%(1<<12) == 0 && search.Hurried(ctx) {
			return false
		}
		distance := t.right[reached[i]]
		if supplies == 0 {
			for v := t.lo; v < t.hi; v++ {
				t.left[v] = min(t.left[v], distance+1)
				t.right[v] = min(t.right[v], distance+2)
			}
			break
		}
		from, to := t.inner(reached[i])
		t.work += to - from
		for _, u := range t.Targets[from:to] {
			if t.left[u] < far {
				continue
			}
			t.left[u] = distance + 1
			if t.supply[u] > 0 {
				supplies--
			}
			for at := t.Offsets[u]; at < t.Offsets[u+1]; at++ {
				if t.sends[at] == 0 {
					continue
				}
				if v := t.Targets[at]; t.right[v] == far {
					t.right[v] = distance + 2
					reached = append(reached, v)
				}
			}
		}
	}
	return true
}

// push sends the supply of u to its nearest neighbour. That sends back what it cannot take, to
// those senders that are nearest to another demand.
func (t *bipartiteFlow) push(u uint32, q *queue) {
	best := int64(0)
	nearest := uint32(far)
	second := uint32(far)
	for at, end := t.inner(u); at < end && nearest > 0; at++ {
		if d := t.right[t.Targets[at]]; d < nearest {
			best, nearest, second = at, d, nearest
		} else {
			second = min(second, d)
		}
		t.work++
	}
	if nearest >= 2*(t.hi-t.lo) {
		return
	}
	v, surplus := t.Targets[best], t.supply[u]
	t.flow[t.arc(v, u)] += surplus
	t.sends[best] = 1
	t.left[u] = nearest + 1
	if nearest > 0 {
		t.left[u] = min(far-1, second) + 1
	}
	accepted := min(surplus, t.demand[v])
	t.supply[u] = 0
	t.demand[v] -= accepted
	surplus -= accepted
	for surplus > 0 {
		best = -1
		for at := t.Offsets[v]; at < t.Offsets[v+1]; at++ {
			if t.flow[at] > 0 && (best < 0 || t.left[t.Targets[at]] < t.left[t.Targets[best]]) {
				best = at
			}
		}
		sender := t.Targets[best]
		returned := min(surplus, t.flow[best])
		if t.supply[sender] == 0 {
			q.push(sender)
		}
		t.flow[best] -= returned
		if t.flow[best] == 0 {
			t.sends[t.arc(sender, v)] = 0
		}
		t.supply[sender] += returned
		surplus -= returned
		t.right[v] = max(t.right[v], min(far-1, t.left[sender])+1)
		t.work += int64(t.Degree(v))
	}
}
