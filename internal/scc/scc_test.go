package scc

import (
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/internal/hashing"
)

func TestComponentsEqualMutualReach(t *testing.T) {
	random := hashing.Stream(1)
	for round := range 300 {
		n := 1 + random.Below(30)
		offsets, targets, reach := []int64{0}, []uint32(nil), make([]uint64, n)
		for v := range n {
			reach[v] = 1 << v
			for range random.Below(2 + round%3) {
				u := random.Below(n)
				targets = append(targets, uint32(u))
				reach[v] |= 1 << u
			}
			offsets = append(offsets, int64(len(targets)))
		}
		for via := range n {
			for v := range n {
				if reach[v]>>via&1 != 0 {
					reach[v] |= reach[via]
				}
			}
		}
		of := make([]uint32, n)
		if count := Components(offsets, targets, of, make([]uint32, Words*n)); count != int(slices.Max(of))+1 {
			t.Fatalf("round %d: %d components in %v", round, count, of)
		}
		for v := range n {
			for u := range n {
				there, back := reach[v]>>u&1 != 0, reach[u]>>v&1 != 0
				if (of[u] == of[v]) != (there && back) || there && of[u] > of[v] {
					t.Fatalf("round %d: %d and %d are in %d and %d", round, v, u, of[v], of[u])
				}
			}
		}
	}
}
