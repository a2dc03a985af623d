package formats

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A row is the cells of a line in a sample.
type row struct {
	line  int64
	cells []string
}

func newRow(line int64, cells [][]byte) row {
	r := row{line: line}
	for _, cell := range cells {
		r.cells = append(r.cells, string(cell))
	}
	return r
}

func (r row) bytes() (cells [][]byte) {
	for _, cell := range r.cells {
		cells = append(cells, []byte(cell))
	}
	return cells
}

func (r row) numbers(places ...int) (count int) {
	for _, place := range places {
		if place < len(r.cells) && looksNumeric(r.cells[place]) {
			count++
		}
	}
	return count
}

// measures reports whether a cell is a number, which after the two ends may have a decimal comma.
func (r row) measures(place int) bool {
	return r.numbers(place) > 0 || place >= 2 && place < len(r.cells) && hasDecimalComma(r.cells[place])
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
		if text = c.cut(text); len(c.cells) > 0 && !c.open {
			rows = append(rows, newRow(line, c.cells))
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

// tupleStart finds an id like (0, 1) at the start of a line, or after the first id.
var tupleStart = regexp.MustCompile(`(?m)^([^ ,\t\n"#%(]+[ ,])?\([^,\t\n]*, [^\t\n]*\)|^[^ \t\n"#%]+,[^ \t\n"]+,\{'`)

// findSeparator returns the cutter that cuts most rows alike, and into most numbers. A
// file has only one separator, so that 1,5 or 1,200 is never taken for two cells.
func findSeparator(text []byte, o Options) (best *cutter, rows []row) {
	separators := []byte{'\t', ';', ',', '|', 0}
	if o.Separator == ' ' {
		separators = []byte{0}
	} else if o.Separator != 0 {
		separators = []byte{o.Separator}
	}
	start := text[:min(len(text), foreignBytes)]
	tuples := bytes.ContainsAny(start, "({") && tupleStart.Match(start)
	most := -1
	for _, separator := range separators {
		c := &cutter{separator: separator, comments: "#%", tuples: tuples && (separator == 0 || separator == ','), unquoted: o.Quotes == NoQuotes}
		sample := c.sample(text)
		score := rateRows(sample, separator)
		if separator == '\t' && bytes.IndexByte(text, '"') >= 0 { // a stray quote may hide rows
			bare := c.fresh()
			bare.unquoted = true
			score = max(score, rateRows(bare.sample(text), separator))
		}
		if len(sample) < 2 { // all ids may start as comments do
			marked := c.fresh()
			marked.marked = 2
			score = max(score, rateRows(marked.sample(text), separator)-1)
		}
		if score > most && (score > 0 || len(separators) == 1 || separator == 0) {
			best, rows, most = c, sample, score
		}
	}
	return best, rows
}

// rateRows says how much rows are like those of a table.
func rateRows(rows []row, separator byte) int {
	_, alike := usualWidth(rows)
	if alike == 0 && separator != 0 {
		return 0
	}
	score := 2 * alike
	titles := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) > 1 || r.numbers(0) > 0 })
	if separator != 0 && titles > 0 && alike >= titles {
		score += 4 * titles // which blanks might cut as they do the rows
	}
	parted := func(cell string) bool {
		return strings.ContainsAny(cell, ",;|") && tupleLength([]byte(cell)) < len(cell)
	}
	for _, r := range rows {
		if _, named := namedEnds(r.cells); named {
			score += 3
		}
		if separator != 0 && len(r.cells) > 2 && slices.ContainsFunc(r.cells[2:], hasDecimalComma) {
			score += 2 // more than its digits would give to the comma
		}
		// Blanks also part the words of names, so they win only with both ids as numbers.
		switch numbers := r.numbers(0, 1); {
		case len(r.cells) < 2:
		case separator != 0 || numbers == 2:
			score += 2 + numbers
		case !parted(r.cells[0]) && !parted(r.cells[1]):
			score += 2
		}
	}
	return score
}

// tightComma is one that is neither in a number nor before a blank, as those within cells are.
var tightComma = regexp.MustCompile(`\D,\S|,[^\d\s]`)

// checkSeparator returns an error if commas cut every row as well as another separator does.
func checkSeparator(c *cutter, rows []row) error {
	if c.separator != ';' && c.separator != '|' || len(rows) == 0 {
		return nil
	}
	for _, r := range rows {
		if !tightComma.MatchString(strings.Join(r.cells[:min(2, len(r.cells))], string(c.separator))) {
			return nil
		}
	}
	return fmt.Errorf("every line has both ',' and %q; name the one that parts its cells with --separator", c.separator)
}
