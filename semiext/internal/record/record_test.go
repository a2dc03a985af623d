package record

import (
	"maps"
	"math"
	"slices"
	"testing"
)

func TestRecordsKeepEveryArc(t *testing.T) {
	lists := []map[uint32]int64{{4: 1, 9: 1}, {1: 0, 2: 1, 3: 1 << 40, math.MaxUint32 - 1: 2}, {7: 5}}
	words := Append(nil, 99, nil, nil)
	for source, list := range lists {
		targets := slices.Sorted(maps.Keys(list))
		var weights []int64
		for i := 0; source > 0 && i < len(targets); i++ {
			weights = append(weights, list[targets[i]])
		}
		words = Append(words, uint32(source), targets, weights)
	}
	for source, want := range lists {
		plain, heavy, rest := Next(words)
		got := map[uint32]int64{}
		for _, target := range plain {
			got[target] = 1
		}
		for arc := range slices.Chunk(heavy, HeavyWords) {
			target, weight := Heavy(arc)
			got[target] = weight
		}
		if words[0] != uint32(source) || !maps.Equal(got, want) || Words(words) != len(words)-len(rest) {
			t.Errorf("source %d has %v, want %v", words[0], got, want)
		}
		words = rest
	}
	if len(words) > 0 {
		t.Errorf("%v is left", words)
	}
}
