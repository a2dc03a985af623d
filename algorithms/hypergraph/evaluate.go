package hypergraph

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/extmem"
)

// Evaluate measures a partition into k blocks: both objectives, and a load for each weight of the vertices. It
// leaves the limits and the Mode unset. The error wraps algorithms.ErrLabels unless each vertex has a label below k.
func Evaluate(ctx context.Context, ws *extmem.Workspace, h Hypergraph, labels []uint32, k int) (*Result, error) {
	if k < 1 || len(labels) != h.Vertices || slices.ContainsFunc(labels, func(label uint32) bool { return int(label) >= k }) {
		return nil, fmt.Errorf("%w: each of the %d vertices needs one of %d blocks", algorithms.ErrLabels, h.Vertices, k)
	}
	a := ws.NewArena()
	defer a.Free()
	d := &driver{Options: Options{K: k}, ctx: ctx, ws: ws}
	l, weighing, err := weigh(ws, a, h)
	if err == nil {
		err = d.setBounds(a, weighing)
	}
	if err != nil {
		return nil, err
	}
	r := &Result{Labels: labels, Loads: d.loads(l, labels)}
	r.Weights = r.Loads[0].Weights
	for i := range r.Loads {
		r.Loads[i].Limits = nil
	}
	return r, d.measure(l, r)
}
