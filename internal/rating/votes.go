package rating

import "math/bits"

const (
	// voteBits keeps the table in the first-level cache.
	voteBits = 11
	// A label is scrambled by a multiplication that the inverse undoes.
	scramble, unscramble = 0x9e3779b1, 0x0e8b2f51
)

// Votes finds the label with the most weight among any 32-bit labels. It is lossy:
// a label that meets another in the table starts again from 0. Every count has its
// own salt, which breaks ties at random and makes all earlier entries stale, so
// the table needs no clearing between counts.
type Votes struct {
	table [1 << voteBits]uint64 // sum<<32 | scrambled label
	salt  uint32
}

// Reset makes later results independent of earlier counts.
func (v *Votes) Reset() { clear(v.table[:]) }

// Count returns the winner among at least one label, and its votes. A label gets
// its weight shifted right, or 1 if weights is nil. The sum must fit 32 bits.
func (v *Votes) Count(labels []uint32, weights []int64, shift uint, salt uint32) (winner uint32, votes int64) {
	v.salt = salt
	var best uint64
	if weights == nil {
		for _, label := range labels {
			best = max(best, v.add((label^salt)*scramble, 1<<32))
		}
	} else {
		weights = weights[:len(labels)]
		for i, label := range labels {
			best = max(best, v.add((label^salt)*scramble, uint64(weights[i])>>(shift&63)<<32))
		}
	}
	return uint32(best)*unscramble ^ salt, int64(best >> 32)
}

func (v *Votes) add(key uint32, weight uint64) uint64 {
	slot := &v.table[key>>(32-voteBits)]
	entry := *slot
	if uint32(entry) != key {
		entry = uint64(key)
	}
	entry += weight
	*slot = entry
	return entry
}

// Rank returns a label's votes in the last count times 2^32, plus its tie-breaker.
func (v *Votes) Rank(label uint32) uint64 {
	key := (label ^ v.salt) * scramble
	entry := v.table[key>>(32-voteBits)]
	if uint32(entry) != key {
		entry = 0
	}
	return entry
}

// VoteShift returns the shift that makes weights of the given sum fit a vote.
func VoteShift(total int64) uint { return uint(max(0, bits.Len64(uint64(total))-31)) }
