// Package anneal lowers the communication volume of a partition in memory by simulated
// annealing, on one thread. The volume has wide plateaus, on which searches that follow
// the gain stall.
//
// A vertex and its neighbours are its net, which costs the vertex's size for each further
// block that it touches. Each net counts its vertices in each of its blocks, and sums
// those counts up in two masks, so that rating a move reads one word of each net.
package anneal

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// Options say how long and how boldly to anneal.
type Options struct {
	Seed uint64
	// There are Sweeps over the border, or as many as read Work arcs.
	Sweeps int
	Work   int64
	// Temperature, in average sizes, falls to 0 over the sweeps.
	Temperature float64
}

type annealer struct {
	*semiext.Partition
	graph   *diskgraph.CSR
	weights semiext.VertexWeights
	sizes   []int64
	random  hashing.Stream
	saved   int64

	// The blocks of v's net, each with its count, are lengths[v] from starts[v] on.
	starts  []int64
	lengths []uint32
	counts  [][2]uint32
	// masks has the blocks that a net touches, and those that it touches once, each by
	// its last six bits. With more blocks than that, a move is rated again exactly.
	masks [][2]uint64
}

// Bytes returns the memory that Refine needs.
func Bytes(info diskgraph.Info, blocks int) int64 {
	n := int64(info.Vertices)
	return 32*n + 8*min(info.Arcs+n, n*int64(blocks))
}

// lots is the number of equally likely losses that a move may be allowed.
const lots = 1 << 10

// Refine takes no block out of its bounds, and never raises the volume.
func Refine(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, p *semiext.Partition, o Options) error {
	a := ws.NewArena()
	defer a.Free()
	s := &annealer{Partition: p, graph: g, weights: semiext.WeightsOf(g), sizes: g.Column(diskgraph.VertexSizes), random: hashing.Stream(o.Seed)}
	borderArcs, borderSize := s.count(a)
	labels := p.Labels.Clone(a)
	weights := slices.Clone(p.Weights)
	sweeps := int(min(int64(o.Sweeps), o.Work/(borderArcs+int64(g.Len())/64+1)+1))
	var losses [lots]int64
	for sweep := range sweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		heat := o.Temperature * borderSize * float64(sweeps-1-sweep) / float64(sweeps)
		for i := range losses {
			losses[i] = int64(-heat * portable.Log((float64(i)+0.5)/lots))
		}
		s.sweep(&losses)
	}
	if s.saved < 0 {
		p.Labels.CopyFrom(labels)
		copy(p.Weights, weights)
	}
	return p.Survey(ctx, ws, g)
}

// count fills the nets and the border. It returns the border's arcs and average size.
func (s *annealer) count(a *extmem.Arena) (arcs int64, size float64) {
	n, border := s.graph.Len(), bitset.Set(s.Border)
	s.starts = extmem.Make[int64](a, n+1)
	s.lengths = extmem.Make[uint32](a, n)
	s.masks = extmem.Make[[2]uint64](a, n)
	for v := range n {
		s.starts[v+1] = s.starts[v] + int64(min(s.graph.Degree(uint32(v))+1, s.Blocks()))
	}
	s.counts = extmem.Make[[2]uint32](a, int(s.starts[n]))
	clear(border)
	for v := range uint32(n) {
		targets, _ := s.graph.Arcs(v)
		s.enter(v, s.Labels.At(v))
		for _, t := range targets {
			s.enter(v, s.Labels.At(t))
		}
		s.summarize(v)
		if s.lengths[v] > 1 {
			border.Add(v)
			arcs += int64(len(targets)) + 1
			size += float64(diskgraph.WeightAt(s.sizes, v))
		}
	}
	return arcs, size / float64(max(1, border.Count()))
}

func (s *annealer) net(v uint32) [][2]uint32 { return s.counts[s.starts[v]:][:s.lengths[v]] }

// enter adds a vertex of a block to a net, and returns the block's count.
func (s *annealer) enter(v, block uint32) uint32 {
	net := s.net(v)
	for i := range net {
		if net[i][0] == block {
			net[i][1]++
			return net[i][1]
		}
	}
	s.lengths[v]++
	s.net(v)[len(net)] = [2]uint32{block, 1}
	return 1
}

// leave undoes enter, and returns the block's count.
func (s *annealer) leave(v, block uint32) uint32 {
	net, i := s.net(v), 0
	for net[i][0] != block {
		i++
	}
	net[i][1]--
	if net[i][1] > 0 {
		return net[i][1]
	}
	net[i] = net[len(net)-1]
	s.lengths[v]--
	return 0
}

func (s *annealer) summarize(v uint32) {
	var masks [2]uint64
	for _, entry := range s.net(v) {
		bit := uint64(1) << (entry[0] & 63)
		masks[0] |= bit
		if entry[1] == 1 {
			masks[1] |= bit
		}
	}
	s.masks[v] = masks
}

// sweep offers each vertex of the border a random block of its net.
func (s *annealer) sweep(losses *[lots]int64) {
	border := bitset.Set(s.Border)
	for v := range border.All {
		if s.lengths[v] == 1 {
			border.Remove(v)
			continue
		}
		lot, from := s.random.Next(), s.Labels.At(v)
		targets, _ := s.graph.Arcs(v)
		to := s.Labels.At(targets[lot>>32*uint64(len(targets))>>32])
		for net, i := s.net(v), lot>>16&0xffff*uint64(s.lengths[v])>>16; to == from; i++ {
			to = net[i%uint64(len(net))][0]
		}
		if !s.Movable(v) || !s.Admits(s.weights.Of(v), from, to) {
			continue
		}
		if loss := losses[lot%lots]; s.estimate(v, from, to) >= -loss {
			if s.move(v, to) < -loss {
				s.move(v, from)
			}
		}
	}
}

func (s *annealer) estimate(v, from, to uint32) int64 {
	effect := func(u uint32) int64 {
		masks := &s.masks[u]
		return (int64(masks[1]>>(from&63)&1) - int64(^masks[0]>>(to&63)&1)) * diskgraph.WeightAt(s.sizes, u)
	}
	gain := effect(v)
	targets, _ := s.graph.Arcs(v)
	for _, t := range targets {
		gain += effect(t)
	}
	return gain
}

// move returns the volume that it saves.
func (s *annealer) move(v, to uint32) (gain int64) {
	from := s.Labels.At(v)
	s.Move(v, to, s.weights.Of(v))
	update := func(u uint32) {
		before := s.lengths[u]
		if left, joined := s.leave(u, from), s.enter(u, to); left <= 1 || joined <= 2 {
			s.summarize(u)
			bitset.Set(s.Border).Add(u)
			gain += (int64(before) - int64(s.lengths[u])) * diskgraph.WeightAt(s.sizes, u)
		}
	}
	update(v)
	targets, _ := s.graph.Arcs(v)
	for _, t := range targets {
		update(t)
	}
	s.saved += gain
	return gain
}
