package search

import (
	"context"
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Load returns a graph in memory, with room for some bytes of work, and what frees it.
func Load(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, work int64, purpose string) (*diskgraph.CSR, func(), error) {
	if csr := g.RandomAccess(); csr != nil {
		return csr, func() {}, ws.Require(work, purpose)
	}
	if err := ws.Require(g.Info().Bytes()+work, purpose); err != nil {
		return nil, nil, err
	}
	csr, err := diskgraph.Load(ctx, ws, g)
	if err != nil {
		return nil, nil, err
	}
	return csr, func() { _ = csr.Close() }, nil
}

// WithFirstWeights returns a graph in memory with the same lists, and only each vertex's first weight,
// from the arena. It needs no closing.
func WithFirstWeights(a *extmem.Arena, g *diskgraph.CSR, edgeWeights bool) (*diskgraph.CSR, error) {
	lists := g.Chunk
	if !edgeWeights {
		lists.Weights = nil
	}
	weights, err := diskgraph.FirstValues(a, g, diskgraph.VertexWeights)
	return diskgraph.NewCSR(a, lists, weights), err
}

// Loads returns the weight of each of k labels, on a graph with at most one weight for each vertex.
func Loads(g *diskgraph.CSR, labels []uint32, k int) []int64 {
	loads := make([]int64, k)
	weights := g.Column(diskgraph.VertexWeights)
	for v, label := range labels {
		loads[label] += diskgraph.WeightAt(weights, v)
	}
	return loads
}

// SideLimits returns the most that each side of a bisection may weigh, if they are to become so many blocks
// with a limit. Each level of the recursion takes its share of what the blocks have to spare.
func SideLimits(total int64, parts [2]int, limit int64) (limits [2]int64) {
	share := float64(total) / float64(parts[0]+parts[1])
	for side, p := range parts {
		spare := portable.Exp(portable.Log(max(1, float64(limit)/max(share, 1e-9))) / float64(bits.Len(uint(p-1))+1))
		limits[side] = limit
		if p > 1 {
			limits[side] = int64(min(diskgraph.MaxWeight, math.Ceil(float64(p)*min(float64(limit), share*spare))))
		}
	}
	return limits
}
