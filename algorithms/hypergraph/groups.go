package hypergraph

import (
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/semiext"
)

// regroup partitions groups of some blocks anew, and combines that with what they were.
func (b *operators) regroup(t search.Turn, labels []uint32, size int) error {
	return b.inGroups(t, labels, size, func(s solver, sub *hypergraph, _, blocks []uint32, bounds []bound) error {
		fresh := extmem.Make[uint32](sub.arena, len(blocks))
		inner := &operators{instance: b.instance, hypergraph: sub}
		inner.K = len(bounds)
		inner.Bounds = bounds
		if inner.K < 2 {
			return nil
		}
		if err := s.afresh(sub, fresh, bounds); err != nil {
			return err
		} else if inner.assess(fresh).Better(inner.assess(blocks)) {
			for i := range fresh {
				blocks[i], fresh[i] = fresh[i], blocks[i]
			}
		}
		return s.with(1).improve(sub, blocks, fresh, bounds)
	})
}

// inGroups has change work on groups of blocks that share many nets, each as a hypergraph of its own.
func (b *operators) inGroups(t search.Turn, labels []uint32, size int, change func(s solver, sub *hypergraph, vertices, blocks []uint32, bounds []bound) error) error {
	a := t.Workspace.NewArena()
	defer a.Free()
	groups := b.group(a, t.Seed, labels, size)
	groupOf := make([]uint32, b.K)
	places := make([]uint32, b.K)
	for g, blocks := range groups {
		for i, block := range blocks {
			groupOf[block], places[block] = uint32(g), uint32(i)
		}
	}
	return b.solver(t).eachPart(b.hypergraph, gather(a, groupOf, labels), len(groups), func(s solver, g int, sub *hypergraph, vertices []uint32) error {
		place := func(block uint32) uint32 { return places[block] }
		blocks := relabel(gather(sub.arena, labels, vertices), place)
		relabel(sub.fixed, place)
		var bounds []bound
		for _, block := range groups[g] {
			bounds = append(bounds, b.Bounds[block])
		}
		err := change(s, sub, vertices, blocks, bounds)
		for i, v := range vertices {
			labels[v] = groups[g][blocks[i]]
		}
		return err
	})
}

// group grows groups from random blocks, each by the block that shares most with it.
func (b *operators) group(a *extmem.Arena, seed uint64, labels []uint32, size int) (groups [][]uint32) {
	random := hashing.Stream(seed)
	order := make([]uint32, b.K)
	members, starts := semiext.Members(a, diskgraph.LabelsOf(labels), b.K)
	taken := make([]bool, b.K)
	pulls := heap.New(make([]uint32, b.K))
	for i := range order {
		order[i] = uint32(i)
	}
	hashing.Shuffle(&random, order)
	for _, block := range order {
		var group []uint32
		pulls.Set(block, 0)
		for !taken[block] && len(group) == 0 || len(group) > 0 && len(group) < size && pulls.Len() > 0 {
			next, _ := pulls.Top()
			pulls.Pop()
			group = append(group, next)
			taken[next] = true
			for _, v := range members[starts[next]:starts[next+1]] {
				for _, e := range b.netsOf(v) {
					pins := b.pinsOf(e)
					if other := labels[pins[random.Below(len(pins))]]; !taken[other] {
						pull := int64(b.costs[e])
						if pulls.Has(other) {
							pull += pulls.Key(other)
						}
						pulls.Set(other, pull)
					}
				}
			}
		}
		pulls.Clear()
		if group != nil {
			groups = append(groups, group)
		}
	}
	return groups
}
