package sheets

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
)

// A Kind says which values a sheet should have for each vertex.
type Kind struct {
	// Numeric is set if they are numbers, so that a row of words is no data.
	Numeric bool
	// IsName reports whether the name of a column, in tabular.PlainName's spelling, is that of such values.
	IsName func(name string) bool
	// Pick returns the values' columns, given those that are named so or, if there are none, all that may be.
	Pick func(h *Head, places []int, named bool) ([]int, error)
	// Positional is the number of cells in a row that has no heading and no id.
	Positional int
	// Single is set if a vertex has only one value.
	Single bool
}

// Columns are the places of the id, or -1 if the rows are in the order of the ids, and of the values.
type Columns struct {
	ID     int
	Values []int
	Width  int
}

// A Head is the names of a sheet's columns, and its first rows.
type Head struct {
	names []string
	rows  []tabular.Row
}

var (
	idName     = regexp.MustCompile(`^(id|(node|vertex)(id|idx|index|name|key)?)$`)
	weakIDName = regexp.MustCompile(`^(.*id|.*name|key|idx|index|area)$`)
	noteName   = regexp.MustCompile(`^(notes?|comments?|remarks?|description)$`)
)

// Where returns those of some places whose plain names pass a test.
func (h *Head) Where(places []int, test func(name string) bool) []int {
	return slices.DeleteFunc(slices.Clone(places), func(place int) bool { return !test(tabular.PlainName(h.names[place])) })
}

// numeric returns those of some columns that have a number in the first rows.
func (h *Head) numeric(places []int) []int {
	return slices.DeleteFunc(slices.Clone(places), func(place int) bool {
		return !slices.ContainsFunc(h.rows, func(r tabular.Row) bool { return place < len(r.Cells) && isNumberCell(r.Cells[place]) })
	})
}

// isNumberCell also takes decimal commas and marks between thousands.
func isNumberCell(cell string) bool {
	return tabular.LooksNumeric(cell) || strings.ContainsAny(cell, "0123456789") && strings.Trim(cell, "0123456789.,'-+% \u00a0\u202f") == ""
}

func (h *Head) list(places []int) string {
	var names []string
	for _, place := range places {
		names = append(names, h.names[place])
	}
	return strings.Join(names, ", ")
}

func (s *Sheet) hasVertex(cell string) bool {
	_, known := s.FindInAnySpelling([]byte(cell))
	return known
}

// findSheetHeading returns the number of rows above the data, and the names in the last if it is a heading.
func (s *Sheet) findSheetHeading(kind Kind, rows []tabular.Row) (skipped int, names []string) {
	has := func(r tabular.Row, test func(string) bool) bool {
		return slices.ContainsFunc(r.Cells, func(cell string) bool { return test(tabular.PlainName(cell)) })
	}
	namesID := func(name string) bool { return idName.MatchString(name) || weakIDName.MatchString(name) }
	width, _ := tabular.UsualWidth(rows)
	for i, r := range rows[:min(len(rows), tabular.TitleRows)] {
		words := !slices.ContainsFunc(r.Cells, isNumberCell)
		// pandas leaves the name of its index empty.
		indexed := names == nil && len(r.Cells) > 1 && r.Cells[0] == "" && i+1 < len(rows) && rows[i+1].Cells[0] != ""
		ids, values := has(r, namesID), has(r, kind.IsName)
		if !indexed && (!words || !ids || !values) && slices.ContainsFunc(r.Cells, s.hasVertex) {
			break
		}
		// In a single column of words, only the first may be a heading.
		if indexed || words && (ids || values) && (len(r.Cells) > 1 || kind.Numeric || i == 0) {
			skipped, names = i+1, r.Cells
		}
	}
	if names != nil {
		return skipped, names
	}
	// Without known names, a row is above the data if it cannot be one of them.
	for ; skipped < min(len(rows), tabular.TitleRows); skipped++ {
		r := rows[skipped]
		if slices.ContainsFunc(r.Cells, isNumberCell) || slices.ContainsFunc(r.Cells, s.hasVertex) || IsNone([]byte(r.Cells[len(r.Cells)-1])) {
			break
		}
		if title := len(r.Cells) < width; !kind.Numeric && !title && (s.Info.Texts || width < 2) {
			break
		}
		names = nil
		if len(r.Cells) == width {
			names = r.Cells
		}
	}
	return skipped, names
}

// findSheetColumns picks the columns by their names, in any order and among others.
func (s *Sheet) findSheetColumns(kind Kind, h *Head, width int) (c Columns, err error) {
	all := tabular.PlacesUpTo(width)
	if h.names == nil && width <= kind.Positional {
		return Columns{-1, all, width}, nil
	}
	if h.names == nil {
		return Columns{0, all[1:], width}, nil
	}
	h.names = slices.Concat(h.names, make([]string, width-len(h.names)))
	indexes := h.Where(all, func(name string) bool { return tabular.IndexName.MatchString(name) })
	notes := h.Where(all, noteName.MatchString)
	rest := tabular.Without(all, slices.Concat(indexes, notes)...)
	named := h.Where(rest, kind.IsName)
	if len(rest) == 2 && len(named) == 2 && kind.Positional == 1 && len(h.Where(rest[:1], tabular.WeightName.MatchString)) == 0 && !strings.ContainsAny(h.names[rest[0]], "0123456789") {
		named = named[1:] // such as cluster and block
	}
	c = Columns{ID: s.findIDColumn(h, tabular.Without(rest, named...), len(named) > 0), Width: width}
	if c.ID < 0 && len(indexes) > 0 {
		c.ID = indexes[0]
	}
	if len(named) > 0 {
		c.Values, err = kind.Pick(h, named, true)
	} else {
		c.Values, err = kind.Pick(h, tabular.Without(rest, c.ID), false)
	}
	if len(c.Values) == 0 && err == nil {
		err = fmt.Errorf("it has no column with a %s, only %s", s.noun, h.list(all))
	}
	return c, err
}

// findIDColumn returns the likeliest of some columns, or -1. Unless the values are elsewhere, it leaves one for them.
func (s *Sheet) findIDColumn(h *Head, places []int, valuesElsewhere bool) int {
	candidates := h.Where(places, idName.MatchString)
	if len(candidates) == 0 || s.hits(h, candidates[0]) == 0 {
		candidates = append(candidates, h.Where(places, weakIDName.MatchString)...)
	}
	switch {
	case len(candidates) == 0 && valuesElsewhere:
		candidates = places
	case len(candidates) == 0 && len(places) > 1:
		candidates = places[:1]
	}
	if len(candidates) == 0 {
		return -1
	}
	return slices.MaxFunc(candidates, func(a, b int) int { return s.hits(h, a) - s.hits(h, b) })
}

// hits counts the different vertices that a column has in the first rows.
func (s *Sheet) hits(h *Head, place int) int {
	found := map[string]bool{}
	for _, r := range h.rows {
		if place < len(r.Cells) && s.hasVertex(r.Cells[place]) {
			found[r.Cells[place]] = true
		}
	}
	return len(found)
}

// tagNames are the customary names of a column of tags, by what those are called.
var tagNames = map[string]string{
	"block": blockNames,
	"label": blockNames,
	"class": "class|category|type|kind|label|split|.*mask",
	"group": "group|team|family|cluster|community|label",
}

const blockNames = "block|label|part|partition|community|cluster|territory|processor|shard|owner|pin|fixed"

// TagKind is that of a sheet with one tag for each vertex.
func TagKind(noun string, numeric bool) Kind {
	names := regexp.MustCompile("^(" + tagNames[noun] + ")(id|name|number)?$")
	return Kind{Numeric: numeric, Positional: 1, Single: true, IsName: names.MatchString, Pick: func(h *Head, places []int, _ bool) ([]int, error) {
		if numbers := h.numeric(places); numeric && len(numbers) > 0 {
			places = numbers
		}
		// A column named label is often a vertex's caption, so that name alone decides nothing.
		if own := h.Where(places, func(name string) bool { return strings.HasPrefix(name, noun) }); len(own) == 1 && noun != "label" {
			places = own
		}
		if len(places) > 1 {
			return nil, fmt.Errorf("the %s may be in any of the columns %s; keep one of them, or name only one %[1]s", noun, h.list(places))
		}
		return places, nil
	}}
}

var vertexWeightName = regexp.MustCompile(`weight|^v?(wgt|w)\d*$`)

// weightKind takes the columns that are named as weights or, if none is, all that have numbers.
func (s *Sheet) weightKind() Kind {
	return Kind{Numeric: true, Positional: 1, IsName: vertexWeightName.MatchString, Pick: func(h *Head, places []int, named bool) ([]int, error) {
		if numbers := h.numeric(places); !named && len(numbers) > 0 {
			return numbers, nil
		}
		if others := tabular.Without(h.numeric(tabular.PlacesUpTo(len(h.names))), places...); len(h.Where(others, func(name string) bool { return !tabular.IndexName.MatchString(name) })) > 1 {
			s.Note(1, formats.Remark, 0, "only %s counts as a weight; to balance other columns too, put weight in their names", h.list(places))
		}
		return places, nil
	}}
}
