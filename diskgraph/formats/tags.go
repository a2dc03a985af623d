package formats

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Untagged is the tag of a vertex that has none.
const Untagged = math.MaxUint32

// Tags give some vertices a number.
type Tags struct {
	// Of has the tag of each vertex, or Untagged.
	Of []uint32
	// Names has the text of each tag, unless they are numbers.
	Names []string
}

// TagOptions say what the tags of a file are.
type TagOptions struct {
	// Noun is what a tag is called in errors, such as "block".
	Noun string
	// Numeric tags are the file's own numbers. Other tags are any words, which are
	// numbered in the order in which they first appear.
	Numeric bool
	// Most, if set, bounds the numeric tags from above, or the number of words.
	Most  int
	Stdin io.Reader
}

// ReadTags reads, into an arena, a file with a tag on a line for each vertex, in the
// order of the ids; or with an id and a tag on each line, for any of the vertices.
// The tags "-1" and "-" mean none.
func ReadTags(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, g diskgraph.Graph, o TagOptions) (Tags, error) {
	s, err := openSource(ctx, ws, path, o.Stdin)
	if err != nil {
		return Tags{}, err
	}
	defer s.Close()
	scratch := ws.NewArena()
	defer scratch.Free()
	l, err := newLabelReader(ctx, ws, a, scratch, s, g)
	if err != nil {
		return Tags{}, err
	}
	t := &tagReader{labelReader: l, TagOptions: o, ws: ws, numbers: map[string]uint32{}}
	for v := range l.labels {
		l.labels[v] = Untagged
	}
	lines, line := bufio.NewScanner(s), int64(0)
	var fields [][]byte
	for err == nil && lines.Scan() {
		if line++; line%(1<<16) == 0 {
			err = ctx.Err()
		}
		if fields = splitFields(fields[:0], lines.Bytes()); len(fields) > 0 && err == nil {
			err = t.take(line, fields)
		}
	}
	switch {
	case err != nil:
	case errors.Is(lines.Err(), bufio.ErrTooLong):
		err = l.fail(line+1, "the line is too long; each should have a %s, or an id and a %[1]s", o.Noun)
	case lines.Err() != nil:
		err = lines.Err()
	case l.width == 1 && l.count < len(l.labels):
		err = l.fail(0, "it has %d lines, but the graph has %d vertices; give each a line, with -1 for none, or put an id before each %s", l.count, len(l.labels), o.Noun)
	}
	return Tags{l.labels, t.names}, err
}

// splitFields appends the fields of a line that is no comment, without their quotes.
func splitFields(fields [][]byte, line []byte) [][]byte {
	line = bytes.TrimSpace(line)
	if len(line) == 0 || line[0] == '#' || line[0] == '%' {
		return fields
	}
	separators := " "
	if bytes.ContainsAny(line, ",;\t") {
		separators = ",;\t"
	}
	for len(line) > 0 {
		end := bytes.IndexAny(line, separators)
		if end < 0 {
			end = len(line)
		}
		field := bytes.Trim(line[:end], ` "`)
		if line = line[min(len(line), end+1):]; len(field) > 0 {
			fields = append(fields, field)
		}
	}
	if len(fields) == 1 && separators != " " {
		return append(fields, []byte("-")) // an empty cell
	}
	return fields
}

type tagReader struct {
	*labelReader
	TagOptions
	ws      *extmem.Workspace
	numbers map[string]uint32
	names   []string
	headed  bool
}

// nameBytes is about the memory of a tag's name, besides its text.
const nameBytes = 96

func (t *tagReader) take(line int64, fields [][]byte) (err error) {
	var id uint64
	if len(fields) > 2 || t.width > 0 && len(fields) != t.width {
		return t.fail(line, "the line has %d fields; every line should have a %s, or every line an id and a %[2]s", len(fields), t.Noun)
	} else if len(fields) == 2 {
		if id, err = strconv.ParseUint(string(fields[0]), 10, 64); err != nil && t.width == 0 && !t.headed && fields[0][0] != '-' {
			t.headed = true
			return nil
		} else if err != nil {
			return t.fail(line, "%q is not the id of a vertex", fields[0])
		}
	}
	t.width = len(fields)
	tag, err := t.number(line, fields[len(fields)-1])
	if err != nil {
		return err
	}
	v, err := t.vertex(line, id)
	if err != nil {
		return err
	} else if t.seen.Has(v) && t.labels[v] != tag {
		return t.fail(line, "vertex %d has another %s already", id, t.Noun)
	}
	t.seen.Add(v)
	t.labels[v], t.count = tag, t.count+1
	return nil
}

func (t *tagReader) number(line int64, field []byte) (uint32, error) {
	if string(field) == "-1" || string(field) == "-" {
		return Untagged, nil
	}
	if t.Numeric {
		tag, err := strconv.ParseUint(string(field), 10, 32)
		if err != nil || tag == Untagged {
			return 0, t.fail(line, "%q is not a %s; write a number from 0, or -1 for none", field, t.Noun)
		} else if t.Most > 0 && int(tag) >= t.Most {
			return 0, t.fail(line, "there is no %s %d; they are 0 to %d", t.Noun, tag, t.Most-1)
		}
		return uint32(tag), nil
	}
	tag, known := t.numbers[string(field)]
	if known {
		return tag, nil
	} else if tag = uint32(len(t.names)); t.Most > 0 && int(tag) == t.Most {
		return 0, t.fail(line, "%q is one %s too many; there can be %d", field, t.Noun, t.Most)
	}
	t.names = append(t.names, string(field))
	t.numbers[t.names[tag]] = tag
	return tag, t.ws.Require(int64(len(t.names)*(nameBytes+len(field))), "reading the names in "+t.name)
}
