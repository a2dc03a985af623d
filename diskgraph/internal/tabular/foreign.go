package tabular

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// A foreignLayout is one that kerf knows but does not read. It is refused by its name, since much of
// it would pass for an edge list.
type foreignLayout struct {
	// start is its first bytes or, for a text, a pattern of its start. Either may be empty.
	start      string
	extensions string
	name       string
	advice     string
}

const (
	saveTable  = "save its edges as CSV or Parquet"
	saveMesh   = "convert it to .vtu or .msh, as meshio convert does"
	saveMatrix = "save it as Matrix Market, as scipy.io.mmwrite does"
	saveGraph  = "save it as GraphML, or as a list of edges"
	unpackIt   = "unpack it, and name the graph in it"
)

// foreignBinaries have the bytes that they start with.
var foreignBinaries = []foreignLayout{
	{"\x89HDF\r\n\x1a\n", "h5 hdf5 h5ad cgns med h5m", "an HDF5 file, as those of CGNS, MED and AnnData are", "convert a mesh to .vtu or .msh, or " + saveTable},
	{"CDF\x01", "exo nc", "a netCDF or Exodus file", saveMesh},
	{"CDF\x02", "", "a netCDF or Exodus file", saveMesh},
	{"ARROW1\x00", "arrow feather ipc", "an Arrow or Feather file", saveTable},
	{"FEA1\x00", "arrows", "an Arrow or Feather file", saveTable},
	{"\xff\xff\xff\xff", "", "an Arrow stream", saveTable},
	{"ORC", "orc", "an ORC file", saveTable},
	{"Obj\x01", "avro", "an Avro file", saveTable},
	{"SQLite format 3\x00", "sqlite duckdb", "a database", saveTable},
	{"\xd0\xcf\x11\xe0", "xls xlsx xlsm xlsb ods numbers", "a spreadsheet", "save its sheet of edges as CSV"},
	{"PK\x03\x04", "zip", "a zip archive or a spreadsheet", unpackIt + ", or save the sheet as CSV"},
	{"7z\xbc\xaf\x27\x1c", "7z rar tar tgz", "an archive", unpackIt},
	{"\x04\x22\x4d\x18", "lz4", "compressed with LZ4", "pipe it in from lz4 -dc"},
	{"MATLAB ", "mat", "a MATLAB file", saveMatrix},
	{"\x80\x04\x95", "pkl pickle gpickle pt pth", "a Python pickle", saveTable},
	{"\x80\x05\x95", "", "a Python pickle", saveTable},
	{"RDX", "rds rda rdata", "a file of R's", saveTable},
	{"⛾ gt", "gt", "a file of graph-tool's", saveGraph},
	{"%PDF-", "pdf", "a PDF document", "name a file with the graph's edges"},
	{"\x89PNG", "png jpg jpeg", "a picture", "name a file with the graph's edges"},
}

// foreignTexts have patterns.
var foreignTexts = []foreignLayout{
	{`\A.*\n[ \d]+\r?\n[RCPIrcpi][SUHZRsuhzr][AEae] {5,}\d+ +\d+ +\d+`, "hb rb rsa rua psa pua", "a Harwell-Boeing or Rutherford-Boeing matrix", saveMatrix},
	{`(?i)\A(\s*\*\*.*\n)*\s*\*(heading|node|part|preprint|keyword)\b`, "inp", "an Abaqus or LS-DYNA mesh", saveMesh},
	{`(?m)^(BEGIN BULK|CEND)\s*$|\A(\$.*\n)*GRID[ ,*]`, "bdf nas", "a Nastran mesh", saveMesh},
	{`\A\s*solid\b.*\n\s*facet\b`, "stl", "an STL surface", saveMesh},
	{`\Aply\s+format\b`, "ply", "a PLY surface", saveMesh},
	{`\bFoamFile\s*\{`, "ele", "a mesh of OpenFOAM, TetGen or Triangle", saveMesh},
	{`\A(\s*c.*\n)*\s*p[ \t]+[wx]?(cnf|dnf|sat)\b`, "cnf wcnf", "a formula in CNF, and no graph", "write a row of a clause and a variable for each literal, for partition-hypergraph"},
	{"", "lgl", "an LGL file", saveGraph + ", as igraph does"},
	{"", "sif", "a SIF file", "if each line has one target, pass --format edges --columns 1,3; otherwise " + saveGraph},
	{`\A>>(graph6|sparse6|digraph6)<<`, "g6 s6 d6", "a graph6 or sparse6 file", saveGraph},
	{`(?i)\A\s*dl[\s,]+n[rc]?\s*=`, "dl", "a UCINET DL file", saveGraph},
	{`(?i)\A\s*\*node data`, "vna", "a VNA file", saveGraph},
	{`\A(#.*\n)*\s*LEDA\.GRAPH`, "gw lgr leda", "a LEDA graph", saveGraph},
	{`(?i)\A\s*nodedef>`, "gdf", "a GDF file", saveGraph},
	{`\A\s*\(tlp\s`, "tlp tgf", "a Tulip or TGF file", saveGraph},
	{`\A(Weighted)?(AdjacencyGraph|EdgeArray)\s`, "", "a graph of Ligra or PBBS", saveGraph},
	{`(?i)\A(33D32945|\s*SECTION (Comment|Graph)\b)`, "stp", "a SteinLib file", saveGraph},
	{`(?m)^(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION`, "tsp atsp hcp", "a TSPLIB file", saveGraph},
	{`\At (# )?\d+.*\nv \d+ `, "", "a labelled graph with lines of t, v and e", "keep the lines that start with e, and pass --columns 2,3"},
	{`(?i)\A(\s*#.*\n)*\s*@?prefix\s+\S*:\s*<`, "ttl n3 owl rdf", "an RDF document", "save it as N-Triples, and pass --columns 1,3"},
	{`\A(\s*#.*\n)*(<[^ >]+>|_:\S+) +<[^ >]+> +.*\.\s*(\n|\z)`, "", "a file of N-Triples", "pass --columns 1,3 for edges from subject to object"},
	{`\A[-+\d.,]+( \d+:[-+\d.eE]+){2,}\s*\n`, "svm libsvm", "a matrix in LIBSVM's format", saveMatrix},
	{`\AH\tVN:Z:`, "gfa", "an assembly graph in GFA", "keep the lines that start with L, and pass --columns 2,4"},
	{`\A\s*(graph|flowchart) (TD|TB|BT|LR|RL);?\s*\n`, "mmd", "a Mermaid diagram", saveTable},
	{`\A(.*\n){0,2}[ :|+]*---[-: ]*[|+][-:|+ ]*\r?\n`, "", "a table with ruled lines, as Markdown and database shells print it", saveTable},
	{`\A(\s*--.*\n)*\s*(INSERT INTO|CREATE TABLE|DROP TABLE|BEGIN TRANSACTION) `, "sql", "an SQL script", saveTable},
	{`\A\s*[\[{]\s*\([^()\n]*,[^()\n]*\)\s*[,\]}]`, "", "a Python list of tuples", "write one edge on each line, as NetworkX's write_edgelist does"},
	{`\A\s*(defaultdict\(.*)?\{\s*(\d+|'[^'\n]*')\s*:`, "", "a Python dictionary", "write one edge on each line, as NetworkX's write_edgelist does"},
	{`\A\[\d+, ?[-\d.]+, ?\[[\[\]]`, "", "a graph in Giraph's JSON", saveTable},
	{`\Aversion https://git-lfs`, "", "a pointer of Git LFS", "fetch the file itself with git lfs pull"},
	{`(?i)\A\s*<(!doctype html|html)\b`, "html htm", "a web page", "download the file itself"},
	{`\A\s*<(\?xml|!DOCTYPE|!--)`, "xml xgmml gxl xdmf xmf svg", "XML of a kind that kerf does not read", saveGraph},
	{`\A\s*(\{\s*"|\[\s*[\[{])`, "yaml yml", "JSON or YAML of a kind that kerf does not read", saveGraph},
}

// Most files start with a digit and fail each pattern at once, but compiling them all would take
// longer than a small run.
var foreignPatterns = sync.OnceValue(func() (patterns []*regexp.Regexp) {
	for _, l := range foreignTexts {
		patterns = append(patterns, regexp.MustCompile(l.start))
	}
	return patterns
})

// foreignBytes is how much of a text the patterns see.
const foreignBytes = 4 << 10

func (l foreignLayout) names(path string) bool {
	return slices.Contains(strings.Fields(l.extensions), strings.TrimPrefix(formats.Extension(formats.PlainPath(path)), "."))
}

func refuseLayout(ledger *defects.Ledger, l foreignLayout) error {
	return ledger.Fail(0, "it is %s; %s", l.name, l.advice)
}

// RefuseBinary returns an error for the start of a binary file that kerf knows but does not read.
func RefuseBinary(ledger *defects.Ledger, path string, start []byte) error {
	if textio.IsText(start) && !bytes.HasPrefix(start, []byte("%PDF-")) {
		return nil
	}
	if len(start) > 262 && string(start[257:262]) == "ustar" {
		return refuseLayout(ledger, foreignLayout{name: "a tar archive", advice: unpackIt})
	}
	for _, l := range foreignBinaries {
		if l.names(path) || bytes.HasPrefix(start, []byte(l.start)) {
			return refuseLayout(ledger, l)
		}
	}
	return nil
}

// RefuseText is RefuseBinary for a text.
func RefuseText(ledger *defects.Ledger, path string, start []byte) error {
	start = start[:min(len(start), foreignBytes)]
	worded := bytes.ContainsFunc(start, func(c rune) bool { return c > '9' })
	for i, l := range foreignTexts {
		if l.names(path) || l.start != "" && worded && foreignPatterns()[i].Match(start) {
			return refuseLayout(ledger, l)
		}
	}
	if looksLikeLGL(start) {
		return ledger.Fail(0, "it looks like an LGL file, whose lines with # name vertices; %s, or pass --format edges if those are comments", saveGraph)
	}
	return nil
}

// looksLikeLGL reports whether a text has lines like "# a", each above its neighbours and their weights.
func looksLikeLGL(text []byte) bool {
	heads := map[string]bool{}
	neighbours := map[string]bool{}
	for line := range strings.Lines(string(WholeLines(text, false))) {
		switch words := strings.Fields(line); {
		case len(words) == 2 && words[0] == "#":
			heads[words[1]] = true
		case len(words) == 0:
		case len(heads) == 0 || len(words) > 2 || words[0][0] == '#' || len(words) == 2 && !LooksNumeric(words[1]):
			return false
		default:
			neighbours[words[0]] = true
		}
	}
	for name := range heads {
		if neighbours[name] && len(heads) > 1 {
			return true
		}
	}
	return false
}
