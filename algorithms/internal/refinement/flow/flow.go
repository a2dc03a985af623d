package flow

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/quotient"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// Options say how far and how long to search.
type Options struct {
	Seed   uint64
	Rounds int
	// A region takes the share Reach of a block's weight, beyond what the other block
	// has room for, and no vertex more than Hops from it.
	Reach float64
	Hops  int
	// Work bounds the arcs that all searches read.
	Work int64
	// The search ends once a round lowers the cut by less than this share.
	Tolerance float64
}

// A refiner is what the cutters share. They only read it.
type refiner struct {
	*semiext.Partition
	Options
	graph         *diskgraph.CSR
	vertexWeights semiext.VertexWeights
	fronts        *quotient.Graph
}

// An outcome is the vertices that should change between the blocks of a front.
type outcome struct {
	front int
	moves []uint32
	work  int64
}

func cutterBytes(info diskgraph.Info) int64 {
	return 4*int64(info.Vertices) + costBytes*min(2*maxSideCost, info.Arcs+int64(info.Vertices))
}

// Bytes returns the least memory that Refine needs.
func Bytes(info diskgraph.Info, p *semiext.Partition) int64 {
	return cutterBytes(info) + quotient.Bytes(info, p)
}

// Refine lowers the cut of a partition whose Cut is set, and adds no overload.
func Refine(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, p *semiext.Partition, o Options) error {
	a, fronts := ws.NewArena(), ws.NewArena()
	defer a.Free()
	defer fronts.Free()
	r := &refiner{Partition: p, Options: o, graph: g, vertexWeights: semiext.WeightsOf(g)}
	ws = ws.Affording(Bytes(g.Info(), p)).Limited(p.Blocks() / 2)
	cutters := make([]cutter, ws.Workers())
	for i := range cutters {
		cutters[i] = cutter{refiner: r, arena: a, nodes: extmem.Make[uint32](a, g.Len())}
	}
	// A pair is worth a search if one of its blocks improved in this round or the last.
	improved := extmem.Make[int32](a, p.Blocks())
	for round := 0; round < o.Rounds && r.Work > 0; round++ {
		fronts.Free()
		r.fronts = quotient.New(fronts, g, p)
		random := hashing.Stream(hashing.At(o.Seed, uint64(round)))
		before := p.Cut
		var pending []uint32
		for front, to := range r.fronts.To {
			if from := r.fronts.From[front]; from < to && int(max(improved[from], improved[to])) >= round {
				pending = extmem.Append(fronts, pending, uint32(front))
			}
		}
		hashing.Shuffle(&random, pending)
		busy := extmem.Make[int32](fronts, p.Blocks())
		for number := int32(1); len(pending) > 0 && r.Work > 0; number++ {
			var wave []outcome
			wave, pending = r.nextWave(pending, busy, number)
			seed := random.Next()
			err := ws.For(ctx, len(wave), func(worker, i int) error {
				cutters[worker].random = hashing.Stream(hashing.At(seed, uint64(i)))
				cutters[worker].solve(&wave[i])
				return nil
			})
			if err != nil {
				return err
			}
			for _, out := range wave {
				if r.commit(out) {
					improved[r.fronts.From[out.front]] = int32(round + 1)
					improved[r.fronts.To[out.front]] = int32(round + 1)
				}
			}
		}
		if float64(before-p.Cut) <= o.Tolerance*float64(before) {
			break
		}
	}
	return nil
}

// nextWave takes fronts that share no block, and marks their blocks in busy with a number.
func (r *refiner) nextWave(pending []uint32, busy []int32, number int32) (wave []outcome, rest []uint32) {
	r.Work -= int64(len(pending))
	rest = slices.DeleteFunc(pending, func(front uint32) bool {
		from, to := r.fronts.From[front], r.fronts.To[front]
		if busy[from] == number || busy[to] == number {
			return false
		}
		busy[from] = number
		busy[to] = number
		wave = append(wave, outcome{front: int(front)})
		return true
	})
	return wave, rest
}

// commit makes the moves unless they add overload, and reports whether the cut fell.
func (r *refiner) commit(out outcome) bool {
	r.Work -= out.work
	from := r.fronts.From[out.front]
	to := r.fronts.To[out.front]
	cut := r.Cut
	strain := func() float64 {
		weights := r.vertexWeights.Of(0)
		return r.Strain(from, weights, 0) + r.Strain(to, weights, 0)
	}
	flip := func() {
		for _, v := range out.moves {
			quotient.Move(r.graph, r.Partition, v, from+to-r.Labels.At(v))
		}
	}
	before := strain()
	flip()
	if strain() > before {
		flip()
	}
	return r.Cut < cut
}

const (
	// maxReach is the most of a block's weight in a region, so that a terminal remains.
	maxReach = 0.9
	// pairScans bounds the work on one pair, in scans of its network.
	pairScans = 200
)

func (c *cutter) solve(out *outcome) {
	blocks := [2]uint32{c.fronts.From[out.front], c.fronts.To[out.front]}
	width := c.Width()
	at := [2]int{int(blocks[0]) * width, int(blocks[1]) * width}
	loads := [2]int64{c.Weights[at[0]], c.Weights[at[1]]}
	c.total = loads[0] + loads[1]
	c.vertices = c.vertices[:0]
	c.ranks = c.ranks[:0]
	for side := range 2 {
		c.limits[side] = c.Limits[at[side]]
		if c.Floors != nil {
			c.limits[side] = min(c.limits[side], c.total-c.Floors[at[1-side]])
		}
		c.limits[side] = max(c.limits[side], loads[side])
	}
	for side, front := range [2]int{out.front, c.fronts.Opposite(out.front)} {
		vertices, _ := c.fronts.Front(front)
		most := min(maxReach*float64(loads[side]), float64(c.Reach*float64(loads[side]))+float64(c.limits[1-side]-loads[1-side]))
		c.sides[side] = loads[side] - c.collect(vertices, blocks[side], int32(1-2*side), int64(most))
	}
	cut := c.build(blocks)
	side, nodes, room := c.cut(cut, pairScans*c.work)
	for _, v := range c.vertices {
		c.nodes[v] = 0
	}
	out.work = c.work
	if room < 0 || c.flow == cut && room < min(c.limits[0]-loads[0], c.limits[1]-loads[1]) {
		return
	}
	clear(c.flags)
	for _, node := range nodes {
		c.flags[node] = isTied
	}
	for node, v := range c.vertices {
		if (c.flags[node] == isTied) != (c.Labels.At(v) == blocks[side]) {
			out.moves = append(out.moves, v)
		}
	}
}
