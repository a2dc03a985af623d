package network

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// The counts of columns from which a table is unlikely to be an edge list.
const (
	manyBinaryColumns  = 8
	manyNumericColumns = 64
)

// A matrixSample is the rows at the start of a file.
type matrixSample struct {
	matrixLayout
	leads []string
	// rows counts those below the heading, cells their numbers, and binary those that are 0 or 1.
	rows, cells, binary int
	// loops counts the cells on the diagonal that are not 0.
	loops int
}

func sniffMatrix(start []byte, whole bool) codec.Verdict {
	lines := wholeLines(start, whole)
	rows := sampleRows(lines)
	if len(rows) < 2 {
		return maybeIf(!whole && startsWide(sampleRows(start)))
	}
	s, ok := newMatrixSample(rows)
	if !ok {
		return codec.No
	}
	square := whole && s.rows == s.size
	possible := square || !whole && s.rows <= s.size
	allBinary := s.binary == s.cells
	mostlyBinary := 10*s.binary >= 8*s.cells
	if s.heading != nil && s.rowNames {
		// pandas writes ",0,1" above a list of two edges too.
		tiny := s.size < 4 && isDigits(s.heading[0]) && (s.size < 3 || !allBinary)
		if possible && !tiny && s.size > 1 && slices.Equal(s.leads, s.heading[:s.rows]) {
			return codec.Yes
		}
		named := !slices.ContainsFunc(s.leads, func(lead string) bool { return !slices.Contains(s.heading, lead) })
		if named && s.size > 2 && s.rows <= s.size {
			return codec.Maybe
		}
	}
	bare := s.heading == nil && !s.rowNames
	switch {
	case square && bare && s.size >= 4:
		return codec.Maybe
	case possible && s.size >= manyNumericColumns:
		return codec.Maybe
	case square:
		return maybeIf(s.size >= 3 && allBinary || s.size >= 4 && s.loops == 0 || s.size >= 5 && mostlyBinary)
	case whole && bare && s.size >= manyBinaryColumns && s.rows == s.size-1: // the first column may number the rows
		return codec.Maybe
	}
	return maybeIf(s.size >= manyBinaryColumns && mostlyBinary && (s.rows <= s.size || allBinary) || bare && s.size >= 4 && allBinary)
}

func sampleRows(text []byte) (rows [][]string) {
	r := newRowReader(scanBytes(text), text, func(int64) error { return nil })
	for current := r.next(nil); len(current.cells) > 0; current = r.next(nil) {
		rows = append(rows, current.cells)
	}
	return rows
}

// startsWide judges a start in which two rows do not fit. No edge list has so many columns.
func startsWide(rows [][]string) bool {
	return len(rows) > 0 && len(rows[0]) > manyNumericColumns && (len(rows) == 1 || len(rows[1]) <= len(rows[0])+1)
}

// newMatrixSample fails unless the rows are of one length, and hold numbers apart from their names.
func newMatrixSample(rows [][]string) (s matrixSample, ok bool) {
	s.matrixLayout = findLayout(rows[0], rows[1])
	if s.heading != nil {
		rows = rows[1:]
	}
	s.rows = len(rows)
	for i, cells := range rows {
		if s.rowNames {
			s.leads = append(s.leads, cells[0])
			cells = cells[1:]
		}
		if len(cells) != s.size && (len(cells) != s.size+1 || cells[s.size] != "") {
			return s, false
		}
		for j, cell := range cells[:s.size] {
			x, ok := cellValue(cell)
			if !ok && !isBlankDiagonal(cell) {
				return s, false
			}
			s.cells++
			if i == j && ok && x != 0 {
				s.loops++
			}
			if !ok || x == 0 || x == 1 {
				s.binary++
			}
		}
	}
	return s, true
}
