package hypergraph

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/internal/unionfind"
	"github.com/kerfgraph/kerf/semiext"
)

// A diskClusterer clusters a level that may be on disk by label propagation, with a few bytes for each vertex and net.
// In each round a net stands for two of its pins, by which the vertices then rate the clusters.
type diskClusterer struct {
	level
	*worklist.Sweeper
	of      []uint32
	weights []int64
	most    int64
	pins    [][2]uint32
	ratings []uint32 // in units of 1/ratingUnit
	table   rating.Table
	// loners has, by a hash of their favourite cluster, that of the last vertex which could join none.
	loners [1 << 12]uint32
}

const (
	// A cluster on disk weighs at most diskGrowth average vertices.
	diskRounds, diskGrowth = 3, 12
	ratingUnit             = 1 << 10
)

// clusterOnDisk returns, from the arena, the clusters of the vertices. There is room after them for the
// nets. It clusters the incidence graph as any other. But there a vertex may stay among its own nets, so
// if that leaves too many, a diskClusterer takes over.
func (l level) clusterOnDisk(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, most int64, seed uint64) (c semiext.Clustering, err error) {
	g, err := l.weighed(ws, false)
	if err != nil {
		return c, err
	}
	defer g.Close()
	if l.fixed == nil && semiext.ClusterBytes(g.Info()) <= ws.Available() {
		if c, err = semiext.Cluster(ctx, ws, a, g, semiext.ClusterOptions{Seed: seed, MaxWeight: most}); err != nil {
			return c, err
		}
		// The clusters are numbered by their first members, and the vertices come first.
		c.Count = int(slices.Max(c.Of[:l.Vertices])) + 1
		if c.Count <= l.Vertices*2/3 {
			return c, nil
		}
		extmem.Release(a, c.Of)
	}
	return l.clusterByPins(ctx, ws, a, most, seed)
}

// clusterByPins is clusterOnDisk by a diskClusterer.
func (l level) clusterByPins(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, most int64, seed uint64) (c semiext.Clustering, err error) {
	scratch := ws.NewArena()
	all := extmem.Make[uint32](a, l.Vertices+l.nets())
	total := int64(0)
	defer scratch.Free()
	s := &diskClusterer{level: l, Sweeper: worklist.New(ctx, scratch, l.Incidence), of: unionfind.New(all[:l.Vertices]), weights: extmem.Make[int64](scratch, l.Vertices)}
	defer s.Close()
	s.pins = extmem.Make[[2]uint32](scratch, l.nets())
	s.ratings = all[l.Vertices:]
	for v := range s.weights {
		s.weights[v] = diskgraph.WeightAt(l.VertexWeights, v)
		total += s.weights[v]
	}
	s.most = int64(min(float64(most), diskGrowth*float64(total)/float64(l.Vertices)))
	for round := uint64(0); round < diskRounds && err == nil; round++ {
		err = l.eachList(ctx, ws, scratch, func(_ int, e uint32, pins []uint32, _ bool) {
			s.ratings[e] = 0
			if len(pins) > 1 {
				first := int(hashing.At(seed+round, uint64(e)) % uint64(len(pins)))
				s.pins[e] = [2]uint32{pins[first], pins[(first+(len(pins)+1)/2)%len(pins)]}
				s.ratings[e] = uint32(min(1<<20, diskgraph.WeightAt(l.NetWeights, e))*ratingUnit/int64(len(pins)-1) + 1)
			}
		})
		err = cmp.Or(err, s.Each(func(v uint32) {
			if int(v) < l.Vertices {
				s.visit(v, round == diskRounds-1)
			}
		}))
	}
	scratch.Free()
	return semiext.Clustering{Of: all, Count: semiext.Number(ws, s.of).Count}, err
}

func (s *diskClusterer) visit(v uint32, last bool) {
	nets, _ := s.Arcs(v, 0) // of a hub, a sample
	own := s.of[v]
	weight := diskgraph.WeightAt(s.VertexWeights, v)
	s.table.Reset(2 * len(nets))
	for _, t := range nets {
		e := t - uint32(s.Vertices)
		for _, u := range s.pins[e] {
			if u != v && s.ratings[e] > 0 {
				s.table.Add(s.of[u], int64(s.ratings[e]))
			}
		}
	}
	// A cluster bears the name of a vertex that is fixed as its members are.
	fits := func(cluster uint32) bool {
		return cluster == own || s.weights[cluster]+weight <= s.most && (s.fixed == nil || s.fixed[cluster] == s.fixed[v])
	}
	best, highest, favourite := own, int64(0), uint32(none)
	for i, cluster := range s.table.Labels {
		favourite = min(favourite, cluster)
		if s.table.Sums[i] > highest && fits(cluster) {
			best, highest = cluster, s.table.Sums[i]
		}
	}
	loner := &s.loners[hashing.Fold(uint64(favourite))%uint64(len(s.loners))]
	if last && highest == 0 && s.weights[own] == weight {
		if *loner > 0 && fits(*loner-1) {
			best = *loner - 1
		}
		*loner = best + 1
	}
	s.weights[own] -= weight
	s.of[v] = best
	s.weights[best] += weight
}
