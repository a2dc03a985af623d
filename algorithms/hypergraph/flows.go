package hypergraph

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/flow"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A flowRefiner refines pairs of blocks by flows (Heuer, Sanders and Schlag, 2019). A net of the region
// around their border becomes an arc between two joints, through which its pins are connected.
// It only reads the partition, so that threads can work on pairs that share no block.
type flowRefiner struct {
	*parts
	random   hashing.Stream
	balancer *flow.Balancer
	region   []uint32
	hops     []int32
	nodes    []uint32 // of each vertex, from 1
	seen     []uint32 // the last stamp of each net
	stamp    uint32
	inner    []uint32
	read     int64 // pins
}

// A blockPair has the nets that two blocks share, and the moves that a flow has found with some work.
type blockPair struct {
	blocks [2]uint32
	nets   []uint32
	seed   uint64
	moves  []move
	work   int64
}

func (p *blockPair) mask() uint64 { return 1<<p.blocks[0] | 1<<p.blocks[1] }

// A region has no more pins than regionPins on each side.
const regionPins = 1 << 18

// A region takes the share reach of a block beyond what the other has room for, up to mostHops from the border.
const reach, mostHops = 0.3, 2

// refineByFlows runs a round over the pairs that share many nets, and more while those gain.
func (r *refiner) refineByFlows(ctx context.Context, rounds int) {
	threads := r.solver.threadGroup(r.size(), flowBytes*min(r.size(), 4*regionPins)+4*int64(r.len()+len(r.costs)))
	refiners := make([]*flowRefiner, threads.size())
	limit := r.work + int64(rounds)*flowPasses*r.size()
	for active := uint64(math.MaxUint64); rounds > 0 && active != 0; rounds-- {
		pairs := slices.DeleteFunc(r.blockPairs(), func(p *blockPair) bool { return p.mask()&active == 0 })
		active = 0
		for len(pairs) > 0 && r.work < limit && !r.solver.hurried() {
			var wave []*blockPair
			wave, pairs = takeMatching(pairs)
			threads.each(len(wave), func(worker, i int) {
				if refiners[worker] == nil {
					refiners[worker] = &flowRefiner{parts: r.parts, balancer: flow.NewBalancer(ctx, r.scratch)}
					refiners[worker].nodes = extmem.Make[uint32](r.scratch, r.len())
					refiners[worker].seen = extmem.Make[uint32](r.scratch, len(r.costs))
				}
				refiners[worker].solve(wave[i])
			})
			// What a move within a pair gains does not depend on how other blocks trade.
			for _, p := range wave {
				before := r.cost
				r.work += p.work
				for _, m := range p.moves {
					r.shift(m.vertex, m.to)
				}
				if r.cost < before {
					active |= p.mask()
				}
			}
		}
	}
}

// flowBytes is about the memory of a network for each pin.
const flowBytes = 64

// blockPairs returns the pairs that share the most nets, those first.
func (r *refiner) blockPairs() (pairs []*blockPair) {
	shared := make([][]uint32, r.k*r.k)
	for e, span := range r.spans {
		for ; bits.OnesCount64(span) <= sharingBlocks && span != 0; span &= span - 1 {
			for rest := span & (span - 1); rest != 0; rest &= rest - 1 {
				pair := &shared[bits.TrailingZeros64(span)*r.k+bits.TrailingZeros64(rest)]
				*pair = append(*pair, uint32(e))
			}
		}
	}
	for i, nets := range shared {
		if nets != nil {
			pairs = append(pairs, &blockPair{blocks: [2]uint32{uint32(i / r.k), uint32(i % r.k)}, nets: nets, seed: r.random.Next()})
		}
	}
	slices.SortStableFunc(pairs, func(p, q *blockPair) int { return len(q.nets) - len(p.nets) })
	return pairs[:min(len(pairs), pairsPerBlock*r.k)]
}

// takeMatching returns the first pairs that share no block, and the others.
func takeMatching(pairs []*blockPair) (matching, rest []*blockPair) {
	taken := uint64(0)
	for _, p := range pairs {
		if p.mask()&taken == 0 {
			taken |= p.mask()
			matching = append(matching, p)
		} else {
			rest = append(rest, p)
		}
	}
	return matching, rest
}

// A net in more than sharingBlocks starts no region. A round takes pairsPerBlock pairs for each
// block, and may read the hypergraph flowPasses times.
const sharingBlocks, pairsPerBlock, flowPasses = 6, 2, 400

// collect adds the vertices of a block that are nearest to some nets, up to a weight, and returns theirs.
func (f *flowRefiner) collect(nets []uint32, block uint32, most int64) (weight int64) {
	pins, first := 0, len(f.region)
	f.stamp++
	add := func(e uint32, hops int32) {
		if f.seen[e] == f.stamp || len(f.pinsOf(e)) > ignoredPins {
			return
		}
		f.seen[e] = f.stamp
		for _, v := range f.pinsOf(e) {
			if f.labels[v] == block && f.nodes[v] == 0 && weight+f.weights[v] <= most && pins < regionPins && f.free(v) {
				f.region = append(f.region, v)
				f.hops = append(f.hops, hops)
				f.nodes[v] = uint32(len(f.region))
				weight += f.weights[v]
				pins += len(f.netsOf(v))
			}
		}
	}
	for _, e := range nets {
		add(e, 1)
	}
	for at := first; at < len(f.region) && weight < most && f.hops[at] <= mostHops; at++ {
		for _, e := range f.netsOf(f.region[at]) {
			add(e, f.hops[at]+1)
		}
	}
	return weight
}

func (f *flowRefiner) solve(p *blockPair) {
	const rankNoise = 10
	blocks, nets := p.blocks, p.nets
	f.random = hashing.Stream(p.seed)
	f.read = 0
	var outside, limits [2]int64
	f.region, f.hops = f.region[:0], f.hops[:0]
	hashing.Shuffle(&f.random, nets)
	for side, b := range blocks {
		other := blocks[1-side]
		most := min(0.9*float64(f.loads[b]), float64(reach*float64(f.loads[b]))+float64(f.limits[other]-f.loads[other]))
		outside[side] = f.loads[b] - f.collect(nets, b, int64(most))
		limits[side] = max(f.limits[b], f.loads[b])
	}
	f.balancer.Reset()
	for i, v := range f.region {
		rank := f.hops[i]<<rankNoise | int32(f.random.Below(1<<rankNoise))
		if f.labels[v] == blocks[1] {
			rank = -rank
		}
		f.balancer.Node(f.weights[v], rank)
	}
	before := f.connect(blocks)
	after, room := f.balancer.Cut(before, outside, limits)
	better := room >= 0 && (after < before || room > min(limits[0]-f.loads[blocks[0]], limits[1]-f.loads[blocks[1]]))
	better = better && f.keepsEach(blocks)
	for i, v := range f.region {
		f.nodes[v] = 0
		if better && f.labels[v] != blocks[f.balancer.Side(uint32(i))] {
			p.moves = append(p.moves, move{v, blocks[f.balancer.Side(uint32(i))]})
		}
	}
	p.work = f.read + f.balancer.Work()
}

// keepsEach reports whether the cut that was found keeps each of several weights. The flow knows only their blend.
func (f *flowRefiner) keepsEach(blocks [2]uint32) bool {
	if f.several.Width == 0 {
		return true
	}
	changes := weightTable{f.several.Width, make([]int64, 2*f.several.Width)}
	for i, v := range f.region {
		if side := uint32(f.balancer.Side(uint32(i))); f.labels[v] != blocks[side] {
			addRow(changes.row(side), f.several.row(v), 1)
			addRow(changes.row(1-side), f.several.row(v), -1)
		}
	}
	return f.admitsEach(changes.row(0), blocks[0]) && f.admitsEach(changes.row(1), blocks[1])
}

// connect adds the nets of the region, and returns the cost of those that the blocks cut now.
func (f *flowRefiner) connect(blocks [2]uint32) (cut int64) {
	both, b := uint64(1)<<blocks[0]|1<<blocks[1], f.balancer
	f.stamp++
	for _, v := range f.region {
		for _, e := range f.netsOf(v) {
			if f.seen[e] == f.stamp || f.cutNets && f.spans[e]&^both != 0 {
				continue
			}
			f.seen[e] = f.stamp
			f.inner = f.inner[:0]
			f.read += int64(len(f.pinsOf(e)))
			var outer [2]bool
			for _, u := range f.pinsOf(e) {
				if f.nodes[u] > 0 {
					f.inner = append(f.inner, f.nodes[u]-1)
				} else {
					outer[0] = outer[0] || f.labels[u] == blocks[0]
					outer[1] = outer[1] || f.labels[u] == blocks[1]
				}
			}
			if outer[0] && outer[1] {
				continue
			}
			if f.spans[e]&both == both {
				cut += int64(f.costs[e])
			}
			addNet(b, f.inner, int64(f.costs[e]), outer)
		}
	}
	return cut
}

// addNet adds one with some nodes, which may have pins in the source or in the sink.
func addNet(b *flow.Balancer, nodes []uint32, cost int64, outer [2]bool) {
	side := slices.Index(outer[:], true)
	switch {
	case side >= 0 && len(nodes) == 1:
		b.Tie(nodes[0], side, cost)
	case side >= 0:
		joint := b.Joint()
		b.Tie(joint, side, cost)
		for _, v := range nodes {
			b.Arc(joint, v, cost*int64(1-side), cost*int64(side))
		}
	case len(nodes) == 2:
		b.Arc(nodes[0], nodes[1], cost, cost)
	case len(nodes) > 2:
		in, out := b.Joint(), b.Joint()
		b.Arc(in, out, cost, 0)
		for _, v := range nodes {
			b.Arc(v, in, cost, 0)
			b.Arc(out, v, cost, 0)
		}
	}
}
