package formats

import (
	"fmt"
	"path/filepath"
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
	// HMETIS is for ReadHypergraph, and DOT for ReadDigraph.
	HMETIS Format = "hmetis"
	DOT    Format = "dot"
	// JSONLines is the one of the package network's whose files may be the parts of a table.
	JSONLines Format = "jsonl"
	// Tables is a manifest that lists tables of nodes and edges.
	Tables Format = "tables"
	// Store is that of a directory which Options.Directory has read.
	Store Format = "store"
)

// Aliases has each format's other names and customary extensions.
var Aliases = map[Format][]string{
	Kerf: nil, METIS: {"graph", "mgraph", "chaco"}, Edges: {"edgelist", "el", "txt", "snap"}, CSV: nil, TSV: nil, KONECT: nil,
	MatrixMarket: {"mm", "matrixmarket", "matrix-market"}, DIMACS: {"col", "clq"}, PACE: {"gr"}, Scotch: {"grf", "src"},
	Parquet: {"pq", "parq"}, NumPy: {"numpy"}, Pairs32: {"bin32", "binary32"}, Pairs64: {"bin64", "binary64", "bin", "binary"},
	ParHIP: {"bgf"}, WebGraph: {"bv", "properties"}, Mesh: nil, DGL: nil, HMETIS: {"hgr"}, DOT: {"gv"},
}

// Names lists the formats for people.
func Names() string {
	names := "kerf, metis, edges, csv, tsv, konect, mtx, dimacs, pace, scotch, parquet, npy, pairs32, pairs64, parhip, webgraph, mesh, dgl, hmetis"
	for _, c := range Codecs() {
		names += ", " + c.Name
	}
	return names + " or dot"
}

// Parse returns the format of a name or a customary extension.
func Parse(name string) (Format, error) {
	for format, others := range Aliases {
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

// Tabular reports whether a format is a table of edges with the user's own ids.
func (f Format) Tabular() bool {
	return f.Delimited() || f == Parquet || f == NumPy || f == Pairs32 || f == Pairs64
}

// KeepsIDs reports whether it is such a table that has any id and weight as users know it. The
// others are arrays of indexes, from 0.
func (f Format) KeepsIDs() bool { return f.HasRows() }

// Delimited reports whether it is such a table as text.
func (f Format) Delimited() bool { return f == Edges || f == CSV || f == TSV || f == KONECT }

// The extensions of compressed files.
const (
	GzipExtension  = ".gz"
	ZstdExtension  = ".zst"
	XzExtension    = ".xz"
	Bzip2Extension = ".bz2"
)

// Extension returns that of a path, in lower case and with its dot.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// PlainPath returns a path without the extension of its compression.
func PlainPath(path string) string {
	if e := Extension(path); slices.Contains([]string{GzipExtension, ZstdExtension, XzExtension, Bzip2Extension}, e) {
		return path[:len(path)-len(e)]
	}
	return path
}

// ForPath returns the format that a file's extension names, or "".
func ForPath(path string) Format {
	name := strings.TrimPrefix(Extension(PlainPath(path)), ".")
	f, _ := Parse(name)
	// Names such as json and matrix are no extensions.
	if c, parsed := f.Codec(); parsed && !f.IsMesh() && !slices.Contains(c.Extensions, name) {
		return ""
	}
	return f
}

// CheckOutput returns an error unless a graph, or labels if the format is empty, can be
// written to a path.
func CheckOutput(path string, format Format) error {
	if Extension(path) == Bzip2Extension {
		return fmt.Errorf("cannot write %s: kerf reads bzip2, but writes .gz, .zst and .xz", path)
	}
	if _, parsed := format.Codec(); parsed || format == WebGraph || format == Mesh || format == DGL || format == HMETIS || format == DOT {
		return fmt.Errorf("cannot write %s: kerf only reads the format %s; choose another", path, format)
	}
	return nil
}
