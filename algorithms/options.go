package algorithms

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// A Preset trades time for quality. The zero value is Default.
type Preset string

// The presets.
const (
	// Fastest takes about METIS's time on a small graph. Only partitions and separators have it as an effort of
	// its own. Other problems treat it as Fast, or refuse it; see CheckEffort.
	Fastest Preset = "fastest"
	Fast    Preset = "fast"
	Default Preset = "default"
	Strong  Preset = "strong"
)

// Pick returns the value for a preset: fast for Fastest and Fast, strong for Strong, and otherwise usual.
func Pick[T any](preset Preset, fast, usual, strong T) T {
	switch preset {
	case Fastest, Fast:
		return fast
	case Strong:
		return strong
	}
	return usual
}

// CheckEffort returns an error for a negative time limit, and for any preset but "", Fast, Default and Strong.
func CheckEffort(preset Preset, limit time.Duration) error {
	if !slices.Contains([]Preset{"", Fast, Default, Strong}, preset) {
		return fmt.Errorf("unknown preset %q; choose fast, default or strong", preset)
	}
	if limit < 0 {
		return errors.New("the time limit cannot be negative")
	}
	return nil
}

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
	// Volume is a graph's communication volume: each vertex's size, times the other blocks in which
	// it has neighbours.
	Volume Objective = "volume"
	// Connectivity is the sum over a hypergraph's nets of the weight times one less than the blocks with its pins.
	Connectivity Objective = "km1"
)

const (
	// DefaultImbalance is the imbalance that the zero value of options allows.
	DefaultImbalance = 0.03
	// NoImbalance asks for an imbalance of 0.
	NoImbalance = -1
	// None marks a vertex that has no block, group or class.
	None = math.MaxUint32
)

// The errors for what cannot be done wrap one of these.
var (
	// ErrImpossible means that no balanced partition keeps the constraints.
	ErrImpossible = errors.New("a balanced partition under these constraints is impossible")
	// ErrNotFound means that none was found, though one may exist.
	ErrNotFound = errors.New("a balanced partition under these constraints was not found, though one may exist")
	// ErrLabels means that a slice by vertex does not fit the graph.
	ErrLabels = errors.New("the labels do not fit the graph")
)
