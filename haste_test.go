package kerf_test

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// A countdown closes stop when the work has asked so often whether its context has ended.
type countdown struct {
	context.Context
	left atomic.Int64
	stop chan struct{}
}

func (c *countdown) Err() error {
	if c.left.Add(-1) == 0 {
		close(c.stop)
	}
	return c.Context.Err()
}

func TestAStopAtAnyPointLeavesAValidResult(t *testing.T) {
	const k, limit = 4, 30 * time.Second
	g, nets, arcs := newGrid(), kerf.Nets{Vertices: gridVertices, Offsets: []int64{0}}, kerf.CSR{Offsets: []int64{0}}
	for v := range uint32(gridVertices) {
		list := g.lists.Targets[g.lists.Offsets[v]:g.lists.Offsets[v+1]]
		higher, _ := slices.BinarySearch(list, v)
		nets.Pins, arcs.Targets = append(nets.Pins, list...), append(arcs.Targets, list[higher:]...)
		nets.Offsets, arcs.Offsets = append(nets.Offsets, int64(len(nets.Pins))), append(arcs.Offsets, int64(len(arcs.Targets)))
	}
	var errs [3]error
	var h *kerf.Hypergraph
	var d *kerf.Digraph
	g.Graph, errs[0] = kerf.FromCSR(t.Context(), g.lists, kerf.OpenOptions{})
	h, errs[1] = kerf.FromNets(t.Context(), nets, kerf.OpenOptions{})
	d, errs[2] = kerf.FromSuccessors(t.Context(), arcs, kerf.OpenOptions{})
	fixture.Must(t, errors.Join(errs[:]...))
	balanced := func(labels []uint32) bool {
		sizes := make([]int, k)
		for _, label := range labels {
			sizes[label]++
		}
		return slices.Max(sizes) <= gridVertices/k*103/100
	}
	connected := func(labels []uint32) bool {
		e, err := kerf.Evaluate(t.Context(), g.Graph, labels)
		return err == nil && slices.Max(e.Pieces) == 1
	}
	for name, valid := range map[string]func(c *countdown) (bool, error){
		"communities": func(c *countdown) (bool, error) {
			r, err := kerf.Communities(c, g.Graph, kerf.CommunitiesOptions{TimeLimit: limit, Stop: c.stop})
			return err == nil && connected(r.Labels), err
		},
		"mis": func(c *countdown) (bool, error) {
			r, err := kerf.IndependentSet(c, g.Graph, kerf.IndependentSetOptions{TimeLimit: limit, Stop: c.stop})
			return err == nil && r.Weight > gridVertices/3 && g.count(func(u, v uint32) bool { return r.Labels[u]+r.Labels[v] == 2 }) == 0, err
		},
		"separator": func(c *countdown) (bool, error) {
			r, err := kerf.Separator(c, g.Graph, kerf.SeparatorOptions{K: k, TimeLimit: limit, Stop: c.stop})
			return err == nil && g.count(func(u, v uint32) bool { return r.Labels[u] != r.Labels[v] && max(r.Labels[u], r.Labels[v]) < k }) == 0, err
		},
		"map": func(c *countdown) (bool, error) {
			r, err := kerf.Map(c, g.Graph, kerf.MapOptions{Hierarchy: []int{2, 2}, Distances: []int64{1, 5}, TimeLimit: limit, Stop: c.stop})
			return err == nil && balanced(r.Labels), err
		},
		"territories": func(c *countdown) (bool, error) {
			r, err := kerf.Territories(c, g.Graph, kerf.TerritoriesOptions{K: k, Coordinates: g.points, TimeLimit: limit, Stop: c.stop})
			return err == nil && balanced(r.Labels) && connected(r.Labels), err
		},
		"edges": func(c *countdown) (bool, error) {
			sizes := make([]int64, k)
			r, err := kerf.PartitionEdges(c, g.Graph, kerf.EdgesOptions{K: k, TimeLimit: limit, Stop: c.stop}, func(_, _, block uint32) error {
				sizes[block]++
				return nil
			})
			return err == nil && slices.Equal(sizes, r.Edges) && slices.Max(sizes) <= r.Limit && sizes[0]+sizes[1]+sizes[2]+sizes[3] == g.Edges(), err
		},
		"hypergraph": func(c *countdown) (bool, error) {
			r, err := kerf.PartitionHypergraph(c, h, kerf.HypergraphOptions{K: k, TimeLimit: limit, Stop: c.stop})
			return err == nil && balanced(r.Labels), err
		},
		"dag": func(c *countdown) (bool, error) {
			r, err := kerf.PartitionDAG(c, d, kerf.DAGOptions{K: k, TimeLimit: limit, Stop: c.stop})
			return err == nil && balanced(r.Labels) && g.count(func(u, v uint32) bool { return r.Labels[min(u, v)] > r.Labels[max(u, v)] }) == 0, err
		},
	} {
		// A search has a context of its own, so a timer finishes the count.
		for polls := int64(1); polls < 2000; polls += 1 + polls/2 {
			c := &countdown{Context: t.Context(), stop: make(chan struct{})}
			c.left.Store(polls)
			timer := time.AfterFunc(50*time.Millisecond, func() {
				for c.left.Load() > 0 {
					_ = c.Err()
				}
			})
			if ok, err := valid(c); !ok {
				t.Errorf("%s, stopped after %d polls: %v", name, polls, err)
			}
			timer.Stop()
		}
	}
	fixture.Must(t, errors.Join(g.Close(), h.Close(), d.Close()))
}
