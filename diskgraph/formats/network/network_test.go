package network

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// An example is a file, and the graph in it or the error that it gets.
type example struct {
	name, text string
	// graph is as recorder.String spells it.
	graph string
	// refusal is a part of the error, and remark one of the remarks.
	refusal, remark string
	// sniff is the verdict on a file that has a graph, where that is not Yes.
	sniff    string
	weighted bool
	// weight is the attribute that the user asks for.
	weight string
}

// examples are the tests of each format, and the seeds of its fuzzing.
var examples = map[string][]example{
	"graphml":   graphMLExamples,
	"gexf":      gexfExamples,
	"gml":       gmlExamples,
	"pajek":     pajekExamples,
	"npz":       npzExamples,
	"node-link": nodeLinkExamples,
	"jsonl":     jsonLinesExamples,
	"json":      jsonArrayExamples,
	"matrix":    matrixExamples,
	"adjlist":   adjacencyListExamples,
}

// A recorder is a Sink that also checks the contract.
type recorder struct {
	numbered, verbatim bool
	first, count       uint64
	vertices           map[string]bool
	edges, remarks     []string
	reserved           int64
}

var errFull = errors.New("the budget is spent")

func (r *recorder) Number(_ int64, vertices uint64, first int) error {
	if r.numbered || r.verbatim || len(r.vertices) > 0 {
		panic("Number is not called first")
	}
	r.numbered, r.first, r.count = true, uint64(first), vertices
	return nil
}

func (r *recorder) Verbatim() { r.verbatim = true }

func (r *recorder) Vertex(_ int64, id []byte) error {
	n, err := strconv.ParseUint(string(id), 10, 64)
	if len(id) == 0 || r.numbered && (err != nil || n < r.first || n-r.first >= r.count) {
		panic(fmt.Sprintf("the id %q is no vertex", id))
	}
	r.vertices[string(id)] = true
	return nil
}

func (r *recorder) Edge(line int64, u, v, weight []byte) error { return r.add(line, u, "-", v, weight) }

func (r *recorder) Arc(line int64, u, v, weight []byte) error { return r.add(line, u, ">", v, weight) }

func (r *recorder) add(line int64, u []byte, sign string, v, weight []byte) error {
	edge := string(u) + sign + string(v)
	if weight != nil {
		edge += "=" + string(weight)
	}
	r.edges = append(r.edges, edge)
	if len(r.edges) > 1<<17 {
		return errFull
	}
	return errors.Join(r.Vertex(line, u), r.Vertex(line, v))
}

// String lists the vertices, in quotes if they are verbatim, and then the sorted edges.
func (r *recorder) String() string {
	vertices := strings.Join(slices.Sorted(maps.Keys(r.vertices)), " ")
	if r.numbered {
		vertices = fmt.Sprintf("%d from %d", r.count, r.first)
	}
	if r.verbatim {
		vertices = "'" + vertices + "'"
	}
	return strings.TrimSpace(vertices + ": " + strings.Join(slices.Sorted(slices.Values(r.edges)), " "))
}

// read parses an example, from text if that is not nil, in a budget of 64 MiB.
func read(format codec.Network, e example, text io.Reader) (*recorder, error) {
	r := &recorder{vertices: map[string]bool{}}
	if text == nil {
		text = strings.NewReader(e.text)
	}
	in := codec.Input{Reader: bufio.NewReader(text), Weighted: e.weighted}
	in.File = io.NewSectionReader(strings.NewReader(e.text), 0, int64(len(e.text)))
	in.Reserve = func(bytes int64) error {
		r.reserved += bytes
		if r.reserved > 64<<20 {
			return errFull
		}
		return nil
	}
	in.Remark = func(_ int64, pattern string, args ...any) {
		r.remarks = append(r.remarks, fmt.Sprintf(pattern, args...))
	}
	in.PickWeight = func(names []string) (int, error) {
		if e.weight == "" {
			return slices.Index(names, "weight"), nil
		}
		if !slices.Contains(names, e.weight) {
			return 0, codec.Errorf(0, "there is no column %s", e.weight)
		}
		return slices.Index(names, e.weight), nil
	}
	in.PickColumns = func(names []string) ([2]int, int, error) {
		ends := [2]int{slices.Index(names, "src"), slices.Index(names, "dst")}
		if min(ends[0], ends[1]) < 0 {
			ends = [2]int{0, 1}
		}
		weight := slices.Index(names, "weight")
		if weight < 0 && e.weighted {
			weight = 2
		}
		return ends, weight, nil
	}
	return r, format.Read(in, r)
}

func formatNamed(name string) codec.Network {
	return Formats[slices.IndexFunc(Formats, func(f codec.Network) bool { return f.Name == name })]
}

var verdicts = map[string]codec.Verdict{"": codec.Yes, "maybe": codec.Maybe, "no": codec.No}

func TestExamples(t *testing.T) {
	for _, format := range Formats {
		if !slices.ContainsFunc(examples[format.Name], func(e example) bool { return e.graph != "" }) {
			t.Errorf("%s has no example to seed its fuzzing", format.Name)
		}
		for _, e := range examples[format.Name] {
			t.Run(format.Name+"/"+e.name, func(t *testing.T) { checkExample(t, format, e) })
		}
	}
}

func checkExample(t *testing.T, format codec.Network, e example) {
	r, err := read(format, e, nil)
	if e.refusal != "" {
		if err == nil || !strings.Contains(err.Error(), e.refusal) {
			t.Fatalf("got %v and the error %v, want %q", r, err, e.refusal)
		}
		return
	}
	if err != nil || r.String() != e.graph {
		t.Fatalf("got %q and the error %v, want %q", r, err, e.graph)
	}
	remarks := strings.Join(r.remarks, "\n")
	if !strings.Contains(remarks, e.remark) || e.remark == "" && remarks != "" {
		t.Errorf("got the remarks %q, want %q", remarks, e.remark)
	}
	for _, f := range Formats {
		verdict := f.Sniff([]byte(e.text), true)
		if f.Name == format.Name && verdict != verdicts[e.sniff] || f.Name != format.Name && verdict == codec.Yes {
			t.Errorf("%s has the verdict %d", f.Name, verdict)
		}
	}
}

func TestReadErrorsComeBackAsTheyAre(t *testing.T) {
	cancelled := errors.New("cancelled")
	for _, format := range Formats {
		e := examples[format.Name][0]
		for end := 0; end <= len(e.text) && format.Access == codec.Text; end += 7 {
			_, err := read(format, e, io.MultiReader(strings.NewReader(e.text[:end]), iotest.ErrReader(cancelled)))
			if !errors.Is(err, cancelled) {
				t.Fatalf("%s after %d bytes: %v", format.Name, end, err)
			}
		}
	}
}

// FuzzNetworks wants a graph or a codec.Error from any file. KERF_FUZZ_FORMAT picks one format.
func FuzzNetworks(f *testing.F) {
	formats := slices.DeleteFunc(slices.Clone(Formats), func(format codec.Network) bool {
		only := os.Getenv("KERF_FUZZ_FORMAT")
		return only != "" && only != format.Name
	})
	for _, format := range formats {
		f.Log("targets:", format.Name)
	}
	if len(formats) == 0 {
		f.Skip("KERF_FUZZ_FORMAT names no format of this package")
	}
	for i, format := range formats {
		for _, e := range examples[format.Name] {
			f.Add(uint8(i), e.weighted, []byte(e.text))
		}
	}
	f.Fuzz(func(t *testing.T, i uint8, weighted bool, text []byte) {
		format := formats[int(i)%len(formats)]
		if format.Access == codec.Text {
			text = bytes.ToValidUTF8(text, []byte("?"))
		}
		format.Sniff(text, true)
		format.Sniff(text, false)
		_, err := read(format, example{text: string(text), weighted: weighted}, nil)
		if err == nil || errors.Is(err, errFull) {
			return
		}
		defect, ok := errors.AsType[*codec.Error](err)
		if !ok || defect.Line > int64(bytes.Count(text, []byte("\n")))+1 || len(defect.Message) > 2000 || strings.Contains(defect.Message, "%!") && !bytes.Contains(text, []byte("%")) {
			t.Fatalf("a bad error: %v", err)
		}
	})
}
