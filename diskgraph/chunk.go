package diskgraph

// Every kind of storage cuts chunks by the same rule, so that a kernel gives the
// same result on each. A chunk ends with the vertex that brings its vertices plus
// arcs to chunkCost. A hub, which has more than PieceArcs neighbours, is a chunk
// of its own and is read in pieces.
const (
	// chunkCost keeps a decoded chunk and its gathered labels near the first-level
	// cache, and gives a graph of a million edges enough chunks for all threads.
	chunkCost = 1 << 13

	// PieceArcs is the length of every piece of a hub but the last.
	PieceArcs = 1 << 15
)

// A Chunk is the adjacency lists of consecutive vertices.
type Chunk struct {
	First uint32
	// The arcs of vertex First+i are at Offsets[i]:Offsets[i+1] in Targets and
	// Weights. Offsets need not start at 0.
	Offsets []int64
	Targets []uint32
	Weights []int64 // nil if every arc weighs 1
	// More is set if the last vertex's list goes on in the next piece.
	More bool
}

// Len returns the number of vertices.
func (c *Chunk) Len() int { return max(0, len(c.Offsets)-1) }

// End returns the vertex after the last.
func (c *Chunk) End() uint32 { return c.First + uint32(c.Len()) }

// Arcs returns the neighbours of vertex v and their weights, which may be nil.
func (c *Chunk) Arcs(v uint32) ([]uint32, []int64) {
	lo, hi := c.Offsets[v-c.First], c.Offsets[v-c.First+1]
	if c.Weights == nil {
		return c.Targets[lo:hi], nil
	}
	return c.Targets[lo:hi], c.Weights[lo:hi]
}

// Degree returns the number of vertex v's arcs in this chunk.
func (c *Chunk) Degree(v uint32) int { return int(c.Offsets[v-c.First+1] - c.Offsets[v-c.First]) }

// Reset empties a chunk that is being built, and keeps its buffers.
func (c *Chunk) Reset(first uint32) {
	*c = Chunk{First: first, Offsets: append(c.Offsets[:0], 0), Targets: c.Targets[:0], Weights: c.Weights[:0]}
}

// EndVertex makes the targets appended since the last call the list of a new vertex.
func (c *Chunk) EndVertex() { c.Offsets = append(c.Offsets, int64(len(c.Targets))) }

// WeightAt returns weights[i], or 1 if there are no weights.
func WeightAt[I ~int | ~int64 | ~uint32](weights []int64, i I) int64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

// Volume returns the weight of vertex v's arcs in this chunk.
func (c *Chunk) Volume(v uint32) (volume int64) {
	targets, weights := c.Arcs(v)
	if weights == nil {
		return int64(len(targets))
	}
	for _, weight := range weights {
		volume += weight
	}
	return volume
}
