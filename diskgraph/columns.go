package diskgraph

import "github.com/kerfgraph/kerf/extmem"

// A Column is a list of values, in vertex order but for the texts.
type Column int

// The columns that a graph may have.
const (
	VertexWeights Column = iota // all weights of vertex 0, then those of vertex 1, ...
	VertexSizes
	VertexIDs   // the bits of unsigned ids
	VertexTexts // see TextReader
	loopColumn  // the vertex and the weight of each loop, by vertex; no Schema announces it
	columns
)

// Width returns the values that a column has for each vertex: 0 if it is absent. The
// texts count as 1, though they are of any length.
func (s Schema) Width(c Column) int {
	switch {
	case c == VertexWeights:
		return s.Constraints
	case c == VertexSizes && s.Sizes, c == VertexIDs && s.IDs, c == VertexTexts && s.Texts:
		return 1
	}
	return 0
}

func (i Info) length(c Column) int {
	switch c {
	case VertexTexts:
		return i.TextValues
	case loopColumn:
		return 2 * i.Loops
	}
	return i.Width(c) * i.Vertices
}

// FirstValues returns each vertex's first value in a column, or nil if the column
// is absent. The result is from the arena or from the graph itself, and must not
// be changed.
func FirstValues(a *extmem.Arena, g Graph, c Column) ([]int64, error) {
	info := g.Info()
	width := info.Width(c)
	if csr := g.RandomAccess(); csr != nil && width == 1 {
		return csr.columns[c], nil
	} else if width == 0 {
		return nil, nil
	}
	out := extmem.Make[int64](a, info.Vertices)
	return out, EachValues(g, c, func(first int, values []int64) error {
		for i := range len(values) / width {
			out[first+i] = values[i*width]
		}
		return nil
	})
}

// EachValues passes a column to yield in order, a run of whole vertices at a time.
func EachValues(g Graph, c Column, yield func(first int, values []int64) error) error {
	info, r := g.Info(), g.NewReader()
	defer r.Close()
	width := info.Width(c)
	if width == 0 {
		return nil
	}
	step, rows := columnValues/width, info.length(c)/width
	buffer := make([]int64, min(step, rows)*width)
	for first := 0; first < rows; first += step {
		values := buffer[:min(step, rows-first)*width]
		if err := r.Values(c, first*width, values); err != nil {
			return err
		}
		if err := yield(first, values); err != nil {
			return err
		}
	}
	return nil
}
