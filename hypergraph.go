package kerf

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/hypergraph"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/handle"
)

// A Hypergraph has nets, each of which joins any number of vertices: its pins. It is in memory or
// on disk, and safe for concurrent use.
type Hypergraph struct {
	roster
	nets graphread.Hypergraph
}

// OpenHypergraph reads an hMETIS file, a Matrix Market file, or a table with a net and a vertex in
// each row. The Hypergraph must be closed.
func OpenHypergraph(ctx context.Context, path string, o OpenOptions) (_ *Hypergraph, err error) {
	h := &Hypergraph{}
	if h.vertices, err = o.open(ctx, func(ws *extmem.Workspace) (diskgraph.Graph, formats.Report, error) {
		reading := o.reading()
		if err := handle.Protect(ws, path, reading); err != nil {
			return nil, formats.Report{}, err
		}
		reading.Fits = diskgraph.Small(ws)
		nets, report, err := graphread.ReadHypergraph(ctx, ws, ws.NewArena(), path, reading, o.ColumnNets)
		if err != nil {
			return nil, report, err
		}
		h.nets = *nets
		return nets.Vertices, report, nil
	}); err != nil {
		return nil, err
	}
	return h, nil
}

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

// FromNets checks and copies a hypergraph. The Hypergraph must be closed.
func FromNets(ctx context.Context, n Nets, o OpenOptions) (_ *Hypergraph, err error) {
	if len(n.Offsets) == 0 {
		n.Offsets = []int64{0}
	}
	if err := n.check(); err != nil {
		return nil, err
	}
	h := &Hypergraph{nets: graphread.Hypergraph{NetWeights: slices.Clone(n.NetWeights)}}
	if h.vertices, err = o.build(ctx, func(ws *extmem.Workspace) (_ diskgraph.Graph, err error) {
		if h.nets.Vertices, err = edgeless(ws, n.Vertices, slices.Clone(n.VertexWeights)); err != nil {
			return nil, err
		}
		net := 0
		h.nets.Incidence, _, err = assemble(ctx, ws, n.Vertices+len(n.Offsets)-1, len(n.Pins), false, diskgraph.Rules{}, func(i int) diskgraph.Edge {
			for n.Offsets[net+1] <= int64(i) {
				net++
			}
			return diskgraph.Edge{U: n.Pins[i], V: uint32(n.Vertices + net)}
		})
		return h.nets.Vertices, err
	}); err != nil {
		return nil, err
	}
	return h, nil
}

// Decimals is as for a Graph.
func (h *Hypergraph) Decimals() (nets, vertices int) {
	_, vertices = h.vertices.Decimals()
	return h.nets.NetDecimals, vertices
}

// HypergraphOptions describe the partition that is wanted. Only K must be set.
type HypergraphOptions struct {
	K int
	// Imbalance and Fixed are as in Options.
	Imbalance float64
	Fixed     []uint32
	// Objective is Connectivity, the default, or Cut.
	Objective Objective
	Preset    Preset
	Seed      uint64
	// TimeLimit, if set, is how long to search on, unless Stop is closed first.
	TimeLimit time.Duration
	Stop      <-chan struct{}
}

// A HypergraphResult is a partition in which no block is empty.
type HypergraphResult struct {
	// Labels has the block of each vertex, from 0.
	Labels []uint32
	// These are the values of both objectives.
	Connectivity, Cut int64
	// Weights has that of each block, and Limit their bound.
	Weights []int64
	Limit   int64
	// Mode is Memory or SemiExternal.
	Mode Mode
}

// PartitionHypergraph splits the vertices of a hypergraph into balanced blocks that few nets span.
func PartitionHypergraph(ctx context.Context, h *Hypergraph, o HypergraphOptions) (*HypergraphResult, error) {
	return solve(ctx, h.vertices, func(t handle.Turn) (*HypergraphResult, error) {
		weights, err := diskgraph.FirstValues(t.Arena, t.Graph, diskgraph.VertexWeights)
		fixed, failure := handle.Optional(t, "Fixed", o.Fixed)
		if err := cmp.Or(err, failure); err != nil {
			return nil, err
		}
		input := hypergraph.Hypergraph{Incidence: h.nets.Incidence, Vertices: h.Vertices(), VertexWeights: weights, NetWeights: h.nets.NetWeights}
		r, err := hypergraph.Run(ctx, t.WS, t.Arena, input, hypergraph.Options{
			K: o.K, Imbalance: o.Imbalance, Fixed: fixed, Objective: algorithms.Objective(o.Objective),
			Preset: algorithms.Preset(o.Preset), Seed: o.Seed, TimeLimit: o.TimeLimit, Stop: o.Stop,
		})
		if err != nil {
			return nil, err
		}
		labels, err := t.ByID(diskgraph.RunsOf(r.Labels))
		return &HypergraphResult{labels, r.Connectivity, r.Cut, slices.Clone(r.Weights), r.Limit, Mode(r.Mode)}, err
	})
}
