package mincut

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/unionfind"
)

// The tests of Padberg and Rinaldi (1990) find edges that some minimum cut does not have, unless the
// bound is the minimum. They need a bound that no cut around one vertex undercuts.
//
// Tests 1 and 4 show that the ends are as well connected as the bound. Tests 2 and 3 show that one
// end can change sides at no loss. All of them hold at once if each vertex has one reason to move.

// uniteByHeavyEdges applies tests 1 and 2: a vertex joins a neighbour that takes half of its weight, or
// as much as the bound. Unless the set is nil, it adds those that move.
func (s *solver) uniteByHeavyEdges(g diskgraph.Graph, f unionfind.Forest, moved bitset.Set) error {
	type heaviestEdge struct {
		sum, most int64
		towards   uint32
		_         [64]byte
	}
	all := make([]heaviestEdge, s.ws.Workers())
	scanner := diskgraph.NewScanner(s.ctx, s.ws, g)
	defer scanner.Close()
	return scanner.Each(nil, func(worker int, c *diskgraph.Chunk) {
		w := &all[worker]
		for v := c.First; v < c.End(); v++ {
			targets, weights := c.Arcs(v)
			if weights == nil && len(targets) > 0 {
				w.sum += int64(len(targets))
				w.most = 1
				w.towards = targets[0]
			}
			for i, weight := range weights {
				w.sum += weight
				if weight > w.most {
					w.most, w.towards = weight, targets[i]
				}
				if weight >= s.bound {
					f.Unite(v, targets[i])
				}
			}
			if c.More {
				break
			}
			if w.most > 0 && 2*w.most >= w.sum {
				f.Unite(v, w.towards)
				if moved != nil {
					moved.AddShared(v)
				}
			}
			w.sum, w.most = 0, 0
		}
	})
}

// uniteLocally applies all four tests. Those of triangles read each list twice at most.
func (s *solver) uniteLocally(a *extmem.Arena, g *diskgraph.CSR, f unionfind.Forest) error {
	words := bitset.Words(g.Len())
	moved := bitset.Set(extmem.Make[uint64](a, words))
	read := bitset.Set(extmem.Make[uint64](a, words))
	if err := s.uniteByHeavyEdges(g, f, moved); err != nil {
		return err
	}
	towards := extmem.Make[int64](a, g.Len()) // the weight of each vertex's edge to u
	for u := range uint32(g.Len()) {
		if read.Has(u) {
			continue
		}
		read.Add(u)
		targets, weights := g.Arcs(u)
		for i, t := range targets {
			towards[t] = diskgraph.WeightAt(weights, i)
		}
		volume := g.Volume(u)
		for _, v := range targets {
			if read.Has(v) || f.Find(u) == f.Find(v) {
				continue
			}
			read.Add(v)
			others, otherWeights := g.Arcs(v)
			direct, otherVolume := towards[v], g.Volume(v)
			paths, canMove := direct, false
			for i, t := range others {
				weight := diskgraph.WeightAt(otherWeights, i)
				paths += min(weight, towards[t])
				canMove = canMove || towards[t] > 0 && 2*(direct+towards[t]) >= volume && 2*(direct+weight) >= otherVolume
			}
			if paths >= s.bound {
				f.Unite(u, v)
			} else if canMove && !moved.Has(u) && !moved.Has(v) {
				f.Unite(u, v)
				moved.Add(u)
				moved.Add(v)
			}
		}
		for _, t := range targets {
			towards[t] = 0
		}
	}
	return s.ctx.Err()
}
