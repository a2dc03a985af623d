package formats

import (
	"bytes"
	"slices"
	"strings"
)

// A layout says how the rows of a text are written.
type layout struct {
	cutter
	columns
	// skip is the lines before the first row, and heading the names of the columns or nil.
	skip    int64
	heading []string
	// cells is the most that a row should have, or 0.
	cells int
	// numeric is set if the ids start as numbers, and commas if weights have decimal commas.
	numeric, commas bool
	// counted is set for an end whose ids start as numbers.
	counted [2]bool
	// attribute, if set, is the key of the weight in the dictionary that each row has.
	attribute string
	// keys are further cells of each row, after its first own ones.
	keys []folderKey
	own  int
	// doubted, if set, is the first row, which may count the vertices and the edges.
	doubted *row
	// quiet is set if the file says that its further columns are no weights.
	quiet bool
}

// findLayout reads the start of an edge list, which is all of it if whole is set.
func (r *reader) findLayout(text []byte, whole bool) (*layout, error) {
	c, rows := findSeparator(text, r.options)
	l := &layout{cutter: *c.fresh()}
	rows = l.withMarkedRows(text, rows, r.options)
	if len(rows) > 0 && strings.HasPrefix(strings.ToLower(rows[0].cells[0]), "sep=") { // as Excel wants it
		l.skip, rows = rows[0].line, rows[1:]
	}
	first, headed := r.findHeading(rows)
	titles, rows := rows[:first], rows[first:]
	width, _ := usualWidth(rows)
	if first > 0 {
		l.skip = titles[first-1].line
	}
	switch {
	case headed:
		l.heading = titles[first-1].cells
		l.skip += int64(strings.Count(strings.Join(l.heading, ""), "\n"))
		if len(l.heading) == width-1 && !looksNumeric(l.heading[0]) && countsUp(rows) { // R leaves the row names without a heading
			l.heading = slices.Insert(l.heading, 0, "")
		}
	case len(rows) > 0:
		l.heading, l.skip = commentHeading(text, rows[0].line, width, r.options), rows[0].line-1
	}
	var found findings
	if headed && !r.source.checkText(&found, l.skip, []byte(strings.Join(l.heading, ""))) {
		return nil, r.fail(l.skip, "%s", found[0].Message)
	}
	width = max(width, len(l.heading))
	if err := r.findColumns(l, rows, width); err != nil {
		return nil, err
	}
	l.adapt(rows, width, headed)
	if !headed {
		if err := checkSeparator(c, rows); err != nil && r.options.Separator == 0 {
			return nil, r.fail(0, "%v", err)
		}
		if err := r.checkIsEdgeList(l, rows, len(titles), whole); err != nil {
			return nil, err
		}
	}
	if err := r.checkEnds(l, rows); err != nil {
		return nil, err
	}
	r.remarkLayout(l, text, titles, rows, headed)
	return l, nil
}

// findColumns picks the ends and the weight among the cells, the attributes and the keys of the folders.
func (r *reader) findColumns(l *layout, rows []row, width int) (err error) {
	if names, all := attributeNames(rows); all && l.heading == nil {
		l.columns, l.quiet, l.own = columns{[2]int{0, 1}, -1}, true, 3
		at, err := r.pickWeight(names)
		switch o := r.options; {
		case at >= 0:
			l.weight, l.attribute = 2, names[at]
		case len(o.Columns) == 3 && o.Columns[2] != "3":
			l.weight, l.attribute = 2, o.Columns[2]
		case len(o.Columns) == 3 || o.Weighted:
			l.weight, l.attribute = 2, "weight"
		}
		return err
	}
	l.own = width
	if l.heading != nil {
		l.keys = newKeys(r.keys, l.heading)
	}
	if l.columns, err = chooseWithKeys(l.heading, width, withKeyNames(nil, l.keys), r.options); err != nil {
		return r.fail(l.skip, "%v", err)
	}
	if l.width() <= width {
		l.keys = nil
	}
	return nil
}

// remarkLayout tells of the lines above the rows that may have been misjudged.
func (r *reader) remarkLayout(l *layout, text []byte, titles, rows []row, headed bool) {
	if !headed && len(titles) > 0 {
		r.note(1, Remark, titles[0].line, "%q is taken for a title, and skipped", strings.Join(titles[0].cells, " "))
	}
	if l.numeric {
		return
	}
	line := int64(0)
	for above := range bytes.Lines(text) {
		if line++; line > l.skip || headed || l.heading != nil {
			break
		}
		var found findings
		l.remarkComment(&found, line, above)
		_ = r.record(found) // none is fatal
	}
	if r.options.Header != DetectHeader {
		return
	}
	_, named := namedEnds(withKeyNames(l.heading, l.keys))
	_, roles := hasRoles(l.heading)
	if headed && !named && !roles && l.weight < 0 && len(r.options.Columns) == 0 && l.heading[0] != "" {
		r.note(1, Remark, l.skip, "the line is read as a heading; if it is an edge, pass --header=false")
	}
	if !headed && l.separator != 0 && len(rows) > 2 && !recurs(rows[0].cells[:min(2, len(rows[0].cells))], rows[1:]) && interlinked(rows[1:]) {
		r.note(1, Remark, rows[0].line, "the line is read as an edge; if it names the columns, pass --header")
	}
}

// adapt sets what the first rows tell about the rest.
func (l *layout) adapt(rows []row, width int, headed bool) {
	var numbers [2]int
	for _, r := range rows {
		numbers[0] += r.numbers(l.ends[0])
		numbers[1] += r.numbers(l.ends[1])
		l.commas = l.commas || l.weight >= 0 && l.weight < len(r.cells) && hasDecimalComma(r.cells[l.weight])
	}
	l.numeric = numbers[0]+numbers[1] >= len(rows)
	l.counted = [2]bool{2*numbers[0] >= len(rows), 2*numbers[1] >= len(rows)}
	spaced := slices.ContainsFunc(rows, func(r row) bool { return strings.Contains(strings.Join(r.cells, ""), " ") && r.numbers(0, 1) == 2 })
	if l.counted == [2]bool{true, true} && !headed && l.separator == '\t' && !spaced {
		l.separator = 0
	}
	if !l.counted[0] && l.separator != 0 {
		l.marked = width
	}
	if !l.numeric || l.separator != 0 && (headed || l.weight >= 0) {
		l.cells = width
	}
}
