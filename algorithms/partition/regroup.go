package partition

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/quotient"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// regroup deals the blocks into random groups of neighbours, and solves the subgraph of
// each group afresh. The more blocks there are, the likelier it is that this improves
// some, where a whole new solution would be worse in others.
func (r run) regroup(st stage, s *solution, size int) error {
	g := st.RandomAccess()
	if g == nil || r.K <= size {
		return nil
	}
	if ok, err := r.room(tryBytes(g.Info()) + quotient.Bytes(g.Info(), &s.Partition)); !ok {
		return err
	}
	r.begin("regroup", st, 0)
	a := r.ws.NewArena()
	defer a.Free()
	groupOf, groups := r.dealBlocks(a, quotient.New(a, g, &s.Partition), size)
	of := extmem.Make[uint32](a, g.Len())
	places := extmem.Make[uint32](a, g.Len())
	for v := range of {
		of[v] = groupOf[s.Labels.At(uint32(v))]
	}
	members, starts := semiext.Members(a, diskgraph.LabelsOf(of), len(groups))
	for i, v := range members {
		places[v] = uint32(i) - starts[of[v]]
	}
	err := r.ws.For(r.ctx, len(groups), func(_, i int) error {
		vertices := members[starts[i]:starts[i+1]]
		if len(groups[i]) == 1 || len(vertices) < len(groups[i]) {
			return nil
		}
		sub := semiext.Induce(r.ws, g, vertices, places, diskgraph.LabelsOf(of))
		defer sub.Close()
		branch := r.branch(st, i)
		branch.splitSpare *= float64(len(vertices)) / float64(g.Len())
		return branch.resolve(st, sub, vertices, groups[i], s.Labels)
	})
	if err != nil {
		return err
	}
	s.assessment = assessment{}
	return r.recount(st, s)
}

// resolve replaces the labels of a subgraph by their combination with a fresh solution.
func (r run) resolve(st stage, sub diskgraph.Graph, vertices, blocks []uint32, labels diskgraph.Labels) error {
	a := r.ws.NewArena()
	defer a.Free()
	r.partial = true
	r, piece, err := r.part(a, st, sub, vertices, blocks)
	if err != nil {
		return err
	}
	s, err := r.adopt(piece, func(v uint32) uint32 {
		place, _ := slices.BinarySearch(blocks, labels.At(vertices[v]))
		return uint32(place)
	})
	if err != nil {
		return err
	}
	defer s.free()
	fresh, err := r.solve(piece)
	if err == nil {
		r.seed++
		err = r.match(piece, s, fresh)
	}
	for i := 0; i < len(vertices) && err == nil; i++ {
		labels.Set(vertices[i], blocks[s.Labels.At(uint32(i))])
	}
	return err
}

// dealBlocks grows groups of up to size blocks along fronts, the heavier the likelier.
func (r run) dealBlocks(a *extmem.Arena, q *quotient.Graph, size int) (groupOf []uint32, groups [][]uint32) {
	random := hashing.Stream(r.seed)
	order := extmem.Make[uint32](a, r.K)
	groupOf = extmem.Make[uint32](a, r.K)
	for block := range order {
		order[block] = uint32(block)
		groupOf[block] = algorithms.None
	}
	hashing.Shuffle(&random, order)
	for _, next := range order {
		var group []uint32
		for groupOf[next] == algorithms.None && len(group) < size {
			groupOf[next] = uint32(len(groups))
			group = append(group, next)
			total := 0
			for _, block := range group {
				for front := q.Firsts[block]; front < q.Firsts[block+1]; front++ {
					weight := int(q.Weights[front])
					if groupOf[q.To[front]] == algorithms.None {
						total += weight
						if random.Below(total) < weight {
							next = q.To[front]
						}
					}
				}
			}
		}
		slices.Sort(group)
		if group != nil {
			groups = append(groups, group)
		}
	}
	return groupOf, groups
}
