package evaluate

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

const (
	// blockBytes is what is kept for each block, besides its weights.
	blockBytes = 200
	// shrunkBlockBytes is for the vertices that a block has at last: one from each shard.
	shrunkBlockBytes = 64 * 16
	// bufferBytes is the least memory for the scans and for contracting the blocks.
	bufferBytes = 2 << 20
)

// semiExternalBytes returns the memory of Run and its labels.
func semiExternalBytes(info diskgraph.Info, k int) int64 {
	values := 8 * (min(1, info.Constraints) + info.Width(diskgraph.VertexSizes))
	return int64(info.Vertices)*int64(diskgraph.LabelBytes(k)+max(5, values)) + reserveBytes(info, k) + bufferBytes
}

func reserveBytes(info diskgraph.Info, k int) int64 {
	return int64(k) * int64(blockBytes+8*info.Constraints)
}

func externalBytes(info diskgraph.Info, k int) int64 {
	return sharded.Bytes(info, sharded.Options{Reserve: reserveBytes(info, k)}) + 2*bufferBytes
}

// Need returns what Run takes for k blocks of a graph of some size, with the labels.
func Need(info diskgraph.Info, k int) extmem.Need {
	enough := semiExternalBytes(info, min(k, info.Vertices))
	return extmem.Need{Least: 4 * int64(info.Vertices), Enough: enough + 3*int64(info.Vertices)}
}

// columnNeed is what RunWith takes with the default loads. The pieces of a few blocks are sure to shrink until they fit.
func columnNeed(info diskgraph.Info, k int) extmem.Need {
	k = min(k, info.Vertices)
	onDisk, inShards := semiExternalBytes(info, k), externalBytes(info, k)
	need := extmem.Need{Least: min(onDisk, inShards), Scratch: multilevel.ShardedScratch(info)}
	need.Enough = min(onDisk, 2*inShards+shrunkBlockBytes*int64(k))
	return need
}

// Need returns what RunWith takes for a graph of some size.
func (o Options) Need(info diskgraph.Info) extmem.Need {
	k := min(o.K, info.Vertices)
	more := balance.LoadBytes(info, o.Weights, k) - balance.LoadBytes(info, algorithms.Weights{}, k)
	return columnNeed(info, k).Plus(max(0, more))
}
