package partition

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/units"
)

// A refusal is one of those errors, and its cause.
type refusal struct {
	kind  error
	cause string
}

func (r refusal) Error() string { return r.kind.Error() + ": " + r.cause }
func (r refusal) Unwrap() error { return r.kind }

func impossible(format string, args ...any) error {
	return refusal{algorithms.ErrImpossible, fmt.Sprintf(format, args...)}
}

// show returns some of the weight at a place in a weighing, in the user's units.
func (w *weighing) show(weight int64, c int) units.Scaled {
	return units.Scaled{Value: weight, Decimals: decimalsOf(w.names[c], w.decimals)}
}

// decimalsOf returns those of the weight with a name, given those of the graph's own.
func decimalsOf(name string, decimals int) int {
	if strings.HasPrefix(name, "weight") {
		return decimals
	}
	return 0
}

// amount is show with the weight's name, where that is not plain.
func (w *weighing) amount(weight int64, c int) string {
	if name := w.names[c]; name != "weight" && (name != "vertices" || w.scales != nil) {
		return fmt.Sprintf("%v in %s", w.show(weight, c), name)
	}
	return w.show(weight, c).String()
}

// checkTotals refuses bounds that no graph with these totals can keep.
func (b *bounds) checkTotals() error {
	for c := b.first(); c < b.width(); c++ {
		if all := b.span(0, b.k, c); all.limit < b.totals[c] {
			return impossible("the graph weighs %s, but %d blocks may weigh only %v; raise k or the most that a block may weigh", b.amount(b.totals[c], c), b.k, b.show(all.limit, c))
		} else if all.floor > b.totals[c] {
			return impossible("the graph weighs %s, but %d blocks must weigh %v; lower k or the least that a block must weigh", b.amount(b.totals[c], c), b.k, b.show(all.floor, c))
		}
	}
	for at, floor := range b.floors {
		if floor > b.limits[at] {
			return impossible("block %d must weigh %v, but may weigh only %v; raise the imbalance", at/b.width(), b.show(floor, b.first()), b.show(b.limits[at], b.first()))
		}
	}
	return nil
}

// checkVertices refuses a vertex that fits no block, and pins that overfill a block
// or leave too few vertices for the others. name words a vertex.
func (b *bounds) checkVertices(st stage, name func(v uint32) string) error {
	width, most := b.width(), slices.Clone(b.limits[:b.width()])
	for at, limit := range b.limits {
		most[at%width] = max(most[at%width], limit)
	}
	pinned := st.pins.Len() > 0
	if width == 1 && st.Info().MaxVertexWeight <= most[0] && !pinned {
		return nil
	}
	loads, used, free := make([]int64, len(b.limits)), make([]bool, b.k), 0
	err := eachVertex(st.Graph, func(v uint32, weights []int64) error {
		block := b.k
		if pinned {
			block = int(st.pins.At(v))
		}
		for c := b.first(); c < width; c++ {
			if weights[c] > most[c] {
				return impossible("%s weighs %s, but a block may weigh only %v; lower k or raise the imbalance", name(v), b.amount(weights[c], c), b.show(most[c], c))
			} else if block < b.k {
				loads[block*width+c], used[block] = loads[block*width+c]+weights[c], true
			}
		}
		free += block / b.k
		return nil
	})
	for at := 0; at < len(loads) && err == nil; at++ {
		if loads[at] > b.limits[at] {
			err = impossible("the vertices fixed to block %d weigh %s, but it may weigh only %v; fix fewer or raise the imbalance", at/width, b.amount(loads[at], at%width), b.show(b.limits[at], at%width))
		}
	}
	for block := 0; block < b.k && err == nil; block++ {
		if !used[block] {
			if free--; free < 0 {
				err = impossible("the fixed vertices leave none for block %d; lower k", block)
			}
		}
	}
	return err
}

// eachVertex passes the weights of each vertex to yield, in order.
func eachVertex(g diskgraph.Graph, yield func(v uint32, weights []int64) error) (err error) {
	n, width, one := g.Info().Vertices, g.Info().Constraints, []int64{1}
	for v := 0; width == 0 && v < n && err == nil; v++ {
		err = yield(uint32(v), one)
	}
	return errors.Join(err, diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) (err error) {
		for i := 0; i < len(values)/width && err == nil; i++ {
			err = yield(uint32(first+i), values[i*width:][:width])
		}
		return err
	}))
}

// weighRanges passes visit ranges that cover the vertices, and what tells their weight c. Unlike
// eachVertex, it costs no call for a vertex whose weight is not asked for.
func weighRanges(g diskgraph.Graph, c int, visit func(lo, hi uint32, weigh func(v uint32) int64)) error {
	width := g.Info().Constraints
	if width == 0 {
		visit(0, uint32(g.Info().Vertices), func(uint32) int64 { return 1 })
	}
	return diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) error {
		visit(uint32(first), uint32(first+len(values)/width), func(v uint32) int64 { return values[(int(v)-first)*width+c] })
		return nil
	})
}

// vertexName words a vertex as users know it.
func vertexName(g diskgraph.Graph, v uint32) string { return "vertex " + diskgraph.UserID(g, v) }

// complaint words what is wrong with a solution, or is empty.
func (r run) complaint(s *solution) string {
	for at, weight := range s.Weights {
		if block, c := at/r.width(), at%r.width(); c >= r.first() && weight > s.Limits[at] {
			return fmt.Sprintf("block %d weighs %s, but may weigh only %v", block, r.amount(weight, c), r.show(s.Limits[at], c))
		} else if c >= r.first() && s.Excess(at, 0) > 0 {
			return fmt.Sprintf("block %d weighs %s, but must weigh %v", block, r.amount(weight, c), r.show(s.Floors[at], c))
		}
	}
	if s.flaws > 0 {
		return fmt.Sprintf("block %d is empty or not connected", s.flawed)
	}
	return ""
}

// failure returns the error for a solution that breaks a constraint.
func (r run) failure(s *solution) error {
	kind, what := algorithms.ErrNotFound, "the vertex weights do not pack into %d blocks"
	if r.proven.Load() {
		kind = algorithms.ErrImpossible
	}
	if r.contiguous {
		what = "the graph does not split into %d connected blocks that are balanced"
	}
	return refusal{kind, fmt.Sprintf(what+"; in the best try %s; change k or raise the imbalance", r.k, r.complaint(s))}
}
