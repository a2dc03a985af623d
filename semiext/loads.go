package semiext

import (
	"math"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Loads are the weights of the blocks, and their bounds. Each slice has all values
// of block 0, then those of block 1, and so on.
//
// A graph with several weights for each vertex must have their blend first: their
// sum, each times its scale. The blend guides every search, and has no bound.
type Loads struct {
	// Limits has the most that a block may weigh, and Floors, unless nil, the least.
	Weights, Limits, Floors []int64
	// Soft floors hold moves back as others do, but a block below its own is not out of bounds.
	Soft bool
	// Scales is nil for one weight. Otherwise it has 0, and each other weight's scale.
	Scales []float64
}

// Width returns the number of weights of a block.
func (l *Loads) Width() int { return max(1, len(l.Scales)) }

// Blocks returns the number of blocks.
func (l *Loads) Blocks() int { return len(l.Weights) / l.Width() }

// Plain reports whether there is one weight, and only its limits can be broken.
func (l *Loads) Plain() bool { return l.Scales == nil && !l.firm() }

func (l *Loads) firm() bool { return l.Floors != nil && !l.Soft }

// Shortfall returns the total weight by which blocks are below their floors, soft or not.
func (l *Loads) Shortfall() (shortfall int64) {
	for at, floor := range l.Floors {
		shortfall += max(0, floor-l.Weights[at])
	}
	return shortfall
}

// Spares reports whether a block can lose some weights and keep its floors.
func (l *Loads) Spares(weights []int64, block uint32) bool {
	for c := 0; l.Floors != nil && c < len(weights); c++ {
		at := int(block)*len(weights) + c
		if weights[c] > 0 && l.Weights[at]-weights[c] < l.Floors[at] {
			return false
		}
	}
	return true
}

// Scale returns what a unit of a weight counts for.
func (l *Loads) Scale(weight int) float64 {
	if l.Scales == nil {
		return 1
	}
	return l.Scales[weight]
}

// Excess returns by how much the weight at an index of Weights would be out of bounds
// after a change.
func (l *Loads) Excess(at int, change int64) int64 {
	weight := l.Weights[at] + change
	if l.firm() && weight < l.Floors[at] {
		return l.Floors[at] - weight
	}
	return max(0, weight-l.Limits[at])
}

// Overload returns the total weight, scaled, by which blocks are out of bounds.
func (l *Loads) Overload() (overload int64) {
	for at := range l.Weights {
		excess := l.Excess(at, 0)
		if l.Scales == nil {
			overload += excess
		} else if excess > 0 {
			overload += int64(math.Ceil(float64(excess) * l.Scales[at%len(l.Scales)]))
		}
	}
	return overload
}

// Strain returns a block's share of the overload, if it gained some weights times sign.
func (l *Loads) Strain(block uint32, weights []int64, sign int64) (strain float64) {
	at := int(block) * len(weights)
	for c, weight := range weights {
		strain += float64(float64(l.Excess(at+c, sign*weight)) * l.Scale(c))
	}
	return strain
}

// Fits reports whether a block can gain some weights and keep its limits.
func (l *Loads) Fits(weights []int64, block uint32) bool {
	at := int(block) * len(weights)
	for c := min(1, len(l.Scales)); c < len(weights); c++ {
		if weights[c] > 0 && l.Weights[at+c]+weights[c] > l.Limits[at+c] {
			return false
		}
	}
	return true
}

// Admits reports whether some weights can change blocks without passing a bound.
func (l *Loads) Admits(weights []int64, from, to uint32) bool {
	return l.Fits(weights, to) && l.Spares(weights, from)
}

// Shift moves weights from one block to another.
func (l *Loads) Shift(weights []int64, from, to uint32) {
	for c, weight := range weights {
		l.Weights[int(from)*len(weights)+c] -= weight
		l.Weights[int(to)*len(weights)+c] += weight
	}
}

// VertexWeights are the weights of a graph's vertices, in memory.
type VertexWeights struct {
	values        []int64
	stride, width int // the stride is 0 if all vertices share one weight
}

// LoadWeights returns the weights of a graph, from the graph itself or the arena.
func LoadWeights(a *extmem.Arena, g diskgraph.Graph) (VertexWeights, error) {
	if csr := g.RandomAccess(); csr != nil {
		return WeightsOf(csr), nil
	}
	info := g.Info()
	if info.Constraints == 0 {
		return VertexWeights{[]int64{1}, 0, 1}, nil
	}
	w := VertexWeights{extmem.Make[int64](a, info.Constraints*info.Vertices), info.Constraints, info.Constraints}
	return w, diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) error {
		copy(w.values[first*w.width:], values)
		return nil
	})
}

// WeightsOf returns the weights of a graph in memory.
func WeightsOf(g *diskgraph.CSR) VertexWeights {
	if width := g.Info().Constraints; width > 0 {
		return VertexWeights{g.Column(diskgraph.VertexWeights), width, width}
	}
	return VertexWeights{[]int64{1}, 0, 1}
}

// First returns a vertex's first weight.
func (w *VertexWeights) First(v uint32) int64 { return w.values[int(v)*w.stride] }

// Of returns all weights of a vertex, which must not be changed.
func (w *VertexWeights) Of(v uint32) []int64 { return w.values[int(v)*w.stride:][:w.width] }

// loadBytes returns the memory that LoadWeights takes.
func loadBytes(g diskgraph.Graph) int64 {
	if g.RandomAccess() != nil {
		return 0
	}
	return 8 * int64(g.Info().Constraints*g.Info().Vertices)
}
