package network

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

var jsonLines = codec.Network{
	Format: codec.Format{Name: "jsonl", Title: "JSON Lines", Extensions: []string{"jsonl", "ndjson"}, Sniff: sniffJSONLines},
	Read: func(in codec.Input, sink codec.Sink) error {
		r := newRecordReader(in, sink)
		return r.finish(r.items(r.edge))
	},
}

var jsonArray = codec.Network{
	Format: codec.Format{Name: "json", Title: "a JSON array of edges", Sniff: sniffJSONArray},
	Read: func(in codec.Input, sink codec.Sink) error {
		r := newRecordReader(in, sink)
		return r.finish(r.document(func(first json.Token) error {
			if first != arrayStart {
				return codec.Errorf(r.line, "the file is no JSON array; for an object with nodes and links pass --format node-link, and for an edge on each line --format jsonl")
			}
			return r.items(r.edge)
		}))
	},
}

// sniffJSONLines wants a first line that is one flat record. A line such as [1, 2] [3, 4] is an edge between two lists.
func sniffJSONLines(start []byte, whole bool) codec.Verdict {
	line, rest, _ := bytes.Cut(bytes.TrimSpace(start), []byte("\n"))
	r := sniffJSON(line)
	var c record
	err := r.document(func(first json.Token) error { return r.record(&c, first) })
	if err != nil || len(c.values) < 2 || isDGL(line) || sniffNodeLink(start, whole) == codec.Yes {
		return codec.No
	}
	// An array of arrays or of objects is a whole list of edges.
	if line[0] == '[' && len(rest) == 0 && (c.values[0].kind == tuple || c.values[0].kind == other) {
		return codec.No
	}
	// Giraph has a vertex, its value and a list of its arcs.
	if line[0] == '[' && c.values[0].kind == number && bytes.Contains(line, []byte("[[")) {
		return codec.No
	}
	scalars := 0
	for _, v := range c.values {
		if v.kind == number || v.kind == quoted {
			scalars++
		}
	}
	return yesIf(scalars >= 2 || len(rest) > 0)
}

func sniffJSONArray(start []byte, whole bool) codec.Verdict {
	r := sniffJSON(start)
	first, err := r.token()
	if err != nil || first != arrayStart || sniffJSONLines(start, whole) == codec.Yes || sniffNodeLink(start, whole) == codec.Yes {
		return codec.No
	}
	second, err := r.token()
	return yesIf(err == nil && (second == arrayStart || second == objectStart))
}

// A recordReader takes each record for an edge, with a direction as in an edge list.
type recordReader struct {
	*jsonReader
	sink    codec.Sink
	weigher *weigher
	current record
	scratch attributes

	// The first record settles whether all are arrays, and where the ends and the weight are.
	// Objects are matched by name, since their members may come in any order.
	started, arrays bool
	width           int
	ends            [2]int
	weight          int
	names           []string
	// count is that of the records, and binary says that all their values are 0 or 1.
	count  int
	binary bool
}

func newRecordReader(in codec.Input, sink codec.Sink) *recordReader {
	return &recordReader{jsonReader: newJSONReader(in), sink: sink, weigher: newWeigher(in), binary: true}
}

func (r *recordReader) edge(first json.Token) error {
	if first != objectStart && first != arrayStart {
		return codec.Errorf(r.line, "expected an edge, such as {\"source\": 1, \"target\": 2} or [1, 2]; remove this value")
	}
	c := &r.current
	err := r.record(c, first)
	if err == nil && !r.started {
		err = r.pick(c, first == arrayStart)
	}
	if err != nil {
		return err
	}
	if r.arrays != (first == arrayStart) || r.arrays && c.unnamed() != r.width {
		return codec.Errorf(c.line, "this record has another shape than the first; write each edge in the same way, or an adjacency list as plain text")
	}
	r.count++
	r.binary = r.binary && !slices.ContainsFunc(c.values, func(v value) bool { return v.text != "0" && v.text != "1" })
	u, v := r.at(c, r.ends[0]), r.at(c, r.ends[1])
	if !u.isID() || !v.isID() {
		return badEnd(c.line)
	}
	if (u.kind == tuple) != (v.kind == tuple) {
		return codec.Errorf(c.line, "one end of an edge is a list, perhaps of neighbours; write a record for each edge, or name the ends with --columns")
	}
	if u.kind != number || v.kind != number {
		r.sink.Verbatim()
	}
	weight, err := r.weightOf(c)
	if err != nil {
		return err
	}
	return addEdge(r.sink, c.line, true, u.text, v.text, weight)
}

func (r *recordReader) pick(c *record, arrays bool) (err error) {
	r.started, r.arrays = true, arrays
	r.names = slices.Clone(c.names)
	if arrays {
		r.width = c.unnamed()
		r.names = r.names[:r.width]
		for i := range r.names {
			r.names[i] = strconv.Itoa(i + 1)
		}
	}
	if len(r.names) < 2 {
		return badEnd(c.line)
	}
	r.ends, r.weight, err = r.in.PickColumns(r.names)
	if err != nil {
		return err
	}
	// Attributes in an array's object are picked by name, for each edge.
	if r.weight >= len(r.names) && len(c.names) > len(r.names) {
		r.weight = -1
	}
	if max(r.ends[0], r.ends[1], r.weight) >= len(r.names) {
		return codec.Errorf(c.line, "the first record has only %d fields; name the ends and the weight with --columns, or leave out --weighted", len(r.names))
	}
	return nil
}

func (r *recordReader) at(c *record, place int) value {
	if r.arrays {
		return c.values[place]
	}
	return c.get(r.names[place])
}

func (r *recordReader) weightOf(c *record) (string, error) {
	if r.weight < 0 {
		// The first record may just have had none.
		return c.weigh(r.weigher, &r.scratch, func(i int) bool {
			return c.names[i] == r.names[r.ends[0]] || c.names[i] == r.names[r.ends[1]]
		})
	}
	weight := r.at(c, r.weight)
	if weight.kind == other || weight.kind == tuple {
		return "", codec.Errorf(c.line, "the weight is no number; correct it, or pick another field with --columns")
	}
	return weight.text, nil
}

func (r *recordReader) finish(err error) error {
	if err == nil && r.arrays && r.count == r.width && (r.width > 3 || r.width == 3 && r.binary) {
		return codec.Errorf(1, "the arrays form a square, which may be an adjacency matrix; save a matrix as CSV and pass --format matrix, or write each edge as an object")
	}
	return err
}
