package bitset

import (
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/internal/hashing"
)

func TestASetEqualsASliceOfBooleans(t *testing.T) {
	random := hashing.Stream(1)
	for _, n := range []int{1, 63, 64, 65, 300} {
		s, has := make(Set, Words(n)), slices.Repeat([]bool{true}, n)
		s.Fill(n)
		members := func(lo, hi int) (all []uint32) {
			for v := lo; v < hi; v++ {
				if has[v] {
					all = append(all, uint32(v))
				}
			}
			return all
		}
		for step := range 4 * n {
			v := uint32(random.Below(n))
			has[v] = step%5 == 0
			if has[v] {
				s.AddShared(v)
			} else {
				s.Remove(v)
			}
			lo := random.Below(n + 1)
			hi := lo + random.Below(n+1-lo)
			some, all := members(lo, hi), members(0, n)
			if !slices.Equal(s.Members(nil, uint32(lo), uint32(hi)), some) || s.Any(uint32(lo), uint32(hi)) != (len(some) > 0) {
				t.Fatalf("%d to %d of %d: want %v", lo, hi, n, some)
			}
			if !slices.Equal(slices.Collect(s.All), all) || s.Count() != len(all) || s.Has(v) != has[v] {
				t.Fatalf("of %d: want %v", n, all)
			}
		}
	}
}
