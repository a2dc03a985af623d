package hypergraph

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// communities returns, from the arena, those of the incidence graph. No cluster spans two, which keeps
// coarsening from hiding natural cuts (Heuer and Schlag, 2017).
func (s solver) communities(ctx context.Context, a *extmem.Arena, h *hypergraph) ([]uint32, error) {
	const unit = 64
	sparse := 4*len(h.costs) < 3*h.len()
	g := h.incidence(s.ws, nil, func(v, e uint32) int64 {
		if sparse {
			return int64(h.costs[e]) * int64(min(unit*unit, len(h.netsOf(v))*unit/len(h.pinsOf(e))+1))
		}
		return int64(h.costs[e])
	})
	defer g.Close()
	scratch := s.ws.NewArena()
	defer scratch.Free()
	r, err := community.Run(ctx, s.ws, scratch, g, community.Options{Preset: algorithms.Fast, Mode: algorithms.Memory, Seed: s.seed})
	if err != nil {
		return nil, err
	}
	labels := extmem.Make[uint32](a, h.len())[:0]
	err = r.Labels(func(run []uint32) error {
		labels = append(labels, run[:min(len(run), h.len()-len(labels))]...)
		return nil
	})
	return labels, err
}

// A step is a clustering, and the order in which it came about.
type step struct {
	semiext.Clustering
	// joins has a vertex and the leader that it joined. No leader joins another.
	joins [][2]uint32
}

const (
	// Of a larger net, only ratedPins are rated, and none of one beyond ignoredPins.
	ratedPins, ignoredPins = 24, 1 << 10
	// Vertices are visited in random order within stretches of shuffledVertices, which fit the caches.
	shuffledVertices = 1 << 14
)

// cluster lets each vertex in turn join the cluster with which it shares the heaviest small nets,
// until only so many are left. Clusters keep a weight, and to any labels. worth, if set, replaces the costs.
func (s solver) cluster(a *extmem.Arena, h *hypergraph, within []uint32, worth []float32, most int64, wanted int) step {
	scratch := s.ws.NewArena()
	n := h.len()
	random := hashing.Stream(s.seed)
	defer scratch.Free()
	leaders := extmem.Make[uint32](a, n)
	joins := extmem.Make[[2]uint32](a, max(0, n-wanted))[:0]
	order := extmem.Make[uint32](scratch, n)
	weights := extmem.Clone(scratch, h.weights)
	ratings := extmem.Make[float32](scratch, n)
	led, rated := extmem.Make[uint8](scratch, n), []uint32{}
	for v := range order {
		order[v], leaders[v] = uint32(v), uint32(v)
	}
	for part := range slices.Chunk(order, shuffledVertices) {
		hashing.Shuffle(&random, part)
	}
	fits := func(v, leader uint32) bool {
		return leader != v && weights[leader]+weights[v] <= most && (within == nil || within[v] == within[leader]) && (h.fixed == nil || h.fixed[v] == h.fixed[leader])
	}
	lonely := map[[2]uint32]uint32{} // the last vertex of each label that found no cluster
	for i, v := range order {
		if i%shuffledVertices == 0 && s.ctx.Err() != nil {
			break
		}
		if led[v] != 0 || len(joins) >= (n-wanted)*min(n, (i/shuffledVertices+1)*shuffledVertices)/n {
			continue
		}
		for _, e := range h.netsOf(v) {
			pins := h.pinsOf(e)
			rating := float32(h.costs[e])
			if worth != nil {
				rating = worth[e]
			}
			rating /= float32(len(pins) - 1)
			if len(pins) > ignoredPins {
				continue
			}
			if len(pins) > ratedPins {
				pins = pins[random.Below(len(pins)-ratedPins+1):][:ratedPins]
			}
			for _, u := range pins {
				u = leaders[u]
				if ratings[u] == 0 {
					rated = append(rated, u)
				}
				ratings[u] += rating
			}
		}
		best, highest := v, float32(0)
		for _, u := range rated {
			rating := ratings[u]
			ratings[u] = 0
			if led[u] != 0 {
				rating *= ledFactor
			}
			if rating > highest && fits(v, u) {
				best, highest = u, rating
			}
		}
		if len(rated) == 0 {
			key := [2]uint32{}
			if within != nil {
				key[0] = within[v]
			}
			if h.fixed != nil {
				key[1] = h.fixed[v]
			}
			if u, ok := lonely[key]; ok && fits(v, u) {
				best = u
			}
			lonely[key] = best
		}
		rated = rated[:0]
		if best != v {
			leaders[v] = best
			led[best] = 1
			weights[best] += weights[v]
			joins = append(joins, [2]uint32{v, best})
		}
	}
	return step{semiext.Number(s.ws, leaders), joins}
}

// ledFactor favours a vertex that is still alone, which keeps the clusters even.
const ledFactor = 0.6
