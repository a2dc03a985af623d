package partition

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/packing"
)

// repack balances a solution that single moves cannot. A vertex is light if the
// lightest block is sure to have room for it whenever another is too heavy. So once
// the other vertices are packed within the limit, the rebalancer cannot fail.
func (r run) repack(g diskgraph.Graph, s *solution) error {
	a := r.ws.NewArena()
	defer a.Free()
	weights, err := diskgraph.FirstValues(a, g, diskgraph.VertexWeights)
	if err != nil {
		return err
	}
	light := r.limit - ceilDiv(r.total, int64(r.k)) + 1
	var heavy []uint32
	for v, weight := range weights {
		if weight > light {
			heavy = extmem.Append(a, heavy, uint32(v))
		}
	}
	if err := r.ws.Require(packing.Bytes(len(heavy), r.k), "packing the heavy vertices"); err != nil {
		return err
	}
	slices.SortStableFunc(heavy, func(u, v uint32) int { return cmp.Compare(weights[v], weights[u]) })
	sizes, blocks := extmem.Make[int64](a, len(heavy)), extmem.Make[uint32](a, len(heavy))
	for i, v := range heavy {
		sizes[i], blocks[i] = weights[v], s.Labels.At(v)
	}
	outcome := packing.Pack(r.ctx, sizes, blocks, r.k, r.limit, hashing.Stream(r.seed))
	if err := r.ctx.Err(); err != nil {
		return err
	}
	failure := ErrNotFound
	switch outcome {
	case packing.Impossible:
		failure = ErrImpossible
	case packing.Packed:
		for i, v := range heavy {
			s.Move(v, blocks[i], sizes[i])
		}
		a.Free()
		s.border().Fill(s.Labels.Len())
		if err := r.refine(stage{Graph: g, finest: true}, s); err != nil || s.Overload() == 0 {
			return err
		}
	}
	return fmt.Errorf("%w: the vertex weights do not pack into %d blocks of at most %d; lower k or raise the imbalance", failure, r.k, r.limit)
}
