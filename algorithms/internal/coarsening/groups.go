package coarsening

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// GroupOptions are those of partition.Options that tie vertices together, and mean what they do there.
type GroupOptions struct {
	K                      int
	Fixed, Together        []uint32
	Contiguous, BestEffort bool
}

// A Grouping is the vertices that become one before a run starts.
type Grouping struct {
	semiext.Clustering
	// Bridged is set if groups took in more vertices to be connected, which may have
	// ruled out every solution.
	Bridged bool
}

// Group returns the grouping that the options ask for, from the arena, or nil. If blocks
// must be connected, so is each group, and the vertices fixed to a block are one.
func Group(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, o GroupOptions) (*Grouping, error) {
	n, scratch := g.Info().Vertices, ws.NewArena()
	defer scratch.Free()
	if err := ws.Require(12*int64(n), "grouping the vertices"); err != nil {
		return nil, err
	}
	// A group is named after its first vertex.
	firsts := extmem.Make[uint32](scratch, algorithms.Count(o.Together)+o.K)
	names := extmem.Make[uint32](a, n)
	pins := extmem.Make[uint32](scratch, algorithms.Count(o.Together)) // 1 + a fixed vertex of each group
	for v, group := range o.Together {
		if group == algorithms.None || o.Fixed == nil || o.Fixed[v] == algorithms.None {
			continue
		}
		if u := pins[group]; u > 0 && o.Fixed[u-1] != o.Fixed[v] {
			return nil, balance.TornGroup(g, u-1, uint32(v), o.Fixed[u-1], o.Fixed[v])
		}
		pins[group] = uint32(v) + 1
	}
	for v := range uint32(n) {
		group, pin := uint32(algorithms.None), v
		if o.Together != nil && o.Together[v] != algorithms.None {
			group = o.Together[v]
			if pins[group] > 0 {
				pin = pins[group] - 1
			}
		}
		if o.Contiguous && o.Fixed != nil && o.Fixed[pin] != algorithms.None {
			group = uint32(len(pins)) + o.Fixed[pin]
		}
		names[v] = v
		if group != algorithms.None {
			if firsts[group] == 0 {
				firsts[group] = v + 1
			}
			names[v] = firsts[group] - 1
		}
	}
	groups := &Grouping{}
	if o.Contiguous {
		var err error
		if groups.Bridged, err = bridge(ctx, ws, g, names, o); err != nil {
			return nil, err
		}
	}
	groups.Clustering = semiext.Number(ws, names)
	if groups.Count == n {
		return nil, nil
	}
	return groups, nil
}

// bridge makes each group connected, by adding shortest paths of vertices in no group.
// It reports whether it had to.
func bridge(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, names []uint32, o GroupOptions) (bool, error) {
	a, n := ws.NewArena(), len(names)
	defer a.Free()
	pieces, err := semiext.Components(ctx, ws, a, g, diskgraph.LabelsOf(names))
	if err != nil {
		return false, err
	}
	var split []uint32
	for v, name := range names {
		if pieces.Of[v] != pieces.Of[name] {
			split = extmem.Append(a, split, uint32(v))
		}
	}
	if len(split) == 0 {
		return false, nil
	}
	csr := g.RandomAccess()
	if csr == nil {
		return false, fmt.Errorf("%s and %s must be in one connected block, and only memory mode can find a path between them; raise the memory, or group a path too",
			balance.VertexName(g, names[split[0]]), balance.VertexName(g, split[0]))
	}
	taken := extmem.Make[uint8](a, n)
	for v, name := range names {
		if name != uint32(v) || o.Fixed != nil && o.Fixed[v] != algorithms.None {
			taken[v], taken[name] = 1, 1
		}
	}
	slices.SortStableFunc(split, func(u, v uint32) int { return int(names[u]) - int(names[v]) })
	parents := extmem.Make[uint32](a, n)
	queue := extmem.Make[uint32](a, n)
	for len(split) > 0 && ctx.Err() == nil {
		name, members := names[split[0]], 0
		for members < len(split) && names[split[members]] == name {
			members++
		}
		queue = append(queue[:0], name)
		parents[name] = name + 1
		for at, missing := 0, members; at < len(queue) && missing > 0; at++ {
			targets, _ := csr.Arcs(queue[at])
			for _, t := range targets {
				if parents[t] == 0 && (taken[t] == 0 || names[t] == name) {
					parents[t] = queue[at] + 1
					queue = append(queue, t)
					if taken[t] == 1 && pieces.Of[t] != pieces.Of[name] {
						missing--
					}
				}
			}
		}
		for _, v := range split[:members] {
			if parents[v] == 0 && !o.BestEffort {
				return true, fmt.Errorf("%w: %s and %s must be in one connected block, but no path between them is free", algorithms.ErrNotFound, balance.VertexName(g, name), balance.VertexName(g, v))
			}
			for u := parents[v]; u > 0 && taken[u-1] == 0; u = parents[u-1] {
				names[u-1], taken[u-1] = name, 1
			}
		}
		for _, v := range queue {
			parents[v] = 0
		}
		split = split[members:]
	}
	return true, ctx.Err()
}

// Name words the group that is a vertex of the contracted graph.
func (gr *Grouping) Name(g diskgraph.Graph, group uint32) string {
	first := slices.Index(gr.Of, group)
	if slices.Contains(gr.Of[first+1:], group) {
		return "the group of " + balance.VertexName(g, uint32(first))
	}
	return balance.VertexName(g, uint32(first))
}
