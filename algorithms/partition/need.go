package partition

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/streaming"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// Need returns what Run takes for a graph of some size, besides what the options hold.
func Need(info diskgraph.Info, o Options) extmem.Need {
	if o.K > info.Vertices { // Run says so, whatever the memory
		return extmem.Need{}
	}
	k := o.likelyK(info)
	o.K = k
	shards := o.externalBytes(info)
	info = o.weighedInfo(info)
	blocks := balance.BlockBytes * int64(k*max(1, info.Constraints))
	inMemory := extmem.Need{Least: multilevel.Footprint(info) + blocks, Enough: 2*multilevel.SureFootprint(info) + 4*blocks}
	onDisk := extmem.Need{Least: o.semiExternalBytes(info, k), Scratch: multilevel.Scratch(info)}
	onDisk.Enough = multilevel.WithSmallLevels(info, onDisk.Least+3*blocks)
	if o.Contiguous || o.MinConnections { // connected clusters may not shrink the graph
		onDisk.Enough += multilevel.SureFootprint(info)
	}
	inShards := extmem.Need{Least: shards, Scratch: multilevel.ShardedScratch(info)}
	inShards.Enough = sharded.WithMargin(multilevel.WithSmallLevels(info, inShards.Least+3*blocks))
	switch {
	case o.Mode == algorithms.Memory:
		return inMemory
	case o.Mode == algorithms.Stream:
		need := extmem.Exactly(streaming.Bytes(info, k))
		need.Enough += need.Least/8 + streaming.HubBytes(info)
		return need
	case o.Mode == algorithms.External:
		return inShards
	case o.Mode != algorithms.SemiExternal && o.unsupported(algorithms.External) == "" && inShards.Least < onDisk.Least:
		return inShards
	}
	return onDisk
}

// likelyK returns K or, if that is to follow from From or MaxBlockWeight, the least that it can be.
func (o Options) likelyK(info diskgraph.Info) int {
	if old := o.From.Bound(); o.K == 0 && old > 0 && old <= info.Vertices {
		return old
	}
	if o.K == 0 && o.MaxBlockWeight > 0 && o.Balance != Edges && info.VertexDecimals == 0 {
		return int(max(1, min(info.VertexWeight/o.MaxBlockWeight, int64(info.Vertices))))
	}
	return max(1, o.K)
}

// Purpose names a run in a refusal, with what keeps it from doing with less memory.
func Purpose(o Options) string {
	switch option := o.unsupported(algorithms.External); {
	case o.Mode == algorithms.Memory:
		return "partitioning this graph in memory"
	case o.Mode == algorithms.Stream:
		return "streaming this graph"
	case option != "":
		return "partitioning this graph with " + option
	}
	return "partitioning this graph"
}
