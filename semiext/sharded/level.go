package sharded

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A Level is a graph in a Job's store.
type Level struct {
	Info diskgraph.Info
	// Pinned counts the pinned vertices of a coarse level.
	Pinned int
	// Absorbed is set by the option Components. It has for each home the components that are no
	// longer apart on this level, but were on the finer one.
	Absorbed []int64
	// index says where the level can be cut.
	index  diskgraph.Index
	pieces []piece
	// census has the weights of the pieces' arcs. The shards get those that pass the sieve, if there is one.
	census semiext.WeightCensus
	sieve  *semiext.Sieve

	// base is what every superstep on it knows, once it is cut into shards.
	base   superstep
	shards []int
	// shares has the tick of the input's, if the volume is the objective.
	shares int
	// local is set if most arcs stay in their shard.
	local bool
	// confined has blocks if the tags are those of a partition, and not of the Job's constraints.
	confined tagging

	// A coarse level has the first of its vertices that each shard of the finer one owns, and
	// the ticks of the steps that numbered them and of the map.
	owned             []uint32
	numbered, renamed int
}

// localShare is the share of the arcs, one in so many, that may leave the shards of a local level.
const localShare = 4

// Thin has a coarse level that is yet to be coarsened keep only about so many arcs, the heaviest.
func (l *Level) Thin(arcs int64, seed uint64) { l.sieve = new(l.census.Sieve(arcs, seed)) }

// cut makes the shards of a level, unless it has them.
func (j *Job) cut(l *Level, detail string) {
	if l.shards != nil {
		return
	}
	progress.From(j.ctx).Begin("shard", detail, 0, progress.Arcs)
	bytes := func(vertices, arcs int64) int64 {
		if l.pieces == nil {
			return j.Constraints.inputBytes(l.Info, vertices, arcs)
		}
		return shardBytes(l.Info, vertices, arcs)
	}
	firsts, largest := planRanges(l.index, bytes, j.stepBytes, j.Ranges)
	l.base = superstep{Info: l.Info, Firsts: firsts, Bytes: max(minStepBytes, largest), Pieces: l.pieces, Sieve: l.sieve}
	for shard := range len(firsts) - 1 {
		l.shards = append(l.shards, shard)
	}
	tick, totals := j.total(l, l.base, cutKind)
	l.Info.Arcs = totals[arcsTotal]
	l.base.Info = l.Info
	l.base.Lists = tick
	l.base.Weights = tick
	l.base.Pieces = nil
	l.local = totals[foreignTotal] <= l.Info.Arcs/localShare
	j.dropPieces(l)
	if l.pieces == nil && l.Info.Constraints+l.Info.Width(diskgraph.VertexSizes) > 0 {
		l.base.Weights = remember(j, func(tick int) int { return j.writeWeights(l, tick) })
	}
	j.constrain(l)
	if l.confined.Blocks > 0 {
		l.base.Tagging = l.confined
		l.base.Tags = j.adopt(l, l.tags())
	}
}

// writeWeights writes the weights and the sizes of the input's vertices, which may be known only here.
func (j *Job) writeWeights(l *Level, tick int) int {
	const step = 1 << 12
	r := j.input.NewReader()
	defer r.Close()
	values := make([]int64, step*max(1, l.Info.Constraints))
	for shard, end := range l.base.Firsts[1:] {
		copyColumn := func(w *writer, column diskgraph.Column) {
			width := l.Info.Width(column)
			for v := int(l.base.Firsts[shard]); v < int(end) && width > 0; v += step {
				values = values[:min(step, int(end)-v)*width]
				check(cmp.Or(j.ctx.Err(), r.Values(column, v*width, values)))
				w.put(extmem.Words(values))
			}
		}
		write(j.executor, nameOf(tick, shard), func(w *writer) {
			copyColumn(w.begin(weightSection), diskgraph.VertexWeights)
			copyColumn(w.begin(sizeSection), diskgraph.VertexSizes)
		})
	}
	return tick
}

// Drop removes the shards of a level. The labels of a partition of it stay.
func (j *Job) Drop(l *Level) {
	for _, tick := range []int{l.base.Lists, l.base.Tags, l.base.Leaders, l.shares} {
		j.drop(tick, l.shards)
	}
}

func (j *Job) dropPieces(l *Level) {
	for _, p := range l.pieces {
		if p.Index == 0 {
			j.drop(p.Tick, []int{p.Shard})
		}
	}
}

// wavesPerRound trades the freshness of the labels that steps see against the number of
// steps that can run at once.
const wavesPerRound = 4

// waves deals the shards out at random.
func (l *Level) waves(seed uint64) [][]int {
	shards := slices.Clone(l.shards)
	random := hashing.Stream(seed)
	hashing.Shuffle(&random, shards)
	waves := make([][]int, min(len(shards), wavesPerRound))
	for i := range waves {
		waves[i] = shards[i*len(shards)/len(waves) : (i+1)*len(shards)/len(waves)]
		slices.Sort(waves[i])
	}
	return waves
}
