package hypergraph

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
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

// measure counts both objectives, by the true weights.
func (d *driver) measure(l level, r *Result) error {
	a := d.ws.NewArena()
	defer a.Free()
	workers := make([]struct {
		seen              []uint32 // the last net of each block, from 1
		blocks            int64
		connectivity, cut int64
		overflow          bool
		_                 [64]byte
	}, d.ws.Workers())
	err := l.eachList(d.ctx, d.ws, a, func(worker int, e uint32, pins []uint32, whole bool) {
		w := &workers[worker]
		if w.seen == nil {
			w.seen = extmem.Make[uint32](a, d.K)
		}
		for _, v := range pins {
			if block := r.Labels[v]; w.seen[block] != e+1 {
				w.seen[block] = e + 1
				w.blocks++
			}
		}
		cost := diskgraph.WeightAt(l.NetWeights, e)
		if whole && w.blocks > 1 {
			w.overflow = w.overflow || cost > (diskgraph.MaxWeight-w.connectivity)/(w.blocks-1)
			w.connectivity += cost * (w.blocks - 1)
			w.cut += cost
		}
		if whole {
			w.blocks = 0
		}
	})
	for _, w := range workers {
		r.Connectivity += w.connectivity
		r.Cut += w.cut
		if w.overflow || r.Connectivity > diskgraph.MaxWeight {
			return cmp.Or(err, diskgraph.ErrTooHeavy)
		}
	}
	return err
}
