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
	// jsonLines is the one of the package network's whose files may be the parts of a table.
	jsonLines Format = "jsonl"
	// Store is that of a directory which Options.Directory has read.
	Store Format = "store"
)

// aliases has each format's other names and customary extensions.
var aliases = map[Format][]string{
	Kerf: nil, METIS: {"graph", "mgraph", "chaco"}, Edges: {"edgelist", "el", "txt", "snap"}, CSV: nil, TSV: nil, KONECT: nil,
	MatrixMarket: {"mm", "matrixmarket", "matrix-market"}, DIMACS: {"col", "clq"}, PACE: {"gr"}, Scotch: {"grf", "src"},
	Parquet: {"pq", "parq"}, NumPy: {"numpy"}, Pairs32: {"bin32", "binary32"}, Pairs64: {"bin64", "binary64", "bin", "binary"},
	ParHIP: {"bgf"}, WebGraph: {"bv", "properties"}, Mesh: nil, DGL: nil, HMETIS: {"hgr"}, DOT: {"gv"},
}

// Names lists the formats for people.
func Names() string {
	names := "kerf, metis, edges, csv, tsv, konect, mtx, dimacs, pace, scotch, parquet, npy, pairs32, pairs64, parhip, webgraph, mesh, dgl, hmetis"
	for _, c := range codecs() {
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
	for _, c := range codecs() {
		if lower := strings.ToLower(name); lower == c.Name || slices.Contains(c.Extensions, lower) {
			return Format(c.Name), nil
		}
	}
	return "", fmt.Errorf("unknown format %q; choose %s", name, Names())
}

// tabular reports whether a format is a table of edges with the user's own ids.
func (f Format) tabular() bool {
	return f.delimited() || f == Parquet || f == NumPy || f == Pairs32 || f == Pairs64
}

// KeepsIDs reports whether it is such a table that has any id and weight as users know it. The
// others are arrays of indexes, from 0.
func (f Format) KeepsIDs() bool { return f.delimited() || f == Parquet }

// delimited reports whether it is such a table as text.
func (f Format) delimited() bool { return f == Edges || f == CSV || f == TSV || f == KONECT }

// The extensions of compressed files.
const (
	gzipExtension  = ".gz"
	zstdExtension  = ".zst"
	xzExtension    = ".xz"
	bzip2Extension = ".bz2"
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// plainPath returns a path without the extension of its compression.
func plainPath(path string) string {
	if e := extension(path); slices.Contains([]string{gzipExtension, zstdExtension, xzExtension, bzip2Extension}, e) {
		return path[:len(path)-len(e)]
	}
	return path
}

// ForPath returns the format that a file's extension names, or "".
func ForPath(path string) Format {
	name := strings.TrimPrefix(extension(plainPath(path)), ".")
	f, _ := Parse(name)
	// Names such as json and matrix are no extensions.
	if c, parsed := f.codec(); parsed && !f.IsMesh() && !slices.Contains(c.Extensions, name) {
		return ""
	}
	return f
}

// CheckOutput returns an error unless a graph, or labels if the format is empty, can be
// written to a path.
func CheckOutput(path string, format Format) error {
	if extension(path) == bzip2Extension {
		return fmt.Errorf("cannot write %s: kerf reads bzip2, but writes .gz, .zst and .xz", path)
	}
	if _, parsed := format.codec(); parsed || format == WebGraph || format == Mesh || format == DGL || format == HMETIS || format == DOT {
		return fmt.Errorf("cannot write %s: kerf only reads the format %s; choose another", path, format)
	}
	return nil
}
