package vertexfiles

import (
	"cmp"
	"context"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/sheets"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/tokens"
	"github.com/kerfgraph/kerf/internal/units"
)

// Tags give some vertices a number.
type Tags struct {
	*diskgraph.Tags
	// Names has the text of each tag, if they are words of which there can be only so many.
	Names []string
	// UnknownIDs counts the rows of ids that the graph lacks.
	UnknownIDs int
}

// TagOptions say what the tags of a file are.
type TagOptions struct {
	// Noun is what a tag is called in errors, such as "block".
	Noun string
	// Numeric tags are the file's own numbers. Other tags are any words. If Most bounds them,
	// they are numbered in the order in which they first appear, and otherwise in no particular order.
	Numeric bool
	// Most, if set, bounds the numeric tags from above, or the number of words.
	Most int
	// Complete demands a tag for every vertex.
	Complete bool
	// Outdated skips the rows of ids that the graph lacks, unless most are such.
	Outdated bool
	// Absent, if set, takes those rows.
	Absent *Absentees
	// AnyUnknownIDs lets most be such.
	AnyUnknownIDs bool
	// OnDisk leaves the result on disk, even if it takes little of the budget.
	OnDisk bool
	// Encoding is as for a graph. Labels, which kerf writes, are UTF-8 whatever their graph is.
	Encoding string
	Stdin    io.Reader
	// Nodes, if set, are the graph's tables of nodes. The path may then name a column; see formats.ColumnsIn.
	Nodes []formats.NodeTable
}

// ReadTags reads a table with a tag in a row for each vertex, in the
// order of the ids; or with an id and a tag in each row, for any of the vertices. It
// takes what WriteLabels writes. An empty cell and the tags "-1" and "-" mean none.
// The result lasts as long as the arena, and is on disk unless it is small.
func ReadTags(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, g diskgraph.Graph, o TagOptions) (Tags, error) {
	s, err := sheets.Open(ctx, ws, path, o.Stdin, o.Nodes, g, o.Noun)
	if err != nil {
		return Tags{}, err
	}
	defer s.Close()
	scratch := ws.NewArena()
	defer scratch.Free()
	s.Lenient, s.Encoding = o.Outdated, o.Encoding
	t := &tagReader{Sheet: s, TagOptions: o, graph: g, numbers: map[string]uint32{}}
	var tags *diskgraph.Tags
	err = extmem.Guard(func() (err error) {
		if err := t.read(scratch); err != nil {
			return err
		}
		keep := diskgraph.LabelRuns.Tags
		if o.OnDisk {
			keep = diskgraph.LabelRuns.TagsOnDisk
		}
		if tags, err = keep(t.tags.Runs, ws, a, s.Info.Vertices); err != nil {
			return err
		}
		if o.Complete && tags.Tagged() < tags.Len() {
			v := tags.Find(func(tag uint32) bool { return tag == diskgraph.Untagged })
			return s.Fail(0, "vertex %s has no %s; is this file for another graph?", diskgraph.UserID(g, uint32(v)), o.Noun)
		}
		return nil
	})
	return Tags{tags, t.names, s.UnknownIDs}, err
}

// ReadTagSlice is ReadTags for tags that must be in memory.
func ReadTagSlice(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, g diskgraph.Graph, o TagOptions) ([]uint32, error) {
	tags, err := ReadTags(ctx, ws, a, path, g, o)
	if err != nil {
		return nil, err
	}
	return tags.Load(ws, a)
}

type tagReader struct {
	*sheets.Sheet
	TagOptions
	graph   diskgraph.Graph
	tags    *extmem.Array[uint32]
	names   []string
	numbers map[string]uint32
	taken   []uint32
	// failure is that of takePlain.
	failure error
}

func (t *tagReader) read(a *extmem.Arena) (err error) {
	if t.tags, err = extmem.MakeArray[uint32](t.WS, a, t.Info.Vertices, t.WS.Available()/2); err != nil {
		return err
	}
	t.tags.Fill(diskgraph.Untagged)
	if t.Numeric && !t.Info.Texts && !t.HasNodes() {
		t.Plain = t.takePlain
	}
	if t.Absent != nil {
		t.Skipped = t.takeAbsentee
	}
	if t.Numeric || t.Most > 0 {
		err = readColumn(t, t.tags, t.number)
	} else {
		err = t.readWords(a)
	}
	err = cmp.Or(err, t.failure)
	if t.Outdated && err == nil {
		err = t.CheckBase(true)
	}
	switch {
	case err != nil:
		return err
	case t.UnknownIDs > t.Count && !t.AnyUnknownIDs:
		const words = "the graph has no vertex %s, and lacks %s of the file's %s ids; is this file for another graph?"
		return t.Fail(t.FirstUnknownID.Line, words, t.FirstUnknownID.ID, units.Count(t.UnknownIDs), units.Count(t.UnknownIDs+t.Count))
	case t.Outdated && t.Count == 0:
		return t.Fail(0, "it has no %s of any vertex", t.Noun)
	}
	return nil
}

// readColumn gives each vertex what parse makes of its row.
func readColumn[T uint32 | digest](t *tagReader, column *extmem.Array[T], parse func(line int64, field []byte) (T, error)) error {
	return t.Each(sheets.TagKind(t.Noun, t.Numeric), func(line int64, v uint32, values [][]byte, again bool) error {
		if len(values) > 1 {
			return t.Fail(line, "the line has %d fields; every line should have a %s, or every line an id and a %[2]s", len(values)+1, t.Noun)
		}
		value, err := parse(line, values[0])
		if err == nil && again && column.At(int(v)) != value {
			err = t.Fail(line, "vertex %s has another %s already", diskgraph.UserID(t.graph, v), t.Noun)
		}
		column.Set(int(v), value)
		return err
	})
}

// takePlain is the quick way for rows in which nothing is amiss.
func (t *tagReader) takePlain(lines *tokens.Lines) bool {
	most := uint64(cmp.Or(t.Most, diskgraph.MaxVertices))
	var unknown [][2]uint64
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
		if ok && !known && width == 2 && t.UnknownIDs > 0 {
			unknown = append(unknown, [2]uint64(lines.Values[end-2:]))
			continue
		}
		if !ok || !known || t.Seen(v) {
			for _, v := range t.taken {
				t.Flip(v)
				t.tags.Set(int(v), diskgraph.Untagged)
			}
			return false
		}
		t.Flip(v)
		t.tags.Set(int(v), uint32(lines.Values[end-1]))
		t.taken = append(t.taken, v)
	}
	t.Count += len(t.taken)
	t.UnknownIDs += len(unknown)
	for _, row := range unknown {
		t.failure = cmp.Or(t.failure, t.Absent.add(row[0], nil, uint32(row[1])))
	}
	return true
}

func (t *tagReader) takeAbsentee(line int64, id, value []byte) error {
	block, err := t.number(line, value)
	if err != nil || len(id) == 0 {
		return err
	}
	if number, ok := t.NumberOf(id); ok && !t.Info.Texts {
		return t.Absent.add(number, nil, block)
	}
	return t.Absent.add(0, id, block)
}

func (t *tagReader) number(line int64, field []byte) (uint32, error) {
	if sheets.IsNone(field) {
		return diskgraph.Untagged, nil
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
	tag = uint32(len(t.names))
	if int(tag) == t.Most {
		return 0, t.Fail(line, "%q is one %s too many; there can be %d", field, t.Noun, t.Most)
	}
	t.names = append(t.names, string(field))
	t.numbers[t.names[tag]] = tag
	return tag, nil
}
