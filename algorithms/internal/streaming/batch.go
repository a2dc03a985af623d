package streaming

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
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

// bytesOf returns what the lists of a chunk would add to bytes.
func (b *batch) bytesOf(c *diskgraph.Chunk) int64 {
	arcs := c.Offsets[c.Len()] - c.Offsets[0]
	if b.Weights != nil {
		arcs *= 3
	}
	return 4*arcs + int64(c.Len()*(8*b.width+batchVertexBytes))
}

// addAll appends the lists of a chunk, which are whole, with the weights of its vertices.
func (b *batch) addAll(c *diskgraph.Chunk, weights []int64) {
	first, end := c.Offsets[0], c.Offsets[c.Len()]
	shift, at := int64(len(b.Targets))-first, b.Len()
	b.Targets = extmem.Append(b.arena, b.Targets, c.Targets[first:end]...)
	if b.Weights != nil {
		b.Weights = extmem.Append(b.arena, b.Weights, c.Weights[first:end]...)
	}
	if b.width > 0 {
		b.weights = extmem.Append(b.arena, b.weights, weights...)
	}
	b.Offsets = extmem.Append(b.arena, b.Offsets, c.Offsets[1:]...)
	b.vertices = extmem.Resize(b.arena, b.vertices, b.Len())
	for v := c.First; v < c.End(); v++ {
		b.vertices[at] = v
		at++
		b.Offsets[at] += shift
	}
}

// A sample is the first sampleRun of every sampleStride targets.
const sampleRun, sampleStride = 64, 1024

// shareBelow estimates the share of some targets that are below a bound. It is 1 if there are none.
func shareBelow(targets []uint32, bound uint32) float64 {
	below, all := 0, 0
	for part := range slices.Chunk(targets, sampleStride) {
		for _, t := range part[:min(sampleRun, len(part))] {
			below += int((uint64(t) - uint64(bound)) >> 63)
			all++
		}
	}
	if all == 0 {
		return 1
	}
	return float64(below) / float64(all)
}

// weightsWithAnchors returns the weights of its vertices, if they have any, and none for each of k anchors.
func (b *batch) weightsWithAnchors(k int) []int64 {
	if b.width > 0 {
		b.weights = extmem.Append(b.arena, b.weights, make([]int64, k*b.width)...)
	}
	return b.weights
}
