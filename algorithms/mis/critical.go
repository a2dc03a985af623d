package mis

import (
	"context"
	"math"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/scc"
)

// takeCritical takes the vertices that a best solution of the linear relaxation has in full
// (Nemhauser and Trotter, 1975). With weights they are a critical set. The graph must be unchanged
// so far, and have sorted lists.
//
// The relaxation is a maximum flow from a left copy of each vertex to the right copies of its
// neighbours, and without weights a matching. The strong components of the residual graph give
// the solution with the fewest halves (Iwata, Oka and Yoshida, 2014).
func (r *reducer) takeCritical(ws *extmem.Workspace) {
	g, a := r.base, ws.NewArena()
	defer a.Free()
	n, arcs := g.Len(), len(g.Targets)
	if n >= 1<<31 || search.Hurried(r.ctx) || ws.Require(20*int64(arcs)+96*int64(n), "") != nil {
		return
	}
	t := &transport{CSR: g, flow: extmem.Make[int64](a, arcs), back: extmem.Make[uint32](a, arcs), supply: extmem.Clone(a, r.weight), demand: extmem.Clone(a, r.weight)}
	t.left = extmem.Make[uint32](a, n)
	t.right = extmem.Make[uint32](a, n)
	t.active = extmem.Make[uint32](a, n)
	for at, u := range g.Targets {
		t.back[at] = t.left[u]
		t.left[u]++
	}
	if !t.maximize(r.ctx) {
		return
	}
	// Vertex v of the residual graph is "v is in the set", and n+v the opposite. Arcs are implications.
	offsets := extmem.Make[int64](a, 2*n+1)
	targets := extmem.Make[uint32](a, 2*arcs+n)[:0]
	for at, u := range g.Targets {
		targets = append(targets[:at], uint32(n)+u)
	}
	copy(offsets, g.Offsets)
	for v := range n {
		for at := g.Offsets[v]; at < g.Offsets[v+1]; at++ {
			if t.flow[at] > 0 || t.flow[t.opposite(at)] > 0 {
				targets = append(targets, g.Targets[at])
			}
		}
		if t.supply[v] > 0 || t.demand[v] > 0 {
			targets = append(targets, uint32(v))
		}
		offsets[n+v+1] = int64(len(targets))
	}
	if r.ctx.Err() != nil {
		return
	}
	components := extmem.Make[uint32](a, 2*n)
	scc.Components(offsets, targets, components, extmem.Make[uint32](a, 2*n*scc.Words))
	for v := range n {
		if components[v] < components[n+v] {
			r.take(uint32(v))
		}
	}
}

// A transport is a flow from left copies to right ones, found by pushing and relabelling.
type transport struct {
	*diskgraph.CSR
	// flow has for the arc from v to u what the right copy of v gets from the left copy of u.
	flow []int64
	back []uint32 // the place of the opposite arc in its list
	// supply is what each left copy has yet to send, and demand what each right one can still take.
	supply, demand []int64
	// left and right are at most each copy's distance from a demand.
	left, right []uint32
	active      []uint32
	work        int64
}

const (
	far = math.MaxUint32 - 1
	// The flow is given up after leastRounds, and as many more as read ampleFlow arcs.
	leastRounds, ampleFlow = 5, 1 << 24
)

func (t *transport) opposite(at int64) int64 { return t.Offsets[t.Targets[at]] + int64(t.back[at]) }

func (t *transport) maximize(ctx context.Context) bool {
	for range leastRounds + ampleFlow/(len(t.flow)+1) {
		if !t.relabel(ctx) {
			return false
		}
		active := t.active[:0]
		for u, supply := range t.supply {
			if supply > 0 && t.left[u] < far {
				active = append(active, uint32(u))
			}
		}
		if len(active) == 0 || search.Hurried(ctx) {
			return len(active) == 0
		}
		q := queue{ring: t.active, size: len(active)}
		t.work = 0
		for q.size > 0 && t.work < 2*int64(len(t.flow)+t.Len()) {
			t.push(q.pop(), &q)
			if q.head%(1<<12) == 0 && search.Hurried(ctx) {
				return false
			}
		}
	}
	return false
}

// relabel sets the distances, by a search backwards from the demands, unless it is hurried.
func (t *transport) relabel(ctx context.Context) bool {
	reached := t.active[:0]
	for v, demand := range t.demand {
		t.left[v], t.right[v] = far, far
		if demand > 0 {
			t.right[v], reached = 0, append(reached, uint32(v))
		}
	}
	for i := 0; i < len(reached); i++ {
		if i%(1<<12) == 0 && search.Hurried(ctx) {
			return false
		}
		senders, _ := t.Arcs(reached[i])
		for _, u := range senders {
			if t.left[u] < far {
				continue
			}
			t.left[u] = t.right[reached[i]] + 1
			for at := t.Offsets[u]; at < t.Offsets[u+1]; at++ {
				if v := t.Targets[at]; t.right[v] == far && t.flow[t.opposite(at)] > 0 {
					t.right[v], reached = t.left[u]+1, append(reached, v)
				}
			}
		}
	}
	return true
}

// push sends the supply of u to its nearest neighbour. That sends back what it cannot take, to
// those senders that are nearest to another demand.
func (t *transport) push(u uint32, q *queue) {
	best := int64(0)
	nearest := uint32(far)
	second := uint32(far)
	for at := t.Offsets[u]; at < t.Offsets[u+1] && nearest > 0; at++ {
		if d := t.right[t.Targets[at]]; d < nearest {
			best, nearest, second = at, d, nearest
		} else {
			second = min(second, d)
		}
		t.work++
	}
	if nearest >= uint32(2*t.Len()) {
		return
	}
	v, surplus := t.Targets[best], t.supply[u]
	t.flow[t.opposite(best)] += surplus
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
		t.supply[sender] += returned
		surplus -= returned
		t.right[v], t.work = max(t.right[v], min(far-1, t.left[sender])+1), t.work+int64(t.Degree(v))
	}
}
