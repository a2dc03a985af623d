package hashing

import "testing"

// Labels for a seed are the same in every release only while these numbers are.
func TestAStreamIsSplitMix64(t *testing.T) {
	s := Stream(0)
	for _, want := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f} {
		if got := s.Next(); got != want {
			t.Errorf("got %#x, want %#x", got, want)
		}
	}
}

func TestShuffleMakesEveryOrderAsOften(t *testing.T) {
	const orders, each = 24, 1000
	counts := map[[4]int]int{}
	for place := range uint64(orders * each) {
		s, items := Stream(At(1, place)), [4]int{0, 1, 2, 3}
		Shuffle(&s, items[:])
		counts[items]++
	}
	for order, count := range counts {
		if len(counts) != orders || count < each*85/100 || count > each*115/100 {
			t.Errorf("%v comes %d times, among %d orders", order, count, len(counts))
		}
	}
}
