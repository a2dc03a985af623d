package tabular

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// A Row is the cells of a line in a sample.
type Row struct {
	Line  int64
	Cells []string
}

// NewRow copies the cells of a line.
func NewRow(line int64, cells [][]byte) Row {
	r := Row{Line: line}
	for _, cell := range cells {
		r.Cells = append(r.Cells, string(cell))
	}
	return r
}

// Bytes returns a copy of the cells.
func (r Row) Bytes() (cells [][]byte) {
	for _, cell := range r.Cells {
		cells = append(cells, []byte(cell))
	}
	return cells
}

// Numbers counts the numbers at some places.
func (r Row) Numbers(places ...int) (count int) {
	for _, place := range places {
		if place < len(r.Cells) && LooksNumeric(r.Cells[place]) {
			count++
		}
	}
	return count
}

// measures reports whether a cell is a number, which after the two ends may have a decimal comma.
func (r Row) measures(place int) bool {
	return r.Numbers(place) > 0 || place >= 2 && place < len(r.Cells) && HasDecimalComma(r.Cells[place])
}

// LooksNumeric reports whether a cell is a number with digits, and so not "inf" or "nan".
func LooksNumeric(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil && strings.ContainsAny(cell, "0123456789")
}

// HasDecimalComma reports whether a cell is a number like 1,5, and not like 1,500.
func HasDecimalComma(cell string) bool {
	return strings.Contains(cell, ",") && !textio.Thousands.MatchString(cell) && LooksNumeric(strings.Replace(cell, ",", ".", 1))
}

// LayoutRows bounds the work of finding a layout, and TitleRows the lines before a heading.
const (
	LayoutRows = 200
	TitleRows  = 20
)

// WholeLines returns a copy of the complete lines of a text's start.
func WholeLines(text []byte, whole bool) []byte {
	if whole {
		return append(slices.Clone(text), '\n')
	}
	return slices.Clone(text[:bytes.LastIndexByte(text, '\n')+1])
}

// Sample cuts the first rows of a text, up to LayoutRows.
func Sample(c *textio.Cutter, text []byte) (rows []Row) {
	for line := int64(1); len(text) > 0 && len(rows) < LayoutRows; line += int64(c.Lines) {
		text = c.Cut(text)
		if len(c.Cells) > 0 && !c.Open {
			rows = append(rows, NewRow(line, c.Cells))
		}
	}
	return rows
}

// UsualWidth returns the commonest number of cells, from two on, and how many rows have it.
func UsualWidth(rows []Row) (width, count int) {
	counts := map[int]int{}
	for _, r := range slices.Backward(rows) {
		counts[len(r.Cells)]++
		if len(r.Cells) > 1 && counts[len(r.Cells)] > count {
			width, count = len(r.Cells), counts[len(r.Cells)]
		}
	}
	return width, count
}

// tupleStart finds an id like (0, 1) at the start of a line, or after the first id.
var tupleStart = regexp.MustCompile(`(?m)^([^ ,\t\n"#%(]+[ ,])?\([^,\t\n]*, [^\t\n]*\)|^[^ \t\n"#%]+,[^ \t\n"]+,\{'`)

// FindSeparator returns the cutter that cuts most rows alike, and into most numbers. A
// file has only one separator, so that 1,5 or 1,200 is never taken for two cells.
func FindSeparator(text []byte, o formats.Options) (best *textio.Cutter, rows []Row) {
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
		c := &textio.Cutter{Separator: separator, Comments: "#%", Tuples: tuples && (separator == 0 || separator == ','), Unquoted: o.Quotes == formats.NoQuotes}
		sample := Sample(c, text)
		score := rateRows(sample, separator)
		if separator == '\t' && bytes.IndexByte(text, '"') >= 0 { // a stray quote may hide rows
			bare := c.Fresh()
			bare.Unquoted = true
			score = max(score, rateRows(Sample(bare, text), separator))
		}
		if len(sample) < 2 { // all ids may start as comments do
			marked := c.Fresh()
			marked.Marked = 2
			score = max(score, rateRows(Sample(marked, text), separator)-1)
		}
		if score > most && (score > 0 || len(separators) == 1 || separator == 0) {
			best, rows, most = c, sample, score
		}
	}
	return best, rows
}

// rateRows says how much rows are like those of a table.
func rateRows(rows []Row, separator byte) int {
	_, alike := UsualWidth(rows)
	if alike == 0 && separator != 0 {
		return 0
	}
	score := 2 * alike
	titles := slices.IndexFunc(rows, func(r Row) bool { return len(r.Cells) > 1 || r.Numbers(0) > 0 })
	if separator != 0 && titles > 0 && alike >= titles {
		score += 4 * titles // which blanks might cut as they do the rows
	}
	parted := func(cell string) bool {
		return strings.ContainsAny(cell, ",;|") && textio.TupleLength([]byte(cell)) < len(cell)
	}
	for _, r := range rows {
		if _, named := NamedEnds(r.Cells); named {
			score += 3
		}
		if separator != 0 && len(r.Cells) > 2 && slices.ContainsFunc(r.Cells[2:], HasDecimalComma) {
			score += 2 // more than its digits would give to the comma
		}
		// Blanks also part the words of names, so they win only with both ids as numbers.
		switch numbers := r.Numbers(0, 1); {
		case len(r.Cells) < 2:
		case separator != 0 || numbers == 2:
			score += 2 + numbers
		case !parted(r.Cells[0]) && !parted(r.Cells[1]):
			score += 2
		}
	}
	return score
}

// tightComma is one that is neither in a number nor before a blank, as those within cells are.
var tightComma = regexp.MustCompile(`\D,\S|,[^\d\s]`)

// checkSeparator returns an error if commas cut every row as well as another separator does.
func checkSeparator(c *textio.Cutter, rows []Row) error {
	if c.Separator != ';' && c.Separator != '|' || len(rows) == 0 {
		return nil
	}
	for _, r := range rows {
		if !tightComma.MatchString(strings.Join(r.Cells[:min(2, len(r.Cells))], string(c.Separator))) {
			return nil
		}
	}
	return fmt.Errorf("every line has both ',' and %q; name the one that parts its cells with --separator", c.Separator)
}
