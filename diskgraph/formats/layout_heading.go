package formats

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// countsUp reports whether the rows start with their own numbers, from 1.
func countsUp(rows []row) bool {
	for i, r := range rows {
		if r.cells[0] != strconv.Itoa(i+1) {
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
func datedColumn(rows []row, width int) int {
	for place := range width {
		if !slices.ContainsFunc(rows, func(r row) bool { return place >= len(r.cells) || !isDate(r.cells[place]) }) {
			return place
		}
	}
	return -1
}

// headsDates reports whether a row has a word above a column of dates, and none of its cells comes again.
func headsDates(candidate row, rows []row) bool {
	place := datedColumn(rows, len(candidate.cells))
	return place >= 0 && strings.IndexFunc(candidate.cells[place], unicode.IsLetter) == 0 && !recurs(candidate.cells, rows)
}

// recurs reports whether some of the cells are in some of the rows.
func recurs(cells []string, rows []row) bool {
	return slices.ContainsFunc(rows, func(r row) bool {
		return slices.ContainsFunc(r.cells, func(cell string) bool { return slices.Contains(cells, cell) })
	})
}

// interlinked reports whether most rows share a cell with a later one.
func interlinked(rows []row) bool {
	count := 0
	for i, r := range rows {
		if recurs(r.cells[:min(2, len(r.cells))], rows[i+1:]) {
			count++
		}
	}
	return 2*count >= len(rows)
}

// findHeading returns the number of rows before the first edge, and whether the last of
// them names the columns.
func (r *reader) findHeading(rows []row) (first int, headed bool) {
	width, _ := usualWidth(rows)
	o := r.options
	for i, candidate := range rows[:min(len(rows), titleRows)] {
		if keys := newKeys(r.keys, candidate.cells); i == 0 && len(keys) > 0 && o.Header != NoHeader {
			// A part may have only one end among its own columns.
			if _, named := namedEnds(withKeyNames(candidate.cells, keys)); named {
				return 1, true
			}
		}
		ends, named := namedEnds(candidate.cells)
		if !named && i == 0 {
			ends, named = hasRoles(candidate.cells)
		}
		if named { // unless they are ids too; a single letter is likely to be
			others := slices.DeleteFunc(slices.Clone(rows[i+1:]), func(r row) bool { return slices.Equal(r.cells, candidate.cells) })
			first, second := recurs(candidate.cells[ends[0]:][:1], others), recurs(candidate.cells[ends[1]:][:1], others)
			named = !first && !second || first != second && findName(candidate.cells, endNames[0]) >= 0
		}
		// pandas leaves the name of its index empty, and R leaves it out.
		indexed := i+1 < len(rows) && (len(candidate.cells) > 2 && candidate.cells[0] == "" && !slices.Contains(candidate.cells[1:], "") && rows[i+1].cells[0] != "" ||
			width > 2 && len(candidate.cells) == width-1 && candidate.numbers(0, 1) == 0 && countsUp(rows[i+1:]))
		picked := isPicked(candidate.cells, o)
		weighs := len(candidate.cells) > 2 && findName(candidate.cells, weightName) >= 2
		dates := i == 0 && len(rows) > 1 && len(candidate.cells) == width && candidate.numbers(0, 1) == 0 && headsDates(candidate, rows[1:])
		entities := i == 0 && len(candidate.cells) == width && namesEntities(candidate, rows[1:])
		if (named || indexed || picked || weighs || dates || entities) && o.Header != NoHeader {
			return i + 1, true
		} else if candidate.numbers(0, 1) == 2 {
			break
		}
	}
	// A title has one cell, or other than the rows have and no number where they have one.
	numeric := func(place int) bool {
		tail := rows[min(len(rows)-1, max(first+1, min(titleRows, len(rows)/2))):]
		return !slices.ContainsFunc(tail, func(r row) bool { return !r.measures(place) })
	}
	unlike := func(r row) (some bool) {
		for place := range width {
			if numeric(place) && place < len(r.cells) {
				if some = true; r.measures(place) && len(r.cells) == width {
					return false
				}
			}
		}
		return some && r.numbers(0) == 0 && !recurs(r.cells[:min(2, len(r.cells))], rows[first+1:])
	}
	for ; first < min(len(rows)-1, titleRows); first++ {
		if cells := rows[first].cells; len(cells) == 1 && !looksNumeric(cells[0]) && !headed {
			continue
		} else if !unlike(rows[first]) || headed && len(cells) != width || o.Header == NoHeader && len(cells) == width {
			break
		}
		headed = len(rows[first].cells) == width
	}
	if !headed && o.Header == HasHeader && first < len(rows) {
		return first + 1, true
	}
	return first, headed
}

// commentHeading returns the names in the last comment before a line, if they are those of so many
// columns, and pick other columns than would be picked without them.
func commentHeading(text []byte, before int64, width int, o Options) (names []string) {
	for line := range bytes.Lines(text) {
		if before--; before == 0 {
			break
		} else if len(trim(line)) > 0 {
			names = strings.FieldsFunc(string(line), func(c rune) bool { return strings.ContainsRune(" \t\r\n,;\"#%", c) })
		}
	}
	ends, named := namedEnds(names)
	if len(names) == width && (findName(names, weightName) >= 2 || named && ends != [2]int{0, 1} || isPicked(names, o)) {
		return names
	}
	return nil
}

// isPicked reports whether --columns has one of some names.
func isPicked(names []string, o Options) bool {
	return slices.ContainsFunc(o.Columns, func(wanted string) bool {
		return !looksNumeric(wanted) && slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	})
}

// withMarkedRows decides whether the lines that start as comments do, but go on as rows, are rows
// with ids like #go. It returns the rows with those if they are.
func (l *layout) withMarkedRows(text []byte, rows []row, o Options) []row {
	width, _ := usualWidth(rows)
	c := l.fresh()
	c.marked = max(2, width)
	all := c.sample(text)
	isMarked := func(r row) bool {
		return !slices.ContainsFunc(rows, func(plain row) bool { return plain.line == r.line })
	}
	marked := slices.DeleteFunc(slices.Clone(all), func(r row) bool { return !c.startsComment([]byte(r.cells[0])) || !isMarked(r) })
	if len(marked) == 0 {
		return rows
	}
	heading := -1
	if len(rows) > 0 && rows[0].line < marked[0].line {
		if _, named := namedEnds(rows[0].cells); named || isPicked(rows[0].cells, o) || o.Header == HasHeader {
			heading = 0
		}
	}
	others := rows[heading+1:]
	numeric := len(others) > 0 && !slices.ContainsFunc(others, func(r row) bool { return r.numbers(0) == 0 })
	// Among numbers, #7 is a row that someone has switched off.
	switchedOff := func(r row) bool { return looksNumeric(r.cells[0][1:]) }
	recurring := slices.ContainsFunc(marked, func(r row) bool { return !switchedOff(r) && recurs(r.cells[:1], othersThan(all, r)) })
	if heading < 0 && !recurring && len(rows) > 0 || numeric && !slices.ContainsFunc(marked, func(r row) bool { return !switchedOff(r) }) {
		return rows
	}
	if _, named := namedEnds(all[0].cells); (named || isPicked([]string{all[0].cells[0][min(1, len(all[0].cells[0])):]}, o)) && isMarked(all[0]) {
		all = all[1:] // it is a heading, which commentHeading finds
	}
	if len(rows) == 0 && len(all) < 2 {
		return rows
	}
	l.marked = c.marked
	return all
}

// remarkComment tells of a comment that looks like a row.
func (l *layout) remarkComment(found *findings, line int64, text []byte) {
	text = trim(text)
	if l.startsComment(text) && l.resemblesRow(text, max(2, l.own)) {
		found.add(Remark, line, "the line is skipped as a comment; if it is an edge, put its first id in quotes")
	}
}
