package hypergraph

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Evaluate measures a partition into k blocks, whose labels must be below k. It leaves the Limit and the Mode unset.
func Evaluate(ctx context.Context, ws *extmem.Workspace, h Hypergraph, labels []uint32, k int) (*Result, error) {
	r := &Result{Labels: labels, Weights: make([]int64, k)}
	for v, label := range labels {
		r.Weights[label] += diskgraph.WeightAt(h.VertexWeights, v)
	}
	d := &driver{Options: Options{K: k}, ctx: ctx, ws: ws}
	return r, d.measure(level{Hypergraph: h}, r)
}
