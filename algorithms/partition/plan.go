package partition

import (
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// A Plan says how a run would start, and estimates what it needs.
type Plan struct {
	// Mode is Memory or SemiExternal.
	Mode Mode
	// MemoryBudget and SemiExternalBudget are the least budgets for those modes.
	MemoryBudget, SemiExternalBudget int64
	// Scratch is about the most disk space that the coarser levels take.
	Scratch int64
}

const (
	// indexArcs is the arcs of a graph on disk for each byte of its indexes in memory.
	indexArcs = 128
	// blockBytes is what a run keeps for each block and weight.
	blockBytes = 96
	// scratchArcBytes is the scratch space for each arc if all survive the first
	// contraction, and so are stored twice on the way.
	scratchArcBytes = 7
)

// NewPlan plans a run in the memory that is available, given whether the graph is
// in it already. With a complete Plan it may return an *extmem.BudgetError.
func NewPlan(ws *extmem.Workspace, info diskgraph.Info, loaded bool, o Options) (Plan, error) {
	stored := info.Bytes()
	info = o.weighedInfo(info)
	k, n := max(1, o.K), int64(info.Vertices)
	blocks := blockBytes * int64(k*max(1, info.Constraints))
	labels, whole := n*int64(8*diskgraph.LabelBytes(k)+1)/8+blocks, multilevel.Footprint(info)+blocks
	refining := semiext.RefineBytes(info, k)
	if o.Objective == Volume {
		refining = max(refining, semiext.VolumeBytes(info, k))
	}
	vertices := max(semiext.ClusterBytes(info), labels+refining) + info.Arcs/indexArcs + o.extraBytes(k)*n
	p := Plan{Mode: SemiExternal, MemoryBudget: extmem.BudgetFor(whole), SemiExternalBudget: extmem.BudgetFor(vertices)}
	if loaded {
		whole -= stored
	}
	if o.Mode == Memory || o.Mode != SemiExternal && whole <= ws.Available() {
		p.Mode = Memory
		return p, ws.Require(whole, "partitioning this graph in memory")
	}
	p.Scratch = scratchArcBytes*info.Arcs + 4*int64(info.Vertices)
	return p, ws.Require(vertices-info.Arcs/indexArcs, "partitioning this graph")
}

// extraBytes returns what the options add for each vertex of a graph on disk.
func (o Options) extraBytes(k int) (bytes int64) {
	label := int64(diskgraph.LabelBytes(k + 1))
	for _, extra := range []struct {
		used  bool
		bytes int64
	}{
		{o.Balance == Edges || o.Balance == VerticesAndEdges, 4},
		{o.Objective == Volume, 2},
		{o.Fixed != nil, label + 5},
		{o.Together != nil, 12},
		// A solution and a copy of it wait while another is made.
		{o.From != nil || o.Preset == Strong || o.TimeLimit > 0 || o.Contiguous || o.MinConnections, 3*label + 1},
	} {
		if extra.used {
			bytes += extra.bytes
		}
	}
	return bytes
}

// Fits returns a test of whether a run with these options would want a graph in
// memory, given the memory that is available now. It suits formats.Options.
func Fits(ws *extmem.Workspace, o Options) func(diskgraph.Info) bool {
	if o.Mode == SemiExternal {
		return nil
	}
	fits := multilevel.Fits(ws)
	return func(info diskgraph.Info) bool { return fits(o.weighedInfo(info)) }
}

// Admit returns an error if a graph that has yet to be read could not be partitioned
// for lack of memory or scratch space. It suits formats.Options.
func Admit(ws *extmem.Workspace, info diskgraph.Info, o Options) error {
	p, err := NewPlan(ws, info, false, o)
	if err != nil || p.Mode == Memory {
		return err
	}
	return ws.RequireScratch(info.Arcs+leastScratch(info), 2*p.Scratch)
}

// leastScratch is the space without which a run on disk is all but sure to fail.
func leastScratch(info diskgraph.Info) int64 { return info.Arcs/16 + int64(info.Vertices) }
