package semiext

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

const (
	// A target is near if its id is at most nearIDs from its chunk's.
	nearIDs = 1 << 13
	// nearSamples of a chunk's targets stand for all.
	nearSamples = 64
	// Ids are local if at least minNearShare of the targets are near.
	minNearShare = 0.25
)

// warm fetches a chunk, and the state and the sizes of its neighbours if their ids are local.
func (s *spanState) warm(c *diskgraph.Chunk) {
	s.warmth = warmChunk(c)
	if !s.fetching {
		return
	}
	lo, hi, share := nearTargets(c)
	if share >= minNearShare {
		s.warmth += warmRange(s.state.Shared[lo:hi])
		if s.sizes != nil { // moves by modularity have none
			s.warmth += warmRange(s.sizes[lo:hi])
		}
	}
	s.fetching = share < 1
}

// warmChunk reads a chunk's lines of cache in order, which is far quicker than as its vertices ask for them.
func warmChunk(c *diskgraph.Chunk) uint32 {
	lo, hi := c.Offsets[0], c.Offsets[c.Len()]
	sum := warmRange(c.Targets[lo:hi])
	if c.Weights != nil {
		sum += warmRange(extmem.Words(c.Weights[lo:hi]))
	}
	return sum
}

// warmRange reads a word of each line of cache.
func warmRange(words []uint32) (sum uint32) {
	const lineWords = 16
	for i := 0; i < len(words); i += lineWords {
		sum += words[i]
	}
	return sum
}

// nearTargets returns the range of a chunk's ids and of its near targets, and the share of the targets in it.
func nearTargets(c *diskgraph.Chunk) (lo, hi uint32, share float64) {
	targets := c.Targets[c.Offsets[0]:c.Offsets[c.Len()]]
	lo, hi = c.First, c.End()
	var seen, near int
	for i := 0; i < len(targets); i += len(targets)/nearSamples | 1 {
		seen++
		if t := targets[i]; int64(t) >= int64(c.First)-nearIDs && int64(t) < int64(c.End())+nearIDs {
			near++
			lo, hi = min(lo, t), max(hi, t+1)
		}
	}
	return lo, hi, float64(near) / float64(max(1, seen))
}
