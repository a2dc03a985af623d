package binaryio

// A ParHIP file is three 64-bit words: flags, vertices and arcs. Then come the offset in
// bytes of each vertex's list and of their end, the lists, and any weights of the vertices
// and of the arcs. ParHIP's own files have the flags 3; KaMinPar and KaGen use the rest.
const (
	ParHIPHeader = 24

	ParHIPNoEdgeWeights   = 1 << 0
	ParHIPNoVertexWeights = 1 << 1
	// The next four flags make these 32 bits wide.
	ParHIPOffsets       = 2
	ParHIPTargets       = 3
	ParHIPVertexWeights = 4
	ParHIPEdgeWeights   = 5
)
