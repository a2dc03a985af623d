package partition

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/semiext"
)

// An exhaustive search takes graphs of up to maxExhausted vertices, for maxExhaustSteps.
const maxExhausted, maxExhaustSteps = 64, 1 << 22

// An exhauster tries every assignment of a tiny graph for the least cut.
type exhauster struct {
	run
	stage
	graph   *diskgraph.CSR
	weights semiext.VertexWeights
	loads   semiext.Loads
	// members and neighbours are sets of vertices: of each block, and of each vertex.
	members, neighbours []uint64
	labels, best        []uint32
	least               int64
	steps               int
}

// exhaust is the last resort for a solution that breaks a constraint. It replaces it by
// one that does not, or may prove that there is none.
func (r run) exhaust(st stage, s *solution) error {
	n := st.Info().Vertices
	if n > maxExhausted {
		return nil
	}
	g, err := diskgraph.Load(r.ctx, r.ws, st.Graph)
	if err != nil {
		return err
	}
	defer g.Close()
	e := exhauster{run: r, stage: st, graph: g, weights: semiext.WeightsOf(g), loads: s.Loads, least: math.MaxInt64, steps: maxExhaustSteps}
	e.loads.Weights, e.members, e.neighbours, e.labels = make([]int64, len(s.Weights)), make([]uint64, r.K), make([]uint64, n), make([]uint32, n)
	for v := range e.neighbours {
		targets, _ := g.Arcs(uint32(v))
		for _, t := range targets {
			e.neighbours[v] |= 1 << t
		}
	}
	if e.place(0, 0); e.best == nil {
		r.proven.Store(r.proven.Load() || e.steps > 0)
		return nil
	}
	found, err := r.adopt(st, func(v uint32) uint32 { return e.best[v] })
	if err == nil {
		err = r.assess(st, found)
	}
	return s.challenge(found, err)
}

// place tries each block for the vertices from v on, given the cut of those before.
func (e *exhauster) place(v uint32, cut int64) {
	if e.steps--; e.steps <= 0 || cut >= e.least || !e.promising(v) {
		return
	} else if int(v) == len(e.labels) {
		if e.loads.Overload() == 0 && !slices.Contains(e.members, 0) {
			e.best, e.least = slices.Clone(e.labels), cut
		}
		return
	}
	weights := e.weights.Of(v)
	targets, arcWeights := e.graph.Arcs(v)
	for block := range uint32(e.K) {
		loads, added, fits := e.loads.Weights[int(block)*len(weights):], int64(0), e.pinned == nil || !e.pinned.Has(v) || e.pins.At(v) == block
		for c, weight := range weights {
			loads[c] += weight
			fits = fits && (c < e.First() || loads[c] <= e.loads.Limits[int(block)*len(weights)+c])
		}
		for i, t := range targets {
			if t < v && e.labels[t] != block {
				added += diskgraph.WeightAt(arcWeights, i)
			}
		}
		if e.labels[v], e.members[block] = block, e.members[block]|1<<v; fits {
			e.place(v+1, cut+added)
		}
		for c, weight := range weights {
			loads[c] -= weight
		}
		if e.members[block] &^= 1 << v; e.members[block] == 0 && e.Uniform && e.pinned == nil {
			return // the other empty blocks are just like this one
		}
	}
}

// promising reports whether each block can still be connected by the vertices from v on.
func (e *exhauster) promising(v uint32) bool {
	for block := 0; block < e.K && e.contiguous; block++ {
		members := e.members[block]
		reached := members & -members
		for open := reached; open != 0; {
			fresh := e.neighbours[bits.TrailingZeros64(open)] & (members | ^uint64(0)<<v) &^ reached
			open, reached = open&(open-1)|fresh, reached|fresh
		}
		if members&^reached != 0 {
			return false
		}
	}
	return true
}
