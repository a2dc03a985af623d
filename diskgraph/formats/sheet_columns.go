package formats

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A sheetKind says which values a sheet should have for each vertex.
type sheetKind struct {
	// numeric is set if they are numbers, so that a row of words is no data.
	numeric bool
	// isName reports whether the name of a column, in plainName's spelling, is that of such values.
	isName func(name string) bool
	// pick returns the values' columns, given those that are named so or, if there are none, all that may be.
	pick func(h *sheetHead, places []int, named bool) ([]int, error)
	// positional is the number of cells in a row that has no heading and no id.
	positional int
}

// sheetColumns are the places of the id, or -1 if the rows are in the order of the ids, and of the values.
type sheetColumns struct {
	id     int
	values []int
	width  int
}

// A sheetHead is the names of a sheet's columns, and its first rows.
type sheetHead struct {
	names []string
	rows  []row
}

var (
	idName     = regexp.MustCompile(`^(id|(node|vertex)(id|idx|index|name|key)?)$`)
	weakIDName = regexp.MustCompile(`^(.*id|.*name|key|idx|index|area)$`)
	noteName   = regexp.MustCompile(`^(notes?|comments?|remarks?|description)$`)
)

func (h *sheetHead) where(places []int, test func(name string) bool) []int {
	return slices.DeleteFunc(slices.Clone(places), func(place int) bool { return !test(plainName(h.names[place])) })
}

// numeric returns those of some columns that have a number in the first rows.
func (h *sheetHead) numeric(places []int) []int {
	return slices.DeleteFunc(slices.Clone(places), func(place int) bool {
		return !slices.ContainsFunc(h.rows, func(r row) bool { return place < len(r.cells) && isNumberCell(r.cells[place]) })
	})
}

// isNumberCell also takes decimal commas and marks between thousands.
func isNumberCell(cell string) bool {
	return looksNumeric(cell) || strings.ContainsAny(cell, "0123456789") && strings.Trim(cell, "0123456789.,'-+% \u00a0\u202f") == ""
}

func (h *sheetHead) list(places []int) string {
	var names []string
	for _, place := range places {
		names = append(names, h.names[place])
	}
	return strings.Join(names, ", ")
}

func (s *sheet) hasVertex(cell string) bool {
	_, known := s.findInAnySpelling([]byte(cell))
	return known
}

// findSheetHeading returns the number of rows above the data, and the names in the last if it is a heading.
func (s *sheet) findSheetHeading(kind sheetKind, rows []row) (skipped int, names []string) {
	has := func(r row, test func(string) bool) bool {
		return slices.ContainsFunc(r.cells, func(cell string) bool { return test(plainName(cell)) })
	}
	namesID := func(name string) bool { return idName.MatchString(name) || weakIDName.MatchString(name) }
	width, _ := usualWidth(rows)
	for i, r := range rows[:min(len(rows), titleRows)] {
		words := !slices.ContainsFunc(r.cells, isNumberCell)
		// pandas leaves the name of its index empty.
		indexed := names == nil && len(r.cells) > 1 && r.cells[0] == "" && i+1 < len(rows) && rows[i+1].cells[0] != ""
		ids, values := has(r, namesID), has(r, kind.isName)
		if !indexed && (!words || !ids || !values) && slices.ContainsFunc(r.cells, s.hasVertex) {
			break
		}
		// In a single column of words, only the first may be a heading.
		if indexed || words && (ids || values) && (len(r.cells) > 1 || kind.numeric || i == 0) {
			skipped, names = i+1, r.cells
		}
	}
	if names != nil {
		return skipped, names
	}
	// Without known names, a row is above the data if it cannot be one of them.
	for ; skipped < min(len(rows), titleRows); skipped++ {
		r := rows[skipped]
		if slices.ContainsFunc(r.cells, isNumberCell) || slices.ContainsFunc(r.cells, s.hasVertex) || isNone([]byte(r.cells[len(r.cells)-1])) {
			break
		}
		if title := len(r.cells) < width; !kind.numeric && !title && (s.info.Texts || width < 2) {
			break
		}
		names = nil
		if len(r.cells) == width {
			names = r.cells
		}
	}
	return skipped, names
}

// findSheetColumns picks the columns by their names, in any order and among others.
func (s *sheet) findSheetColumns(kind sheetKind, h *sheetHead, width int) (c sheetColumns, err error) {
	all := placesUpTo(width)
	if h.names == nil && width <= kind.positional {
		return sheetColumns{-1, all, width}, nil
	} else if h.names == nil {
		return sheetColumns{0, all[1:], width}, nil
	}
	h.names = slices.Concat(h.names, make([]string, width-len(h.names)))
	indexes := h.where(all, func(name string) bool { return indexName.MatchString(name) })
	notes := h.where(all, noteName.MatchString)
	rest := without(all, slices.Concat(indexes, notes)...)
	named := h.where(rest, kind.isName)
	if len(rest) == 2 && len(named) == 2 && kind.positional == 1 && len(h.where(rest[:1], weightName.MatchString)) == 0 && !strings.ContainsAny(h.names[rest[0]], "0123456789") {
		named = named[1:] // such as cluster and block
	}
	c = sheetColumns{id: s.findIDColumn(h, without(rest, named...), len(named) > 0), width: width}
	if c.id < 0 && len(indexes) > 0 {
		c.id = indexes[0]
	}
	if len(named) > 0 {
		c.values, err = kind.pick(h, named, true)
	} else {
		c.values, err = kind.pick(h, without(rest, c.id), false)
	}
	if len(c.values) == 0 && err == nil {
		err = fmt.Errorf("it has no column with a %s, only %s", s.noun, h.list(all))
	}
	return c, err
}

// findIDColumn returns the likeliest of some columns, or -1. Unless the values are elsewhere, it leaves one for them.
func (s *sheet) findIDColumn(h *sheetHead, places []int, valuesElsewhere bool) int {
	candidates := h.where(places, idName.MatchString)
	if len(candidates) == 0 || s.hits(h, candidates[0]) == 0 {
		candidates = append(candidates, h.where(places, weakIDName.MatchString)...)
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
func (s *sheet) hits(h *sheetHead, place int) int {
	found := map[string]bool{}
	for _, r := range h.rows {
		if place < len(r.cells) && s.hasVertex(r.cells[place]) {
			found[r.cells[place]] = true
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

// tagKind is that of a sheet with one tag for each vertex.
func tagKind(noun string, numeric bool) sheetKind {
	names := regexp.MustCompile("^(" + tagNames[noun] + ")(id|name|number)?$")
	return sheetKind{numeric: numeric, positional: 1, isName: names.MatchString, pick: func(h *sheetHead, places []int, _ bool) ([]int, error) {
		if numbers := h.numeric(places); numeric && len(numbers) > 0 {
			places = numbers
		}
		// A column named label is often a vertex's caption, so that name alone decides nothing.
		if own := h.where(places, func(name string) bool { return strings.HasPrefix(name, noun) }); len(own) == 1 && noun != "label" {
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
func (s *sheet) weightKind() sheetKind {
	return sheetKind{numeric: true, positional: 1, isName: vertexWeightName.MatchString, pick: func(h *sheetHead, places []int, named bool) ([]int, error) {
		if numbers := h.numeric(places); !named && len(numbers) > 0 {
			return numbers, nil
		}
		if others := without(h.numeric(placesUpTo(len(h.names))), places...); len(h.where(others, func(name string) bool { return !indexName.MatchString(name) })) > 1 {
			s.note(1, Remark, 0, "only %s counts as a weight; to balance other columns too, put weight in their names", h.list(places))
		}
		return places, nil
	}}
}
