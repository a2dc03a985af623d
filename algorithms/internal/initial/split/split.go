// Package split bisects the blocks of a level again and again, which is how deep multilevel
// partitioning gets from two blocks to k.
package split

import (
	"context"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/initial/bisect"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// Options say how to split.
type Options struct {
	*balance.Bounds
	// Times is how often each block is bisected over.
	Times     int
	Bisection bisect.Effort
	// Slack is a share by which a bisection may always be off.
	Slack float64
	Seed  uint64
}

// A division bisects the blocks of one level, each some times over.
type division struct {
	Options
	ctx context.Context
	ws  *extmem.Workspace
	// The old block b is to become the oldParts[b] blocks from finals[b] on in the end,
	// and now becomes the new blocks from firsts[b] on.
	finals   []int
	oldParts []int
	firsts   []uint32
	parts    []int
}

// halves returns how a block's parts are shared between its halves.
func halves(parts int) [2]int { return [2]int{(parts + 1) / 2, parts / 2} }

// pieces returns how many blocks one of the given parts becomes.
func pieces(parts, times int) int { return min(parts, 1<<min(times, 32)) }

func appendParts(out []int, parts, times int) []int {
	if times == 0 || parts == 1 {
		return append(out, parts)
	}
	h := halves(parts)
	return appendParts(appendParts(out, h[0], times-1), h[1], times-1)
}

// Blocks replaces the labels of a graph by those of the new blocks. The old blocks are to become
// so many parts each in the end, and it returns the same of the new ones.
func Blocks(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels, parts []int, o Options) ([]int, error) {
	d := &division{Options: o, ctx: ctx, ws: ws, oldParts: parts}
	final := 0
	for _, p := range parts {
		d.firsts = append(d.firsts, uint32(len(d.parts)))
		d.parts = appendParts(d.parts, p, o.Times)
		d.finals = append(d.finals, final)
		final += p
	}
	if csr := g.RandomAccess(); csr != nil {
		return d.parts, d.divide(csr, labels, 0, len(parts))
	}
	return d.parts, d.divideInBatches(g, labels)
}

// divide replaces labels, which count from the old block first, by the new blocks.
func (d *division) divide(g *diskgraph.CSR, labels diskgraph.Labels, first, blocks int) error {
	a := d.ws.NewArena()
	defer a.Free()
	old := labels.Clone(a)
	members, starts := semiext.Members(a, old, blocks)
	places := extmem.Make[uint32](a, len(members))
	largest := 0
	for b := range blocks {
		arcs := 0
		for place, v := range members[starts[b]:starts[b+1]] {
			places[v] = uint32(place)
			arcs += g.Degree(v) + 8
		}
		largest = max(largest, arcs)
	}
	ws := d.ws.Affording(bisectionArcBytes * int64(largest))
	bisectors := make([]*bisect.Bisector, ws.Workers())
	return ws.For(d.ctx, blocks, func(worker, b int) error {
		if bisectors[worker] == nil {
			bisectors[worker] = bisect.New(d.ws, a)
		}
		vertices := members[starts[b]:starts[b+1]]
		return d.bisectAll(bisectors[worker], piece{nil, vertices, d.firsts[first+b], d.finals[first+b], d.oldParts[first+b], d.Times}, labels, func() *diskgraph.CSR {
			return semiext.Induce(d.ws, g, vertices, places, old)
		})
	})
}

// bisectionArcBytes is the memory that the bisections of a block take for each arc.
const bisectionArcBytes = 48

// A piece is a subgraph that is to be bisected some times over.
type piece struct {
	*diskgraph.CSR
	vertices     []uint32 // of the level
	first        uint32   // of its new blocks
	final        int      // the first of the blocks that it becomes in the end
	parts, times int
}

// bisectAll calls induce for the piece's graph only if it is to be bisected.
func (d *division) bisectAll(b *bisect.Bisector, p piece, labels diskgraph.Labels, induce func() *diskgraph.CSR) error {
	if p.times == 0 || p.parts == 1 {
		for _, v := range p.vertices {
			labels.Set(v, p.first)
		}
		return nil
	}
	a := d.ws.NewArena()
	defer a.Free()
	p.CSR = induce()
	defer p.Close()
	sides := extmem.Make[uint32](a, p.Len())
	seed := hashing.At(d.Seed, uint64(p.first)<<8|uint64(p.times))
	if err := b.Bisect(d.ctx, p.CSR, d.goal(p), d.Bisection, seed, sides); err != nil {
		return err
	}
	members, starts, places := semiext.Places(a, diskgraph.LabelsOf(sides), 2)
	first, final := p.first, p.final
	for side, parts := range halves(p.parts) {
		own := members[starts[side]:starts[side+1]]
		vertices := extmem.Make[uint32](a, len(own))
		for i, v := range own {
			vertices[i] = p.vertices[v]
		}
		if err := d.bisectAll(b, piece{nil, vertices, first, final, parts, p.times - 1}, labels, func() *diskgraph.CSR {
			return semiext.Induce(d.ws, p.CSR, own, places, diskgraph.LabelsOf(sides))
		}); err != nil {
			return err
		}
		first += uint32(pieces(parts, p.times-1))
		final += parts
	}
	return nil
}

const (
	// A bisection takes all that its blocks have to spare, divided by 1 plus thrift for
	// each later one. Taking more cuts less at the top, and leaves more to rebalance.
	thrift = 0.3
	// minSpare is the share that a bisection may always be off by.
	minSpare = 0.005
)

// goal shares each weight of a piece as its final blocks do.
func (d *division) goal(p piece) (goal bisect.Goal) {
	totals, _ := balance.TotalsOf(p.CSR) // a graph in memory cannot fail
	several := &bisect.Several{Scales: d.Scales}
	for c, total := range totals {
		target, limits := d.share(p, c, total)
		if c == 0 {
			goal.Target, goal.Limits = target, limits
		}
		for side, ideal := range [2]int64{target, total - target} {
			if d.Scales != nil {
				several.Targets[side] = append(several.Targets[side], ideal)
				several.Limits[side] = append(several.Limits[side], limits[side])
				goal.Several = several
			}
		}
	}
	return goal
}

// share returns the ideal of side 0 and the limits for one weight. What the final blocks
// have to spare is shared with the bisections that are left.
func (d *division) share(p piece, c int, total int64) (target int64, limits [2]int64) {
	parts := halves(p.parts)
	spans := [2]balance.Span{d.Span(p.final, parts[0], c), d.Span(p.final+parts[0], parts[1], c)}
	later := 1 + float64(thrift*float64(bits.Len(uint(p.parts-1))-1))
	first := float64(parts[0]) / float64(p.parts)
	if !d.Uniform && spans[0].Target > 0 {
		first = spans[0].Target / (spans[0].Target + spans[1].Target)
	}
	ideals := [2]float64{first * float64(total), (1 - first) * float64(total)}
	for side, ideal := range ideals {
		spare := min(float64(spans[side].Limit)-ideal, ideals[1-side]-float64(spans[1-side].Floor))
		limits[side] = int64(min(float64(total), ideal+max(spare, max(minSpare, d.Slack)*ideal)/later))
	}
	target = min(total, int64(ideals[0]))
	return target, [2]int64{max(limits[0], target), max(limits[1], total-target)}
}
