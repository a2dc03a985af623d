package ingest

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Nets are a hypergraph in slices, as hMETIS's eptr and eind.
type Nets struct {
	Vertices int
	// The pins of net e are Pins[Offsets[e]:Offsets[e+1]], from 0. A repeat counts once.
	Offsets []int64
	Pins    []uint32
	// The weights are nil if each is 1.
	NetWeights, VertexWeights []int64
}

func (n Nets) check() error {
	if nets := len(n.Offsets) - 1; n.NetWeights != nil && len(n.NetWeights) != nets {
		return fmt.Errorf("there are %d net weights for %d nets", len(n.NetWeights), nets)
	} else if i := slices.IndexFunc(n.Pins, func(v uint32) bool { return int(v) >= n.Vertices }); i >= 0 {
		return fmt.Errorf("pin %d is vertex %d, but there are %d vertices", i, n.Pins[i], n.Vertices)
	}
	return cmp.Or(checkOffsets(n.Offsets, len(n.Pins), "pins"), checkWeights(n.NetWeights))
}

// Incidence checks the nets. It returns the graph of the vertices and then the nets, with an edge for each pin.
func (n Nets) Incidence(ctx context.Context, ws *extmem.Workspace, to diskgraph.Destination) (diskgraph.Graph, error) {
	if len(n.Offsets) == 0 {
		n.Offsets = []int64{0}
	}
	if err := n.check(); err != nil {
		return nil, err
	}
	net := 0
	o := NumberedOptions{Vertices: n.Vertices + len(n.Offsets) - 1, To: to}
	g, _, err := Numbered(ctx, ws, o, len(n.Pins), func(i int) diskgraph.Edge {
		for n.Offsets[net+1] <= int64(i) {
			net++
		}
		return diskgraph.Edge{U: n.Pins[i], V: uint32(n.Vertices + net)}
	})
	return g, err
}
