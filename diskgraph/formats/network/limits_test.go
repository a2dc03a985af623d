package network

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// endless repeats a text, and counts what is read of it.
type endless struct {
	text string
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.text[(e.read+i)%len(e.text)]
	}
	e.read += len(p)
	return len(p), nil
}

func TestEndlessPiecesAreRefusedEarly(t *testing.T) {
	for _, c := range []struct{ format, start, repeated, refusal string }{
		{"graphml", `<graphml a="`, "x", "longer than 4 MiB"},
		{"gexf", `<gexf`, ` a=""`, errFull.Error()},
		{"graphml", `<graphml><graph><edge>`, `<data key="k">1</data>`, "more than 1 MiB"},
		{"node-link", `{"a":"`, "x", "longer than 4 MiB"},
		{"jsonl", `{`, `"a":1,`, "more than 1 MiB"},
		{"gml", "graph [ ", "x", "longer than 32 KiB"},
		{"pajek", "*Vertices 1\n1 \"", "x", "longer than 32 KiB"},
		{"adjlist", `a "`, "x\n", "longer than 32 KiB"},
		{"matrix", "", "0,", errFull.Error()},
	} {
		rest := &endless{text: c.repeated}
		_, err := read(formatNamed(c.format), example{}, io.MultiReader(strings.NewReader(c.start), rest))
		if err == nil || !strings.Contains(err.Error(), c.refusal) || rest.read > maxToken+startBytes {
			t.Errorf("%s %q: %v after %d bytes", c.format, c.start, err, rest.read)
		}
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, name := range []string{"graphml", "gexf", "gml", "node-link", "json", "npz"} {
		text := examples[name][0].text
		for end := range len(text) {
			r, err := read(formatNamed(name), example{text: text[:end]}, nil)
			if err == nil {
				t.Fatalf("%s cut at %d is read as %v", name, end, r)
			}
		}
	}
}

func TestEdgesAreNotHeldInLargeFiles(t *testing.T) {
	const edges = 20000
	start := `graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] ` + strings.Repeat("edge [ source 1 target 2 ]\n", edges)
	r, err := read(gml, example{text: start + `edge [ source 1 target 3 ] node [ id 3 label "c" ] ]`}, nil)
	if err != nil || len(r.edges) != edges+1 || !r.vertices["c"] || r.reserved > 2*holdBytes {
		t.Errorf("%d edges in %d bytes, and the error %v", len(r.edges), r.reserved, err)
	}
	for _, late := range []string{`node [ id 3 label "a" ] ]`, "directed 1 ]"} {
		_, err = read(gml, example{text: start + late}, nil)
		if err == nil || !strings.Contains(err.Error(), "before the edges") {
			t.Errorf("%s: %v", late, err)
		}
	}
}

func TestWideMatrix(t *testing.T) {
	row := strings.Repeat("0.000000000000000000e+00 ", 3000) + "\n"
	if sniffMatrix([]byte(row[:startBytes]), false) != codec.Maybe {
		t.Error("a row that is longer than the start is not suspected")
	}
	_, err := read(matrix, example{text: row + row}, nil)
	if err == nil || !strings.Contains(err.Error(), "3000 columns and 2 rows") {
		t.Error(err)
	}
}

func TestEdgeListsAreNoOtherFormat(t *testing.T) {
	var long strings.Builder
	for i := 0; long.Len() < startBytes; i++ {
		fmt.Fprintf(&long, "%d,%d,1,0,0,1,0,0,0,1,0,0\n", i, i+1)
	}
	for _, text := range []string{
		"", "0 1\n1 0\n", "0 1 1\n1 2 1\n2 0 1\n", "1 2\n2 3 1\n3 1\n", "my list of edges\n1 2\n2 3\n",
		"src,dst,weight,time\n1,2,1,5\n2,3,1,6\n3,4,1,7\n4,1,1,8\n", ",source,target\n0,a,b\n1,b,c\n", ",0,1\n0,5,6\n1,6,7\n",
		"1 2 5 9\n2 3 5 9\n3 4 5 9\n", "a b 1 2\nb c 1 2\n", "graph node\nnode edge\n", "<a> <b>\n<b> <c>\n", "[1] [2]\n",
		"1 2 {}\n2 3 {'weight': 2}\n", "(0, 0) (0, 1)\n(0, 1) (1, 1)\n", "GO:1 GO:2\nGO:2 GO:3\n", "# Nodes: 2 Edges: 1\n1\t2\n",
		"fe80:: ::1\n::1 fe80::\n", "fe80:: fe81::\nfe81:: fe82::\n", "New York,Rome\nRome,San Luis Obispo\n", long.String(),
		`{"graph_name": "g", "node_type": ["n"], "edges": {"n:e:n": {"data": ["e.csv"]}}}`,
		`{"nodes": {}, "num_nodes_per_type": [3]}`,
	} {
		for _, format := range Formats {
			verdict := format.Sniff([]byte(text), len(text) < startBytes)
			if verdict != codec.No {
				t.Errorf("%s gives %.60q the verdict %d", format.Name, text, verdict)
			}
		}
	}
}
