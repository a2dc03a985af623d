package formats

import (
	"bytes"
	"slices"
	"strconv"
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
	// quiet is set if the file says that its further columns are no weights.
	quiet bool
}

// A row is the cells of a line in a sample.
type row struct {
	line  int64
	cells []string
}

func (r row) numbers(places ...int) (count int) {
	for _, place := range places {
		if place < len(r.cells) && looksNumeric(r.cells[place]) {
			count++
		}
	}
	return count
}

func looksNumeric(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil && strings.ContainsAny(cell, "0123456789")
}

func hasDecimalComma(cell string) bool {
	return strings.Contains(cell, ",") && !thousands.MatchString(cell) && looksNumeric(strings.Replace(cell, ",", ".", 1))
}

// layoutRows bounds the work of finding a layout, and titleRows the lines before a heading.
const layoutRows, titleRows = 200, 20

// wholeLines returns a copy of the complete lines of a text's start.
func wholeLines(text []byte, whole bool) []byte {
	if whole {
		return append(slices.Clone(text), '\n')
	}
	return slices.Clone(text[:bytes.LastIndexByte(text, '\n')+1])
}

func (c *cutter) sample(text []byte) (rows []row) {
	for line := int64(1); len(text) > 0 && len(rows) < layoutRows; line += int64(c.lines) {
		if text = c.cut(text); len(c.cells) > 0 {
			r := row{line: line}
			for _, cell := range c.cells {
				r.cells = append(r.cells, string(cell))
			}
			rows = append(rows, r)
		}
	}
	return rows
}

// usualWidth returns the commonest number of cells, from two on, and how many rows have it.
func usualWidth(rows []row) (width, count int) {
	counts := map[int]int{}
	for _, r := range slices.Backward(rows) {
		if counts[len(r.cells)]++; len(r.cells) > 1 && counts[len(r.cells)] > count {
			width, count = len(r.cells), counts[len(r.cells)]
		}
	}
	return width, count
}

// findSeparator returns the cutter that cuts most rows alike, and into most numbers. A
// file has only one separator, so that 1,5 or 1,200 is never taken for two cells.
func findSeparator(text []byte) (best cutter, rows []row) {
	most := -1
	for _, separator := range []byte{'\t', ';', ',', '|', 0} {
		c := cutter{separator: separator, comments: "#%"}
		sample := c.sample(text)
		_, alike := usualWidth(sample)
		score := 2 * alike
		if titles := slices.IndexFunc(sample, func(r row) bool { return len(r.cells) > 1 || r.numbers(0) > 0 }); separator != 0 && titles > 0 && alike >= titles {
			score += 4 * titles // which blanks might cut as they do the rows
		}
		for _, r := range sample {
			if _, named := namedEnds(r.cells); named {
				score += 3
			}
			// Blanks also part the words of names, so they win only with both ids as numbers.
			if numbers := r.numbers(0, 1); len(r.cells) > 1 && (separator != 0 || numbers == 2) {
				score += 2 + numbers
			} else if len(r.cells) > 1 && !strings.ContainsAny(r.cells[0]+r.cells[1], ",;|") {
				score += 2
			}
		}
		if separator != 0 && (alike == 0 || !bytes.Contains(text, []byte{separator})) {
			continue
		} else if score > most {
			best, rows, most = c, sample, score
		}
	}
	return best, rows
}

// findLayout reads the start of an edge list.
func (r *reader) findLayout(text []byte) (*layout, error) {
	l := &layout{}
	var rows []row
	l.cutter, rows = findSeparator(text)
	if len(rows) > 0 && strings.HasPrefix(strings.ToLower(rows[0].cells[0]), "sep=") { // as Excel wants it
		l.skip, rows = rows[0].line, rows[1:]
	}
	first, headed := r.findHeading(rows)
	if first > 0 {
		l.skip = rows[first-1].line
	}
	if headed {
		l.heading = rows[first-1].cells
		l.skip += int64(strings.Count(strings.Join(l.heading, ""), "\n"))
	} else if first > 0 {
		r.note(1, Remark, rows[0].line, "%q is taken for a title, and skipped", strings.Join(rows[0].cells, " "))
	}
	rows = rows[first:]
	width, _ := usualWidth(rows)
	if !headed && len(rows) > 0 {
		l.heading, l.skip = commentHeading(text, rows[0].line, width), rows[0].line-1
	} else if len(l.heading) == width-1 && countsUp(rows) { // R leaves the row names without a heading
		l.heading = slices.Insert(l.heading, 0, "")
	}
	width = max(width, len(l.heading))
	var err error
	if l.columns, err = chooseColumns(l.heading, width, r.options); err != nil {
		return nil, r.fail(l.skip, "%v", err)
	}
	l.adapt(rows, width, headed)
	if _, named := namedEnds(l.heading); headed && !named && !l.numeric && l.weight < 0 && r.options.Header == DetectHeader && len(r.options.Columns) == 0 && l.heading[0] != "" {
		r.note(1, Remark, l.skip, "the line is read as a heading; if it is an edge, pass --header=false")
	}
	if !headed && !l.numeric && l.separator != 0 && r.options.Header == DetectHeader && len(rows) > 2 && !recurs(rows[0].cells[:min(2, len(rows[0].cells))], rows[1:]) && interlinked(rows[1:]) {
		r.note(1, Remark, rows[0].line, "the line is read as an edge; if it names the columns, pass --header")
	}
	return l, nil
}

// adapt sets what the first rows tell about the rest.
func (l *layout) adapt(rows []row, width int, headed bool) {
	numbers := 0
	for _, r := range rows {
		numbers += r.numbers(l.ends[:]...)
		l.commas = l.commas || l.weight >= 0 && l.weight < len(r.cells) && hasDecimalComma(r.cells[l.weight])
	}
	if l.numeric = numbers >= len(rows); l.numeric && !headed && l.separator == '\t' && !slices.ContainsFunc(rows, func(r row) bool { return strings.Contains(strings.Join(r.cells, ""), " ") && r.numbers(0, 1) == 2 }) {
		l.separator = 0
	}
	if l.marked = !l.numeric && l.separator != 0; !l.numeric || l.separator != 0 && (headed || l.weight >= 0) {
		l.cells = width
	}
}

// countsUp reports whether the rows start with their own numbers, from 1.
func countsUp(rows []row) bool {
	for i, r := range rows {
		if r.cells[0] != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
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
		ends, named := namedEnds(candidate.cells)
		if named { // unless they are ids too; a single letter is likely to be
			others := slices.DeleteFunc(slices.Clone(rows[i+1:]), func(r row) bool { return slices.Equal(r.cells, candidate.cells) })
			first, second := recurs(candidate.cells[ends[0]:][:1], others), recurs(candidate.cells[ends[1]:][:1], others)
			named = !first && !second || first != second && findName(candidate.cells, endNames[0]) >= 0
		}
		// pandas leaves the name of its index empty, and R leaves it out.
		indexed := i+1 < len(rows) && (len(candidate.cells) > 2 && candidate.cells[0] == "" && !slices.Contains(candidate.cells[1:], "") && rows[i+1].cells[0] != "" ||
			width > 2 && len(candidate.cells) == width-1 && candidate.numbers(0, 1) == 0 && countsUp(rows[i+1:]))
		picked := slices.ContainsFunc(o.Columns, func(name string) bool {
			return !looksNumeric(name) && slices.ContainsFunc(candidate.cells, func(cell string) bool { return strings.EqualFold(cell, name) })
		})
		weighs := len(candidate.cells) > 2 && findName(candidate.cells, weightName) >= 2
		if (named || indexed || picked || weighs) && o.Header != NoHeader {
			return i + 1, true
		} else if candidate.numbers(0, 1) == 2 {
			break
		}
	}
	// A title has one cell, or other than the rows have and no number where they have one.
	numeric := func(place int) bool {
		tail := rows[min(len(rows)-1, max(first+1, min(titleRows, len(rows)/2))):]
		return !slices.ContainsFunc(tail, func(r row) bool { return r.numbers(place) == 0 })
	}
	unlike := func(r row) (some bool) {
		for place := range width {
			if numeric(place) && place < len(r.cells) {
				if some = true; r.numbers(place) > 0 && len(r.cells) == width {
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

// commentHeading returns the names in the last comment before a line, if they are those
// of so many columns and one is a weight's.
func commentHeading(text []byte, before int64, width int) (names []string) {
	for line := range bytes.Lines(text) {
		if before--; before == 0 {
			break
		} else if len(trim(line)) > 0 {
			names = strings.FieldsFunc(string(line), func(c rune) bool { return strings.ContainsRune(" \t\r\n,;\"#%", c) })
		}
	}
	if len(names) != width || findName(names, weightName) < 2 {
		return nil
	}
	return names
}
