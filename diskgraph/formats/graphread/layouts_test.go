package graphread

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestLayouts(t *testing.T) { checkCases(t, layoutCases) }

var layoutCases = []textCase{
	// Layouts that are no edge lists.
	{"\x89HDF\r\n\x1a\n\x00", formats.Options{}, "error : it is an HDF5 file"},
	{"ARROW1\x00\x00", formats.Options{}, "error : it is an Arrow or Feather file"},
	{"\xd0\xcf\x11\xe0\x00", formats.Options{}, "error : it is a spreadsheet"},
	{"A title\n     3     1     1     1\nPSA            4     4     3     0\n", formats.Options{}, "error : it is a Harwell-Boeing"},
	{"** made by hand\n*Heading\n*Node\n1, 0., 0.\n", formats.Options{}, "error : it is an Abaqus"},
	{"c a formula\np cnf 3 1\n1 2 0\n", formats.Options{}, "error : it is a formula in CNF"},
	{"# a\nb 3\nc 1\n# b\nc 2\n", formats.Options{}, "error : it looks like an LGL file"},
	{"# monday\n1 2\n# tuesday\n2 3\n", formats.Options{}, "edges 3 0-1 1-2."},
	{"<a> <knows> <b> .\n", formats.Options{}, "error : it is a file of N-Triples"},
	{"<a> <knows> <b> .\n", formats.Options{Columns: []string{"1", "3"}}, "edges 2 0-1 <a> <b>."},
	{"a pp b\nb pp c\nc pd a\nc pp d\n", formats.Options{}, "error : its second column looks like a relation"},
	{"ann tea hot\nbob tea cold\nann milk cold\n", formats.Options{}, "edges 4 0-2 0-3 1-3 ann bob milk tea !: the third"},
	{"Hello,\nhere it is.\nIt has three edges in all.\nYours\n", formats.Options{}, "error "},
	{"1 2 3\n2 3\n3\n", formats.Options{}, "error : it may be an adjacency list or an edge list"},
	{"a b c\nb c\nc d e f\n", formats.Options{}, "error :1: its lines differ in length"},
	{"1 2 7\n1 3\n2 3\n", formats.Options{}, "edges 3 0-1 0-2 1-2 !: the third"},
	{"0 1 2 3\n1 4 2 3\n2 0 1 4\n3 0 1 2\n4 1 2 3\n", formats.Options{}, "error : it has a line for each vertex"},
	{"0 1 9 1700000000\n1 2 8 1700000001\n2 3 7 1700000002\n3 4 6 1700000003\n4 5 7 1700000004\n", formats.Options{}, "edges 6 0-1 1-2 2-3 3-4 4-5 !"},
	{"graph { a -- b -- c; d; b -- a }", formats.Options{}, "dot 4 0-1 1-2 a b c d."},
	{"graph { a -- b [weight=2]; b -- a [weight=0.5]; b -- {c} }", formats.Options{}, "dot 3 0-1:2.5 1-2:1 a b c."},
	{"digraph {\n1.0 -> 1\n}", formats.Options{}, "dot 2 0-1 1 1.0."},
	{"graph {\na -> b }", formats.Options{}, "error :2: the graph is undirected"},
	{"p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 5\n", weighted, "dimacs 3 0-1:5 1-2:5."},
	{"", formats.Options{Format: formats.MatrixMarket}, "error : the file is empty"},

	// Rows that would pass for edges.
	{"1 -- 2\n2 -- 3\n", formats.Options{}, `error : "--" stands between`},
	{"2020-01-01,a,b\n2020-01-02,b,c\n", formats.Options{}, "error : column 1 holds dates"},
	{"2020-01-01,2020-01-02,3\n", weighted, "edges 2 0-1:3 2020-01-01 2020-01-02."},
	{"0,1,2,3,4\n1,2,3,4,5\n", formats.Options{}, "error : its two lines may be the sources and the targets of 5 edges"},
	{"| source | target |\n|---|---|\n| a | b |\n", formats.Options{}, "error : it is a table with ruled lines"},
	{" src | dst\n-----+-----\n   1 |   2\n", formats.Options{}, "error : it is a table with ruled lines"},
	{"Roads\n-----\n1 2\n2 3\n3 4\n", formats.Options{}, "edges 4 0-1 1-2 2-3"},
	{"[(1, 2), (2, 3)]\n", formats.Options{}, "error : it is a Python list"},
	{"INSERT INTO e VALUES (1,2);\n", formats.Options{}, "error : it is an SQL script"},
	{"H\tVN:Z:1.0\nS\t1\tACGT\n", formats.Options{}, "error : it is an assembly graph"},
	{"4 3\n1 2 1\n2 3 1\n3 4 1\n", formats.Options{Separator: ' '}, "error :1: the line may count the vertices"},
	{"4 3\n1 2 1\n2 3 1\n3 4 2\n", formats.Options{Weighted: true, Header: formats.HasHeader}, "edges 4 0-1:1 1-2:1 2-3:2."},
	{"3 300\n" + strings.Repeat("0 1\n1 2\n", 150), formats.Options{}, "error :1: the line may count the vertices"},
	{"3 300\n" + strings.Repeat("0 1\n1 2\n", 150), formats.Options{Format: formats.Edges}, "edges 5 0-1 1-2 3-4"},
	{"3 301\n" + strings.Repeat("0 1\n1 2\n", 150), formats.Options{}, "edges 5 0-1 1-2 3-4"},
	{"4 3\n1 2\n2 3\n3 1\n", formats.Options{}, "edges 4 0-1 0-2 1-2 2-3."},

	// Headings whose first columns may be no ends.
	{"id,user_id,friend_id\n1,10,20\n", formats.Options{}, "error :1: its first columns, id and user_id, do not look like the ends"},
	{"id,manager_id,name\n1,2,Ann\n", formats.Options{}, "edges 2 0-1 !"},
	{"id,friend,since\n1,2,2020\n", formats.Options{}, "edges 2 0-1 !"},
	{"user,item,score1,score2\n1,2,3,4\n", formats.Options{}, "edges 2 0-1 !"},
	{"x,y,z\n1,2,3\n", formats.Options{}, "edges 2 0-1 !"},
	{"a,b,start_time,end_time\n1,2,3,4\n", formats.Options{}, "edges 2 0-1 !"},
	{"timestamp,sender,receiver\n2020-01-01,a,b\n", formats.Options{}, "edges 2 0-1 a b."},
	{"when,who,whom\n2020-01-01,a,b\n", formats.Options{}, "error "},
	{"creationDate|Person1Id|Person2Id\n2010-01-01T10:00:00|9|4\n", formats.Options{}, "edges 2 0-1."},
	{"src_ip,dst_ip,src_port,dst_port\n1.1.1.1,2.2.2.2,1,2\n", formats.Options{}, "edges 2 0-1 1.1.1.1 2.2.2.2"},
	{"caller,callee\nmain,run\n", formats.Options{}, "edges 2 0-1 main run."},
	{"hash,block,from_address,to_address\nff,7,a,b\n", formats.Options{}, "error :1: its edges may join hash and block, or from_address and to_address; pass --columns 1,2 or --columns 3,4"},

	{"row,col,data\n0,1,5\n1,2,5\n", formats.Options{}, "edges 3 0-1 1-2 !"},
	{"t,i,j\n20,1,2\n40,2,3\n", formats.Options{}, "error :1: its edges may join t and i, or i and j"},
	{"hero1,hero2\nThor,Loki\nLoki,Hela\n", formats.Options{}, "edges 3 0-1 1-2 Hela Loki Thor"},
	{"user,friend\nann,bob\nbob,cy\n", formats.Options{}, "edges 3 0-1 1-2 ann bob cy"},
	{"host1,host2\nhost3,host4\n", formats.Options{}, "edges 4 0-1 2-3 host1 host2 host3 host4."},
	{"user,group\npage,link\n", formats.Options{}, "edges 4 0-3 1-2 group link page user."},
	{"Von;Nach;Gewicht\nUlm;Jena;1,5\nJena;Kiel;2,5\n", weighted, "edges 3 0-1:2.5 0-2:1.5 Jena Kiel Ulm"},

	{"Ulm;Jena;1,5\nJena;Kiel;2,5\n", formats.Options{}, "edges 3 0-1 0-2 Jena Kiel Ulm !"},

	// Cells that are no ids.
	{"1,\"[2, 3]\"\n2,\"[1]\"\n3,\"[1]\"\n", formats.Options{}, "error : column 2 holds lists of neighbours"},
	{"1\t2,3,4\n2\t1,3\n3\t1\n", formats.Options{}, "error "},
	{"1\t2 3 4\n2\t1 3\n3\t1\n", formats.Options{}, "error "},
	{"node,friends\na,b;c\nb,a;c\nc,a\n", formats.Options{}, "error : column 2 holds lists of neighbours"},
	{"York,New York\nNew York,York\n", formats.Options{}, "edges 2 0-1 New York York."},
	{"{1: [2, 3], 2: [1]}\n", formats.Options{}, "error : it is a Python dictionary"},
	{"[0,0,[[1,1],[3,3]]]\n[1,0,[[0,1]]]\n", formats.Options{}, "error : it is a graph in Giraph"},
	{"0.5 1 2\n0.25 2 3\n", formats.Options{}, "error : column 1 holds fractions"},
	{"0.5 1.5 2\n1.5 2.5 3\n", formats.Options{}, "edges 3 0-1 1-2 0.5 1.5 2.5 !"},
	{"start,end,from_station,to_station\n2020-01-01,2020-01-02,a,b\n", formats.Options{}, "error : columns 1 and 2 hold dates"},
	{"1-2\n2-3\n", formats.Options{}, "error : its lines have one cell each"},

	// The formats of the package network.
	{"0,1,0\n1,0,1\n0,1,0\n", formats.Options{}, "error : it may be an adjacency matrix or an edge list; pass --format matrix or --format edges"},
	{"0,2,0\n2,0,1\n0,1,0\n", formats.Options{Format: "matrix", Weighted: true}, "matrix 3 0-1:2 1-2:1."},
	{"<?xml version='1.0' encoding='ISO-8859-1'?><graphml><graph edgedefault='undirected'><node id='\xe9'/><node id='1.0'/><node id='1'/><edge source='1' target='\xe9'/></graph></graphml>", formats.Options{}, "graphml 3 0-2 1 1.0 é."},
	{"graph [\nnode [ id 1 ] node [ id 2 ]\nedge [ source 1 target 2 value 3 ] edge [ source 2 target 1 value 4 ] ]", weighted, "gml 2 0-1:7."},
	{"*Vertices 2\n1 \"caf\xe9\"\n", formats.Options{}, "error :2: the line is not UTF-8"},
	{`{"src":1,"dst":2,"weight":-1}` + "\n" + `{"src":1,"dst":3}`, formats.Options{}, "error :1: weight -1 is negative"},
	{`{"a":1,"b":2,"c":3}` + "\n" + `{"a":1,"b":2,"c":3}`, formats.Options{}, "error : none of the fields a, b, c is named like source or target"},
	{`{"a":["b"]}`, formats.Options{}, "error "},

	// Ids that start as comments do.
	{"source,target\n#go,#rust\n#go,ant\n", formats.Options{}, "edges 3 0-1 0-2 #go #rust ant."},
	{"from to\n#go 1\n#zig 2\n", formats.Options{}, "edges 4 0-2 1-3 #go #zig 1 2"},
	{"#go,#rust\n#go,ant\nant,bee\n", formats.Options{}, "edges 4 0-1 0-2 2-3 #go #rust ant bee."},
	{"#go 1\n#zig 1\n#c 2\n", formats.Options{}, "edges 5 0-4 1-3 2-3 #c #go #zig 1 2"},
	{"a b\n#go a\nb #go\n", formats.Options{}, "edges 3 0-1 0-2 1-2 #go a b."},
	{"a b\n#go a\n", formats.Options{}, "edges 2 0-1 a b !:2: the line is skipped as a comment"},
	{"#go,x\na,b\n", formats.Options{}, "edges 2 0-1 a b !:1: the line is skipped as a comment"},
	{"src,dst\n1,2\n#2,3\n", formats.Options{}, "edges 2 0-1 !:3: the line is skipped as a comment"},
	{"#FromNodeId\tToNodeId\n1\t2\n2\t3\n", formats.Options{}, "edges 3 0-1 1-2."},
	{"#n1\tn2\tx\tscore\nA\tB\t0\t0.9\n", formats.Options{Columns: []string{"n1", "n2", "score"}}, "edges 2 0-1:0.9 A B."},
	{"# time source target\n5 1 2\n6 2 3\n", formats.Options{}, "edges 3 0-1 1-2."},

	// Quotes and separators.
	{"src\tdst\n\"Al\tb\nb\tc\n", formats.Options{}, `edges 3 0-1 1-2 "Al b c.`},
	{"src\tdst\n\"Weird\" Al\tb\n", formats.Options{}, `edges 2 0-1 "Weird" Al b.`},
	{"src\tdst\n\"Al\tb\n12\"\tb\n", formats.Options{}, "error :2: a quote here is closed only 1 lines on"},
	{"src\tdst\n\"Al\tb\n12\"\tb\n", formats.Options{Quotes: formats.NoQuotes}, `edges 3 0-2 1-2 "Al 12" b.`},
	{"src\tdst\n\"Al\tb\n12\"\tb\n", formats.Options{Quotes: formats.HasQuotes}, "edges 2 0-1 Al\tb\n12 b."},
	{"src,dst\n\"Al,b\n12\",b\n", formats.Options{}, "edges 2 0-1 Al,b\n12 b !:2: a cell in quotes takes in"},
	{"src,dst\n\"Al,b\nb,c\n\"Bo\",c\n", formats.Options{}, "error :2: a quote is never closed"},
	{"p/x;1,p/y\np/y;2,p/z\n", formats.Options{}, "error : every line has both"},
	{"p;1,q\nq;2,r\n", formats.Options{Separator: ','}, "edges 4 0-1 2-3 p;1 q q;2 r."},
	{"Ash, N;Elm, S\nElm, S;Oak, W\n", formats.Options{}, "edges 3 0-1 1-2 Ash, N Elm, S Oak, W."},

	// Missing values, and names of columns.
	{"1\t2\nn/a\t3\n", formats.Options{}, `error :2: id "n/a" stands for a missing value`},
	{"1;2\n2;1.000\n", formats.Options{}, "error :2: id 1.000 may have thousands"},
	{"a,b\nb,<NA>\n", formats.Options{}, `error :2: id "<NA>" stands for a missing value`},
	{"a,b\nb,\"n/a\"\n", formats.Options{}, "edges 3 0-1 1-2 a b n/a."},
	{"ZA,NA\nNA,BW\n", formats.Options{}, `edges 3 0-1 1-2 BW NA ZA !:1: id "NA" is read as a vertex`},
	{"subject,predicate,object\na,eats,b\n", formats.Options{}, "edges 2 0-1 a b."},
	{"edge_id,user,friend\n0,7,8\n1,8,9\n", formats.Options{}, "edges 3 0-1 1-2."},

	// What NetworkX writes.
	{"(0, 0) (1, 0)\n(0, 0) (0, 1)\n", formats.Options{}, "edges 3 0-1 0-2 (0, 0) (0, 1) (1, 0)."},
	{"(0, 0),(1, 0),{'a': 'x', 'weight': 2}\n(0, 0),(0, 1),{}\n", formats.Options{}, "edges 3 0-1:1 0-2:2 (0, 0) (0, 1) (1, 0)."},
	{"0 1 {'value': 9}\n1 2 {'value': np.float64(0.5)}\n", weighted, "edges 3 0-1:9 1-2:0.5."},
	{"0 1 {'value': 9}\n", formats.Options{}, "edges 2 0-1 !: the attribute value is ignored"},
	{"0 1 {'a': 9, 'b': 2}\n", weighted, "error : its edges have the numbers a, b"},
	{"0 1 {'a': 9, 'b': 2}\n", formats.Options{Columns: []string{"1", "2", "b"}}, "edges 2 0-1:2."},

	// Encodings.
	{"Zoë,Åsa\nÅsa,caf\xe9\n", formats.Options{}, "error :2: the line is not UTF-8; name the file's encoding with --encoding"},
	{"\xa3\xf3d\x9f,Toru\xf1\n", formats.Options{Encoding: "windows-1250"}, "edges 2 0-1 Toruń Łódź."},
	{"\xef\xbb\xbfÅs,Bø\n", formats.Options{Encoding: "windows-1250"}, "edges 2 0-1 Bø Ås."},
	{"a,b\nb,\x81\n", formats.Options{Encoding: "windows-1252"}, "error :2: the line has bytes that are no character"},
	{"a\x00,\x00b\x00", formats.Options{}, "error : it is neither text"},
	{"a\x00,\x00b\x00", formats.Options{Encoding: "utf-16le"}, "edges 2 0-1 a b."},
	{"% caf\xe9\n2 1\n2\n1\n", formats.Options{}, "metis 2 0-1."},
	{"graph {\n\"caf\xe9\" }", formats.Options{}, "error :2: the line is not UTF-8"},
	{"Ren\u00e9,a\nRene\u0301,a\n", formats.Options{}, "edges 3 0-2 1-2 Rene\u0301 Ren\u00e9 a !: two ids that look like"},
	{"0 9223372036854775808\n", formats.Options{}, "edges 2 0-1."},
}

func TestAPackedFileThatIsCutShortIsRefused(t *testing.T) {
	for _, name := range []string{"g.gz", "g.zst", "g.xz"} {
		var packed bytes.Buffer
		fixture.Must(t, graphwrite.Compress(&packed, name, func(w io.Writer) error {
			_, err := io.WriteString(w, "1 2\n2 3\n")
			return err
		}))
		whole := packed.String()
		if name == "g.xz" { // streams may follow each other, with padding
			checkCases(t, []textCase{{whole + "\x00\x00\x00\x00" + whole + "\x00\x00\x00\x00", formats.Options{}, "edges 3 0-1 1-2."}})
		}
		for length := 6; length < len(whole); length++ {
			if got := outcomeOf(t, "-", formats.Options{Stdin: strings.NewReader(whole + whole[:length])}); !strings.HasPrefix(got, "error") {
				t.Errorf("%s, with %d bytes of a second stream: %s", name, length, got)
			}
		}
	}
}

func TestAHeaderOfBillionsIsRefusedBeforeItsVerticesAreMade(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	for _, text := range []string{"0 4000000000\n", "%%MatrixMarket matrix coordinate pattern general\n1 4000000000 0\n"} {
		o := formats.Options{Stdin: strings.NewReader(text)}
		if text[0] == '0' {
			o.Format = formats.HMETIS
		}
		_, _, err := ReadHypergraph(t.Context(), ws, ws.NewArena(), "-", o, false)
		if _, tight := errors.AsType[*extmem.BudgetError](err); !tight || !strings.Contains(err.Error(), "4,000,000,000 vertices") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestPeekChecksItsOptions(t *testing.T) {
	o := formats.Options{Format: "nonsense", Stdin: strings.NewReader("0 1\n")}
	_, err := Peek(t.Context(), fixture.Workspace(t, 1, 0), "-", o)
	if err == nil || !strings.Contains(err.Error(), "unknown format") {
		t.Errorf("got %v, want an unknown format", err)
	}
}
