package tabular

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// CountsUp reports whether the rows start with their own numbers, from 1.
func CountsUp(rows []Row) bool {
	for i, r := range rows {
		if r.Cells[0] != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}

// isDate reports whether a cell starts as 2024-01-31 or 2024/01/31 do.
func isDate(cell string) bool {
	if len(cell) < len(time.DateOnly) {
		return false
	}
	_, err := time.Parse(time.DateOnly, strings.ReplaceAll(cell[:len(time.DateOnly)], "/", "-"))
	return err == nil
}

// datedColumn returns the first of so many columns that has a date in every row, or -1.
func datedColumn(rows []Row, width int) int {
	for place := range width {
		if !slices.ContainsFunc(rows, func(r Row) bool { return place >= len(r.Cells) || !isDate(r.Cells[place]) }) {
			return place
		}
	}
	return -1
}

// headsDates reports whether a row has a word above a column of dates, and none of its cells comes again.
func headsDates(candidate Row, rows []Row) bool {
	place := datedColumn(rows, len(candidate.Cells))
	return place >= 0 && strings.IndexFunc(candidate.Cells[place], unicode.IsLetter) == 0 && !recurs(candidate.Cells, rows)
}

// recurs reports whether some of the cells are in some of the rows.
func recurs(cells []string, rows []Row) bool {
	return slices.ContainsFunc(rows, func(r Row) bool {
		return slices.ContainsFunc(r.Cells, func(cell string) bool { return slices.Contains(cells, cell) })
	})
}

// interlinked reports whether most rows share a cell with a later one.
func interlinked(rows []Row) bool {
	count := 0
	for i, r := range rows {
		if recurs(r.Cells[:min(2, len(r.Cells))], rows[i+1:]) {
			count++
		}
	}
	return 2*count >= len(rows)
}

// findHeading returns the number of rows before the first edge, and whether the last of
// them names the columns.
func findHeading(r *importer.Import, rows []Row) (first int, headed bool) {
	width, _ := UsualWidth(rows)
	o := r.Options
	for i, candidate := range rows[:min(len(rows), TitleRows)] {
		if keys := textio.NewKeys(r.Keys, candidate.Cells); i == 0 && len(keys) > 0 && o.Header != formats.NoHeader {
			// A part may have only one end among its own columns.
			if _, named := NamedEnds(textio.WithKeyNames(candidate.Cells, keys)); named {
				return 1, true
			}
		}
		ends, named := NamedEnds(candidate.Cells)
		if !named && i == 0 {
			ends, named = HasRoles(candidate.Cells)
		}
		if !named && i == 0 && o.Typed() {
			ends, named = namesTypes(candidate.Cells, o.EdgeType)
		}
		if named { // unless they are ids too; a single letter is likely to be
			others := slices.DeleteFunc(slices.Clone(rows[i+1:]), func(r Row) bool { return slices.Equal(r.Cells, candidate.Cells) })
			first := recurs(candidate.Cells[ends[0]:][:1], others)
			second := recurs(candidate.Cells[ends[1]:][:1], others)
			named = !first && !second || first != second && FindName(candidate.Cells, endNames[0]) >= 0
		}
		// pandas leaves the name of its index empty, and R leaves it out.
		indexed := i+1 < len(rows) && (len(candidate.Cells) > 2 && candidate.Cells[0] == "" && !slices.Contains(candidate.Cells[1:], "") && rows[i+1].Cells[0] != "" ||
			width > 2 && len(candidate.Cells) == width-1 && candidate.Numbers(0, 1) == 0 && CountsUp(rows[i+1:]))
		picked := isPicked(candidate.Cells, o)
		weighs := len(candidate.Cells) > 2 && FindName(candidate.Cells, WeightName) >= 2
		dates := i == 0 && len(rows) > 1 && len(candidate.Cells) == width && candidate.Numbers(0, 1) == 0 && headsDates(candidate, rows[1:])
		entities := i == 0 && len(candidate.Cells) == width && namesEntities(candidate, rows[1:])
		if (named || indexed || picked || weighs || dates || entities) && o.Header != formats.NoHeader {
			return i + 1, true
		}
		if candidate.Numbers(0, 1) == 2 {
			break
		}
	}
	// A title has one cell, or other than the rows have and no number where they have one.
	numeric := func(place int) bool {
		tail := rows[min(len(rows)-1, max(first+1, min(TitleRows, len(rows)/2))):]
		return !slices.ContainsFunc(tail, func(r Row) bool { return !r.measures(place) })
	}
	unlike := func(r Row) (some bool) {
		for place := range width {
			if numeric(place) && place < len(r.Cells) {
				some = true
				if r.measures(place) && len(r.Cells) == width {
					return false
				}
			}
		}
		return some && r.Numbers(0) == 0 && !recurs(r.Cells[:min(2, len(r.Cells))], rows[first+1:])
	}
	for ; first < min(len(rows)-1, TitleRows); first++ {
		if cells := rows[first].Cells; len(cells) == 1 && !LooksNumeric(cells[0]) && !headed {
			continue
		} else if !unlike(rows[first]) || headed && len(cells) != width || o.Header == formats.NoHeader && len(cells) == width {
			break
		}
		headed = len(rows[first].Cells) == width
	}
	if !headed && o.Header == formats.HasHeader && first < len(rows) {
		return first + 1, true
	}
	return first, headed
}

// CommentHeading returns the names in the last comment before a line, if they are those of so many
// columns, and pick other columns than would be picked without them.
func CommentHeading(text []byte, before int64, width int, o formats.Options) (names []string) {
	for line := range bytes.Lines(text) {
		before--
		if before == 0 {
			break
		}
		if len(textio.Trim(line)) > 0 {
			names = strings.FieldsFunc(string(line), func(c rune) bool { return strings.ContainsRune(" \t\r\n,;\"#%", c) })
		}
	}
	ends, named := NamedEnds(names)
	if len(names) == width && (FindName(names, WeightName) >= 2 || named && ends != [2]int{0, 1} || isPicked(names, o)) {
		return names
	}
	return nil
}

// isPicked reports whether --columns has one of some names.
func isPicked(names []string, o formats.Options) bool {
	return slices.ContainsFunc(o.Columns, func(wanted string) bool {
		return !LooksNumeric(wanted) && slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	})
}

// WithMarkedRows decides whether the lines that start as comments do, but go on as rows, are rows
// with ids like #go. It returns the rows with those if they are.
func (l *Layout) WithMarkedRows(text []byte, rows []Row, o formats.Options) []Row {
	width, _ := UsualWidth(rows)
	c := l.Fresh()
	c.Marked = max(2, width)
	all := Sample(c, text)
	isMarked := func(r Row) bool {
		return !slices.ContainsFunc(rows, func(plain Row) bool { return plain.Line == r.Line })
	}
	marked := slices.DeleteFunc(slices.Clone(all), func(r Row) bool { return !c.StartsComment([]byte(r.Cells[0])) || !isMarked(r) })
	if len(marked) == 0 {
		return rows
	}
	heading := -1
	if len(rows) > 0 && rows[0].Line < marked[0].Line {
		if _, named := NamedEnds(rows[0].Cells); named || isPicked(rows[0].Cells, o) || o.Header == formats.HasHeader {
			heading = 0
		}
	}
	others := rows[heading+1:]
	numeric := len(others) > 0 && !slices.ContainsFunc(others, func(r Row) bool { return r.Numbers(0) == 0 })
	// Among numbers, #7 is a row that someone has switched off.
	switchedOff := func(r Row) bool { return LooksNumeric(r.Cells[0][1:]) }
	recurring := slices.ContainsFunc(marked, func(r Row) bool { return !switchedOff(r) && recurs(r.Cells[:1], othersThan(all, r)) })
	if heading < 0 && !recurring && len(rows) > 0 || numeric && !slices.ContainsFunc(marked, func(r Row) bool { return !switchedOff(r) }) {
		return rows
	}
	if _, named := NamedEnds(all[0].Cells); (named || isPicked([]string{all[0].Cells[0][min(1, len(all[0].Cells[0])):]}, o)) && isMarked(all[0]) {
		all = all[1:] // it is a heading, which CommentHeading finds
	}
	if len(rows) == 0 && len(all) < 2 {
		return rows
	}
	l.Marked = c.Marked
	return all
}

// RemarkComment tells of a comment that looks like a row.
func (l *Layout) RemarkComment(found *defects.Findings, line int64, text []byte) {
	text = textio.Trim(text)
	if l.StartsComment(text) && l.ResemblesRow(text, max(2, l.Own)) {
		found.Add(formats.Remark, line, "the line is skipped as a comment; if it is an edge, put its first id in quotes")
	}
}
