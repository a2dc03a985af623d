package generate

import "math"

// root returns the least side of a square or cube with at least n places.
func root(n, dimensions int) int {
	side := max(1, int(math.Pow(float64(n), 1/float64(dimensions)))-1)
	for power(side, dimensions) < n {
		side++
	}
	return side
}

func power(side, dimensions int) int {
	if dimensions == 2 {
		return side * side
	}
	return side * side * side
}

func newGrid(s setup) (model, error) {
	const cellVertices = cellEdges / 2
	n, side := s.Vertices, root(s.Vertices, s.Dimensions)
	place := func(v int) [3]int { return [3]int{v % side, v / side % side, v / side / side} }
	return model{
		cells: (n + cellVertices - 1) / cellVertices, edges: uint64(n * s.Dimensions),
		newMaker: stateless(func(cell int, out *sink) {
			for v := cell * cellVertices; v < min(n, (cell+1)*cellVertices); v++ {
				step := 1
				for _, x := range place(v) {
					if x > 0 {
						out.add(uint32(v-step), uint32(v))
					}
					step *= side
				}
			}
		}),
		positions: func(yield func(uint32, []float64) bool) {
			row := make([]float64, 3)
			for v := range n {
				for axis, x := range place(v) {
					row[axis] = float64(x)
				}
				if !yield(uint32(v), row[:s.Dimensions]) {
					return
				}
			}
		},
	}, nil
}
