package streaming

import (
	"math/bits"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A batch is some vertices of a stream, in order. Its lists count them from 0, and their
// targets as the graph does.
type batch struct {
	diskgraph.Chunk
	arena    *extmem.Arena
	vertices []uint32
	weights  []int64
	width    int
}

// batchVertexBytes is the memory that placing a batch takes for each vertex, besides its weights.
const batchVertexBytes = 28

func newBatch(ws *extmem.Workspace, info diskgraph.Info) *batch {
	b := &batch{arena: ws.NewArena(), width: info.Constraints}
	b.Offsets = extmem.Append[int64](b.arena, nil, 0)
	if info.Weighted {
		b.Weights = []int64{}
	}
	return b
}

func (b *batch) bytes() int64 {
	return int64(4*len(b.Targets) + 8*len(b.Weights) + 8*len(b.weights) + batchVertexBytes*len(b.vertices))
}

func (b *batch) add(v uint32, targets []uint32, arcWeights, weights []int64) {
	b.vertices = extmem.Append(b.arena, b.vertices, v)
	b.Offsets = extmem.Append(b.arena, b.Offsets, 0)
	if b.width > 0 {
		b.weights = extmem.Append(b.arena, b.weights, weights...)
	}
	b.extend(targets, arcWeights)
}

// extend adds arcs to the last vertex.
func (b *batch) extend(targets []uint32, weights []int64) {
	b.Targets = extmem.Append(b.arena, b.Targets, targets...)
	if b.Weights != nil {
		b.Weights = extmem.Append(b.arena, b.Weights, weights...)
	}
	b.Offsets[b.Len()] = int64(len(b.Targets))
}

const (
	// A vertex is the better informed, in informedClasses steps, the more of its neighbours
	// have been seen. One below waitingClass may wait for the next batch, and those that wait
	// may have 1 in waitingShare of the arcs.
	informedClasses, waitingClass, waitingShare = 32, 16, 3
	// Ids are scattered if the arcs to unseen vertices are this share of what random ids give.
	scatteredShare = 0.6
)

// holdBack moves the least informed vertices to the next batch, given that all below seen have
// been, and that the share ahead of the vertices has not. That pays only if the ids are scattered.
func (b *batch) holdBack(next *batch, seen uint32, ahead float64) {
	unseen := 0
	classes := extmem.Make[uint8](b.arena, b.Len())
	defer extmem.Release(b.arena, classes)
	var costs [informedClasses + 1]int
	for i := range classes {
		targets, _ := b.Arcs(uint32(i))
		known := 0
		for _, t := range targets {
			known += int((uint64(t) - uint64(seen)) >> 63)
		}
		classes[i] = informedClasses
		unseen = unseen + len(targets) - known
		if len(targets) > 0 {
			classes[i] = uint8(informedClasses * known / len(targets))
		}
		costs[classes[i]] += len(targets) + batchVertexBytes/4
	}
	if float64(unseen) < scatteredShare*ahead*float64(len(b.Targets)) {
		return
	}
	room := (len(b.Targets) + b.Len()*batchVertexBytes/4) / waitingShare
	for class, cost := range costs {
		costs[class] = min(cost, room)
		if class >= waitingClass {
			costs[class] = 0
		}
		room -= costs[class]
	}
	kept, end := 0, int64(0)
	for i, class := range classes {
		targets, arcWeights := b.Arcs(uint32(i))
		weights := b.weights[i*b.width:][:b.width]
		b.Offsets[kept] = end
		if costs[class] >= len(targets)+batchVertexBytes/4 {
			costs[class] -= len(targets) + batchVertexBytes/4
			next.add(b.vertices[i], targets, arcWeights, weights)
			continue
		}
		copy(b.Targets[end:], targets)
		if b.Weights != nil {
			copy(b.Weights[end:], arcWeights)
		}
		copy(b.weights[kept*b.width:], weights)
		b.vertices[kept] = b.vertices[i]
		kept++
		end += int64(len(targets))
	}
	b.Offsets[kept] = end
	b.vertices = b.vertices[:kept]
	b.Offsets = b.Offsets[:kept+1]
	b.weights = b.weights[:kept*b.width]
}

// model turns a batch into its model graph, in place: its vertices, and an anchor for each
// block, which stands for all that are in it. Anchors need no lists, as they never move. Arcs to
// vertices without a block are dropped; unseen is their share.
func (s *Streamer) model(b *batch) (g *diskgraph.CSR, unseen float64) {
	n, k := uint32(b.Len()), uint32(s.k)
	for i, v := range b.vertices {
		if s.members[v>>6] == 0 {
			s.ranks[v>>6] = uint32(i)
		}
		s.members.Add(v)
	}
	start, end, arcs := int64(0), int64(0), b.Offsets[n]
	for i := range n {
		for at := start; at < b.Offsets[i+1]; at++ {
			t := b.Targets[at]
			target, word := n+s.Labels.At(t), s.members[t>>6]
			rank := s.ranks[t>>6] + uint32(bits.OnesCount64(word&(1<<(t&63)-1)))
			if word>>(t&63)&1 != 0 {
				target = rank
			}
			b.Targets[end] = target
			if b.Weights != nil {
				b.Weights[end] = b.Weights[at]
			}
			end += int64(-uint64(target^(n+k)) >> 63)
		}
		start, b.Offsets[i+1] = b.Offsets[i+1], end
	}
	for _, v := range b.vertices {
		s.members[v>>6] = 0
	}
	for range k {
		b.Offsets = extmem.Append(b.arena, b.Offsets, end)
	}
	b.Targets = extmem.Trim(b.arena, b.Targets[:end])
	if b.Weights != nil {
		b.Weights = extmem.Trim(b.arena, b.Weights[:end])
	}
	if b.width > 0 {
		b.weights = extmem.Append(b.arena, b.weights, make([]int64, s.k*b.width)...)
	}
	return diskgraph.NewCSR(b.arena, b.Chunk, b.weights), 1 - float64(end)/float64(max(1, arcs))
}

// place gives the vertices of a batch their blocks, or better ones if they have some.
func (s *Streamer) place(b *batch) error {
	n, again := b.Len(), s.left == 0
	g, unseen := s.model(b)
	labels := diskgraph.MakeLabels(b.arena, n+s.k, s.k+1)
	for i := range n + s.k {
		labels.Set(uint32(i), uint32(i-n))
		if i < n {
			labels.Set(uint32(i), s.Labels.At(b.vertices[i]))
		}
	}
	f := fennel{Options: s.options, k: s.k, ws: s.ws, Loads: s.Loads, again: again}
	f.ctx = progress.With(s.ctx, nil)
	f.Seed = hashing.At(f.Seed, uint64(s.batches))
	if again {
		s.Cut -= modelCut(g, n, labels)
	} else {
		s.left -= n
		// Room is worth keeping only for the edges that are still to come.
		f.weigh(s.info, unseen*float64(s.info.Vertices)/float64(max(1, s.left)))
	}
	if err := f.solve(g, labels); err != nil {
		return err
	}
	for i, v := range b.vertices {
		s.sizes[labels.At(uint32(i))]++
		if again {
			s.sizes[s.Labels.At(v)]--
		}
	}
	s.fillBlocks(g, n, labels)
	for i, v := range b.vertices {
		s.Labels.Set(v, labels.At(uint32(i)))
	}
	s.Cut += modelCut(g, n, labels)
	return nil
}

// modelCut returns the weight of the cut edges that have an end among the first n vertices.
func modelCut(g *diskgraph.CSR, n int, labels diskgraph.Labels) (cut int64) {
	for v := range uint32(n) {
		targets, weights := g.Arcs(v)
		own := labels.At(v)
		for i, t := range targets {
			if (t < v || int(t) >= n) && labels.At(t) != own {
				cut += diskgraph.WeightAt(weights, i)
			}
		}
	}
	return cut
}

// fillBlocks gives vertices of a batch, those of low degree first, to as many empty blocks
// as the rest of the stream has no vertices for.
func (s *Streamer) fillBlocks(g *diskgraph.CSR, n int, labels diskgraph.Labels) {
	var empty []uint32
	for block, size := range s.sizes {
		if size == 0 {
			empty = append(empty, uint32(block))
		}
	}
	p := semiext.Partition{Labels: labels, Loads: s.Loads}
	weights := semiext.WeightsOf(g)
	for degree := 1; len(empty) > s.left && degree/2 <= g.Info().MaxDegree; degree *= 2 {
		for v := uint32(0); int(v) < n && len(empty) > s.left; v++ {
			if from := labels.At(v); g.Degree(v) <= degree && s.sizes[from] > 1 {
				s.sizes[from]--
				s.sizes[empty[0]] = 1
				p.Move(v, empty[0], weights.Of(v))
				empty = empty[1:]
			}
		}
	}
}
