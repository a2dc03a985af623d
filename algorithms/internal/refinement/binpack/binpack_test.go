package binpack

import (
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/internal/hashing"
)

// packable tries every assignment.
func packable(sizes, rooms []int64) bool {
	if len(sizes) == 0 {
		return true
	}
	for bin, room := range rooms {
		left := slices.Clone(rooms)
		left[bin] -= sizes[0]
		if room >= sizes[0] && packable(sizes[1:], left) {
			return true
		}
	}
	return false
}

func TestPackEqualsBruteForce(t *testing.T) {
	random, outcomes := hashing.Stream(1), map[Outcome]int{}
	for range 60 {
		count, total := 2+random.Below(2), int64(0)
		sizes, bins := make([]int64, 4+random.Below(5)), []uint32(nil)
		for i := range sizes {
			sizes[i] = int64(1 + random.Below(30))
			bins = append(bins, uint32(random.Below(count)))
			total += sizes[i]
		}
		slices.Sort(sizes)
		slices.Reverse(sizes)
		capacity, want := total/int64(count)+int64(1+random.Below(2)), Impossible
		if packable(sizes, slices.Repeat([]int64{capacity}, count)) {
			want = Packed
		}
		got, loads := Pack(t.Context(), sizes, bins, count, capacity, random), make([]int64, count)
		for i, bin := range bins {
			loads[bin] += sizes[i]
		}
		if got != want || got == Packed && slices.Max(loads) > capacity {
			t.Errorf("%v in %d bins of %d: outcome %d for %d, with loads %v", sizes, count, capacity, got, want, loads)
		}
		outcomes[got]++
	}
	if len(outcomes) != 2 {
		t.Errorf("the cases are all alike: %v", outcomes)
	}
}

func TestPackLeavesWhatFits(t *testing.T) {
	bins := []uint32{2, 0, 0, 1, 2}
	if got := Pack(t.Context(), []int64{5, 4, 3, 2, 2}, bins, 3, 7, 1); got != Packed || !slices.Equal(bins, []uint32{2, 0, 0, 1, 2}) {
		t.Errorf("outcome %d, bins %v", got, bins)
	}
}
