package formats

import (
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// checkEnds returns an error if the cells of the columns that were taken for the ends do not look
// like ids, and the user has not picked them.
func (r *reader) checkEnds(l *layout, rows []row) error {
	const pick = "pick the ends of the edges with --columns"
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return len(r.cells) <= max(l.ends[0], l.ends[1]) })
	if len(rows) == 0 || len(r.options.Columns) > 0 {
		return nil
	}
	every := func(place int, is func(string) bool) bool {
		return !slices.ContainsFunc(rows, func(r row) bool { return place >= len(r.cells) || !is(r.cells[place]) })
	}
	isWhole := func(cell string) bool { return userid.IsInteger([]byte(cell)) }
	isFraction := func(cell string) bool {
		_, whole := wholeNumber([]byte(cell))
		return !whole && !isWhole(cell) && looksNumeric(cell)
	}
	first, second := l.ends[0], l.ends[1]
	_, named := namedEnds(l.heading)
	fractions := slices.ContainsFunc(rows, func(r row) bool { return isFraction(r.cells[first]) })
	switch {
	case holdsLists(rows, first, second):
		return r.fail(0, "column %d holds lists of neighbours; write one edge on each line, or pass --columns %d,%d if each list is one id", second+1, first+1, second+1)
	case l.own >= 4 && every(first, isDate) && every(second, isDate):
		return r.fail(0, "columns %d and %d hold dates; %s", first+1, second+1, pick)
	case !named && fractions && every(first, looksNumeric) && !every(second, isFraction) && len(rows[0].cells) > second+1 && l.weight != second+1 && !every(second+1, isFraction):
		return r.fail(0, "column %d holds fractions, as weights or times do; %s", first+1, pick)
	}
	return nil
}

// holdsLists reports whether each row has a vertex of its own, and many have several more in one cell.
func holdsLists(rows []row, vertex, list int) bool {
	vertices := map[string]bool{}
	numbered := true
	for _, r := range rows {
		vertices[r.cells[vertex]] = true
		numbered = numbered && userid.IsInteger([]byte(r.cells[vertex]))
	}
	isVertex := func(part string) bool { return vertices[part] || numbered && userid.IsInteger([]byte(part)) }
	lists := 0
	for _, r := range rows {
		parts := strings.FieldsFunc(r.cells[list], func(c rune) bool { return strings.ContainsRune(" ,;|[]{}'\"", c) })
		if len(parts) > 1 && !vertices[r.cells[list]] && !thousands.MatchString(r.cells[list]) && (numbered && !slices.ContainsFunc(parts, func(p string) bool { return !isVertex(p) }) ||
			!numbered && slices.ContainsFunc(parts, isVertex)) {
			lists++
		}
	}
	return len(vertices) == len(rows) && 3*lists >= len(rows)
}
