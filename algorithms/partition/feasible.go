package partition

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
)

// Run's errors for constraints that it cannot keep wrap one of these.
var (
	ErrImpossible = errors.New("a balanced partition under these constraints is impossible")
	ErrNotFound   = errors.New("a balanced partition under these constraints was not found, though one may exist")
)

// A refusal is one of those errors, and its cause.
type refusal struct {
	kind  error
	cause string
}

func (r refusal) Error() string { return r.kind.Error() + ": " + r.cause }
func (r refusal) Unwrap() error { return r.kind }

func impossible(format string, args ...any) error {
	return refusal{ErrImpossible, fmt.Sprintf(format, args...)}
}

// amount words some of the weight at a place in a weighing.
func (w *weighing) amount(weight int64, c int) string {
	if name := w.names[c]; name != "weight" && (name != "vertices" || w.scales != nil) {
		return fmt.Sprintf("%d in %s", weight, name)
	}
	return fmt.Sprint(weight)
}

// checkTotals refuses bounds that no graph with these totals can keep.
func (b *bounds) checkTotals() error {
	for c := b.first(); c < b.width(); c++ {
		if all := b.span(0, b.k, c); all.limit < b.totals[c] {
			return impossible("the graph weighs %s, but %d blocks may weigh only %d; raise k or the most that a block may weigh", b.amount(b.totals[c], c), b.k, all.limit)
		} else if all.floor > b.totals[c] {
			return impossible("the graph weighs %s, but %d blocks must weigh %d; lower k or the least that a block must weigh", b.amount(b.totals[c], c), b.k, all.floor)
		}
	}
	for at, floor := range b.floors {
		if floor > b.limits[at] {
			return impossible("block %d must weigh %d, but may weigh only %d; raise the imbalance", at/b.width(), floor, b.limits[at])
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
				return impossible("%s weighs %s, but a block may weigh only %d; lower k or raise the imbalance", name(v), b.amount(weights[c], c), most[c])
			} else if block < b.k {
				loads[block*width+c], used[block] = loads[block*width+c]+weights[c], true
			}
		}
		free += block / b.k
		return nil
	})
	for at := 0; at < len(loads) && err == nil; at++ {
		if loads[at] > b.limits[at] {
			err = impossible("the vertices fixed to block %d weigh %s, but it may weigh only %d; fix fewer or raise the imbalance", at/width, b.amount(loads[at], at%width), b.limits[at])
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
	width, one := g.Info().Constraints, []int64{1}
	for v := 0; width == 0 && v < g.Info().Vertices && err == nil; v++ {
		err = yield(uint32(v), one)
	}
	return errors.Join(err, diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) (err error) {
		for i := 0; i < len(values)/width && err == nil; i++ {
			err = yield(uint32(first+i), values[i*width:][:width])
		}
		return err
	}))
}

// vertexName words a vertex as users know it.
func vertexName(g diskgraph.Graph, v uint32) string {
	id, err := diskgraph.UserID(g, v)
	if err != nil {
		return fmt.Sprintf("a vertex (%v)", err)
	}
	return fmt.Sprint("vertex ", id)
}

// complaint words what is wrong with a solution, or is empty.
func (r run) complaint(s *solution) string {
	for at, weight := range s.Weights {
		if block, c := at/r.width(), at%r.width(); c >= r.first() && weight > s.Limits[at] {
			return fmt.Sprintf("block %d weighs %s, but may weigh only %d", block, r.amount(weight, c), s.Limits[at])
		} else if c >= r.first() && s.Excess(at, 0) > 0 {
			return fmt.Sprintf("block %d weighs %s, but must weigh %d", block, r.amount(weight, c), s.Floors[at])
		}
	}
	if s.flaws > 0 {
		return fmt.Sprintf("block %d is empty or not connected", s.flawed)
	}
	return ""
}

// failure returns the error for a solution that breaks a constraint.
func (r run) failure(s *solution) error {
	kind, what := ErrNotFound, "the vertex weights do not pack into %d blocks"
	if r.proven.Load() {
		kind = ErrImpossible
	}
	if r.contiguous {
		what = "the graph does not split into %d connected blocks that are balanced"
	}
	return refusal{kind, fmt.Sprintf(what+"; in the best try %s; change k or raise the imbalance", r.k, r.complaint(s))}
}
