package tabular

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// Columns are the places of an edge's ends and, unless it is -1, of its weight.
type Columns struct {
	Ends   [2]int
	Weight int
}

// Width returns the least cells that a row needs.
func (c Columns) Width() int { return max(c.Ends[0], c.Ends[1], c.Weight) + 1 }

// Places returns those of the two ends, and then that of any weight.
func (c Columns) Places() []int {
	if c.Weight < 0 {
		return []int{c.Ends[0], c.Ends[1]}
	}
	return []int{c.Ends[0], c.Ends[1], c.Weight}
}

// The customary names of columns, in lower case and without punctuation.
var (
	endNames = [2]*regexp.Regexp{
		regexp.MustCompile(`^(graphar)?(source|src|from|start|origin|head|parent|predecessor)(node|vertex)?(id|idx|index|name|key)?$`),
		regexp.MustCompile(`^(graphar)?(target|tgt|dst|dest|destination|to|end|tail|child|successor)(node|vertex)?(id|idx|index|name|key)?$`),
	}
	// memberNames are those of a hypergraph's nets and of their pins.
	memberNames = [2]*regexp.Regexp{regexp.MustCompile(`^(net|hyperedge|query)(id|name)?$`), regexp.MustCompile(`^(vertex|node|pin|cell|item)(id|name)?$`)}
	tripleNames = [2]*regexp.Regexp{regexp.MustCompile(`^(subject|subj)(id|name)?$`), regexp.MustCompile(`^(object|obj)(id|name)?$`)}
	pairName    = regexp.MustCompile(`^((node|vertex|id|user|protein|gene|v|col|column)(id)?[012ab]|[uv])$`)
	WeightName  = regexp.MustCompile(`^((edge)?weights?|wgt|w)$`)
	IndexName   = regexp.MustCompile(`^(|unnamed0|indexlevel0|edgeid|eid|rowid)$`)
)

// PlainName returns a column's name in lower case, without blanks or punctuation.
func PlainName(name string) string {
	return strings.Map(func(c rune) rune {
		if c < 0x80 && (c < '0' || c > '9') && (c < 'a' || c > 'z') {
			return -1
		}
		return c
	}, strings.ToLower(name))
}

// FindName returns the place of the first plain name that matches, or -1.
func FindName(names []string, pattern *regexp.Regexp) int {
	return slices.IndexFunc(names, func(name string) bool { return pattern.MatchString(PlainName(name)) })
}

// NamedEnds returns the columns whose names say that they are the ends, if there are both.
func NamedEnds(names []string) (ends [2]int, ok bool) {
	for _, kinds := range [...][2]*regexp.Regexp{endNames, tripleNames, memberNames} {
		ends = [2]int{FindName(names, kinds[0]), FindName(names, kinds[1])}
		if min(ends[0], ends[1]) >= 0 {
			return ends, true
		}
	}
	first := FindName(names, pairName)
	second := FindName(names[first+1:], pairName)
	return [2]int{first, first + 1 + second}, first >= 0 && second >= 0
}

// typedEnds returns the columns that are named after the two types of an edge's ends, if there are both.
func typedEnds(names []string, t formats.EdgeType) (ends [2]int, ok bool) {
	for end, typeName := range []string{t.Source, t.Target} {
		own := PlainName(typeName)
		ends[end] = slices.IndexFunc(names, func(name string) bool {
			suffix, prefixed := strings.CutPrefix(PlainName(name), own)
			return own != "" && prefixed && slices.Contains([]string{"", "id", "idx", "index"}, suffix)
		})
	}
	return ends, min(ends[0], ends[1]) >= 0 && ends[0] != ends[1]
}

// SuffixedID matches a heading like user_id or userId, and no name like David.
var SuffixedID = regexp.MustCompile(`[_ .-](?i:id)$|[a-z]I[dD]$`)

// namesTypes is typedEnds for a row that may be a heading. Without types, it takes two first cells like user_id.
func namesTypes(cells []string, t formats.EdgeType) (ends [2]int, ok bool) {
	if ends, ok = typedEnds(cells, t); ok {
		return ends, true
	}
	return [2]int{0, 1}, len(cells) > 1 && SuffixedID.MatchString(cells[0]) && SuffixedID.MatchString(cells[1])
}

// ChooseColumns picks among so many columns, which may have names, as the options ask.
func ChooseColumns(names []string, count int, o formats.Options) (c Columns, err error) {
	if len(o.Columns) > 0 && count == 0 { // an empty file has any columns
		c = Columns{Ends: [2]int{0, 1}, Weight: -1}
		if len(o.Columns) > 2 {
			c.Weight = 2
		}
		return c, nil
	}
	if len(o.Columns) > 0 {
		return pickColumns(names, count, o)
	}
	var named bool
	c.Weight = FindName(names, WeightName)
	others := func(except ...int) (places []int) {
		for i := range max(count, 3) {
			if !slices.Contains(except, i) && (i >= len(names) || count == 2 || !IndexName.MatchString(PlainName(names[i]))) {
				places = append(places, i)
			}
		}
		return append(places, max(count, 3), max(count, 3)+1)
	}
	if c.Ends, named = typedEnds(names, o.EdgeType); !named {
		c.Ends, named = NamedEnds(names)
	}
	if !named {
		if count <= 2 {
			c.Weight = -1
		}
		c.Ends = [2]int(others(c.Weight))
	}
	if !named && len(names) > 2 && c.Ends[1] < len(names) {
		if c.Ends, err = settleEnds(names, c.Ends, c.Weight); err != nil {
			return c, err
		}
	}
	if c.Weight < 0 && o.Weighted {
		rest := others(c.Ends[:]...)
		c.Weight = rest[slices.IndexFunc(rest, func(i int) bool { return i > max(c.Ends[0], c.Ends[1]) || i >= count })]
	}
	return c, nil
}

// ChooseWithKeys is ChooseColumns for a table with further columns that its file does not store
// with the rows. Only its name picks one of those.
func ChooseWithKeys(names []string, count int, keys []string, o formats.Options) (Columns, error) {
	if len(keys) == 0 {
		return ChooseColumns(names, count, o)
	}
	all := slices.Concat(names, make([]string, count-len(names)), keys)
	ends, named := NamedEnds(all)
	_, own := NamedEnds(names)
	if isPicked(keys, o) || named && !own && max(ends[0], ends[1]) >= count || FindName(all, WeightName) >= count || count < 2 {
		return ChooseColumns(all, len(all), o)
	}
	c, err := ChooseColumns(names, count, o)
	if c.Weight >= count && err == nil {
		err = errors.New("it has no column of weights; name one with --columns")
	}
	return c, err
}

func pickColumns(names []string, count int, o formats.Options) (c Columns, err error) {
	places := []int{-1, -1, -1}
	for i, wanted := range o.Columns {
		place := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
		if exact := slices.Index(names, wanted); exact >= 0 {
			place = exact
		}
		if number, err := strconv.Atoi(wanted); err == nil && (place < 0 || userid.IsInteger([]byte(names[len(names)-1]))) {
			place = number - 1
			if number < 1 || number > count {
				return c, fmt.Errorf("there is no column %d; they count from 1 to %d", number, count)
			}
		} else if place < 0 && len(names) == 0 {
			return c, fmt.Errorf("no heading names a column %q; pick the columns by number, from 1", wanted)
		} else if place < 0 {
			return c, fmt.Errorf("there is no column %q, only %s", wanted, strings.Join(names, ", "))
		}
		if slices.Contains(places, place) {
			return c, fmt.Errorf("column %s is picked twice", wanted)
		}
		places[i] = place
	}
	if places[2] < 0 && o.Weighted {
		return c, fmt.Errorf("--weighted needs a third of the --columns")
	}
	return Columns{[2]int(places), places[2]}, nil
}

// RemarkIgnored says that a column that might hold weights is not read.
func RemarkIgnored(r *importer.Import, names []string, count int, c Columns) {
	o := r.Options
	next := max(c.Ends[0], c.Ends[1]) + 1
	switch {
	case len(o.Columns) > 0 || next >= count || c.Weight >= 0 && (names != nil || c.Weight+1 >= count):
	case c.Weight >= 0:
		r.Note(1, formats.Remark, 0, "the columns after the third are ignored")
	case next == 2:
		RemarkUnweighed(r, "the third column is ignored; if it holds weights, pass --weighted")
	default:
		RemarkUnweighed(r, "column %d is ignored; if it holds weights, pass --weighted", next+1)
	}
}

// RemarkUnweighed notes that the file has a column of weights which is not read.
func RemarkUnweighed(r *importer.Import, pattern string, args ...any) {
	if r.Options.Weightless {
		return
	}
	r.Report.Unweighed = true
	r.Note(1, formats.Remark, 0, pattern, args...)
}

// PickWeight returns which of an edge's numeric attributes is its weight, or -1.
func PickWeight(r *importer.Import, names []string) (int, error) {
	o, named := r.Options, FindName(names, WeightName)
	switch {
	case len(o.Columns) == 3:
		return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, o.Columns[2]) }), nil
	case len(o.Columns) == 2 || len(names) == 0:
		return -1, nil
	case named >= 0:
		return named, nil
	case !o.Weighted:
		RemarkUnweighed(r, "the attribute %s is ignored; if it holds weights, pass --weighted", names[0])
		return -1, nil
	case len(names) > 1:
		return -1, r.Fail(0, "its edges have the numbers %s; pick the weight like --columns 1,2,%s", strings.Join(names, ", "), names[0])
	}
	return 0, nil
}

// Without returns a copy of places that lacks the others.
func Without(places []int, others ...int) []int {
	return slices.DeleteFunc(slices.Clone(places), func(place int) bool { return slices.Contains(others, place) })
}

// PlacesUpTo returns 0 to count-1.
func PlacesUpTo(count int) []int {
	places := make([]int, count)
	for i := range places {
		places[i] = i
	}
	return places
}
