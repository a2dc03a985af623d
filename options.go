package kerf

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/extmem"
)

// A Preset trades time for quality. The zero value is Default.
type Preset string

// The presets.
const (
	Fast    Preset = "fast"
	Default Preset = "default"
	Strong  Preset = "strong"
)

// A Mode says where the edges are kept. The zero value is Auto.
type Mode string

// The modes.
const (
	// Auto keeps each level in memory if it fits the budget, on disk otherwise, and in
	// shards if not even its vertices fit.
	Auto Mode = "auto"
	// Memory keeps all levels in memory, or fails.
	Memory Mode = "memory"
	// SemiExternal keeps the graph on disk, and coarser levels as Auto does.
	SemiExternal Mode = "semi-external"
	// External keeps the graph in shards on disk, with nothing in memory for each vertex, and
	// coarser levels as Auto does.
	External Mode = "external"
	// Stream places batches of vertices as they come, and keeps only their labels.
	Stream Mode = "stream"
)

// An Objective is what a partition keeps small.
type Objective string

// The objectives.
const (
	// Cut is the weight of the edges, or of the nets, that join several blocks.
	Cut Objective = "cut"
	// Volume is a graph's communication volume; see Evaluation.
	Volume Objective = "volume"
	// Connectivity counts the weight of a hypergraph's net for each block with pins of it, but one.
	Connectivity Objective = "km1"
)

// These stand in where 0 would mean a default.
const (
	// NoImbalance asks for an Imbalance of 0.
	NoImbalance = algorithms.NoImbalance
	// NoMoves asks for a MaxMoved of 0.
	NoMoves = partition.NoMoves
	// None marks a vertex that has no block, group or class.
	None = algorithms.None
)

// The errors for what cannot be done wrap one of these.
var (
	// ErrImpossible means that no balanced partition keeps the constraints.
	ErrImpossible = algorithms.ErrImpossible
	// ErrNotFound means that none was found, though one may exist.
	ErrNotFound = algorithms.ErrNotFound
	// ErrLabels means that a slice by vertex does not fit the graph.
	ErrLabels = algorithms.ErrLabels
)

// A BudgetError says that OpenOptions.Memory, its field Budget, is too small for a Purpose.
// Its field Need has the bytes that would do.
type BudgetError = extmem.BudgetError
