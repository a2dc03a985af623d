package hypergraph

import (
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Coarsening on disk takes diskBytes for each vertex and net of the input, and coarseDiskBytes on a level above it.
const diskBytes, coarseDiskBytes = 30, 17

// Need returns what Run takes for an incidence graph of some size, with its weights. One that does not
// shrink on disk must fit in memory.
func Need(incidence diskgraph.Info, o Options) extmem.Need {
	if o.K > incidence.Vertices { // Run says so, whatever the memory
		return extmem.Need{}
	}
	const weightBytes, labelBytes = 8, 4
	n := int64(incidence.Vertices)
	need := extmem.Need{Scratch: multilevel.Scratch(incidence)}
	need.Enough = incidence.Bytes() + workBytes(incidence.Vertices, 0, incidence.Edges(), o.K) + (weightBytes+2*labelBytes)*n
	if o.K > 1 && o.From == nil {
		need.Least = diskBytes * n
	}
	return need
}
