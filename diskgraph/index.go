package diskgraph

// An Index says where a graph's chunks start. Both slices end with the total.
type Index struct {
	Vertex []uint32
	Arc    []int64
}

// Len returns the number of chunks.
func (x Index) Len() int { return len(x.Vertex) - 1 }

// Pieces returns the number of pieces of a chunk, which is 1 unless it is a hub.
func (x Index) Pieces(chunk int) int {
	if x.Vertex[chunk+1]-x.Vertex[chunk] > 1 {
		return 1
	}
	return max(1, int((x.Arc[chunk+1]-x.Arc[chunk]+PieceArcs-1)/PieceArcs))
}

// Cut returns the first vertices of at most so many runs of chunks, which are about equally large, and then the
// number of vertices.
func (x Index) Cut(runs int) []uint32 {
	size := func(chunk int) int64 { return x.Arc[chunk] + int64(x.Vertex[chunk]) }
	firsts := []uint32{0}
	for chunk := 1; chunk < x.Len(); chunk++ {
		if size(chunk) >= size(x.Len())/int64(runs)*int64(len(firsts)) && len(firsts) < runs {
			firsts = append(firsts, x.Vertex[chunk])
		}
	}
	return append(firsts, x.Vertex[x.Len()])
}
