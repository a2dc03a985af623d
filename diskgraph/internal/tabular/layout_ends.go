package tabular

import (
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// checkEnds returns an error if the cells of the columns that were taken for the ends do not look
// like ids, and the user has not picked them.
func checkEnds(r *importer.Import, l *Layout, rows []Row) error {
	const pick = "pick the ends of the edges with --columns"
	rows = slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return len(r.Cells) <= max(l.Ends[0], l.Ends[1]) })
	if len(rows) == 0 || len(r.Options.Columns) > 0 {
		return nil
	}
	every := func(place int, is func(string) bool) bool {
		return !slices.ContainsFunc(rows, func(r Row) bool { return place >= len(r.Cells) || !is(r.Cells[place]) })
	}
	isWhole := func(cell string) bool { return userid.IsInteger([]byte(cell)) }
	isFraction := func(cell string) bool {
		_, whole := textio.WholeNumber([]byte(cell))
		return !whole && !isWhole(cell) && LooksNumeric(cell)
	}
	first, second := l.Ends[0], l.Ends[1]
	_, named := NamedEnds(l.Heading)
	fractions := slices.ContainsFunc(rows, func(r Row) bool { return isFraction(r.Cells[first]) })
	switch {
	case holdsLists(rows, first, second):
		return r.Fail(0, "column %d holds lists of neighbours; write one edge on each line, or pass --columns %d,%d if each list is one id", second+1, first+1, second+1)
	case l.Own >= 4 && every(first, isDate) && every(second, isDate):
		return r.Fail(0, "columns %d and %d hold dates; %s", first+1, second+1, pick)
	case !named && fractions && every(first, LooksNumeric) && !every(second, isFraction) && len(rows[0].Cells) > second+1 && l.Weight != second+1 && !every(second+1, isFraction):
		return r.Fail(0, "column %d holds fractions, as weights or times do; %s", first+1, pick)
	}
	return nil
}

// holdsLists reports whether each row has a vertex of its own, and many have several more in one cell.
func holdsLists(rows []Row, vertex, list int) bool {
	vertices := map[string]bool{}
	numbered := true
	for _, r := range rows {
		vertices[r.Cells[vertex]] = true
		numbered = numbered && userid.IsInteger([]byte(r.Cells[vertex]))
	}
	isVertex := func(part string) bool { return vertices[part] || numbered && userid.IsInteger([]byte(part)) }
	lists := 0
	for _, r := range rows {
		parts := strings.FieldsFunc(r.Cells[list], func(c rune) bool { return strings.ContainsRune(" ,;|[]{}'\"", c) })
		if len(parts) > 1 && !vertices[r.Cells[list]] && !textio.Thousands.MatchString(r.Cells[list]) && (numbered && !slices.ContainsFunc(parts, func(p string) bool { return !isVertex(p) }) ||
			!numbered && slices.ContainsFunc(parts, isVertex)) {
			lists++
		}
	}
	return len(vertices) == len(rows) && 3*lists >= len(rows)
}
