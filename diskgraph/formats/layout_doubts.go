package formats

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// checkIsEdgeList returns an error if rows without a heading are more likely something else, and the
// user has not said what they are. The titles are the lines that were skipped above them.
func (r *reader) checkIsEdgeList(l *layout, rows []row, titles int, whole bool) error {
	o := r.options
	if len(rows) == 0 || o.Format != "" || len(o.Columns) > 0 || r.report.Format == KONECT {
		return nil
	}
	const either = "; pass --format adjlist if each line has a vertex and its neighbours, or --columns 1,2 if it has one edge"
	wide := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) > 2 })
	ragged := slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) != len(rows[max(0, wide)].cells) })
	l.doubted = countsAbove(rows, o)
	dated := datedColumn(rows, 2)
	switch {
	case l.doubted != nil && len(rows[0].cells) != len(rows[1].cells):
		return r.refuseCounts(l.doubted)
	case len(longest(rows).cells) == 1:
		return r.fail(0, "its lines have one cell each; if they are edges, name what parts their ends with --separator")
	case titles > len(rows) || l.separator == 0 && !l.numeric && isProse(rows):
		return r.fail(0, "it looks like prose, and not like an edge list, which has the two ends of an edge on each line; if it is one, pass --columns 1,2")
	case wide < 0:
	case !ragged && isConnective(rows):
		return r.fail(0, "%q stands between the first and the third cell of each line; pass --columns 1,3 if those are the ends", rows[0].cells[1])
	case dated >= 0 && !(isDate(rows[0].cells[0]) && isDate(rows[0].cells[1])):
		return r.fail(0, "column %d holds dates; pick the ends of the edges with --columns, by their numbers from 1", dated+1)
	case whole && len(rows) == 2 && !ragged && isEdgeIndex(rows):
		return r.fail(0, "its two lines may be the sources and the targets of %d edges; transpose it, or pass --columns 1,2 if each line is one edge", len(rows[0].cells))
	case o.Weighted && l.numeric:
	case ragged && mayBeNeighbours(rows, l.numeric):
		return r.fail(rows[wide].line, "its lines differ in length, as those of an adjacency list do"+either)
	case !ragged && l.numeric && isListOfEachVertex(rows, whole):
		return r.fail(0, "it has a line for each vertex, as an adjacency list does"+either)
	case !ragged && !l.numeric && isTriples(rows):
		return r.fail(0, "its second column looks like a relation, as in SIF files and triples; pass --columns 1,3 if the ends stand around it, or --columns 1,2")
	}
	return nil
}

// countsAbove returns the first of some rows of numbers if it may be "VERTICES EDGES", or a square
// matrix's "ROWS COLUMNS ENTRIES". Only the number of all rows can then tell.
func countsAbove(rows []row, o Options) *row {
	const fewEdges = 8 // below this, an edge is often so by chance
	first := rows[0].cells
	if o.Header != DetectHeader || len(rows) < 3 || len(first) != 2 && (len(first) != 3 || first[0] != first[1]) {
		return nil
	}
	vertices, ok := userid.Canonical([]byte(first[0]))
	edges, counted := userid.Canonical([]byte(first[len(first)-1]))
	sampled := uint64(len(rows) - 1)
	if !ok || !counted || edges < sampled || edges > sampled && len(rows) < layoutRows {
		return nil
	}
	for _, r := range rows[1:] {
		if len(r.cells) < 2 || len(r.cells) != len(rows[1].cells) {
			return nil
		}
		for _, cell := range r.cells[:2] {
			if id, ok := userid.Canonical([]byte(cell)); !ok || id > vertices {
				return nil
			}
		}
	}
	if len(first) == len(rows[1].cells) && edges < fewEdges && (edges <= vertices || len(first) == 3) {
		return nil
	}
	return &rows[0]
}

// checkCounts returns an error if a file has as many rows as its first may have counted.
func (r *reader) checkCounts(counts *row, rows int64) error {
	if counts == nil || counts.cells[len(counts.cells)-1] != strconv.FormatInt(rows-1, 10) {
		return nil
	}
	return r.refuseCounts(counts)
}

func (r *reader) refuseCounts(counts *row) error {
	return r.fail(counts.line, "the line may count the vertices and the edges; pass --header to skip it, or --format edges if it is an edge")
}

// isConnective reports whether the second cell of every row is the same arrow or dash.
func isConnective(rows []row) bool {
	mark := rows[0].cells[1]
	differs := func(r row) bool { return r.cells[1] != mark }
	return mark != "" && strings.Trim(mark, "-=<>~:→") == "" && !slices.ContainsFunc(rows, differs)
}

// isEdgeIndex reports whether rows are more whole numbers than an edge is likely to have.
func isEdgeIndex(rows []row) bool {
	const mostCells = 4
	cells := slices.Concat(rows[0].cells, rows[1].cells)
	return len(rows[0].cells) > mostCells && !slices.ContainsFunc(cells, func(cell string) bool {
		_, whole := respelled([]byte(cell))
		return !whole
	})
}

// isProse reports whether many lines of differing lengths end as clauses do.
func isProse(rows []row) bool {
	clauses, widths := 0, map[int]bool{}
	for _, r := range rows {
		last := r.cells[len(r.cells)-1]
		clauses += bit(last != "" && strings.ContainsAny(last[len(last)-1:], ".,!?"))
		widths[len(r.cells)] = true
	}
	return len(widths) > 1 && 3*clauses >= len(rows)
}

// mayBeNeighbours reports whether each row starts with another id, and the cells after its second could be ids too.
func mayBeNeighbours(rows []row, numeric bool) bool {
	firsts, repeats := map[string]bool{}, 0
	for _, r := range rows {
		repeats += bit(firsts[r.cells[0]])
		firsts[r.cells[0]] = true
		for _, cell := range r.cells[min(2, len(r.cells)):] {
			if numeric != userid.IsInteger([]byte(cell)) || !numeric && (looksNumeric(cell) || isAttributes([]byte(cell))) {
				return false
			}
		}
	}
	// A stray word in one row of many is for the reader of rows to name.
	_, usual := usualWidth(rows)
	return repeats == 0 && (numeric || len(rows)-usual > 1 || recurs(longest(rows).cells[2:], othersThan(rows, longest(rows))))
}

func longest(rows []row) row {
	return slices.MaxFunc(rows, func(a, b row) int { return len(a.cells) - len(b.cells) })
}

func othersThan(rows []row, one row) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.line == one.line })
}

// isListOfEachVertex reports whether rows of numbers are like a table of nearest neighbours: they
// count up from 0 or 1, and the rest of each could be three or more other vertices.
func isListOfEachVertex(rows []row, whole bool) bool {
	const epoch = 1e9 // larger numbers are times
	first, err := strconv.Atoi(rows[0].cells[0])
	limit := int(epoch)
	if whole && len(rows) < layoutRows {
		limit = first + len(rows)
	}
	if err != nil || first > 1 || len(rows) < 4 || len(rows[0].cells) < 4 {
		return false
	}
	for i, r := range rows {
		seen := map[int]bool{}
		for place, cell := range r.cells {
			id, err := strconv.Atoi(cell)
			if err != nil || id < first || id >= limit || seen[id] || place == 0 && id != first+i {
				return false
			}
			seen[id] = true
		}
	}
	return true
}

// isTriples reports whether the first and third columns share ids, and the second has a few words of its own.
func isTriples(rows []row) bool {
	var columns [3]map[string]bool
	for place := range columns {
		columns[place] = map[string]bool{}
		for _, r := range rows {
			columns[place][r.cells[place]] = true
		}
	}
	linked := false
	for id := range columns[0] {
		if columns[1][id] {
			return false
		}
		linked = linked || columns[2][id]
	}
	return linked && (len(columns[1]) < len(columns[2]) || len(rows) < 4)
}
