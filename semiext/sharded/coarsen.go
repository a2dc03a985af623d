package sharded

import (
	"errors"
	"math/bits"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// CoarsenOptions say how to cluster a level.
type CoarsenOptions struct {
	Seed uint64
	// MaxWeight bounds the weight of a cluster of several vertices. With 0 there are none.
	MaxWeight int64
	// Rounds is the passes over the edges. More follow, up to maxRounds, while each merges many clusters.
	Rounds int
	// Components keeps count of the connected components of each home: no coarse vertex has parts of
	// two, unless it has them whole, which Absorbed tells. Every vertex must have a home.
	Components bool
	// Detail names the level in reports of progress.
	Detail string
}

const (
	maxRounds = 5
	// Label propagation ends with a round that moves under 1 in settledShare vertices. It
	// goes on after one that leaves under 2 in 3 clusters, until there is only one for every
	// persistShrink vertices.
	settledShare, persistShrink = 50, 20
)

// Coarsen clusters a level by size-constrained label propagation, and contracts the clusters.
func (j *Job) Coarsen(l *Level, o CoarsenOptions) (_ *Level, err error) {
	defer catch(&err)
	j.cut(l, o.Detail)
	s := l.base
	s.State = make([]int, len(l.shards))
	s.limitClusters(o.MaxWeight)
	progress.From(j.ctx).Begin("cluster", o.Detail, int64(o.Rounds)*l.Info.Arcs, progress.Arcs)
	s.Components = o.Components
	s.Loners = j.cluster(l, &s, o) > l.Info.Vertices/2 || o.Components
	progress.From(j.ctx).Begin("contract", o.Detail, l.Info.Arcs, progress.Arcs)
	coarse := j.number(l, &s)
	coarse.confined = l.confined
	j.contract(l, s, coarse)
	return coarse, nil
}

// limitClusters bounds the weight of a cluster of several vertices.
func (s *superstep) limitClusters(maxWeight int64) {
	if s.Info.Constraints > 0 {
		s.Shift = uint(max(0, bits.Len64(uint64(maxWeight))-sizeBits))
	}
	s.Limit = uint32(min(maxWeight>>s.Shift, 1<<sizeBits))
}

// cluster returns the number of clusters.
func (j *Job) cluster(l *Level, s *superstep, o CoarsenOptions) int {
	// If ghosts hardly matter, one round can do the sweeps of all.
	s.Sweeps = 1
	s.Local = l.local
	if l.local {
		s.Sweeps, o.Rounds = o.Rounds, 1
	}
	n, paying := l.Info.Vertices, false
	clusters := n
	for round := 0; round < o.Rounds && s.Limit > 0 || paying && round < maxRounds; round++ {
		before, moved := clusters, 0
		s.Seed = hashing.At(o.Seed, uint64(round))
		for _, wave := range l.waves(s.Seed) {
			var moves, counts [][]int64
			s.Asked, moves = j.run(*s, proposeKind, wave)
			s.Replied, counts = j.run(*s, admitKind, l.shards)
			j.drop(s.Sizes, l.shards)
			published, _ := j.run(*s, publishKind, wave)
			j.drop(s.Asked, wave)
			j.replace(s.State, wave, published)
			s.Sizes = s.Replied
			moved += int(sum(moves))
			clusters = int(sum(counts))
		}
		if moved <= n/settledShare {
			break
		}
		paying = 3*clusters < 2*before && clusters > n/persistShrink
	}
	return clusters
}

func coarseInfo(fine diskgraph.Info) diskgraph.Info {
	return diskgraph.Info{Schema: diskgraph.Schema{Weighted: true, Constraints: max(1, fine.Constraints)}, VertexWeight: fine.VertexWeight}
}

// number makes each vertex's coarse vertex its label.
func (j *Job) number(l *Level, s *superstep) *Level {
	var counts [][]int64
	var absorbed []int64
	s.Asked, absorbed = j.total(l, *s, enrolKind)
	j.replace(s.State, l.shards, 0)
	j.drop(s.Sizes, l.shards)
	s.Replied, counts = j.run(*s, numberKind, l.shards)
	coarse := &Level{Info: coarseInfo(l.Info), Absorbed: absorbed, owned: []uint32{0}, numbered: s.Replied}
	for _, count := range counts {
		coarse.Info.Vertices += int(count[0])
		coarse.Pinned += int(count[1])
		coarse.owned = append(coarse.owned, uint32(coarse.Info.Vertices))
	}
	s.Coarse = coarse.owned
	if coarse.Info.Vertices > maxCoarse {
		check(errors.New("the graph has nearly 2^32 vertices, and does not shrink"))
	}
	coarse.renamed, _ = j.run(*s, renameKind, l.shards)
	j.drop(s.Asked, l.shards)
	j.replace(s.State, l.shards, coarse.renamed)
	return coarse
}

func (j *Job) contract(l *Level, s superstep, coarse *Level) {
	s.Asked, _ = j.run(s, contractKind, l.shards)
	tick, summaries := j.run(s, mergeKind, l.shards)
	j.drop(s.Asked, l.shards)
	info, first := &coarse.Info, uint32(0)
	coarse.index = diskgraph.Index{Vertex: []uint32{0}, Arc: []int64{0}}
	for shard, summary := range summaries {
		info.ArcWeight += summary[arcWeightTotal]
		info.MaxDegree = max(info.MaxDegree, int(summary[maxDegreeTotal]))
		info.MaxVertexWeight = max(info.MaxVertexWeight, summary[maxWeightTotal])
		addTo(coarse.census[:], summary[censusTotals:])
		for i, sizes := 0, summary[mergeTotals:]; len(sizes) > 0; i, sizes = i+1, sizes[2:] {
			coarse.pieces = append(coarse.pieces, piece{tick, shard, i, first, int(sizes[0]), sizes[1]})
			first += uint32(sizes[0])
			info.Arcs += sizes[1]
			coarse.index.Vertex = append(coarse.index.Vertex, first)
			coarse.index.Arc = append(coarse.index.Arc, info.Arcs)
		}
	}
}
