package hashing

import "math/bits"

const golden = 0x9e3779b97f4a7c15

// Mix is a bijection whose every output bit depends on every input bit
// (the finaliser of SplitMix64).
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// At derives the seed of one place from the seed of what contains it.
func At(seed, place uint64) uint64 { return Mix(Mix(seed+golden) + place*golden) }

// Fold hashes x with one multiplication: weaker than Mix, and fit for an inner loop.
func Fold(x uint64) uint64 {
	hi, lo := bits.Mul64(x^0x2d358dccaa6c78a5, x^0x8bb84b93962eacc9)
	return hi ^ lo
}

// A Stream is a sequence of random numbers, named by its seed.
type Stream uint64

// Next returns 64 random bits.
func (s *Stream) Next() uint64 {
	*s += golden
	return Mix(uint64(*s))
}

// Below returns a number in [0, n).
func (s *Stream) Below(n int) int {
	hi, _ := bits.Mul64(s.Next(), uint64(n))
	return int(hi)
}

// Shuffle puts items in random order.
func Shuffle[T any](s *Stream, items []T) {
	for i := len(items) - 1; i > 0; i-- {
		j := s.Below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}
