package mis

import (
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/cooling"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A localSearch changes an independent set of a graph that a reduction has made.
type localSearch struct {
	*diskgraph.CSR
	ctx    context.Context
	arena  *extmem.Arena
	random hashing.Stream
	weight []int64
	in     []uint8
	// loss is what the set loses if a vertex enters and its neighbours leave. For one in the set it is beyond
	// any weight.
	loss  []int64
	total int64
}

// inSet is added to the loss of a vertex in the set.
const inSet = 1 << 62

// newLocalSearch works on a set in place. Its arena must be freed.
func newLocalSearch(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, set []uint8, seed uint64) *localSearch {
	c := &localSearch{CSR: g, ctx: ctx, arena: ws.NewArena(), random: hashing.Stream(seed), weight: weightsOf(g), in: set}
	c.loss = extmem.Make[int64](c.arena, len(set))
	for v, weight := range c.weight {
		c.loss[v] = -weight
	}
	for v := range set {
		if set[v] != 0 {
			set[v] = 0
			c.flip(uint32(v))
		}
	}
	return c
}

func (c *localSearch) list(v uint32) []uint32 { return c.Targets[c.Offsets[v]:c.Offsets[v+1]] }

// flip adds a vertex that has no neighbour in the set, or takes one out.
func (c *localSearch) flip(v uint32) {
	sign, loss := 1-2*int64(c.in[v]), c.loss
	weight := sign * c.weight[v]
	c.in[v] ^= 1
	c.total += weight
	loss[v] += sign * inSet
	for _, t := range c.list(v) {
		loss[t] += weight
	}
}

// force adds a vertex, and takes its neighbours out.
func (c *localSearch) force(v uint32, flip func(uint32)) {
	for _, t := range c.list(v) {
		if c.in[t] != 0 {
			flip(t)
		}
	}
	flip(v)
}

// An iteration is the state of iterated local search (Andrade, Resende and Werneck, 2012).
type iteration struct {
	*localSearch
	// tight counts each vertex's neighbours in the set, and mates is their exclusive or.
	tight, mates []uint32
	pending      queue
	waiting      []uint8
	undoLog      []uint32 // the flips since the last set that was kept
	forced       uint32
	singles      []uint32
	work         int64
}

// iterate climbs to a local optimum. Then it forces a random vertex into the set and climbs again,
// until it has read so many arcs. It takes back what loses weight.
func (c *localSearch) iterate(work int64) {
	n := len(c.in)
	s := &iteration{localSearch: c, tight: extmem.Make[uint32](c.arena, n), mates: extmem.Make[uint32](c.arena, n), waiting: extmem.Make[uint8](c.arena, n), forced: math.MaxUint32}
	s.pending.ring = extmem.Make[uint32](c.arena, n)
	for v := range uint32(n) {
		s.await(v)
		if c.in[v] != 0 {
			s.count(v)
		}
	}
	s.climb()
	for v, steps := 0, 0; s.work < work && n > 0 && (steps%(1<<8) != 0 || !search.Hurried(c.ctx)); v, steps = v+1, steps+1 {
		// Going through the vertices in order stays in the caches.
		v %= n
		if c.in[v] != 0 || c.random.Below(int(s.tight[v]*s.tight[v])+1) > 1 {
			s.work++
			continue
		}
		before := c.total
		s.undoLog, s.forced = s.undoLog[:0], uint32(v)
		c.force(s.forced, s.toggle)
		s.climb()
		if c.total < before {
			for _, u := range slices.Backward(s.undoLog) {
				c.flip(u)
				s.count(u)
			}
		}
	}
}

func (s *iteration) await(v uint32) {
	if s.waiting[v] == 0 {
		s.waiting[v] = 1
		s.pending.push(v)
	}
}

// count tells its neighbours that a vertex has flipped.
func (s *iteration) count(v uint32) {
	change := 2*uint32(s.in[v]) - 1
	for _, t := range s.list(v) {
		s.tight[t] += change
		s.mates[t] ^= v
	}
	s.work += int64(s.Degree(v))
}

func (s *iteration) toggle(v uint32) {
	s.flip(v)
	s.count(v)
	if s.forced != math.MaxUint32 {
		s.undoLog = append(s.undoLog, v)
	}
	if s.in[v] != 0 {
		s.await(v)
		return
	}
	for _, t := range s.list(v) {
		if s.loss[t] < 0 {
			s.await(t)
		} else if s.tight[t] == 1 {
			s.await(s.mates[t])
		}
	}
}

// climb adds the vertices that outweigh their neighbours in the set, and makes (1,2)-swaps.
func (s *iteration) climb() {
	for s.pending.size > 0 {
		v := s.pending.pop()
		s.waiting[v] = 0
		if s.loss[v] < 0 {
			s.force(v, s.toggle)
		} else if s.in[v] != 0 && v != s.forced {
			s.swap(v)
		}
	}
}

// swap replaces a vertex by two that have no other neighbour in the set, if those are heavier.
func (s *iteration) swap(v uint32) {
	const mostTried = 16 // keeps a hub from costing the square of its degree
	s.singles = s.singles[:0]
	s.work += int64(s.Degree(v))
	for _, t := range s.list(v) {
		if s.tight[t] == 1 {
			s.singles = append(s.singles, t)
		}
	}
	for i, first := range s.singles[:min(mostTried, len(s.singles))] {
		list := s.list(first)
		for _, second := range s.singles[i+1:] {
			s.work++
			for len(list) > 0 && list[0] < second {
				list = list[1:]
			}
			if (len(list) == 0 || list[0] != second) && s.weight[first]+s.weight[second] > s.weight[v] {
				s.toggle(v)
				s.toggle(first)
				s.toggle(second)
				return
			}
		}
	}
}

// idle makes a move that loses nothing rarer. If all were made, the set would drift with the sweep.
const idle = 1

// anneal offers each vertex in turn a place in the set, for some sweeps. A loss is accepted with a
// probability that falls with the temperature, which is a share of the typical weight.
func (c *localSearch) anneal(sweeps int, hot, cold float64) {
	members, loss := 0, c.loss
	for _, in := range c.in {
		members += int(in)
	}
	typical := float64(c.total) / float64(max(1, members))
	for sweep := 0; sweep < sweeps && !search.Hurried(c.ctx); sweep++ {
		temperature := float32(typical * cooling.At(sweep, sweeps, hot, cold))
		for lo := 0; lo < len(loss); lo += cooling.Stretch {
			part := loss[lo:min(lo+cooling.Stretch, len(loss))]
			random := cooling.Noise(&c.random, len(part))[:len(part)]
			for i := range part {
				if float32(part[i]) < temperature*(random[i]-idle) || part[i] < 0 {
					c.force(uint32(lo+i), c.flip)
				}
			}
		}
	}
}
