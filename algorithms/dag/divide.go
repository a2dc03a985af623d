package dag

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// An effort says how hard one run tries.
type effort struct {
	// A bisection makes Tries starts, and Cycles V-cycles on the best. Each level of the recursion halves Cycles.
	Tries, Cycles int
	// Sweeps of annealing and Rounds of FM refine a level. A bisection does not anneal.
	Sweeps, Rounds int
	// Reach, if set, is the share of a block that a flow may move.
	Reach float64
}

// A solver partitions with one effort and one seed. Its copies with other seeds run the steps.
type solver struct {
	effort
	ctx  context.Context
	ws   *extmem.Workspace
	seed uint64
}

// with returns the solver for one of several steps.
func (s solver) with(step int) solver {
	s.seed = hashing.At(s.seed, uint64(step))
	return s
}

func (s solver) hurried() bool { return search.Hurried(s.ctx) }

func weightsOf(g *diskgraph.CSR) []int64 { return g.Column(diskgraph.VertexWeights) }

// assess counts an empty block, and an edge that leads back, as flaws too.
func assess(g *diskgraph.CSR, labels []uint32, limits []int64) (score search.Score) {
	filled, cut := make([]bool, len(limits)), int64(0)
	for v, label := range labels {
		targets, costs := g.Arcs(uint32(v))
		for i, t := range targets {
			if labels[t] > label {
				cut += costs[i]
				score.Flaw += float64(1 - way(uint32(v), t))
			}
		}
		filled[label] = true
	}
	for b, load := range search.Loads(g, labels, len(limits)) {
		score.Flaw += float64(max(0, load-limits[b]))
		if !filled[b] {
			score.Flaw++
		}
	}
	score.Cost = float64(cut)
	return score
}

// divide bisects recursively.
func (s solver) divide(g *diskgraph.CSR, labels []uint32, k int, limit int64) error {
	clear(labels)
	if k == 1 || g.Len() < 2 {
		return nil
	}
	first := (k + int(s.seed&1)) / 2
	parts := [2]int{first, k - first}
	limits := search.SideLimits(g.Info().VertexWeight, parts, limit)
	s.Sweeps = 0
	if err := s.bisect(g, labels, limits[:]); err != nil || k == 2 {
		return err
	}
	a := s.ws.NewArena()
	defer a.Free()
	sides := diskgraph.LabelsOf(extmem.Clone(a, labels))
	members, starts, places := semiext.Places(a, sides, 2)
	return s.ws.Affording(workBytes(g.Info())/2).For(s.ctx, 2, func(_, side int) error {
		vertices := members[starts[side]:starts[side+1]]
		inner := s.with(-100 - side)
		sub := semiext.Induce(s.ws, g, vertices, places, sides)
		blocks := extmem.Make[uint32](a, len(vertices))
		defer sub.Close()
		inner.ws, inner.Cycles = s.ws.Limited(1), s.Cycles/2
		err := inner.divide(sub, blocks, parts[side], limit)
		for i, v := range vertices {
			labels[v] = blocks[i] + uint32(side*parts[0])
		}
		return err
	})
}

// recut is the last resort for the balance. It cuts a topological order anew, as near to the old borders as
// the limit allows, which succeeds if any cuts of that order do.
func (s solver) recut(g *diskgraph.CSR, labels []uint32, k int, limit int64, key func(v uint32) int64) {
	a := s.ws.NewArena()
	random := hashing.Stream(s.seed)
	weights := weightsOf(g)
	defer a.Free()
	order := forward.order(a, g, &random, key)
	// The blocks from b on can hold the vertices from earliest[b] on.
	earliest := make([]int, k+1)
	earliest[k] = len(order)
	for b := k - 1; b >= 0; b-- {
		earliest[b] = earliest[b+1]
		for load := int64(0); earliest[b] > 0 && load+weights[order[earliest[b]-1]] <= limit; earliest[b]-- {
			load += weights[order[earliest[b]-1]]
		}
	}
	block, load := 0, int64(0)
	for i, v := range order {
		if i > 0 && block < k-1 && (load+weights[v] > limit || len(order)-i < k-block || int(labels[v]) > block && i >= earliest[block+1]) {
			block++
			load = 0
		}
		labels[v] = uint32(block)
		load += weights[v]
	}
}
