package edgepart

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// A placer gives each edge a block in one scan, from a partition of the vertices (after Mayer, Orujzade
// and Jacobsen, 2022). An edge within a block stays there, as long as that has room.
type placer struct {
	*Result
	homes diskgraph.Labels
	// logDegrees has about four times the logarithm of each degree.
	logDegrees []uint8
	// seen has a bit for each vertex and each block modulo 64 where it has a replica, unless it is nil.
	seen []uint64
	// promised counts the inner edges that each block has yet to get.
	promised []int64
	// left counts the edges to come, and empty the blocks without any.
	left, empty int64
	// open is the block that takes what fits nowhere else. The blocks before firstEmpty have edges.
	open, firstEmpty uint32
}

func (d *driver) place() error {
	a := d.ws.NewArena()
	defer a.Free()
	o := d.plain()
	info := d.graph.Info()
	p := &placer{Result: d.Result, promised: make([]int64, d.K), left: info.Edges(), empty: int64(d.K)}
	o.K = min(d.K, info.Vertices)
	o.Preset = algorithms.Fast
	o.Balance = partition.Edges
	o.BestEffort = true
	o.Imbalance = max(algorithms.DefaultImbalance, d.Imbalance, float64(info.MaxDegree)*float64(o.K)/float64(info.Arcs))
	err := d.partition(o, false, func(runs diskgraph.LabelRuns) (err error) {
		p.homes, err = runs.Load(d.ws, a, info.Vertices, d.K)
		return err
	})
	if err = cmp.Or(err, d.ws.Require(int64(info.Vertices), "placing the edges")); err != nil {
		return err
	}
	progress.From(d.ctx).Begin("place", "", 2*info.Arcs, progress.Arcs)
	p.logDegrees = extmem.Make[uint8](a, info.Vertices)
	if d.ws.Require(9*int64(info.Vertices), "") == nil {
		p.seen = extmem.Make[uint64](a, info.Vertices)
	}
	if err := p.countInner(d.ctx); err != nil {
		return err
	}
	var homes []uint32
	return eachEdge(d.ctx, d.ws, d.graph, func(edges [][2]uint32) error {
		homes = slices.Grow(homes[:0], 2*len(edges))[:2*len(edges)]
		p.homes.Gather(homes, extmem.Words(edges))
		for i, e := range edges {
			p.take(e, homes[2*i], homes[2*i+1])
		}
		return nil
	})
}

// countInner sets logDegrees and promised.
func (p *placer) countInner(ctx context.Context) error {
	s := diskgraph.NewScanner(ctx, p.ws, p.graph)
	sums := make([]struct {
		inner  []int64
		degree int
		_      [64]byte
	}, p.ws.Workers())
	defer s.Close()
	err := s.Each(nil, func(worker int, c *diskgraph.Chunk) {
		w := &sums[worker]
		if w.inner == nil {
			w.inner = make([]int64, len(p.promised))
		}
		for v := c.First; v < c.End(); v++ {
			targets, _ := c.Arcs(v)
			home, inner := p.homes.At(v), int64(0)
			for _, t := range targets {
				if t > v && p.homes.At(t) == home {
					inner++
				}
			}
			w.inner[home] += inner
			w.degree += len(targets)
			if !c.More {
				p.logDegrees[v] = uint8((math.Float32bits(float32(w.degree+1)) - math.Float32bits(1)) >> 21)
				w.degree = 0
			}
		}
	})
	for _, w := range sums {
		for block, inner := range w.inner {
			p.promised[block] += inner
		}
	}
	return err
}

// take gives the next edge a block, given the homes of its ends.
func (p *placer) take(e [2]uint32, first, second uint32) {
	block := first
	if first == second {
		p.promised[first]--
	}
	p.left--
	if p.left < p.empty {
		for p.Edges[p.firstEmpty] > 0 {
			p.firstEmpty++
		}
		block = p.firstEmpty
	} else if first != second || p.Edges[first] == p.Limit {
		block = p.choose(e, first, second)
	}
	if p.Edges[block] == 0 {
		p.empty--
	}
	p.assign(block)
	if first != second || block != first {
		for i := 0; p.seen != nil && i < 2; i++ {
			p.seen[e[i]] |= 1 << (block % 64)
		}
	}
}

// choose prefers a block that has both ends. Otherwise it copies the end with the higher degree, whose
// replica more edges will share.
func (p *placer) choose(e [2]uint32, first, second uint32) uint32 {
	if p.logDegrees[e[0]] > p.logDegrees[e[1]] {
		e, first, second = [2]uint32{e[1], e[0]}, second, first
	}
	low := uint64(1) << (first % 64)
	high := uint64(1) << (second % 64)
	if p.seen != nil {
		low |= p.seen[e[0]]
		high |= p.seen[e[1]]
	}
	roomy := func(block uint32) bool { return p.Edges[block]+p.promised[block] < p.Limit }
	for _, among := range [...]uint64{low & high, low, high} {
		for _, home := range [...]uint32{first, second} {
			if among>>(home%64)&1 != 0 && roomy(home) {
				return home
			}
		}
		for ; among != 0 && len(p.Edges) <= 64; among &= among - 1 {
			if block := uint32(bits.TrailingZeros64(among)); roomy(block) {
				return block
			}
		}
	}
	// Some block has room beyond its promises, or else the edges would outnumber the limits.
	for !roomy(p.open) {
		p.open = (p.open + 1) % uint32(len(p.Edges))
	}
	return p.open
}
