package report

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/layout"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Need returns what Write takes for k blocks of a graph of some size, besides the labels. It allows for the
// loads of the vertices' own weights and of their types.
func Need(info diskgraph.Info, k int) extmem.Need {
	return NeedWith(info, k, algorithms.Weights{Types: true})
}

// NeedWith is Need for a choice of the loads.
func NeedWith(info diskgraph.Info, k int, w algorithms.Weights) extmem.Need {
	const blockBytes = 96
	need := layout.Need(info, 0)
	if info.Vertices <= drawnVertices {
		need.Least = 0
	}
	k = min(k, info.Vertices)
	need.Enough += blockBytes*int64(k) + 2*balance.LoadBytes(info, w, k) // with their limits
	return need
}
