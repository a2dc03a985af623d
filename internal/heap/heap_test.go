package heap

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHeapEqualsAMap(t *testing.T) {
	h, keys, r := New(make([]uint32, 50)), map[uint32]int64{}, rand.New(rand.NewPCG(1, 1))
	for step := range 20000 {
		id := r.Uint32N(50)
		keys[id] = r.Int64N(40) - 20
		h.Set(id, keys[id])
		top, key := h.Top()
		if h.Len() != len(keys) || key != keys[top] || key != slices.Max(slices.Collect(maps.Values(keys))) || h.Key(id) != keys[id] {
			t.Fatalf("step %d: the top is %d with %d, among %v", step, top, key, keys)
		}
		if step%3 == 0 {
			h.Pop()
			delete(keys, top)
		}
	}
}
