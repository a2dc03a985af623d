package partition

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/semiext"
)

// Run's errors for vertex weights that it cannot balance wrap one of these.
var (
	ErrImpossible = errors.New("no balanced partition exists")
	ErrNotFound   = errors.New("no balanced partition was found, though one may exist")
)

// checkHeaviest refuses a graph with a vertex that fits no block.
func (j *job) checkHeaviest(g diskgraph.Graph) error {
	info := g.Info()
	if info.MaxVertexWeight <= j.limit {
		return nil
	}
	return diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) error {
		for i := 0; i < len(values); i += info.Constraints {
			if values[i] == info.MaxVertexWeight {
				id, err := diskgraph.UserID(g, uint32(first+i/info.Constraints))
				return errors.Join(err, fmt.Errorf("%w: vertex %d weighs %d, but a block may weigh only %d; lower k or raise the imbalance",
					ErrImpossible, id, values[i], j.limit))
			}
		}
		return nil
	})
}

// finish keeps the guarantees: no block is too heavy, and none is empty.
func (r run) finish(g diskgraph.Graph, s *solution) error {
	if s.Overload() > 0 {
		if err := r.repack(g, s); err != nil {
			return err
		}
	}
	counts := extmem.Make[uint32](s.arena, r.k)
	for v := range uint32(s.Labels.Len()) {
		counts[s.Labels.At(v)]++
	}
	if !slices.Contains(counts, 0) {
		return nil
	}
	return r.fill(g, s, counts)
}

// fill gives each empty block one vertex: of those that are not alone, the least
// tied to its own block.
func (r run) fill(g diskgraph.Graph, s *solution, counts []uint32) error {
	a := r.ws.NewArena()
	defer a.Free()
	// At most one vertex of each block must stay, so the k loosest are enough.
	vertices, loosest := extmem.Make[uint32](a, r.k), heap.New(extmem.Make[uint32](a, r.k))
	err := semiext.Inward(r.ctx, r.ws, g, s.Labels, func(v uint32, _, tie int64) {
		slot := uint32(loosest.Len())
		if int(slot) == r.k {
			var tightest int64
			if slot, tightest = loosest.Top(); tie >= tightest {
				return
			}
		}
		vertices[slot] = v
		loosest.Set(slot, tie)
	})
	if err != nil {
		return err
	}
	order := extmem.Make[uint32](a, r.k)
	for ; loosest.Len() > 0; loosest.Pop() {
		slot, _ := loosest.Top()
		order[loosest.Len()-1] = vertices[slot]
	}
	weights, err := diskgraph.FirstValues(a, g, diskgraph.VertexWeights)
	if err != nil {
		return err
	}
	for block, count := range counts {
		if count > 0 {
			continue
		}
		for counts[s.Labels.At(order[0])] <= 1 {
			order = order[1:]
		}
		counts[s.Labels.At(order[0])]--
		counts[block]++
		s.Move(order[0], uint32(block), diskgraph.WeightAt(weights, order[0]))
	}
	a.Free()
	s.border().Fill(s.Labels.Len())
	return semiext.Refine(r.ctx, r.ws, g, &s.Partition, semiext.RefineOptions{})
}
