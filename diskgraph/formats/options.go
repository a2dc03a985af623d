package formats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A Header says whether the first row of an edge list names its columns.
type Header int

// The zero value tells from the rows.
const (
	DetectHeader Header = iota
	HasHeader
	NoHeader
)

// Quotes say what a quote at the start of a cell means.
type Quotes int

// With the zero value it encloses the cell, and is questioned if that takes in whole rows.
const (
	DetectQuotes Quotes = iota
	HasQuotes
	NoQuotes
)

// Directions say when a graph is read as a *diskgraph.Directed, which a directed store needs. A file
// without directions is never read so.
type Directions int

// The zero value drops the directions.
const (
	DropDirections Directions = iota
	KeepDirections
	// KeepMixedDirections keeps them if some edges are given both ways, and others one way.
	KeepMixedDirections
)

// Options say how to read a graph. The zero value detects the format, and puts a
// graph that is not a .kerf file in a scratch file.
type Options struct {
	// Format, if set, is a name that Parse knows.
	Format Format
	// Weighted takes the number after each edge's ends as its weight.
	Weighted bool
	// Weightless says that no weights are wanted, so that a column which may have some is not remarked on.
	Weightless bool
	// Vertices, if set, says that an edge list's ids are 0 to Vertices-1.
	Vertices int
	// FromOne says that they are 1 to Vertices instead.
	FromOne bool
	// TextIDs, if set, is asked before ids like 1.0 and 12e3 are taken for numbers, which they are if
	// all ids of a file look like numbers. It answers true to keep them as they are spelled.
	TextIDs func() (bool, error)
	// Columns, if set, picks a table's two ends and then any weight, each by its name or
	// its number from 1.
	Columns []string
	// Header says whether the first row names the columns.
	Header Header
	// Separator, if set, parts the cells of a text. A blank stands for any run of blanks and tabs.
	Separator byte
	// Quotes says whether they enclose cells.
	Quotes Quotes
	// Encoding, if set, is the IANA name of the encoding of texts without a byte order mark.
	Encoding string
	// VertexWeights, if set, is the path of a table with an id and its weights in each row. With
	// Nodes it may name their columns instead; see ColumnsIn.
	VertexWeights string
	// Nodes, if set, list the vertices: one table, or one for each of some types.
	Nodes []NodeTable
	// UnknownEnds says what becomes of an edge with an end that they do not list.
	UnknownEnds UnknownEnds
	// NodeColumns are some that will be read of those tables later. One that all lack is refused at once.
	NodeColumns []string
	// Bipartite says that the two ends have different types, which the heading names unless EdgeType does.
	Bipartite bool
	// SharedIDs says that equal ids are one vertex, even in columns such as user_id and item_id.
	SharedIDs bool
	// EdgeType, if set, is that of the table's edges, and Edges are the tables of further types.
	EdgeType EdgeType
	Edges    []EdgeTable
	// WeighEdgeTypes gives each vertex the weight 1, and one for each table of edges: the rows that lead to it.
	WeighEdgeTypes bool
	// A mesh is read as its nodal graph if Nodal is set. Otherwise its elements are the
	// vertices, and neighbours if they share Common nodes. If that is 0 they must share a face or, in
	// a METIS mesh, which has no faces, one node.
	Nodal  bool
	Common int
	// MeshWanted says that a file of no other format of meshes is one of METIS's.
	MeshWanted bool

	// Files, if set, are the only parts to read of a table of edges in a directory.
	Files []string
	// AllowEmpty reads a table without rows as a graph without vertices.
	AllowEmpty bool
	// Directory, if set, is asked first about a directory.
	Directory DirectoryReader
	// OwnScales lets Directory return weights that each have a scale of their own, where no power of ten
	// suits all; see diskgraph.Schema.Packed.
	OwnScales bool

	// Stdin is read if a path is "-".
	Stdin io.Reader
	// Fits says whether a graph of some size may stay in memory.
	Fits func(diskgraph.Info) bool
	// CompressAbove is that of diskgraph.Destination.
	CompressAbove int64
	// Admit, if set, may refuse a graph by its size before most of it is read.
	Admit func(diskgraph.Info) error
	// Stream, if set, is told the header's counts of a METIS file without weights. If it returns
	// a function, that gets the lists as they are read, and the graph is only an Outline.
	Stream func(diskgraph.Info) (func(*diskgraph.Chunk) error, error)

	// Lengths says that the weights of edges are lengths, so that the least of an edge's entries counts.
	Lengths bool
	// Directed keeps the direction in which each edge is given, if the file has directions. The graph
	// is then fit only for graphwrite.Write, in a format that KeepsDirections.
	Directed bool
	// Directions, unlike Directed, keeps them beside a graph that is fit for anything.
	Directions Directions
}

// AlwaysTexts is the TextIDs that never lets an id be respelled.
func AlwaysTexts() (bool, error) { return true, nil }

// A DirectoryReader returns the graph in a directory, or nil if the directory is not of its kind.
// store.Read is one.
type DirectoryReader func(ctx context.Context, ws *extmem.Workspace, dir string, unrounded bool) (diskgraph.Graph, Report, error)

// Check returns an error for options that are wrong for any file.
func (o Options) Check() (err error) {
	switch {
	case o.Vertices < 0 || o.Vertices > diskgraph.MaxVertices:
		return fmt.Errorf("a graph can have 0 to %d vertices, not %d", diskgraph.MaxVertices, o.Vertices)
	case len(o.Columns) == 1 || len(o.Columns) > 3:
		return errors.New("pick two columns, or three with the weight, such as src,dst,weight or 1,2")
	case o.Directions != DropDirections && (o.Lengths || o.Directed):
		return errors.New("directions are kept for a store, which takes no lengths; ask for only one of the two")
	case o.Common < 0:
		return errors.New("the number of common nodes cannot be negative")
	case o.Format != "":
		_, err = Parse(string(o.Format))
	}
	_, unknown := DecoderOf(o.Encoding)
	return cmp.Or(err, unknown, o.checkTables())
}
