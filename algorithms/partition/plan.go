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
	// blockBytes is what a run keeps for each block.
	blockBytes = 48
	// scratchArcBytes is the scratch space for each arc if all survive the first
	// contraction, and so are stored twice on the way.
	scratchArcBytes = 7
)

// NewPlan plans a run in the memory that is available, given whether the graph is
// in it already. With a complete Plan it may return an *extmem.BudgetError.
func NewPlan(ws *extmem.Workspace, info diskgraph.Info, loaded bool, o Options) (Plan, error) {
	k := max(1, o.K)
	labels := int64(info.Vertices)*int64(8*diskgraph.LabelBytes(k)+1)/8 + blockBytes*int64(k)
	whole := multilevel.Footprint(info) + blockBytes*int64(k)
	vertices := max(semiext.ClusterBytes(info), labels+semiext.RefineBytes(info, k)) + info.Arcs/indexArcs
	p := Plan{Mode: SemiExternal, MemoryBudget: extmem.BudgetFor(whole), SemiExternalBudget: extmem.BudgetFor(vertices)}
	if loaded {
		whole -= info.Bytes()
	}
	if o.Mode == Memory || o.Mode != SemiExternal && whole <= ws.Available() {
		p.Mode = Memory
		return p, ws.Require(whole, "partitioning this graph in memory")
	}
	p.Scratch = scratchArcBytes*info.Arcs + 4*int64(info.Vertices)
	return p, ws.Require(vertices-info.Arcs/indexArcs, "partitioning this graph")
}

// Fits returns a test of whether a run with these options would want a graph in
// memory, given the memory that is available now. It suits formats.Options.
func Fits(ws *extmem.Workspace, o Options) func(diskgraph.Info) bool {
	if o.Mode == SemiExternal {
		return nil
	}
	return multilevel.Fits(ws)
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
