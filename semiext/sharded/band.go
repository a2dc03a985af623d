package sharded

import (
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext"
)

const (
	// A vertex is worth a try if another block has 1 in promiseShare of what its own has.
	promiseShare = 2
	// So are those within bandHops of it, by way of vertices of at most bandDegree.
	bandHops, bandDegree = 2, 32
	// A band takes at most 1 in bandShare of a step's memory; a larger one goes in batches.
	bandShare = 5
	// bandVertexBytes is what a band takes for a vertex, besides its weights.
	bandVertexBytes = 40
)

// The summary of refine has these, then the change of each of the blocks' weights, and then
// the vertices on each block's border.
const (
	twiceCutTotal = iota // before the moves
	gainTotal
	awayTotal // the change of the weight that is away from home
	refineTotals
)

// A refiner runs the ordinary refinement on a band: the vertices of a shard that are worth
// a try. All other vertices, ghosts among them, stand still, so one anchor for each block
// stands for them. Anchors need no lists, since they are pinned.
type refiner struct {
	*step
	*lists
	labels  []uint32
	tags    []uint32
	weights []int64
	loads   semiext.Loads
	sums    rating.Sums
	wanted  bitset.Set
	places  []uint32 // 1 + the place of each vertex in the band
	summary []int64
}

// newRefiner returns the refiner of a shard's lists, with the shard's quota of the blocks' room as its
// bounds, and with the vertices that are worth a try and may move. The lists may be nil if only the
// border is cut; they are then read if some vertex is worth a try.
func (s *step) newRefiner(lists *lists, labels []uint32) *refiner {
	r := &refiner{step: s, lists: lists, labels: labels, tags: s.ownTags(), weights: s.weights(), loads: s.Loads}
	k, values := s.Loads.Blocks(), len(s.Loads.Weights)
	quota := load[int64](&s.reader, s.arena, nameOf(s.Quotas, 0), mailSection+s.shard)
	r.loads.Weights = extmem.Clone(s.arena, s.Loads.Weights)
	r.loads.Limits = quota[k:][:values]
	if s.Loads.Floors != nil {
		r.loads.Floors = quota[k+values:]
	}
	r.summary = extmem.Make[int64](s.arena, refineTotals+values+k)
	r.wanted = extmem.Make[uint64](s.arena, bitset.Words(s.n))
	r.sums = s.newSums()
	r.survey(r.summary[refineTotals+values:])
	if lists == nil && r.wanted.Count() > 0 {
		r.lists = s.loadLists()
	}
	if s.Kind == refineKind {
		r.widen()
	}
	for v, tag := range r.tags {
		if !s.Tagging.free(tag) {
			r.wanted.Remove(uint32(v))
		}
	}
	r.keep(quota[:k])
	return r
}

var unitWeight = []int64{1}

// weightsOf returns all weights of a vertex.
func (r *refiner) weightsOf(v uint32) []int64 {
	if r.weights == nil {
		return unitWeight
	}
	return r.weights[int(v)*r.width():][:r.width()]
}

// conclude writes the summary, and shares the labels.
func (r *refiner) conclude() {
	for at, weight := range r.loads.Weights {
		r.summary[refineTotals+at] = weight - r.Loads.Weights[at]
	}
	r.summarize(r.summary...)
	r.share(r.labels)
}

// refine moves vertices within the shard's quota of the blocks' room. With no quota, the shard
// is alone and has all of it, and its one aim is the balance.
func (s *step) refine() {
	labels := s.labels()
	if inOneBlock(labels) && s.Refine.Rounds > 0 {
		s.summarize(make([]int64, refineTotals+len(s.Loads.Weights)+s.Loads.Blocks())...)
		s.share(labels)
		return
	}
	var all *lists
	if s.Refine.Rounds == 0 || s.Shares != 0 || s.Tags != 0 || !s.cutOnlyAtBorder(labels) {
		all = s.loadLists()
	}
	r := s.newRefiner(all, labels)
	r.places = s.words(s.n)
	improve := r.improve
	if s.Tagging.Homes {
		improve = r.newMigration().improve
	}
	var band []uint32
	var arcs int64
	for v := range r.wanted.All {
		band = extmem.Append(s.arena, band, v)
		arcs += int64(r.Degree(v))
		if r.bytes(len(band), arcs) >= s.Bytes/bandShare {
			improve(band, arcs)
			band, arcs = band[:0], 0
		}
	}
	if len(band) > 0 {
		improve(band, arcs)
	}
	r.conclude()
}

func (r *refiner) bytes(vertices int, arcs int64) int64 {
	if r.Tagging.Homes {
		arcs += int64(vertices)
	}
	if r.weighted() || r.Tagging.Homes {
		arcs *= 3
	}
	return 4*arcs + int64(vertices*(bandVertexBytes+8*r.Info.Constraints))
}

// survey counts the cut and the borders, and finds the vertices that are worth a try.
func (r *refiner) survey(borders []int64) {
	k, width := r.loads.Blocks(), r.loads.Width()
	sums := &r.sums
	// Any vertex on the border may have to restore the balance, and in the end any at all.
	strained := make([]bool, k)
	insist := r.Refine.Rounds == 0
	for at := range r.loads.Weights {
		if at%width >= min(1, len(r.loads.Scales)) && r.loads.Excess(at, 0) > 0 {
			strained[at/width] = true
		}
	}
	everywhere := r.Kind == volumeKind || !r.loads.Plain() && slices.Contains(strained, true)
	visit := func(v uint32, around []uint32, own, total int64) {
		block := r.labels[v]
		if (own < total || insist) && (everywhere || strained[block]) {
			r.wanted.Add(v)
		}
		if own == total {
			return
		}
		r.summary[twiceCutTotal] += total - own
		borders[block]++
		if insist || everywhere || total-own < own/promiseShare {
			return
		}
		var weights []int64
		if r.lists != nil {
			_, weights = r.Arcs(v)
		}
		sums.AddAll(around, weights)
		for _, other := range sums.Labels() {
			if other != block && sums.Of(other) >= (own+1)/promiseShare {
				r.wanted.Add(v)
			}
		}
		sums.Clear()
	}
	if r.lists == nil {
		r.eachOnBorder(r.labels, visit)
	} else {
		r.eachVertex(r.lists, r.labels, visit)
	}
}

func (r *refiner) widen() {
	done := bitset.Set(extmem.Make[uint64](r.arena, len(r.wanted)))
	front := bitset.Set(extmem.Make[uint64](r.arena, len(r.wanted)))
	for range bandHops {
		for i, word := range r.wanted {
			front[i], done[i] = word&^done[i], word
		}
		for v := range front.All {
			if targets, _ := r.Chunk.Arcs(v); len(targets) <= bandDegree {
				for _, t := range targets {
					if int(t) < r.n {
						r.wanted.Add(t)
					}
				}
			}
		}
	}
}

// keep leaves a vertex out of the band in each block whose duty is set, so that none empties.
func (r *refiner) keep(duties []int64) {
	for _, inBand := range []bool{false, true} {
		for v, block := range r.labels[:r.n] {
			if duties[block] != 0 && r.wanted.Has(uint32(v)) == inBand {
				duties[block] = 0
				r.wanted.Remove(uint32(v))
			}
		}
	}
}
