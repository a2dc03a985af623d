package partition

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/binpack"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// packable reports whether balancing a stage is the packing of equal bins.
func (r run) packable(st stage) bool {
	return r.Uniform && r.Width() == 1 && r.Soft && st.pinned == nil
}

// repack balances a solution that single moves cannot. A vertex is light if the
// lightest block is sure to have room for it whenever another is too heavy. So once
// the other vertices are packed within the limit, the rebalancer cannot fail. If they
// cannot be, a best effort packs them within the least limit that it can.
func (r run) repack(st stage, s *solution) error {
	a := r.ws.NewArena()
	defer a.Free()
	weights, err := diskgraph.FirstValues(a, st.Graph, diskgraph.VertexWeights)
	if err != nil {
		return err
	}
	light := r.Limit - balance.EvenShare(r.Totals[0], int64(r.K)) + 1
	var heavy []uint32
	for v, weight := range weights {
		if weight > light {
			heavy = extmem.Append(a, heavy, uint32(v))
		}
	}
	if err := r.ws.Require(binpack.Bytes(len(heavy), r.K), "packing the heavy vertices"); err != nil || len(heavy) == 0 {
		return err
	}
	slices.SortStableFunc(heavy, func(u, v uint32) int { return cmp.Compare(weights[v], weights[u]) })
	sizes := extmem.Make[int64](a, len(heavy))
	blocks := extmem.Make[uint32](a, len(heavy))
	pack := func(limit int64) binpack.Outcome {
		for i, v := range heavy {
			sizes[i] = min(weights[v], limit)
			blocks[i] = s.Labels.At(v)
		}
		outcome := binpack.Pack(r.ctx, sizes, blocks, r.K, limit, hashing.Stream(r.seed))
		for i := 0; i < len(heavy) && outcome == binpack.Packed; i++ {
			s.Move(heavy[i], blocks[i], weights[heavy[i]:][:1])
		}
		return outcome
	}
	outcome := pack(r.Limit)
	if outcome == binpack.Impossible {
		r.proven.Store(true)
	}
	if outcome != binpack.Packed && !r.bestEffort {
		return r.ctx.Err()
	}
	const precision = 1 << 10 // of the least limit
	for low, high := r.Limit, slices.Max(s.Weights); outcome != binpack.Packed && high-low > 1+low/precision; {
		if middle := low + (high-low)/2; pack(middle) == binpack.Packed {
			high = middle
		} else {
			low = middle
		}
	}
	a.Free()
	s.border().Fill(s.Labels.Len())
	return r.refine(st, s)
}
