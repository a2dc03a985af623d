package dag

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// cluster returns, from the arena, clusters that weigh at most most, and lie within one block of the labels and
// of any other labels. They are numbered in a topological order of their graph, which so has no cycle.
//
// The vertices come in a random order along a direction, and each cluster keeps the place of its first. A
// vertex may join the latest cluster that leads to it, since no other path can run between the two.
func (s solver) cluster(a *extmem.Arena, g *diskgraph.CSR, labels, other []uint32, most int64, dir direction) semiext.Clustering {
	scratch := s.ws.NewArena()
	random := hashing.Stream(s.seed)
	defer scratch.Free()
	of := extmem.Make[uint32](a, g.Len())
	given := weightsOf(g)
	weights := extmem.Make[int64](scratch, g.Len())[:0]
	firsts := extmem.Make[uint32](scratch, g.Len())[:0]
	key := dir.blockKey(labels)
	if s.seed%2 != 0 {
		byBlock := key
		key = func(v uint32) int64 { return byBlock(v)<<8 + int64(hashing.At(s.seed, uint64(v))>>56) }
	}
	for _, v := range dir.order(scratch, g, &random, key) {
		targets, costs := g.Arcs(v)
		latest, pull, heaviest := -1, int64(0), int64(0)
		for i, t := range targets {
			heaviest = max(heaviest, costs[i])
			if !dir.leads(t, v) || int(of[t]) < latest {
				continue
			}
			if int(of[t]) > latest {
				latest, pull = int(of[t]), 0
			}
			pull += costs[i]
		}
		if latest >= 0 && float64(pull) >= leastPull*float64(heaviest) && weights[latest]+given[v] <= most && labels[firsts[latest]] == labels[v] && (other == nil || other[firsts[latest]] == other[v]) {
			of[v] = uint32(latest)
			weights[latest] += given[v]
		} else {
			of[v] = uint32(len(weights))
			weights = append(weights, given[v])
			firsts = append(firsts, v)
		}
	}
	for v := 0; dir == backward && v < len(of); v++ {
		of[v] = uint32(len(weights)-1) - of[v]
	}
	return semiext.Clustering{Of: of, Count: len(weights)}
}

// A vertex joins a cluster only with the share leastPull of its heaviest edge. A cluster weighs at most
// growth average vertices, and coarsening ends at about coarsest for each block.
const leastPull, growth, coarsest = 0.4, 3, 8
