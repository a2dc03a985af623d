package quotient

import (
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms/internal/kerneltest"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
)

func TestFrontsEqualARecount(t *testing.T) {
	for seed := range uint64(10) {
		plain, k := fixture.Random(seed, 120, 5, seed%3 > 0), 2+int(seed)
		labels := kerneltest.Stripes(seed, plain.N, k, 0.1)
		c := kerneltest.New(t, 1, plain, labels, k, 0)
		weights, members, border := map[[2]uint32]int64{}, map[[2]uint32][]uint32{}, map[uint32]bool{}
		for e, weight := range plain.Edges {
			for _, arc := range [][2]uint32{e, {e[1], e[0]}} {
				if pair := [2]uint32{labels[arc[0]], labels[arc[1]]}; pair[0] != pair[1] && weight > 0 {
					weights[pair] += weight
					members[pair] = append(members[pair], arc[0])
					border[arc[0]] = true
				}
			}
		}
		q := New(c.Workspace.NewArena(), c.Graph, c.Partition)
		c.Result(t, labels)
		if q.Len() != len(weights) || bitset.Set(c.Border).Count() != len(border) {
			t.Fatalf("seed %d: %d fronts for %d, or the border is not exact", seed, q.Len(), len(weights))
		}
		for front := range q.Len() {
			pair, back := [2]uint32{q.From[front], q.To[front]}, q.Opposite(front)
			vertices, gains := q.Front(front)
			slices.Sort(members[pair])
			if q.Weights[front] != weights[pair] || !slices.Equal(vertices, slices.Compact(members[pair])) || [2]uint32{q.To[back], q.From[back]} != pair {
				t.Fatalf("seed %d: the front %v is wrong", seed, pair)
			}
			for i, v := range vertices {
				moved := slices.Clone(labels)
				moved[v] = pair[1]
				if after, _ := plain.Cut(moved, k); gains[i] != c.Cut-after {
					t.Fatalf("seed %d: vertex %d gains %d, not %d", seed, v, c.Cut-after, gains[i])
				}
			}
		}
	}
}

func TestMoveKeepsTheCutAndTheBorder(t *testing.T) {
	plain, random := fixture.Random(1, 200, 5, true), hashing.Stream(1)
	c := kerneltest.New(t, 1, plain, kerneltest.Stripes(1, plain.N, 4, 0), 4, 0)
	New(c.Workspace.NewArena(), c.Graph, c.Partition)
	for range 100 {
		v := uint32(random.Below(plain.N))
		Move(c.Graph, c.Partition, v, (c.Labels.At(v)+1+uint32(random.Below(3)))%4)
		c.Result(t, nil)
	}
}
