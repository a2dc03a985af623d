package tabular

import (
	"bytes"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// A Layout says how the rows of a text are written.
type Layout struct {
	textio.Cutter
	Columns
	// Skip is the lines before the first row, and Heading the names of the columns or nil.
	Skip    int64
	Heading []string
	// Cells is the most that a row should have, or 0.
	Cells int
	// Numeric is set if the ids start as numbers, and Commas if weights have decimal commas.
	Numeric, Commas bool
	// Counted is set for an end whose ids start as numbers.
	Counted [2]bool
	// Attribute, if set, is the key of the weight in the dictionary that each row has.
	Attribute string
	// Keys are further cells of each row, after its first own ones.
	Keys []textio.FolderKey
	Own  int
	// Doubted, if set, is the first row, which may count the vertices and the edges.
	Doubted *Row
	// Quiet is set if the file says that its further columns are no weights.
	Quiet bool
}

// FindLayout reads the start of an edge list, which is all of it if whole is set.
func FindLayout(r *importer.Import, text []byte, whole bool) (*Layout, error) {
	c, rows := FindSeparator(text, r.Options)
	l := &Layout{Cutter: *c.Fresh()}
	rows = l.WithMarkedRows(text, rows, r.Options)
	if len(rows) > 0 && strings.HasPrefix(strings.ToLower(rows[0].Cells[0]), "sep=") { // as Excel wants it
		l.Skip, rows = rows[0].Line, rows[1:]
	}
	first, headed := findHeading(r, rows)
	titles, rows := rows[:first], rows[first:]
	width, _ := UsualWidth(rows)
	if first > 0 {
		l.Skip = titles[first-1].Line
	}
	switch {
	case headed:
		l.Heading = titles[first-1].Cells
		l.Skip += int64(strings.Count(strings.Join(l.Heading, ""), "\n"))
		if len(l.Heading) == width-1 && !LooksNumeric(l.Heading[0]) && CountsUp(rows) { // R leaves the row names without a heading
			l.Heading = slices.Insert(l.Heading, 0, "")
		}
	case len(rows) > 0:
		l.Heading = CommentHeading(text, rows[0].Line, width, r.Options)
		l.Skip = rows[0].Line - 1
	}
	var found defects.Findings
	if headed && !r.Source.CheckText(&found, l.Skip, []byte(strings.Join(l.Heading, ""))) {
		return nil, r.Fail(l.Skip, "%s", found[0].Message)
	}
	width = max(width, len(l.Heading))
	if err := findColumns(r, l, rows, width); err != nil {
		return nil, err
	}
	l.adapt(rows, width, headed)
	if !headed {
		if err := checkSeparator(c, rows); err != nil && r.Options.Separator == 0 {
			return nil, r.Fail(0, "%v", err)
		}
		if err := checkIsEdgeList(r, l, rows, len(titles), whole); err != nil {
			return nil, err
		}
	}
	if err := checkEnds(r, l, rows); err != nil {
		return nil, err
	}
	remarkLayout(r, l, text, titles, rows, headed)
	return l, nil
}

// findColumns picks the ends and the weight among the cells, the attributes and the keys of the folders.
func findColumns(r *importer.Import, l *Layout, rows []Row, width int) (err error) {
	if names, all := attributeNames(rows); all && l.Heading == nil {
		l.Columns = Columns{[2]int{0, 1}, -1}
		l.Quiet = true
		l.Own = 3
		at, err := PickWeight(r, names)
		switch o := r.Options; {
		case at >= 0:
			l.Weight, l.Attribute = 2, names[at]
		case len(o.Columns) == 3 && o.Columns[2] != "3":
			l.Weight, l.Attribute = 2, o.Columns[2]
		case len(o.Columns) == 3 || o.Weighted:
			l.Weight, l.Attribute = 2, "weight"
		}
		return err
	}
	l.Own = width
	if l.Heading != nil {
		l.Keys = textio.NewKeys(r.Keys, l.Heading)
	}
	if l.Columns, err = ChooseWithKeys(l.Heading, width, textio.WithKeyNames(nil, l.Keys), r.Options); err != nil {
		return r.Fail(l.Skip, "%v", err)
	}
	if l.Width() <= width {
		l.Keys = nil
	}
	return nil
}

// remarkLayout tells of the lines above the rows that may have been misjudged.
func remarkLayout(r *importer.Import, l *Layout, text []byte, titles, rows []Row, headed bool) {
	if !headed && len(titles) > 0 {
		r.Note(1, formats.Remark, titles[0].Line, "%q is taken for a title, and skipped", strings.Join(titles[0].Cells, " "))
	}
	if l.Numeric {
		return
	}
	line := int64(0)
	for above := range bytes.Lines(text) {
		line++
		if line > l.Skip || headed || l.Heading != nil {
			break
		}
		var found defects.Findings
		l.RemarkComment(&found, line, above)
		_ = r.Record(found) // none is fatal
	}
	if r.Options.Header != formats.DetectHeader {
		return
	}
	_, named := NamedEnds(textio.WithKeyNames(l.Heading, l.Keys))
	_, roles := HasRoles(l.Heading)
	if _, typed := namesTypes(l.Heading, r.Options.EdgeType); typed && r.Options.Typed() {
		return
	}
	if headed && !named && !roles && l.Weight < 0 && len(r.Options.Columns) == 0 && l.Heading[0] != "" {
		r.Note(1, formats.Remark, l.Skip, "the line is read as a heading; if it is an edge, pass --header=false")
	}
	if !headed && l.Separator != 0 && len(rows) > 2 && !recurs(rows[0].Cells[:min(2, len(rows[0].Cells))], rows[1:]) && interlinked(rows[1:]) {
		r.Note(1, formats.Remark, rows[0].Line, "the line is read as an edge; if it names the columns, pass --header")
	}
}

// adapt sets what the first rows tell about the rest.
func (l *Layout) adapt(rows []Row, width int, headed bool) {
	var numbers [2]int
	for _, r := range rows {
		numbers[0] += r.Numbers(l.Ends[0])
		numbers[1] += r.Numbers(l.Ends[1])
		l.Commas = l.Commas || l.Weight >= 0 && l.Weight < len(r.Cells) && HasDecimalComma(r.Cells[l.Weight])
	}
	l.Numeric = numbers[0]+numbers[1] >= len(rows)
	l.Counted = [2]bool{2*numbers[0] >= len(rows), 2*numbers[1] >= len(rows)}
	spaced := slices.ContainsFunc(rows, func(r Row) bool { return strings.Contains(strings.Join(r.Cells, ""), " ") && r.Numbers(0, 1) == 2 })
	if l.Counted == [2]bool{true, true} && !headed && l.Separator == '\t' && !spaced {
		l.Separator = 0
	}
	if !l.Counted[0] && l.Separator != 0 {
		l.Marked = width
	}
	if !l.Numeric || l.Separator != 0 && (headed || l.Weight >= 0) {
		l.Cells = width
	}
}
