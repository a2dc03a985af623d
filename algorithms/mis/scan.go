package mis

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// The states of a vertex of a graph that is only scanned.
const (
	excluded uint8 = iota
	included
	undecided
	// leaving is excluded, but its neighbours have yet to hear.
	leaving
	// reserved is excluded, and waits for a partner in a swap.
	reserved
)

// A scan works on a graph that may be on disk, with a few bytes for each vertex (after Liu, Lu,
// Yang, Xiao and Wei, 2015).
type scan struct {
	*worklist.Sweeper
	states  []uint8
	weights []int64 // nil if each is 1
	// degrees count the undecided neighbours, and around, if there are weights, weighs them.
	degrees []uint32
	around  []int64
	// vertices and arcs are those that are undecided.
	vertices int
	arcs     int64
	// barred, if set, has the vertices that no swap may take.
	barred bitset.Set
}

// scanBytes returns the memory of a scan.
func scanBytes(info diskgraph.Info) int64 {
	return int64(info.Vertices) * int64(7+16*min(1, info.Constraints))
}

func newScan(ctx context.Context, a *extmem.Arena, g diskgraph.Graph, states []uint8) (*scan, error) {
	weights, err := diskgraph.FirstValues(a, g, diskgraph.VertexWeights)
	if err != nil {
		return nil, err
	}
	return &scan{Sweeper: worklist.New(ctx, a, g), states: states, weights: weights, degrees: extmem.Make[uint32](a, len(states))}, nil
}

// count sets the degrees. At first, when all are undecided, it need not look at the neighbours.
func (s *scan) count(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, first bool) error {
	if s.weights != nil && s.around == nil {
		s.around = extmem.Make[int64](a, len(s.states))
	}
	clear(s.degrees)
	clear(s.around)
	scanner := diskgraph.NewScanner(ctx, ws, g)
	defer scanner.Close()
	err := scanner.Each(nil, func(_ int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			targets, _ := c.Arcs(v)
			if first && s.weights == nil {
				s.degrees[v] += uint32(len(targets))
				continue
			}
			if s.states[v] != undecided {
				continue
			}
			degree := uint32(0)
			for _, t := range targets {
				degree += uint32(s.states[t] / undecided)
				if s.weights != nil && s.states[t] == undecided {
					s.around[v] += s.weights[t]
				}
			}
			s.degrees[v] += degree
		}
	})
	s.tally()
	return err
}

func (s *scan) tally() {
	s.vertices, s.arcs = 0, 0
	for v, state := range s.states {
		if state == undecided {
			s.vertices++
			s.arcs += int64(s.degrees[v])
		}
	}
}

// pressure is how many times its neighbours outweigh a vertex. Up to 1, a best set has it.
func (s *scan) pressure(v uint32) float64 {
	if s.weights == nil {
		return float64(s.degrees[v])
	}
	if s.around[v] <= s.weights[v] {
		return 0
	}
	return max(1+1e-9, float64(s.around[v])/float64(s.weights[v]))
}

// reduce takes each vertex that outweighs its neighbours, such as one of degree 0 or 1, until there is none.
func (s *scan) reduce() error {
	for v, state := range s.states {
		if state == undecided && s.pressure(uint32(v)) <= 1 {
			s.Wake(uint32(v))
		}
	}
	defer s.tally()
	return s.Drain(func(v uint32) {
		switch s.states[v] {
		case undecided:
			s.states[v] = included
			for t := range s.Neighbours(v) {
				if s.states[t] == undecided {
					s.states[t] = leaving
					s.Wake(t)
				}
			}
		case leaving:
			s.states[v] = excluded
			for t := range s.Neighbours(v) {
				s.degrees[t]--
				if s.weights != nil {
					s.around[t] -= s.weights[v]
				}
				if s.states[t] == undecided && s.pressure(t) <= 1 {
					s.Wake(t)
				}
			}
		}
	})
}

// A greedy pass offers a place to about one in greedyShare of the undecided.
const greedyShare, greedySample = 12, 1 << 12

// takeEasiest takes, in one pass, the vertices under the least pressure.
func (s *scan) takeEasiest(seed uint64) error {
	key := func(v uint32) float64 { return s.pressure(v) * (1 + float64(hashing.At(seed, uint64(v))>>40)/(1<<32)) }
	var sample []float64
	seen, step := 0, s.vertices/greedySample+1
	for v, state := range s.states {
		if state == undecided {
			seen++
			if (seen-1)%step == 0 {
				sample = append(sample, key(uint32(v)))
			}
		}
	}
	slices.Sort(sample)
	limit := sample[len(sample)/greedyShare]
	return s.Each(func(v uint32) {
		if s.states[v] == undecided && key(v) <= limit {
			for t := range s.Neighbours(v) {
				s.states[t] = excluded
			}
			s.states[v] = included
		}
	})
}

// barLoops keeps the vertices with a loop out of all swaps.
func (s *scan) barLoops(a *extmem.Arena, g diskgraph.Graph) error {
	if g.Info().Loops > 0 {
		s.barred = extmem.Make[uint64](a, bitset.Words(len(s.states)))
	}
	return diskgraph.EachLoop(g, func(v uint32, _ int64) error {
		s.barred.Add(v)
		return nil
	})
}

// swap makes a pass that adds each vertex which outweighs its neighbours in the set, or has none there.
// If it pairs, it also makes (1,2)-swaps: the first vertex that has just one neighbour in the set is
// reserved for that, and a later one completes the swap. Reserved vertices are never adjacent.
// It returns the weight gained, and whether any vertex left the set.
func (s *scan) swap(pairs bool) (gain int64, left bool, err error) {
	partners := s.degrees // of a vertex in the set, 1 more than the one reserved for it
	clear(partners)
	err = s.Each(func(v uint32) {
		if s.states[v] == included || s.barred != nil && s.barred.Has(v) {
			return
		}
		weight := diskgraph.WeightAt(s.weights, v)
		mates := 0
		mate := uint32(0)
		against := int64(0)
		for t := range s.Neighbours(v) {
			if s.states[t] == included {
				mates++
				mate = t
				against += diskgraph.WeightAt(s.weights, t)
				if !pairs || mates > 1 && against >= weight {
					return
				}
			}
		}
		if mates == 1 && against >= weight {
			partner, crowded := partners[mate]-1, false
			waiting := partners[mate] > 0 && s.states[partner] == reserved
			for t := range s.Neighbours(v) {
				crowded = crowded || s.states[t] == reserved && (!waiting || t == partner)
			}
			if !waiting && !crowded {
				partners[mate], s.states[v] = v+1, reserved
			}
			if !waiting || crowded || weight+diskgraph.WeightAt(s.weights, partner) <= against {
				return
			}
			s.states[partner] = included
			weight += diskgraph.WeightAt(s.weights, partner)
		}
		for t := range s.Neighbours(v) {
			s.states[t] = excluded
		}
		s.states[v] = included
		gain += weight - against
		left = left || mates > 0
	})
	for v, state := range s.states {
		if state == reserved {
			s.states[v] = excluded
		}
	}
	return gain, left, err
}
