package dag

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// cluster returns, from the arena, clusters that keep a weight and to two labellings, of which the
// first is a partition. They are numbered in a topological order of their graph, which so has no cycle.
//
// The vertices come in a random order along a course, and each cluster keeps the place of its first. A
// vertex may join the latest cluster that leads to it, since no other path can run between the two.
func (s solver) cluster(a *extmem.Arena, g *diskgraph.CSR, labels, other []uint32, most int64, c course) semiext.Clustering {
	scratch, random := s.ws.NewArena(), hashing.Stream(s.seed)
	defer scratch.Free()
	of, given := extmem.Make[uint32](a, g.Len()), weightsOf(g)
	weights, firsts := extmem.Make[int64](scratch, g.Len())[:0], extmem.Make[uint32](scratch, g.Len())[:0]
	key := c.rank(labels)
	if s.seed%2 != 0 {
		rank := key
		key = func(v uint32) int64 { return rank(v)<<8 + int64(hashing.At(s.seed, uint64(v))>>56) }
	}
	for _, v := range c.order(scratch, g, &random, key) {
		targets, costs := g.Arcs(v)
		latest, pull, heaviest := -1, int64(0), int64(0)
		for i, t := range targets {
			if heaviest = max(heaviest, costs[i]); !c.leads(t, v) || int(of[t]) < latest {
				continue
			} else if int(of[t]) > latest {
				latest, pull = int(of[t]), 0
			}
			pull += costs[i]
		}
		if latest >= 0 && float64(pull) >= leastPull*float64(heaviest) && weights[latest]+given[v] <= most && labels[firsts[latest]] == labels[v] && (other == nil || other[firsts[latest]] == other[v]) {
			of[v], weights[latest] = uint32(latest), weights[latest]+given[v]
		} else {
			of[v], weights, firsts = uint32(len(weights)), append(weights, given[v]), append(firsts, v)
		}
	}
	for v := 0; c == backward && v < len(of); v++ {
		of[v] = uint32(len(weights)-1) - of[v]
	}
	return semiext.Clustering{Of: of, Count: len(weights)}
}

// A vertex joins a cluster only with the share leastPull of its heaviest edge. A cluster weighs at most
// growth average vertices, and coarsening ends at about coarsest for each block.
const leastPull, growth, coarsest = 0.4, 3, 8

// cycle improves a partition on coarser levels and then on this one. It contracts nothing that any other
// labels cut.
func (s solver) cycle(g *diskgraph.CSR, labels, other []uint32, limits []int64) error {
	info, a := g.Info(), s.ws.NewArena()
	defer a.Free()
	heaviest := info.VertexWeight/(coarsest*int64(len(limits))) + 1
	if s.depth == 0 {
		s.spare = levelsFactor*info.Arcs + 1<<18
	}
	var c semiext.Clustering
	shrinks := false
	for try, most := 0, min(heaviest, int64(growth*float64(info.VertexWeight)/float64(info.Vertices))+1); try < 2 && !shrinks && !s.hurried() && s.spare >= info.Arcs && info.Vertices > 2*coarsest*len(limits); try++ {
		c = s.with(try).cluster(a, g, labels, other, min(heaviest, most<<(2*try)), (int(s.seed>>8)+try)%2 == 0)
		shrinks = c.Count < info.Vertices-info.Vertices/stallShare
	}
	if shrinks {
		if err := s.above(a, g, labels, other, c, limits); err != nil {
			return err
		}
	}
	if a.Free(); !s.hurried() {
		s.refine(g, labels, limits)
	}
	return s.ctx.Err()
}

// A level that loses under one vertex in stallShare is the last.
const stallShare = 8

// The coarse levels of a large graph have at most levelsFactor times its edges together.
const levelsFactor = 5

func (s solver) above(a *extmem.Arena, g *diskgraph.CSR, labels, other []uint32, c semiext.Clustering, limits []int64) error {
	coarse, err := semiext.Contract(s.ctx, s.ws, g, c, diskgraph.InMemory())
	if err != nil {
		return err
	}
	defer coarse.Close()
	blocks := c.Restrict(a, labels)
	if s.depth, s.spare = s.depth+1, s.spare-coarse.Info().Arcs; other != nil {
		other = c.Restrict(a, other)
	}
	err = s.with(2).cycle(coarse.RandomAccess(), blocks, other, limits)
	for v, cluster := range c.Of {
		labels[v] = blocks[cluster]
	}
	return err
}
