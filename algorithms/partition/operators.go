package partition

import (
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/internal/memetic"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// operators are those of the memetic search.
type operators struct {
	run
	stage
	graph *diskgraph.CSR
}

func (ops operators) begin(t memetic.Turn) (run, *hashing.Stream) {
	r, random := ops.run, hashing.Stream(t.Seed)
	r.ctx = t.Context
	r.ws = t.Workspace
	r.seed = random.Next()
	r.splitSpare = r.splitWork * float64(random.Below(2)) // poorer bisections differ more
	return r.vary(ops.stage, int(random.Next()>>1)), &random
}

// end makes an individual of a solution.
func (ops operators) end(r run, s *solution, err error) (*solution, error) {
	if ops.finest && err == nil {
		err = r.finish(ops.stage, s)
	}
	if err != nil {
		s.free()
		return nil, err
	}
	ops.sign(s)
	return s, nil
}

func (ops operators) create(t memetic.Turn) (*solution, error) {
	r, _ := ops.begin(t)
	s, err := r.solve(ops.stage)
	return ops.end(r, s, err)
}

// combine's child is no worse than the better parent.
func (ops operators) combine(t memetic.Turn, better, other *solution) (*solution, error) {
	r, _ := ops.begin(t)
	child, err := r.offspring(ops.stage, better, other.Labels)
	if child, err = ops.end(r, child, err); err == nil && better.better(child) {
		child.free()
		return r.clone(better), nil
	}
	return child, err
}

// The shares of the first two kinds of mutation.
const regroupPercent, freshPercent = 60, 25

// mutate solves groups of blocks afresh, or runs a cycle that also keeps to the blocks
// of a fresh solution, or to none.
func (ops operators) mutate(t memetic.Turn, parent *solution) (s *solution, err error) {
	r, random := ops.begin(t)
	switch size, lot := 2+random.Below(min(r.K, maxGroup)), random.Below(100); {
	case lot < regroupPercent && size < r.K:
		s = r.clone(parent)
		if err = r.regroup(ops.stage, s, size); err == nil {
			err = r.refine(ops.stage, s)
		}
	case lot < regroupPercent+freshPercent:
		var fresh *solution
		if fresh, err = r.solve(ops.stage); err == nil {
			s, err = r.offspring(ops.stage, parent, fresh.Labels)
		}
		fresh.free()
	default:
		s, err = r.offspring(ops.stage, parent, diskgraph.Labels{})
	}
	return ops.end(r, s, err)
}

// signatureArcs is the most arcs by which solutions are compared.
const signatureArcs = 1 << 17

func (ops operators) sign(s *solution) {
	arcs := int64(len(ops.graph.Targets))
	step := arcs/signatureArcs + 1
	signature := bitset.Set(extmem.Make[uint64](s.arena, bitset.Words(int(arcs/step)+1)))
	for v := range s.border().All {
		for at := (ops.graph.Offsets[v] + step - 1) / step; at*step < ops.graph.Offsets[v+1]; at++ {
			if s.Labels.At(ops.graph.Targets[at*step]) != s.Labels.At(v) {
				signature.Add(uint32(at))
			}
		}
	}
	s.signature = signature
}

// distance counts the arcs of the sample that only one of two solutions cuts.
func distance(a, b *solution) (count int64) {
	for i, word := range a.signature {
		count += int64(bits.OnesCount64(word ^ b.signature[i]))
	}
	return count
}
