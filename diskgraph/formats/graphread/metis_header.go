package graphread

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// A header is the first line of a METIS file: "n m [fmt [ncon]]". The digits of
// fmt announce vertex sizes, vertex weights and edge weights.
type header struct {
	diskgraph.Schema
	vertices int
	edges    int64
}

// prefix returns the count of the numbers before a line's neighbours.
func (h *header) prefix() int { return h.Width(diskgraph.VertexSizes) + h.Constraints }

// stride returns the count of the numbers for each neighbour.
func (h *header) stride() int {
	if h.Weighted {
		return 2
	}
	return 1
}

var errNoHeader = errors.New(`the header should be "VERTICES EDGES [FMT [NCON]]"; if this is an edge list, pass --format edges`)

func parseHeader(row []uint64) (h header, err error) {
	if len(row) < 2 || len(row) > 4 {
		return h, errNoHeader
	}
	var fields [4]uint64
	copy(fields[:], row)
	vertices := fields[0]
	edges := fields[1]
	code := fields[2]
	constraints := fields[3]
	switch {
	case vertices > diskgraph.MaxVertices:
		return h, textio.TooManyVertices(vertices)
	case edges > diskgraph.MaxWeight/2:
		return h, fmt.Errorf("the header names an impossible %d edges", edges)
	case code > 111 || code%10 > 1 || code/10%10 > 1:
		return h, fmt.Errorf("the header's format code %d should be up to three digits of 0 or 1; if this is an edge list, pass --format edges", code)
	case constraints > diskgraph.MaxConstraints:
		return h, fmt.Errorf("the header names %d weights per vertex, but the most is %d", constraints, diskgraph.MaxConstraints)
	case constraints > 1 && code/10%10 == 0:
		return h, fmt.Errorf("the header names %d weights per vertex, but its format code %03d says that there are none", constraints, code)
	}
	h = header{vertices: int(vertices), edges: int64(edges)}
	h.OneBased = true
	h.Sizes = code >= 100
	h.Weighted = code%10 == 1
	if code/10%10 == 1 {
		h.Constraints = max(1, int(constraints))
	}
	return h, nil
}

func readHeader(s *textio.Splitter) (header, error) {
	line, err := s.PeekLine()
	if err != nil {
		return header{}, err
	}
	if len(line) == 0 {
		return header{}, s.Ledger.Fail(0, "the file is empty, or has only comments")
	}
	var row []uint64
	line, _, _ = bytes.Cut(line, []byte("%"))
	for field := range bytes.FieldsSeq(line) {
		value, ok := textio.WholeNumber(field)
		if !ok {
			return header{}, s.Ledger.Fail(s.Line+1, "%v", errNoHeader)
		}
		row = append(row, value)
	}
	h, err := parseHeader(row)
	if err != nil {
		return h, s.Ledger.Fail(s.Line+1, "%v", err)
	}
	return h, s.DropLine()
}
