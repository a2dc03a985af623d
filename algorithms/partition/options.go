package partition

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
)

// A Preset trades time for a smaller cut. The zero value is Default.
type Preset string

// The presets.
const (
	Fast    Preset = "fast"
	Default Preset = "default"
)

// A Mode says where the edges are kept. The zero value is Auto.
type Mode string

// The modes.
const (
	// Auto keeps each level in memory if it fits the budget, and on disk otherwise.
	Auto Mode = "auto"
	// Memory keeps all levels in memory, or fails.
	Memory Mode = "memory"
	// SemiExternal keeps the graph on disk, and coarser levels as Auto does.
	SemiExternal Mode = "semi-external"
)

const (
	// DefaultImbalance is the imbalance that the zero value of Options allows.
	DefaultImbalance = 0.03
	// NoImbalance asks for an imbalance of 0.
	NoImbalance = -1
)

// Options describe the partition that is wanted. Only K must be set.
type Options struct {
	// K is the number of blocks, from 1 to the number of vertices.
	K int
	// Imbalance is the share by which a block may outweigh the average, rounded up.
	// 0 means DefaultImbalance; see NoImbalance.
	Imbalance float64
	Preset    Preset
	Mode      Mode
	// Seed picks one of many equally good results.
	Seed uint64
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	switch {
	case o.K < 1:
		return fmt.Errorf("k is %d, but a partition has at least 1 block", o.K)
	case o.Imbalance < 0 && o.Imbalance != NoImbalance, math.IsNaN(o.Imbalance), math.IsInf(o.Imbalance, 0):
		return fmt.Errorf("the imbalance is %v, but must be 0 or more", o.Imbalance)
	case o.Preset != "" && o.Preset != Fast && o.Preset != Default:
		return fmt.Errorf("unknown preset %q; choose fast or default", o.Preset)
	case o.Mode != "" && o.Mode != Auto && o.Mode != Memory && o.Mode != SemiExternal:
		return fmt.Errorf("unknown mode %q; choose auto, memory or semi-external", o.Mode)
	}
	return nil
}

func (o Options) imbalance() float64 {
	if o.Imbalance == 0 {
		return DefaultImbalance
	}
	return max(0, o.Imbalance)
}

// Limit returns the most that a block may weigh: ⌊(1+ε)⌈total/k⌉⌋, and at most the
// total. It takes ε as the shortest decimal that denotes it, and calculates exactly.
// The options must pass Check.
func (o Options) Limit(total int64) int64 {
	factor, _ := new(big.Rat).SetString(strconv.FormatFloat(o.imbalance(), 'g', -1, 64))
	factor.Add(factor, big.NewRat(1, 1)).Mul(factor, big.NewRat(ceilDiv(total, int64(o.K)), 1))
	if limit := new(big.Int).Quo(factor.Num(), factor.Denom()); limit.IsInt64() {
		return min(total, limit.Int64())
	}
	return total
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }
