package generate

import (
	"math/bits"
	"slices"
)

// A keySet is a hash set that does not grow.
type keySet struct {
	slots []uint64 // 1 + a key, or 0
	shift uint
}

// keySetBytes bounds the memory of a keySet for each key.
const keySetBytes = 64

// reset empties the set, and makes room for some keys.
func (s *keySet) reset(keys int) {
	width := bits.Len(uint(keys)) + 2
	s.slots = slices.Grow(s.slots[:0], 1<<width)[:1<<width]
	s.shift = uint(64 - width)
	clear(s.slots)
}

// add reports whether a key is new.
func (s *keySet) add(key uint64) bool {
	for at := key * 0x9e3779b97f4a7c15 >> (s.shift & 63); ; at++ {
		switch slot := &s.slots[int(at)&(len(s.slots)-1)]; *slot {
		case 0:
			*slot = key + 1
			return true
		case key + 1:
			return false
		}
	}
}
