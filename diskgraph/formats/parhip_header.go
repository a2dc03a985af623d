package formats

// A ParHIP file is three 64-bit words: flags, vertices and arcs. Then come the offset in
// bytes of each vertex's list and of their end, the lists, and any weights of the vertices
// and of the arcs. ParHIP's own files have the flags 3; KaMinPar and KaGen use the rest.
const (
	parhipHeader = 24

	parhipNoEdgeWeights   = 1 << 0
	parhipNoVertexWeights = 1 << 1
	// The next four flags make these 32 bits wide.
	parhipOffsets, parhipTargets, parhipVertexWeights, parhipEdgeWeights = 2, 3, 4, 5
)
