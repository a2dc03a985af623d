package hypergraph

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/unionfind"
	"github.com/kerfgraph/kerf/semiext"
)

// communities returns, from the arena, those of the incidence graph. No cluster spans two, which keeps
// coarsening from hiding natural cuts (Heuer and Schlag, 2017). The largest nets play no part.
func (s solver) communities(ctx context.Context, a *extmem.Arena, h *hypergraph) ([]uint32, error) {
	const unit = 64
	sparse := 4*len(h.costs) < 3*h.len()
	g := s.incidence(h, ignoredPins, nil, func(v, e uint32) int64 {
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
	// joins has a vertex and the leader that it joined.
	joins [][2]uint32
}

// A clusterer lets each vertex in turn join the cluster with which it shares the heaviest small nets.
// No leader joins another.
type clusterer struct {
	*hypergraph
	rules   clusterRules
	leaders []uint32
	// loads has the weight of each leader's cluster, and led marks the leaders that are not alone.
	loads []int64
	led   []uint8
	joins [][2]uint32
	// waiting has, for each full cluster, the last vertex that could not join it, from 1.
	waiting []uint32
	// isolatedLeaders has, for each label and fixed block, the cluster of the last vertex without neighbours.
	isolatedLeaders map[[2]uint32]uint32
}

const (
	// ledFactor favours a vertex that is still alone, which keeps the clusters even.
	ledFactor = 0.6
	// A stretch is visited in so many waves, and a thread takes pieceVertices of a wave at a time.
	stretchWaves, pieceVertices = 16, 32
	// isolated is the choice of a vertex that has no neighbour to rate.
	isolated = none
)

// cluster ends when only so many clusters are left. The vertices of a wave choose in parallel, by the
// clusters as they were before it, and then join in their order.
func (s solver) cluster(a *extmem.Arena, h *hypergraph, rules clusterRules, wanted int) step {
	scratch := s.ws.NewArena()
	defer scratch.Free()
	n := h.len()
	c := &clusterer{hypergraph: h, rules: rules, isolatedLeaders: map[[2]uint32]uint32{}}
	c.leaders = unionfind.New(extmem.Make[uint32](a, n))
	c.joins = extmem.Make[[2]uint32](a, max(0, n-wanted))[:0]
	c.loads = extmem.Clone(scratch, h.weights)
	c.waiting = extmem.Make[uint32](scratch, n)
	c.led = extmem.Make[uint8](scratch, n)
	random := hashing.Stream(s.seed)
	order := shuffled(scratch, &random, n)
	threads, waveLength := s.threadGroup(h.size(), 8*int64(n)), 1
	if h.size() >= parallelSize {
		waveLength = min(n, shuffledVertices)/stretchWaves + 1
	}
	raters := make([]*rater, threads.size())
	choices := make([]choice, waveLength)
	var wave []uint32
	choose := func(worker, piece int) {
		if raters[worker] == nil {
			raters[worker] = newRater(scratch, n)
		}
		for i := piece * pieceVertices; i < min(len(wave), (piece+1)*pieceVertices); i++ {
			choices[i] = c.choose(raters[worker], wave[i], s.seed)
		}
	}
	seen := 0
	for stretch := range slices.Chunk(order, shuffledVertices) {
		if s.ctx.Err() != nil {
			break
		}
		seen += len(stretch)
		quota := (n - wanted) * seen / n
		for ; len(stretch) > 0 && len(c.joins) < quota; stretch = stretch[len(wave):] {
			wave = stretch[:min(len(stretch), waveLength)]
			threads.each((len(wave)+pieceVertices-1)/pieceVertices, choose)
			for i, v := range wave {
				if len(c.joins) < quota {
					c.join(v, choices[i])
				}
			}
		}
	}
	return step{semiext.Number(s.ws, c.leaders), c.joins}
}

// A choice is the leader that a vertex would join, or else the full cluster that it would have liked.
type choice struct{ leader, favourite uint32 }

// choose returns the vertex itself as the leader if it should join none.
func (c *clusterer) choose(r *rater, v uint32, seed uint64) choice {
	best := choice{v, none}
	if c.led[v] != 0 {
		return best
	}
	random := hashing.Stream(hashing.At(seed, uint64(v)))
	var highest, strength, wished float32
	for u, rating := range r.rate(c.hypergraph, v, c.leaders, c.rules.worth, &random) {
		score := rating
		if c.led[u] != 0 {
			score *= ledFactor
		}
		if score <= highest && rating <= wished || !c.rules.match(c.hypergraph, v, u) {
			continue
		}
		if c.loads[u]+c.loads[v] > c.rules.most {
			if rating > wished {
				best.favourite, wished = u, rating
			}
		} else if score > highest {
			best.leader, highest, strength = u, score, rating
		}
	}
	if len(r.rated) == 0 {
		best.leader = isolated
	} else if strength < weakShare*wished {
		best.leader = v
	}
	return best
}

// join follows a leader that has joined another since, if that has room. A vertex that has only a
// favourite joins the last that had the same.
func (c *clusterer) join(v uint32, chosen choice) {
	if c.led[v] != 0 {
		return
	}
	leader := chosen.leader
	if leader == isolated {
		leader = c.isolatedLeader(v)
	} else if leader == v && chosen.favourite != none {
		waiting := &c.waiting[chosen.favourite]
		if *waiting == 0 || !c.rules.allow(c.hypergraph, c.loads, v, c.leaders[*waiting-1]) {
			*waiting = v + 1
		}
		leader = *waiting - 1
	}
	if leader = c.leaders[leader]; c.rules.allow(c.hypergraph, c.loads, v, leader) {
		c.leaders[v] = leader
		c.led[leader] = 1
		c.loads[leader] += c.loads[v]
		c.joins = append(c.joins, [2]uint32{v, leader})
	}
}

// isolatedLeader returns the leader for a vertex without neighbours.
func (c *clusterer) isolatedLeader(v uint32) uint32 {
	var key [2]uint32
	if c.rules.within != nil {
		key[0] = c.rules.within[v]
	}
	if c.fixed != nil {
		key[1] = c.fixed[v]
	}
	if u, ok := c.isolatedLeaders[key]; ok && c.rules.allow(c.hypergraph, c.loads, v, u) {
		return u
	}
	c.isolatedLeaders[key] = v
	return v
}
