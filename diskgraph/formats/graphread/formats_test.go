package graphread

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
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/units"
)

// outcomeOf words the graph and the findings of a file, or its error.
func outcomeOf(t *testing.T, path string, o formats.Options) string {
	t.Helper()
	ws := fixture.Workspace(t, 2, 0)
	o.Fits = diskgraph.InMemory().Fits
	o.Admit = func(info diskgraph.Info) error { return ws.Require(1000*int64(info.Vertices), "a test") }
	bare := func(err error) string {
		return strings.TrimPrefix(strings.TrimPrefix(err.Error(), "standard input"), path)
	}
	g, report, err := Read(t.Context(), ws, path, o)
	if err == nil && report.Format == formats.Kerf { // whose lists are checked only as they are read
		_, err = diskgraph.Load(t.Context(), ws, g)
	}
	if _, tight := errors.AsType[*extmem.BudgetError](err); err != nil && !tight && bare(err) == err.Error() {
		t.Errorf("the error does not name the file: %v", err)
	}
	if err != nil {
		return "error " + bare(err)
	}
	p := fixture.Read(t, ws, g)
	out := fmt.Sprintf("%s %d", report.Format, p.N)
	for _, e := range slices.SortedFunc(maps.Keys(p.Edges), func(a, b [2]uint32) int { return slices.Compare(a[:], b[:]) }) {
		if out += fmt.Sprintf(" %d-%d", e[0], e[1]); p.Weighted {
			out += fmt.Sprint(":", units.Scaled{Value: p.Edges[e], Decimals: g.Info().EdgeDecimals})
		}
	}
	if p.Weights != nil {
		out += fmt.Sprint(" ", p.Weights)
	}
	for _, text := range texts(t, g) {
		out += " " + text
	}
	for _, f := range report.Findings {
		out += " !" + bare(f)
	}
	return out + "."
}

type textCase struct {
	text string
	o    formats.Options
	want string // a prefix of the outcome
}

func checkCases(t *testing.T, cases []textCase) {
	for _, c := range cases {
		c.o.Stdin = strings.NewReader(c.text)
		if got := outcomeOf(t, "-", c.o); !strings.HasPrefix(got, c.want) {
			t.Errorf("%.200q:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestTexts(t *testing.T) { checkCases(t, textCases) }

var metis, weighted = formats.Options{Format: formats.METIS}, formats.Options{Weighted: true}

var textCases = []textCase{
	{"3 2\n2\n1 3\n2\n", formats.Options{}, "metis 3 0-1 1-2."},
	{"\xef\xbb\xbf% a\r\n\r\n4 2 000\r\n 2\t\r\n% b\r\n3  1\r\n2\r\n\r\n\r\n", formats.Options{}, "metis 4 0-1 1-2."},
	{"3 2\r2\r1 3\r2", formats.Options{}, "metis 3 0-1 1-2."},
	{"3 3\n2 3\n1 3\n1 2\n", formats.Options{}, "metis 3 0-1 0-2 1-2."},
	{"2 0\n\n\n", formats.Options{}, "metis 2."},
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
	{"1 2\n2 3\n3 1\n2 1\n3 3\n", formats.Options{}, "edges 3 0-1 0-2 1-2."},
	{"0 1\n", formats.Options{}, "edges 2 0-1."},
	{"# a b\n5\t18446744073709551615\n\n70 5 # c\n9 9", formats.Options{}, "edges 4 0-2 0-3."},
	{"source,target\n\"1\",\"2\"\n2,3\n", formats.Options{}, "edges 3 0-1 1-2."},
	{"1 2 1700000000\n2 3 1700000005\n", formats.Options{}, "edges 3 0-1 1-2 !: the third column is ignored"},
	{"1 2 0.5\n2 3 {}\n", formats.Options{}, "edges 3 0-1 1-2 !: the third column is ignored"},
	{"u v weight\n1 2 3\n1 2 4.0\n2 3 0\n", formats.Options{}, "edges 3 0-1:7 1-2:0."},
	{"1 2 3\n1 2 4\n2 1 5\n", weighted, "edges 2 0-1:7 !: the edge 1 2 weighs differently"},
	{"1 ; 2\n;\n2;3;\n", formats.Options{}, "edges 3 0-1 1-2."},
	{"1,2,5\n1,,5\n", formats.Options{}, "error :2: a cell is empty"},
	{"1,2\n#N/A,3\n", formats.Options{}, `error :2: id "#N/A" stands for a missing value`},
	{"1 2 1,5\n", weighted, "edges 2 0-1:1.5."},
	{"1,2,\"1,200\"\n", weighted, "error :1: weight 1,200 may have thousands or decimals"},
	{"weight,source,target\n5,1,2\n", formats.Options{}, "edges 2 0-1:5."},
	{"1 3\n", formats.Options{Vertices: 5}, "edges 5 1-3."},
	{"1 3\n1 5\n", formats.Options{Vertices: 5}, "error :2: id 5, but --vertices says"},
	{"1 2 3\n2 3\n", weighted, "error :2: the edge has no weight"},
	{"1 2 3\n2 3 -1\n", weighted, "error :2: weight -1 is negative"},
	{"0 2\n2 3\n4", formats.Options{}, "error :3: the line has one id"},
	{"1 2\n2 18446744073709551616\n", formats.Options{}, "edges 3 0-1 1-2 1 2 18446744073709551616."},
	{"1 2\n\x00\x01", formats.Options{}, "error : it is neither text nor a binary format"},
	{"\x1f\x8b\x08", formats.Options{}, "error : the gzip data is cut short"},
	{"3 2 11\n1.5 2 0.5\n1 1 0.5 3 2\n2 2 2\n", formats.Options{}, "metis 3 0-1:0.5 1-2:2 [15 10 20]."},
	{"2 1 1\n2 1.5" + strings.Repeat("0", 40) + "e-2\n1 0.015\n", metis, "metis 2 0-1:0.015."},
	{"a b\nb c\n", formats.Options{}, "edges 3 0-1 1-2 a b c."},
	{"New York,Rome\nRome,La Paz\n", formats.Options{}, "edges 3 0-2 1-2 La Paz New York Rome."},
	{"New York\tRome, IT\nRome, IT\tOslo\n", formats.Options{}, "edges 3 0-2 1-2 New York Oslo Rome, IT."},
	{"a|b\nb|c\n", formats.Options{}, "edges 3 0-1 1-2 a b c."},
	{"a b\nb c\nc New York\n", formats.Options{}, "error :3: the line has 3 cells"},
	{"a,b\nb,\"c\n", formats.Options{}, "error :2: a quote is never closed"},
	{"who,whom\na,b\n", formats.Options{Header: formats.HasHeader}, "edges 2 0-1 a b."},
	{"from,to\nx,y\n", formats.Options{Header: formats.NoHeader}, "edges 4 0-1 2-3 from to x y."},
	{"who,whom\n1,2\n2,3\n", formats.Options{}, "edges 3 0-1 1-2."},
	{"who,whom,weight\na,b,2\n", formats.Options{}, "edges 2 0-1:2 a b."},
	{"src,dst\n#go,a\n# a remark\na,#go\n", formats.Options{}, "edges 2 0-1 #go a."},
	{"sep=;\nLinks\n\nnr;from;to\n1;7;8\n;;\n2;8;9\n", formats.Options{}, "edges 3 0-1 1-2."},
	{",0,1\n0,7,8\n1,8,9\n", formats.Options{}, "edges 3 0-1 1-2."},
	{"\"a\" \"b\"\n\"1\" 7 8\n\"2\" 8 9\n", formats.Options{}, "edges 3 0-1 1-2."},
	{"x,7,8,2\ny,8,9,3\n", formats.Options{Columns: []string{"2", "3", "4"}}, "edges 3 0-1:2 1-2:3."},
	{"1,2\n", formats.Options{Columns: []string{"0", "1"}}, "error : there is no column 0; they count from 1"},
	{"1.0,2.0\n2.0,1e+05\n100000,+1\n", formats.Options{}, "edges 3 0-1 0-2 1-2."},
	{"7 007\n10 7\n", formats.Options{}, `edges 3 0-1 1-2 007 7 10 !:1: id "007" is not a plain`},
	{"1 2\n2 x\n", formats.Options{}, `edges 3 0-1 1-2 1 2 x !:2: id "x" is not a plain`},
	{"1,2\n2,NA\n", formats.Options{}, `error :2: id "NA" stands for a missing value`},
	{"from,to\n1,2\nfrom,to\n2,3\n", formats.Options{}, "error :3: the heading comes again"},
	{"\xfe\xff\x00a\x00,\x00b", formats.Options{}, "edges 2 0-1 a b."},
	{"1;2;1,200\n2;3;0,5\n", weighted, "edges 3 0-1:1.2 1-2:0.5."},
	{"1 2 1e-30\n2 3 1\n", weighted, "edges 3 0-1:0.000000000000001 1-2:1 !: the weights of the edges are rounded"},
	{"1;2;1.200,5\n2;3;1 000\n3;4;\"2,000.25\"\n", weighted, "edges 4 0-1:1200.5 1-2:1000 2-3:2000.25."},
	{"a\tb\tNaN\nb\tc\t1\n", formats.Options{}, "edges 3 0-1 1-2 a b c !"},
	{"Road report\na\tb\nb\tc\n", formats.Options{}, `edges 3 0-1 1-2 a b c !:1: "Road report" is taken for a title`},
	{"1 2 nan\n", weighted, "error :1: the weight is NaN"},
	{"a b {'weight': 2.5, 'x': 1}\nb c {}\n", weighted, "edges 3 0-1:2.5 1-2:1 a b c."},
	{"% bip posweighted\n% 2 2 1\n1 1 3\n2 1 4\n", formats.Options{}, "konect 3 0-2:3 1-2:4 !: the graph is bipartite, so 2 is added"},
	{"% sym unweighted\n1 2 1 1700000000\n", formats.Options{}, "konect 2 0-1."},
	{"%%MatrixMarket matrix coordinate pattern symmetric\n%\n4 4 3\n2 1\n3 3\n3 2\n", formats.Options{}, "mtx 4 0-1 1-2."},
	{"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 -1.5\n2 1 3\n", formats.Options{}, "mtx 2 0-1 !: the values of the entries are ignored"},
	{"%%MatrixMarket matrix coordinate real general\n1 2 2\n1 2 1.5\n1 1 3\n", weighted, "mtx 3 0-1:3 0-2:1.5 !: the matrix is not square"},
	{"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 -1.5\n", weighted, "error :3: weight -1.5 is negative"},
	{"%%MatrixMarket matrix coordinate pattern general\n4000000000 4000000000 99999999999\n1 2\n", formats.Options{}, "error :3: the file ends after 1 of the 99999999999"},
	{"%%MatrixMarket matrix array real general\n1 1\n1\n", formats.Options{}, "error :1: it holds a dense matrix"},
	{"c a\np edge 3 2\nn 2 5\ne 1 2\nc b\ne 2 3\n", formats.Options{}, "dimacs 3 0-1 1-2 [1 5 1]."},
	{"p sp 2 2\na 1 2 7\na 2 1 7\n", weighted, "dimacs 2 0-1:7."},
	{"p edge 3 3\ne 1 2\n", formats.Options{}, "error :2: the file ends after 1 of the 3"},
	{"p edge 3 1\ne 1 4\n", formats.Options{}, "error :2: vertex 4, but the header says that there are 3"},
	{"c a\np td 3 1\n1 3\n", formats.Options{}, "pace 3 0-2."},
	{"p edge 0 0\nn 1 0\n", formats.Options{}, "error :2: vertex 1, but the header says that there are 0"},
	{"%%MatrixMarket matrix coordinate pattern general\n0 2 0\n1 1\n", formats.Options{}, "error :3: vertex 1, but the header says that there are 0"},
	{"0\n3 4\n1 011\n5 1 7 2\n6 2 7 1\n8 3 1 1 8 2", formats.Options{}, "scotch 3 0-1:7 1-2:8 [5 6 1]."},
	{"0\n3 2\n0 101\n30 4 1 10\n20 5 0\n10 6 1 30\n", formats.Options{}, "scotch 3 0-2 [6 5 4]."},
	{"0\n2 1\n0 000\n1 1\n0\n", formats.Options{}, "scotch 2 0-1 !: vertex 0 lists 1, which does not list it back"},
	{"0\n2 2\n0 000\n1 1\n1 2\n", formats.Options{}, "error :5: neighbour 2, but the vertices are 0 to 1"},
	{"0\n4000000000 2\n0 000\n1 1\n", formats.Options{}, "error :5: the file ends where a degree should be"},
	{"2 1\n5 1 2 3\n7 3 4 5\n", formats.Options{Format: formats.Mesh}, "mesh 2 0-1 [5 7]."},
	{"2\n1 2 3\n", formats.Options{Format: formats.Mesh}, "error :2: the file ends after 1 of the 2 elements"},
	{"1\n0 1 2\n", formats.Options{Format: formats.Mesh}, "error :2: node 0, but"},
	{"BZh91AY&SY", formats.Options{}, "error : the bzip2 data is cut short"},
}

func TestRoundTrips(t *testing.T) {
	ws := fixture.Workspace(t, 3, 0)
	for seed, n := range []int{30, 31, 70000, 70001} { // the large ones have lines longer than a block
		want := fixture.Random(uint64(seed), n, 4, seed%2 == 1)
		g := want.Build(t, ws, seed > 0)
		for i, format := range []formats.Format{formats.Kerf, formats.METIS, formats.Scotch, formats.ParHIP, formats.DIMACS, formats.MatrixMarket, formats.Edges, formats.CSV, formats.TSV, formats.KONECT, formats.Parquet, formats.NumPy, formats.PACE, formats.Pairs32, formats.Pairs64} {
			var data bytes.Buffer
			fixture.Must(t, graphwrite.Compress(&data, []string{"g", "g.gz", "g.zst", "g.xz"}[(i+seed)%(4-seed/2)], func(w io.Writer) error {
				_, err := graphwrite.WriteExact(t.Context(), ws, w, g, format)
				return err
			}))
			o := formats.Options{Stdin: &data, Weighted: format == formats.NumPy && want.Weighted}
			if format.Tabular() {
				o.Vertices, o.FromOne = n, format.KeepsIDs()
			}
			switch format { // each loses what the later ones do too
			case formats.MatrixMarket:
				want.Weights = nil
			case formats.PACE:
				for e := range want.Edges {
					want.Edges[e] = 1
				}
			case formats.Pairs32, formats.Pairs64:
				o.Format = format
			}
			back, report, err := Read(t.Context(), ws, "-", o)
			if err != nil || report.Format != format && !format.Delimited() || len(report.Findings) > 0 || !fixture.Read(t, ws, back).Equal(want) {
				t.Fatalf("%d vertices as %s: %+v, %v", n, format, report, err)
			}
			fixture.Must(t, back.Close())
		}
	}
}

func TestLateFractionsInAMETISFile(t *testing.T) {
	const n = 40000
	ws, text := fixture.Workspace(t, 2, 0), fmt.Sprintf("%d 1 11\n", n)
	text += fmt.Sprintf("3 %d 2\n%s0.25 1 2\n", n, strings.Repeat("1000\n", n-2))
	g, report, err := Read(t.Context(), ws, "-", formats.Options{Stdin: strings.NewReader(text)})
	fixture.Must(t, err)
	if p := fixture.Read(t, ws, g); len(report.Findings) > 0 || p.Edges[[2]uint32{0, n - 1}] != 2 || p.Weights[0] != 300 || p.Weights[n-2] != 100000 || p.Weights[n-1] != 25 {
		t.Errorf("%+v, %v", g.Info(), report.Findings)
	}
}

func TestLinesAreCountedAcrossBlocks(t *testing.T) {
	const n = 100000
	var text strings.Builder
	fmt.Fprintf(&text, "%%%s\n%d %d\n", strings.Repeat("x", 3*textio.BlockBytes), n, n-1)
	for v := n; v > 1; v-- {
		fmt.Fprint(&text, v, " ")
	}
	text.WriteString("\n%" + strings.Repeat("y", 2*textio.BlockBytes) + "\n" + strings.Repeat("1\n%\n", n-2))
	for last, want := range map[string]string{"1": "", "0": ":200001: neighbour 0", "1 1": ":200001: vertex 100000 lists 1 more than once"} {
		_, report, err := Check(t.Context(), fixture.Workspace(t, 3, 0), "-", formats.Options{Format: formats.METIS, Stdin: strings.NewReader(text.String() + last)})
		if got := fmt.Sprint(report.Findings); err != nil || !strings.Contains(got, want) || want == "" && got != "[]" {
			t.Errorf("last line %q: %s, %v", last, got, err)
		}
	}
}
