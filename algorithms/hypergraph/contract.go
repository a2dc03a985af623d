package hypergraph

import (
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A contraction has the nets of a coarse hypergraph where the fine one has them. Those that vanish are empty.
type contraction struct {
	*hypergraph
	scratch *extmem.Arena
	hashes  []uint64
	// seen has for each worker the last stamp of each cluster.
	seen [][]uint32
}

// contract returns the hypergraph of some clusters. Nets with the same pins become the first of them.
func (s solver) contract(h *hypergraph, c semiext.Clustering) *hypergraph {
	coarse := newHypergraph(s.ws, c.Count, len(h.costs), len(h.pins))
	if h.fixed != nil {
		coarse.fixed = c.Restrict(coarse.arena, h.fixed)
	}
	for v, cluster := range c.Of {
		coarse.weights[cluster] += h.weights[v]
	}
	coarse.several = h.several.contract(coarse.arena, c.Of, c.Count)
	coarse.pins = coarse.pins[:len(h.pins)]
	coarse.pinSpans = coarse.pinSpans[:len(h.costs)]
	coarse.costs = append(coarse.costs, h.costs...)

	threads := s.threadGroup(h.size(), 4*int64(c.Count))
	t := &contraction{hypergraph: coarse, scratch: s.ws.NewArena()}
	defer t.scratch.Free()
	t.hashes = extmem.Make[uint64](t.scratch, len(h.costs))
	for range threads.size() {
		t.seen = append(t.seen, extmem.Make[uint32](t.scratch, c.Count))
	}
	threads.ranges(len(h.costs), func(worker int, lo, hi uint32) { t.rename(h, c.Of, t.seen[worker], lo, hi) })
	threads.each(threads.size(), func(_, part int) { t.merge(part, threads.size()) })
	t.compact()
	t.scratch.Free()
	return coarse.finish(threads)
}

// rename fills some nets with the clusters of their pins. A net that is left gets an odd hash.
func (t *contraction) rename(fine *hypergraph, of, seen []uint32, lo, hi uint32) {
	pins := t.pins
	for e := lo; e < hi; e++ {
		start := fine.pinSpans[e][0]
		end, hash := start, uint64(0)
		for _, v := range fine.pinsOf(e) {
			if cluster := of[v]; seen[cluster] != e+1 {
				seen[cluster] = e + 1
				hash += hashing.Fold(uint64(cluster) + 1)
				pins[end] = cluster
				end++
			}
		}
		if end-start > 1 {
			t.pinSpans[e] = [2]uint32{start, end}
			t.hashes[e] = hashing.Fold(hash) | 1
		}
	}
}

// merge unites the equal nets among those whose hashes fall to one of some parts.
func (t *contraction) merge(part, parts int) {
	owns := func(hash uint64) bool { return hash != 0 && int(hash&0xffff*uint64(parts)>>16) == part }
	count := 0
	for _, hash := range t.hashes {
		if owns(hash) {
			count++
		}
	}
	shift := bits.LeadingZeros64(uint64(count)|1) - 1
	// The table has a hash's low half and its net, from 1.
	table := extmem.Make[[2]uint32](t.scratch, 1<<(64-shift))
	seen := t.seen[part]
	clear(seen)
	for e, hash := range t.hashes {
		for slot := int(hash >> shift); owns(hash); slot = (slot + 1) & (len(table) - 1) {
			entry := &table[slot]
			if entry[1] == 0 {
				*entry = [2]uint32{uint32(hash), uint32(e + 1)}
				break
			}
			if entry[0] == uint32(hash) && t.equal(uint32(e), entry[1]-1, seen) {
				t.costs[entry[1]-1] += t.costs[e]
				t.pinSpans[e] = [2]uint32{}
				break
			}
		}
	}
}

func (t *contraction) equal(e, other uint32, seen []uint32) bool {
	if len(t.pinsOf(e)) != len(t.pinsOf(other)) {
		return false
	}
	for _, v := range t.pinsOf(e) {
		seen[v] = e + 1
	}
	return !slices.ContainsFunc(t.pinsOf(other), func(v uint32) bool { return seen[v] != e+1 })
}

// compact closes the gaps.
func (t *contraction) compact() {
	nets, at := 0, uint32(0)
	for e, span := range t.pinSpans {
		if size := span[1] - span[0]; size > 0 {
			copy(t.pins[at:], t.pins[span[0]:span[1]])
			t.pinSpans[nets] = [2]uint32{at, at + size}
			t.costs[nets] = t.costs[e]
			nets++
			at += size
		}
	}
	t.pins = t.pins[:at]
	t.pinSpans = extmem.Trim(t.arena, t.pinSpans[:nets])
	t.costs = extmem.Trim(t.arena, t.costs[:nets])
}
