package formats

import (
	"fmt"
	"slices"
	"strings"
)

// A Format is a way to store a graph. The zero value asks for detection.
type Format string

// The formats. Edges, CSV, TSV and KONECT are all read alike, whatever their separator.
const (
	Kerf         Format = "kerf"
	METIS        Format = "metis"
	Edges        Format = "edges"
	CSV          Format = "csv"
	TSV          Format = "tsv"
	KONECT       Format = "konect"
	MatrixMarket Format = "mtx"
	DIMACS       Format = "dimacs"
	PACE         Format = "pace"
	Scotch       Format = "scotch"
	Parquet      Format = "parquet"
	NumPy        Format = "npy"
	Pairs32      Format = "pairs32"
	Pairs64      Format = "pairs64"
	ParHIP       Format = "parhip"
	WebGraph     Format = "webgraph"
	Mesh         Format = "mesh"
	DGL          Format = "dgl"
	// HMETIS is only for graphread.ReadHypergraph. DOT is for ReadDigraph as well as Read.
	HMETIS Format = "hmetis"
	DOT    Format = "dot"
	// JSONLines has an edge on each line. Like a Tabular format, it may come as a directory of parts.
	JSONLines Format = "jsonl"
	// Tables is a manifest that lists tables of nodes and edges.
	Tables Format = "tables"
	// Store is that of a directory which Options.Directory has read.
	Store Format = "store"
	// VTU is VTK's XML format for meshes, which can hold their labels too.
	VTU Format = "vtu"
	// BGF is a ParHIP file as KaHIP names and reads it: without weights. It is only for writing.
	BGF Format = "bgf"
	// Headless is only for vertexfiles.Tabulator.Write: tabs, and no heading.
	Headless Format = "headless"
)

// aliases has each format's other names and customary extensions.
var aliases = map[Format][]string{
	Kerf: nil, METIS: {"graph", "mgraph", "chaco"}, Edges: {"edgelist", "el", "txt", "snap"}, CSV: nil, TSV: nil, KONECT: nil,
	MatrixMarket: {"mm", "matrixmarket", "matrix-market"}, DIMACS: {"col", "clq"}, PACE: {"gr"}, Scotch: {"grf", "src"},
	Parquet: {"pq", "parq"}, NumPy: {"numpy"}, Pairs32: {"bin32", "binary32"}, Pairs64: {"bin64", "binary64", "bin", "binary"},
	ParHIP: {"bgf"}, WebGraph: {"bv", "properties"}, Mesh: nil, DGL: nil, HMETIS: {"hgr"}, DOT: {"gv"},
}

// Names lists the formats that Parse knows, as a phrase for a message.
func Names() string {
	names := "kerf, metis, edges, csv, tsv, konect, mtx, dimacs, pace, scotch, parquet, npy, pairs32, pairs64, parhip, webgraph, mesh, dgl, hmetis"
	for _, c := range Codecs() {
		names += ", " + c.Name
	}
	return names + " or dot"
}

// Parse returns the format of a name or a customary extension.
func Parse(name string) (Format, error) {
	for format, others := range aliases {
		if lower := strings.ToLower(name); lower == string(format) || slices.Contains(others, lower) {
			return format, nil
		}
	}
	for _, c := range Codecs() {
		if lower := strings.ToLower(name); lower == c.Name || slices.Contains(c.Extensions, lower) {
			return Format(c.Name), nil
		}
	}
	return "", fmt.Errorf("unknown format %q; choose %s", name, Names())
}
