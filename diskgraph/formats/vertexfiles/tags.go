package vertexfiles

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/sheets"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/tokens"
	"github.com/kerfgraph/kerf/internal/units"
)

// Untagged is the tag of a vertex that has none.
const Untagged = math.MaxUint32

// Tags give some vertices a number.
type Tags struct {
	// Of has the tag of each vertex, or Untagged.
	Of []uint32
	// Names has the text of each tag, unless they are numbers.
	Names []string
	// Strangers counts the rows of ids that the graph lacks.
	Strangers int
}

// TagOptions say what the tags of a file are.
type TagOptions struct {
	// Noun is what a tag is called in errors, such as "block".
	Noun string
	// Numeric tags are the file's own numbers. Other tags are any words, which are
	// numbered in the order in which they first appear.
	Numeric bool
	// Most, if set, bounds the numeric tags from above, or the number of words.
	Most int
	// Complete demands a tag for every vertex.
	Complete bool
	// Outdated skips the rows of ids that the graph lacks, unless most are such.
	Outdated bool
	// AnyStrangers lets most be such.
	AnyStrangers bool
	// Encoding is as for a graph. Labels, which kerf writes, are UTF-8 whatever their graph is.
	Encoding string
	Stdin    io.Reader
}

// ReadTags reads, into an arena, a table with a tag in a row for each vertex, in the
// order of the ids; or with an id and a tag in each row, for any of the vertices. It
// takes what WriteLabels writes. An empty cell and the tags "-1" and "-" mean none.
func ReadTags(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, g diskgraph.Graph, o TagOptions) (Tags, error) {
	s, err := sheets.Open(ctx, ws, path, o.Stdin, g, o.Noun)
	if err != nil {
		return Tags{}, err
	}
	defer s.Close()
	if err := ws.Require(4*int64(s.Info.Vertices), "reading "+s.Name); err != nil {
		return Tags{}, err
	}
	t := &tagReader{Sheet: s, TagOptions: o, Tags: Tags{Of: extmem.Make[uint32](a, s.Info.Vertices)}, numbers: map[string]uint32{}}
	s.Lenient, s.Encoding = o.Outdated, o.Encoding
	if o.Numeric && !s.Info.Texts {
		s.Plain = t.takePlain
	}
	for v := range t.Of {
		t.Of[v] = Untagged
	}
	err = s.Each(sheets.TagKind(o.Noun, o.Numeric), func(line int64, v uint32, values [][]byte, again bool) error {
		if len(values) > 1 {
			return s.Fail(line, "the line has %d fields; every line should have a %s, or every line an id and a %[2]s", len(values)+1, o.Noun)
		}
		tag, err := t.number(line, values[0])
		if err == nil && again && t.Of[v] != tag {
			err = s.Fail(line, "vertex %s has another %s already", diskgraph.UserID(g, v), o.Noun)
		}
		t.Of[v] = tag
		return err
	})
	if o.Outdated && err == nil {
		err = s.CheckBase(true)
	}
	t.Tags.Strangers = s.Strangers
	if s.Strangers > s.Count && !o.AnyStrangers && err == nil {
		err = s.Fail(s.FirstStranger.Line, "the graph has no vertex %s, and lacks %s of the file's %s ids; is this file for another graph?", s.FirstStranger.ID, units.Count(s.Strangers), units.Count(s.Strangers+s.Count))
	} else if o.Outdated && s.Count == 0 && err == nil {
		err = s.Fail(0, "it has no %s of any vertex", o.Noun)
	}
	if v := slices.Index(t.Of, Untagged); v >= 0 && o.Complete && err == nil {
		err = s.Fail(0, "vertex %s has no %s; is this file for another graph?", diskgraph.UserID(g, uint32(v)), o.Noun)
	}
	return t.Tags, err
}

type tagReader struct {
	*sheets.Sheet
	TagOptions
	Tags
	numbers map[string]uint32
	taken   []uint32
}

// takePlain is the quick way for rows in which nothing is amiss.
func (t *tagReader) takePlain(lines *tokens.Lines) bool {
	most := uint64(cmp.Or(t.Most, diskgraph.MaxVertices))
	strangers := 0
	width := t.Columns.Width
	t.taken = t.taken[:0]
	for row, end := range lines.Ends {
		ok := int(end) == (row+1)*width && lines.Values[end-1] < most
		v, known := uint32(0), t.Count+row < t.Info.Vertices
		if ok && width == 2 {
			t.IDs.Add(lines.Values[end-2])
			v, known = t.FindNumber(lines.Values[end-2])
		} else if known {
			v = t.At(uint32(t.Count + row))
		}
		if ok && !known && width == 2 && t.Sheet.Strangers > 0 {
			strangers++
			continue
		}
		if !ok || !known || t.Seen.Has(v) {
			for _, v := range t.taken {
				t.Seen.Remove(v)
				t.Of[v] = Untagged
			}
			return false
		}
		t.Seen.Add(v)
		t.Of[v] = uint32(lines.Values[end-1])
		t.taken = append(t.taken, v)
	}
	t.Count += len(t.taken)
	t.Sheet.Strangers += strangers
	return true
}

func (t *tagReader) number(line int64, field []byte) (uint32, error) {
	if sheets.IsNone(field) {
		return Untagged, nil
	}
	if t.Numeric {
		tag, ok := textio.WholeNumber(field)
		if t.Most == 2 && textio.IsOneOf(field, "true", "false") {
			tag = uint64(textio.Bit(textio.IsOneOf(field, "true")))
			ok = true
		}
		if !ok || tag >= diskgraph.MaxVertices || len(field) == 0 {
			return 0, t.Fail(line, "%q is not a %s; they are whole numbers from 0", field[:min(len(field), 40)], t.Noun)
		}
		if t.Most > 0 && tag >= uint64(t.Most) {
			return 0, t.Fail(line, "there is no %s %d; they are 0 to %d", t.Noun, tag, t.Most-1)
		}
		return uint32(tag), nil
	}
	tag, known := t.numbers[string(field)]
	if known {
		return tag, nil
	}
	tag = uint32(len(t.Names))
	if t.Most > 0 && int(tag) == t.Most {
		return 0, t.Fail(line, "%q is one %s too many; there can be %d", field, t.Noun, t.Most)
	}
	t.Names = append(t.Names, string(field))
	t.numbers[t.Names[tag]] = tag
	return tag, t.WS.Require(int64(len(t.Names)*(sheets.NameBytes+len(field))), "reading the names in "+t.Name)
}
