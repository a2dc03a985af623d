package tabular

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// checkIsEdgeList returns an error if rows without a heading are more likely something else, and the
// user has not said what they are. The titles are the lines that were skipped above them.
func checkIsEdgeList(r *importer.Import, l *Layout, rows []Row, titles int, whole bool) error {
	o := r.Options
	if len(rows) == 0 || o.Format != "" || len(o.Columns) > 0 || r.Report.Format == formats.KONECT {
		return nil
	}
	const either = "; pass --format adjlist if each line has a vertex and its neighbours, or --columns 1,2 if it has one edge"
	wide := slices.IndexFunc(rows, func(r Row) bool { return len(r.Cells) > 2 })
	ragged := slices.ContainsFunc(rows, func(r Row) bool { return len(r.Cells) != len(rows[max(0, wide)].Cells) })
	l.Doubted = countsAbove(rows, o)
	dated := datedColumn(rows, 2)
	switch {
	case l.Doubted != nil && len(rows[0].Cells) != len(rows[1].Cells):
		return refuseCounts(r, l.Doubted)
	case len(Longest(rows).Cells) == 1:
		return r.Fail(0, "its lines have one cell each; if they are edges, name what parts their ends with --separator")
	case titles > len(rows) || l.Separator == 0 && !l.Numeric && isProse(rows):
		return r.Fail(0, "it looks like prose, and not like an edge list, which has the two ends of an edge on each line; if it is one, pass --columns 1,2")
	case wide < 0:
	case !ragged && isConnective(rows):
		return r.Fail(0, "%q stands between the first and the third cell of each line; pass --columns 1,3 if those are the ends", rows[0].Cells[1])
	case dated >= 0 && (!isDate(rows[0].Cells[0]) || !isDate(rows[0].Cells[1])):
		return r.Fail(0, "column %d holds dates; pick the ends of the edges with --columns, by their numbers from 1", dated+1)
	case whole && len(rows) == 2 && !ragged && isEdgeIndex(rows):
		return r.Fail(0, "its two lines may be the sources and the targets of %d edges; transpose it, or pass --columns 1,2 if each line is one edge", len(rows[0].Cells))
	case o.Weighted && l.Numeric:
	case ragged && mayBeNeighbours(rows, l.Numeric):
		return r.Fail(rows[wide].Line, "its lines differ in length, as those of an adjacency list do"+either)
	case !ragged && l.Numeric && isListOfEachVertex(rows, whole):
		return r.Fail(0, "it has a line for each vertex, as an adjacency list does"+either)
	case !ragged && !l.Numeric && isTriples(rows):
		return r.Fail(0, "its second column looks like a relation, as in SIF files and triples; pass --columns 1,3 if the ends stand around it, or --columns 1,2")
	}
	return nil
}

// countsAbove returns the first of some rows of numbers if it may be "VERTICES EDGES", or a square
// matrix's "ROWS COLUMNS ENTRIES". Only the number of all rows can then tell.
func countsAbove(rows []Row, o formats.Options) *Row {
	const fewEdges = 8 // below this, an edge is often so by chance
	first := rows[0].Cells
	if o.Header != formats.DetectHeader || len(rows) < 3 || len(first) != 2 && (len(first) != 3 || first[0] != first[1]) {
		return nil
	}
	vertices, ok := userid.Canonical([]byte(first[0]))
	edges, counted := userid.Canonical([]byte(first[len(first)-1]))
	sampled := uint64(len(rows) - 1)
	if !ok || !counted || edges < sampled || edges > sampled && len(rows) < LayoutRows {
		return nil
	}
	for _, r := range rows[1:] {
		if len(r.Cells) < 2 || len(r.Cells) != len(rows[1].Cells) {
			return nil
		}
		for _, cell := range r.Cells[:2] {
			if id, ok := userid.Canonical([]byte(cell)); !ok || id > vertices {
				return nil
			}
		}
	}
	if len(first) == len(rows[1].Cells) && edges < fewEdges && (edges <= vertices || len(first) == 3) {
		return nil
	}
	return &rows[0]
}

// CheckCounts returns an error if a file has as many rows as its first may have counted.
func CheckCounts(r *importer.Import, counts *Row, rows int64) error {
	if counts == nil || counts.Cells[len(counts.Cells)-1] != strconv.FormatInt(rows-1, 10) {
		return nil
	}
	return refuseCounts(r, counts)
}

func refuseCounts(r *importer.Import, counts *Row) error {
	return r.Fail(counts.Line, "the line may count the vertices and the edges; pass --header to skip it, or --format edges if it is an edge")
}

// isConnective reports whether the second cell of every row is the same arrow or dash.
func isConnective(rows []Row) bool {
	mark := rows[0].Cells[1]
	differs := func(r Row) bool { return r.Cells[1] != mark }
	return mark != "" && strings.Trim(mark, "-=<>~:→") == "" && !slices.ContainsFunc(rows, differs)
}

// isEdgeIndex reports whether rows are more whole numbers than an edge is likely to have.
func isEdgeIndex(rows []Row) bool {
	const mostCells = 4
	cells := slices.Concat(rows[0].Cells, rows[1].Cells)
	return len(rows[0].Cells) > mostCells && !slices.ContainsFunc(cells, func(cell string) bool {
		_, whole := textio.Respelled([]byte(cell))
		return !whole
	})
}

// isProse reports whether many lines of differing lengths end as clauses do.
func isProse(rows []Row) bool {
	clauses, widths := 0, map[int]bool{}
	for _, r := range rows {
		last := r.Cells[len(r.Cells)-1]
		clauses += textio.Bit(last != "" && strings.ContainsAny(last[len(last)-1:], ".,!?"))
		widths[len(r.Cells)] = true
	}
	return len(widths) > 1 && 3*clauses >= len(rows)
}

// mayBeNeighbours reports whether each row starts with another id, and the cells after its second could be ids too.
func mayBeNeighbours(rows []Row, numeric bool) bool {
	firsts, repeats := map[string]bool{}, 0
	for _, r := range rows {
		repeats += textio.Bit(firsts[r.Cells[0]])
		firsts[r.Cells[0]] = true
		for _, cell := range r.Cells[min(2, len(r.Cells)):] {
			if numeric != userid.IsInteger([]byte(cell)) || !numeric && (LooksNumeric(cell) || IsAttributes([]byte(cell))) {
				return false
			}
		}
	}
	// A stray word in one row of many is for the reader of rows to name.
	_, usual := UsualWidth(rows)
	return repeats == 0 && (numeric || len(rows)-usual > 1 || recurs(Longest(rows).Cells[2:], othersThan(rows, Longest(rows))))
}

// Longest returns the row with the most cells.
func Longest(rows []Row) Row {
	return slices.MaxFunc(rows, func(a, b Row) int { return len(a.Cells) - len(b.Cells) })
}

func othersThan(rows []Row, one Row) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Line == one.Line })
}

// isListOfEachVertex reports whether rows of numbers are like a table of nearest neighbours: they
// count up from 0 or 1, and the rest of each could be three or more other vertices.
func isListOfEachVertex(rows []Row, whole bool) bool {
	const epoch = 1e9 // larger numbers are times
	first, err := strconv.Atoi(rows[0].Cells[0])
	limit := int(epoch)
	if whole && len(rows) < LayoutRows {
		limit = first + len(rows)
	}
	if err != nil || first > 1 || len(rows) < 4 || len(rows[0].Cells) < 4 {
		return false
	}
	for i, r := range rows {
		seen := map[int]bool{}
		for place, cell := range r.Cells {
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
func isTriples(rows []Row) bool {
	var columns [3]map[string]bool
	for place := range columns {
		columns[place] = map[string]bool{}
		for _, r := range rows {
			columns[place][r.Cells[place]] = true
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
