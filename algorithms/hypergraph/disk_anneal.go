package hypergraph

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/cooling"
	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A diskAnnealer lowers the connectivity of a level on disk. It counts the pins of each net in each
// block, so a scan of the vertices' lists knows every gain.
type diskAnnealer struct {
	level
	blockLoads
	*worklist.Sweeper
	k      int
	labels []uint32
	// A count that has reached saturated stays there. spans has the blocks where a net has any pin.
	counts []uint16
	spans  []uint64
	gained int64
}

const (
	saturated = math.MaxUint16
	// The temperature is that for edges which weigh heatShare of the connectivity for each vertex.
	heatShare = 0.5
	// The last coldSweeps make no move that loses.
	coldSweeps = 2
)

// annealsOnDisk reports whether the counts of a level fit.
func (d *driver) annealsOnDisk(l level) bool {
	return d.K <= mostBlocks && int64(2*d.K+9)*int64(l.nets())+5*int64(l.Vertices) <= d.ws.Available()
}

// newDiskAnnealer returns one that must be closed.
func (d *driver) newDiskAnnealer(a *extmem.Arena, l level, labels []uint32) *diskAnnealer {
	s := &diskAnnealer{level: l, blockLoads: newBlockLoads(l.several, d.bounds), Sweeper: worklist.New(d.ctx, a, l.Incidence), k: d.K, labels: labels}
	s.counts = extmem.Make[uint16](a, d.K*l.nets())
	s.spans = extmem.Make[uint64](a, l.nets())
	return s
}

// annealOnDisk keeps its result only if that is no worse. Otherwise it makes only the moves that do not lose.
func (d *driver) annealOnDisk(l level, labels []uint32) error {
	a := d.ws.NewArena()
	defer a.Free()
	s := d.newDiskAnnealer(a, l, labels)
	defer s.Close()
	before := extmem.Clone(a, labels)
	sweeps := algorithms.Pick(d.Preset, 2, 16, 32)
	if d.TimeLimit > 0 { // the search in memory has used it up
		sweeps = 0
	}
	if err := s.run(d, a, sweeps); err != nil || s.gained >= 0 {
		return err
	}
	copy(labels, before)
	return s.run(d, a, 0)
}

// run makes some warm sweeps, and then the cold ones.
func (s *diskAnnealer) run(d *driver, a *extmem.Arena, sweeps int) error {
	cost, err := s.recount(d, a)
	random := hashing.Stream(d.Seed)
	for sweep := 0; sweep < sweeps+coldSweeps && err == nil; sweep++ {
		progress.From(d.ctx).Begin("refine", fmt.Sprint("round ", sweep+1), s.Incidence.Info().Edges(), progress.Arcs)
		temperature := 0.0
		if sweep < sweeps {
			temperature = float64(cooling.ForCuts(sweep, sweeps, heatShare*cost/float64(s.Vertices)))
		}
		for v := range uint32(s.Vertices) {
			if s.fixed == nil || s.fixed[v] == none {
				s.Wake(v)
			}
		}
		err = s.Drain(func(v uint32) { s.visit(v, cooling.Loss(&random, temperature)) })
	}
	return err
}

// recount computes everything from the labels, and returns the connectivity.
func (s *diskAnnealer) recount(d *driver, a *extmem.Arena) (cost float64, err error) {
	s.count(s.VertexWeights, s.labels)
	s.gained = 0
	clear(s.counts)
	clear(s.spans)
	err = s.eachList(d.ctx, d.ws, a, func(_ int, e uint32, pins []uint32, _ bool) {
		for _, v := range pins {
			s.enter(int(e), s.labels[v])
		}
	})
	for e, span := range s.spans {
		cost += float64(float64(diskgraph.WeightAt(s.NetWeights, e)) * float64(max(0, bits.OnesCount64(span)-1)))
	}
	return cost, err
}

func (s *diskAnnealer) enter(e int, block uint32) {
	if count := &s.counts[e*s.k+int(block)]; *count != saturated {
		*count++
	}
	s.spans[e] |= 1 << (block & 63)
}

func (s *diskAnnealer) leave(e int, block uint32) {
	count := &s.counts[e*s.k+int(block)]
	if *count != saturated {
		*count--
	}
	if *count == 0 {
		s.spans[e] &^= 1 << (block & 63)
	}
}

// visit makes the best move of a vertex, if that loses no more than some amount.
func (s *diskAnnealer) visit(v uint32, loss float64) {
	var bonus [mostBlocks]int64
	var penalty int64
	from, weight := s.labels[v], diskgraph.WeightAt(s.VertexWeights, int(v))
	all, near := uint64(1)<<s.k-1, uint64(0)
	for piece := range s.Pieces() {
		nets, _ := s.Arcs(v, piece)
		for _, t := range nets {
			e := int(t) - s.Vertices
			cost, span := diskgraph.WeightAt(s.NetWeights, e), s.spans[e]
			if s.counts[e*s.k+int(from)] > 1 {
				penalty += cost
			}
			near |= span
			// A net in most blocks is a bonus for all, and then taken back from the others.
			if 2*bits.OnesCount64(span) > s.k {
				penalty -= cost
				span ^= all
				cost = -cost
			}
			for ; span != 0; span &= span - 1 {
				bonus[bits.TrailingZeros64(span)&63] += cost
			}
		}
	}
	to := from
	for near &^= 1 << from; near != 0; near &= near - 1 {
		if b := uint32(bits.TrailingZeros64(near)); (to == from || bonus[b] > bonus[to]) && s.admits(v, weight, b) {
			to = b
		}
	}
	if to == from || float64(penalty-bonus[to]) > loss || s.loads[from] <= weight {
		return
	}
	s.gained += bonus[to] - penalty
	s.labels[v] = to
	s.add(v, weight, from, -1)
	s.add(v, weight, to, 1)
	for t := range s.Neighbours(v) {
		s.leave(int(t)-s.Vertices, from)
		s.enter(int(t)-s.Vertices, to)
	}
}
