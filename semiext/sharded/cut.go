package sharded

import (
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// The summary of cut counts the arcs, and those to ghosts.
const arcsTotal, foreignTotal = 0, 1

// cut makes a shard of a range's lists.
func (s *step) cut() {
	var degrees, targets []uint32
	if s.Pieces == nil {
		degrees, targets = s.readInput()
	} else {
		degrees, targets = s.readPieces()
	}
	s.out.begin(degreeSection).put(degrees)

	// Count, for each other shard, the arcs to it and the vertices that have some. Where ids are local, few
	// vertices are on the border, and only those are looked at again.
	type tally struct{ arcs, exports, last uint32 }
	tallies, n := make([]tally, s.ranges.Len()), uint32(s.n)
	border := bitset.Set(extmem.Make[uint64](s.arena, bitset.Words(s.n)))
	eachBorderList := func(visit func(v uint32, list []uint32)) {
		rest := targets
		for v, degree := range degrees {
			if border.Has(uint32(v)) {
				visit(uint32(v), rest[:degree])
			}
			rest = rest[degree:]
		}
	}
	rest := targets
	var largest uint32 // degree on the border
	for v, degree := range degrees {
		if shiftDown(rest[:degree], s.first) >= n {
			border.Add(uint32(v))
			largest = max(largest, degree)
		}
		rest = rest[degree:]
	}
	eachBorderList(func(v uint32, list []uint32) {
		for _, t := range list {
			if t >= n {
				to := &tallies[s.ranges.Owner(t+s.first)]
				*to = tally{to.arcs + 1, to.exports + differs(to.last, v+1), v + 1}
			}
		}
	})
	var total tally
	for i, t := range tallies {
		tallies[i] = total
		total = tally{arcs: total.arcs + t.arcs, exports: total.exports + t.exports}
	}

	// Distribute both by shard. For now a target is n plus its place in foreign.
	check(s.ctx.Err())
	foreign := s.words(int(total.arcs))
	exports := s.words(int(total.exports))
	eachBorderList(func(v uint32, list []uint32) {
		for i, t := range list {
			if t >= n {
				to := &tallies[s.ranges.Owner(t+s.first)]
				*to = tally{to.arcs + 1, to.exports + differs(to.last, v+1), v + 1}
				foreign[to.arcs-1] = t + s.first
				exports[to.exports-1] = v
				list[i] = n + to.arcs - 1
			}
		}
	})
	s.out.begin(exportSection).putGaps(exports)
	s.release(exports)

	s.out.begin(ghostSection)
	var peers []uint32
	var before tally
	ranker := ranker{step: s, next: n}
	for peer, end := range tallies {
		if end.arcs > before.arcs {
			peers = append(peers, uint32(peer), ranker.rank(peer, foreign[before.arcs:end.arcs]), end.exports-before.exports)
		}
		before = end
	}
	s.out.begin(borderSection)
	repeats := !s.Info.Weighted && int(total.arcs) <= len(targets)/borderShare && largest <= maxVotes
	var records []uint32
	eachBorderList(func(v uint32, list []uint32) {
		for i, t := range list {
			if t >= n {
				list[i] = foreign[t-n]
			}
		}
		if repeats {
			records = s.putBorder(records, v, list)
		}
	})
	s.out.putBlock(records, 0)
	s.out.begin(peerSection).put(peers)
	s.out.begin(targetSection).putGaps(targets)
	s.summarize(int64(len(targets)), int64(total.arcs))
}

// shiftDown subtracts a number from each of a list, and returns the largest result.
func shiftDown(list []uint32, by uint32) (largest uint32) {
	for i, t := range list {
		list[i] = t - by
		largest = max(largest, t-by)
	}
	return largest
}

// differs returns 0 for equal words, and 1 otherwise.
func differs(a, b uint32) uint32 { return uint32(-uint64(a^b) >> 63) }

// A ranker numbers the ghosts, and writes them in order.
type ranker struct {
	*step
	next    uint32
	members bitset.Set
	before  []uint32
	ghosts  []uint32
}

// sparseTargets is the vertices of a range for each target from which sorting the targets
// is quicker than a pass over a bit set.
const sparseTargets = 1024

// rank replaces the targets in a peer's range by their numbers, and counts the distinct ones.
func (r *ranker) rank(peer int, targets []uint32) uint32 {
	first := r.Firsts[peer]
	size := int(r.Firsts[peer+1] - r.Firsts[peer])
	start := r.next
	if len(targets) < size/sparseTargets {
		r.ghosts = append(r.ghosts[:0], targets...)
		slices.Sort(r.ghosts)
		r.ghosts = slices.Compact(r.ghosts)
		for i, t := range targets {
			at, _ := slices.BinarySearch(r.ghosts, t)
			targets[i] = start + uint32(at)
		}
		r.next += uint32(len(r.ghosts))
		r.out.putGaps(r.ghosts)
		return r.next - start
	}
	r.members = extmem.Resize(r.arena, r.members[:0], bitset.Words(size))
	r.before = extmem.Resize(r.arena, r.before[:0], bitset.Words(size))
	clear(r.members)
	for _, t := range targets {
		r.members.Add(t - first)
	}
	ghosts := r.ghosts[:0]
	for i, word := range r.members {
		r.before[i] = r.next
		r.next += uint32(bits.OnesCount64(word))
		for ; word != 0; word &= word - 1 {
			ghosts = append(ghosts, first+uint32(i<<6+bits.TrailingZeros64(word)))
		}
		if len(ghosts) >= blockWords-64 || i == len(r.members)-1 {
			r.out.putGaps(ghosts)
			ghosts = ghosts[:0]
		}
	}
	for i, t := range targets {
		targets[i] = r.members.Rank(r.before, t-first)
	}
	r.ghosts = ghosts
	return r.next - start
}
