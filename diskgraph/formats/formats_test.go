package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// outcome words the graph and the findings of a text, or its error.
func outcome(t *testing.T, text string, o Options) string {
	t.Helper()
	ws := fixture.Workspace(t, 2, 0)
	o.Stdin, o.Fits = strings.NewReader(text), diskgraph.InMemory().Fits
	g, report, err := Read(t.Context(), ws, "-", o)
	if err != nil {
		return "error " + strings.TrimPrefix(err.Error(), "standard input")
	}
	p := fixture.Read(t, ws, g)
	out := fmt.Sprintf("%s %d", report.Format, p.N)
	for _, e := range slices.SortedFunc(maps.Keys(p.Edges), func(a, b [2]uint32) int { return slices.Compare(a[:], b[:]) }) {
		if out += fmt.Sprintf(" %d-%d", e[0], e[1]); p.Weighted {
			out += fmt.Sprintf(":%d", p.Edges[e])
		}
	}
	if p.Weights != nil {
		out += fmt.Sprint(" ", p.Weights)
	}
	for _, f := range report.Findings {
		out += " !" + strings.TrimPrefix(f.Error(), "standard input")
	}
	return out + "."
}

func TestTexts(t *testing.T) {
	metis, weighted := Options{Format: METIS}, Options{Weighted: true}
	for _, c := range []struct {
		text string
		o    Options
		want string // a prefix of the outcome
	}{
		{"3 2\n2\n1 3\n2\n", Options{}, "metis 3 0-1 1-2."},
		{"\xef\xbb\xbf% a\r\n\r\n4 2 000\r\n 2\t\r\n% b\r\n3  1\r\n2\r\n\r\n\r\n", Options{}, "metis 4 0-1 1-2."},
		{"3 2\r2\r1 3\r2", Options{}, "metis 3 0-1 1-2."},
		{"3 3\n2 3\n1 3\n1 2\n", Options{}, "metis 3 0-1 0-2 1-2."},
		{"2 0\n\n\n", Options{}, "metis 2."},
		{"2 1 1\n2 7\n1 7\n", metis, "metis 2 0-1:7."},
		{"2 1 10\n4 2\n0 1\n", metis, "metis 2 0-1 [4 0]."},
		{"2 1 111 2\n9 1 2 2 5\n9 3 4 1 5\n", metis, "metis 2 0-1:5 [1 2 3 4]."},
		{"2 1 100\n9 2\n9 1\n", metis, "metis 2 0-1."},
		{"3 2\n2\n%\n1 3\n\n", metis, "metis 3 0-1 1-2 !:4: vertex 2 lists 3, which does not list it back"},
		{"3 3\n2\n3\n1\n", metis, "metis 3 0-1 0-2 1-2 !:2: vertex 1 lists 2, which does not list it back; the edge is kept (and 2 more"},
		{"2 2\n2 2\n1 1\n", metis, "metis 2 0-1 !:2: vertex 1 lists 2 more than once"},
		{"2 1\n2\n2 1\n", metis, "metis 2 0-1 !:3: vertex 2 lists itself"},
		{"2 2\n2\n1\n", metis, "metis 2 0-1 !:1: the header says 2 edges, but the lists have 1."},
		{"2 1 1\n2 7\n1 8\n", metis, "metis 2 0-1:8 !:2: vertices 1 and 2 give their edge different weights"},
		{"3 2\n1\n0 2\n1\n", metis, "error :3: neighbour 0, but METIS files count from 1"},
		{"2 1\n2\n4294967297\n", metis, "error :3: neighbour 4294967297, but the header says"},
		{"4 3\n2\n1 3\n", metis, "error :3: the file ends after 2 of the 4 vertices"},
		{"2 1\n2\n1\n1\n", metis, "error :4: the header promises 2 vertices, but the lines go on"},
		{"2 1 1\n2 -3\n1 -3\n", metis, "error :2: weight -3 is negative"},
		{"2 1 1\n2\n1 3\n", metis, "error :2: the last neighbour has no weight"},
		{"2 1 10\n1 2\n\n", metis, "error :3: the line has 0 numbers"},
		{"2 1\n2\nx\n", metis, `error :3: neighbour "x" is not a number`},
		{"2 1 1\n2 4000000000000000000\n1 4000000000000000000\n", metis, "error : the weights add up to more than 2^62"},
		{"2 1 5\n", metis, "error :1: the header's format code 5"},
		{"", metis, "error : the file is empty"},
		{"1 2\n2 3\n3 1\n2 1\n3 3\n", Options{}, "edges 3 0-1 0-2 1-2."},
		{"0 1\n", Options{}, "edges 2 0-1."},
		{"# a b\n5\t18446744073709551615\n\n70 5 # c\n9 9", Options{}, "edges 4 0-2 0-3."},
		{"source,target\n\"1\",\"2\"\n2,3\n", Options{}, "edges 3 0-1 1-2."},
		{"1 2 1700000000\n2 3 1700000005\n", Options{}, "edges 3 0-1 1-2 !: the third column is ignored"},
		{"1 2 0.5\n2 3 {}\n", Options{}, "edges 3 0-1 1-2 !: the third column is ignored"},
		{"u v weight\n1 2 3\n1 2 4.0\n2 3 0\n", Options{}, "edges 3 0-1:7 1-2:0."},
		{"1 2 3\n1 2 4\n2 1 5\n", weighted, "edges 2 0-1:7 !: the edge 1 2 weighs differently"},
		{"1 ; 2\n;\n2;3;\n", Options{}, "edges 3 0-1 1-2."},
		{"1,2,5\n1,,5\n", Options{}, "error :2: a cell is empty"},
		{"1,2\n#N/A,3\n", Options{}, `error :2: id "#N/A" is not a number`},
		{"1 2 1,5\n", weighted, `error :1: weight "1,5" is not a number`},
		{"1,2,\"1,200\"\n", weighted, `error :1: weight "\"1" is not a number`},
		{"weight,source,target\n5,1,2\n", Options{}, "error :1: the columns must be"},
		{"1 3\n", Options{Vertices: 5}, "edges 5 1-3."},
		{"1 3\n1 5\n", Options{Vertices: 5}, "error :2: id 5, but --vertices says"},
		{"1 2 3\n2 3\n", weighted, "error :2: the edge has no weight"},
		{"1 2 3\n2 3 -1\n", weighted, "error :2: weight -1 is negative"},
		{"0 2\n2 3\n4", Options{}, "error :3: the line has one id"},
		{"1 2\n2 18446744073709551616\n", Options{}, "error :2: id 18446744073709551616 is too large"},
		{"1 2\n\x00\x01", Options{}, "error : it is neither text nor a .kerf file"},
		{"\x1f\x8b\x08", Options{}, "error : the gzip data is cut short"},
	} {
		if got := outcome(t, c.text, c.o); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestRoundTrips(t *testing.T) {
	ws := fixture.Workspace(t, 3, 0)
	for seed, n := range []int{30, 31, 70000, 70001} { // the large ones have lines longer than a block
		want := fixture.Random(uint64(seed), n, 4, seed%2 == 1)
		g := want.Build(t, ws, seed > 0)
		for i, format := range []Format{Kerf, METIS, Edges} {
			var data bytes.Buffer
			fixture.Must(t, Compress(&data, []string{"g", "g.gz", "g.zst"}[(i+seed)%3], func(w io.Writer) error {
				_, err := Write(t.Context(), ws, w, g, format)
				return err
			}))
			o := Options{Stdin: &data}
			if format == Edges {
				o.Vertices, want.Weights = n, nil
			}
			back, report, err := Read(t.Context(), ws, "-", o)
			if err != nil || report.Format != format || len(report.Findings) > 0 || !fixture.Read(t, ws, back).Equal(want) {
				t.Fatalf("%d vertices as %s: %+v, %v", n, format, report, err)
			}
		}
	}
}

func TestLinesAreCountedAcrossBlocks(t *testing.T) {
	const n = 100000
	var text strings.Builder
	fmt.Fprintf(&text, "%%%s\n%d %d\n", strings.Repeat("x", 3*blockBytes), n, n-1)
	for v := n; v > 1; v-- {
		fmt.Fprint(&text, v, " ")
	}
	text.WriteString("\n%" + strings.Repeat("y", 2*blockBytes) + "\n" + strings.Repeat("1\n%\n", n-2))
	for last, want := range map[string]string{"1": "", "0": ":200001: neighbour 0", "1 1": ":200001: vertex 100000 lists 1 more than once"} {
		_, report, err := Check(t.Context(), fixture.Workspace(t, 3, 0), "-", Options{Format: METIS, Stdin: strings.NewReader(text.String() + last)})
		if got := fmt.Sprint(report.Findings); err != nil || !strings.Contains(got, want) || want == "" && got != "[]" {
			t.Errorf("last line %q: %s, %v", last, got, err)
		}
	}
}

func TestLabelsFollowTheIDs(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	g, _, err := Read(t.Context(), ws, "../testdata/v1-ids.kerf", Options{})
	fixture.Must(t, err)
	var text bytes.Buffer
	fixture.Must(t, WriteLabels(t.Context(), ws, &text, g, diskgraph.LabelsOf([]uint32{0, 1, 2, 3})))
	if text.String() != "5\t0\n70\t2\n900\t3\n18446744073709551615\t1\n" {
		t.Errorf("wrote %q", text.String())
	}
	for text, want := range map[string]string{
		text.String(): "[0 1 2 3]", "0\n2\n3\n1": "[0 1 2 3]", "5 0\n6 1\n": ":2: the graph has no vertex 6", "5 0\n5 1\n": ":2: vertex 5 has a label already",
		"0\n1\n": "it has 2 labels", "0\n0\n0\n0\n0\n": ":5: it has more labels", "0\n-1\n": ":2: the field -1 is negative",
	} {
		labels, err := ReadLabels(t.Context(), ws, ws.NewArena(), "-", strings.NewReader(text), g)
		if got := fmt.Sprint(fixture.Slice(labels), err); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"3 2\n2\n1 3\n2\n", "2 1 111 2\n9 1 2 2 5\n9 3 4 1 5\n", "u v weight\n1 2 3\n", "1,2\n#\n2;3 x"} {
		f.Add(seed, true)
		f.Add(seed, false)
	}
	f.Fuzz(func(t *testing.T, text string, metis bool) {
		ws, o := fixture.Workspace(t, 1, 0), Options{Stdin: strings.NewReader(text), Fits: diskgraph.InMemory().Fits}
		if metis {
			o.Format = METIS
		}
		g, _, err := Read(t.Context(), ws, "-", o)
		if err == nil {
			fixture.Read(t, ws, g)
		} else if _, located := errors.AsType[Finding](err); !located && !strings.HasPrefix(err.Error(), "standard input") {
			t.Errorf("the error does not name the file: %v", err)
		}
		o.Stdin = strings.NewReader(text)
		if _, report, failure := Check(t.Context(), ws, "-", o); err != nil && failure == nil && len(report.Findings) == 0 {
			t.Errorf("check passes a file that fails with %v", err)
		}
	})
}
