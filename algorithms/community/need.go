package community

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Need returns what Run takes for a graph of some size.
func Need(info diskgraph.Info, o Options) extmem.Need {
	n := int64(info.Vertices)
	onDisk := extmem.Need{Least: vertexBytes * n, Scratch: multilevel.Scratch(info)}
	onDisk.Enough = multilevel.WithSmallLevels(info, (vertexBytes+coarseBytes)*n)
	switch {
	case o.Mode == algorithms.Memory:
		return extmem.Exactly(memoryBytes(info))
	case o.Mode == algorithms.External:
		// Each vertex may stay a community of its own.
		return extmem.Need{Enough: onDisk.Enough + communityBytes*n, Scratch: multilevel.ShardedScratch(info)}
	case o.Mode == algorithms.SemiExternal || o.Method == Propagation:
		return onDisk
	}
	return extmem.Need{Enough: onDisk.Enough, Scratch: multilevel.ShardedScratch(info)}
}

// coarseBytes is what the levels above one on disk add for each of its vertices, if they hardly shrink.
const coarseBytes = 22

// memoryBytes is the memory for a graph and all its levels.
func memoryBytes(info diskgraph.Info) int64 { return info.Bytes() + multilevel.Footprint(info) }

// Fits returns a test of whether Run would want a graph in the memory that is available now. It can be
// the Fits of formats.Options.
func Fits(ws *extmem.Workspace) func(diskgraph.Info) bool {
	room := ws.Available()
	return func(info diskgraph.Info) bool { return memoryBytes(info) <= room }
}
