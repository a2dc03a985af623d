package bitset

import (
	"iter"
	"math/bits"
	"sync/atomic"
)

// A Set has one bit for each possible member. Only the methods named Shared,
// and Members, may run while another thread changes the set.
type Set []uint64

// Words returns the length of a Set that can hold [0, n).
func Words(n int) int { return (n + 63) / 64 }

// Has reports whether v is a member.
func (s Set) Has(v uint32) bool { return s[v>>6]>>(v&63)&1 != 0 }

// HasShared is Has for a set that other threads change.
func (s Set) HasShared(v uint32) bool { return atomic.LoadUint64(&s[v>>6])>>(v&63)&1 != 0 }

// Bit returns 1 for a member and 0 otherwise.
func (s Set) Bit(v uint32) int { return int(s[v>>6] >> (v & 63) & 1) }

// Add makes v a member.
func (s Set) Add(v uint32) { s[v>>6] |= 1 << (v & 63) }

// Remove takes v out.
func (s Set) Remove(v uint32) { s[v>>6] &^= 1 << (v & 63) }

// AddShared is Add for a set that other threads change too.
func (s Set) AddShared(v uint32) {
	if word, bit := &s[v>>6], uint64(1)<<(v&63); atomic.LoadUint64(word)&bit == 0 {
		atomic.OrUint64(word, bit)
	}
}

// RemoveOwned is Remove for a thread that has the numbers in [lo, hi) to itself. Only the words at the
// ends of that range are shared.
func (s Set) RemoveOwned(v, lo, hi uint32) {
	if word := v >> 6; word == lo>>6 || word == hi>>6 {
		atomic.AndUint64(&s[word], ^(1 << (v & 63)))
	} else {
		s.Remove(v)
	}
}

// Fill makes every number in [0, n) a member of a set of Words(n) words.
func (s Set) Fill(n int) {
	for i := range s {
		s[i] = ^uint64(0)
	}
	if n%64 != 0 {
		s[len(s)-1] = 1<<(n%64) - 1
	}
}

// Count returns the number of members.
func (s Set) Count() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// Rank returns the number of members below v, given the number below each word.
func (s Set) Rank(before []uint32, v uint32) uint32 {
	return before[v>>6] + uint32(bits.OnesCount64(s[v>>6]&(1<<(v&63)-1)))
}

// Members appends the members in [lo, hi) to out, in order.
func (s Set) Members(out []uint32, lo, hi uint32) []uint32 {
	for base := uint64(lo) &^ 63; base < uint64(hi); base += 64 {
		for word := s.within(base, lo, hi); word != 0; word &= word - 1 {
			out = append(out, uint32(base)+uint32(bits.TrailingZeros64(word)))
		}
	}
	return out
}

// All yields the members in order.
func (s Set) All(yield func(uint32) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(uint32(i<<6 + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// Range yields the members in [lo, hi) in order. Each bound is a multiple of 64, or the end of the set.
func (s Set) Range(lo, hi int) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i := lo / 64; i < Words(hi); i++ {
			for word := s[i]; word != 0; word &= word - 1 {
				if !yield(uint32(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Part returns the words of the numbers in [lo, hi), whose bounds are as for Range.
func (s Set) Part(lo, hi int) Set { return s[lo/64 : Words(hi)] }

// Any reports whether [lo, hi) has a member. It may run while another thread
// changes the set.
func (s Set) Any(lo, hi uint32) bool {
	for base := uint64(lo) &^ 63; base < uint64(hi); base += 64 {
		if s.within(base, lo, hi) != 0 {
			return true
		}
	}
	return false
}

// within returns the word that starts at base, less the members outside [lo, hi).
func (s Set) within(base uint64, lo, hi uint32) uint64 {
	word := atomic.LoadUint64(&s[base>>6])
	if base < uint64(lo) {
		word &= ^uint64(0) << (lo & 63)
	}
	if base+64 > uint64(hi) {
		word &= 1<<(hi&63) - 1
	}
	return word
}
