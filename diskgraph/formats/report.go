package formats

import (
	"fmt"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/units"
)

// A Severity says what a Finding means for the graph.
type Severity int

// The severities.
const (
	Remark   Severity = iota // the file is sound, but may not be read as its author meant
	Repaired                 // a defect with only one reading
	Fatal                    // a defect that leaves the graph in doubt
)

// A Finding is one kind of defect in a file, with its first instance.
type Finding struct {
	Severity Severity
	File     string
	Line     int64 // 0 if it has none
	Message  string
	Count    int64

	// Kind is the pattern of Message, which all its instances share. It is empty for an error that ends the reading.
	Kind string
}

// Error words it as file:line: message, with the count of any further instances.
func (f Finding) Error() string {
	text := f.File
	if f.Line > 0 {
		text += fmt.Sprintf(":%d", f.Line)
	}
	text += ": " + f.Message
	if f.Count > 1 {
		text += fmt.Sprintf(" (and %s more like it)", units.Count(f.Count-1))
	}
	return text
}

// A Report says how a file was read.
type Report struct {
	Format   Format
	Bytes    int64 // the size of the file, or 0 for a stream
	Loops    int64 // self-loops, which are no edges, and the entries of a matrix's diagonal
	Merged   int64 // entries that named an edge again
	Findings []Finding
	// Types has those of the vertices of a DGL graph.
	Types []VertexType
	// Nodes has the tables of nodes, and Edges those of a graph with types, wherever they were named.
	Nodes []NodeTable
	Edges []EdgeTable
	// Dropped counts the entries that DropEnds has left out.
	Dropped int64
	// WeightNames, if set, says what each weight of the vertices is.
	WeightNames []string

	// Listed is set if some row names each vertex. Otherwise a count may imply those without edges.
	Listed bool
	// Respelled is one of the ids, such as 1.0, that were taken for plain numbers, if any were.
	Respelled string
	// Unweighed is set if the file has a column that may be weights, and was not read.
	Unweighed bool
	// Summed is set if some edge weighs more than the least of its entries, so that its weight is no length.
	Summed bool
	// Undirected is set if the file says that the order of an edge's ends means nothing.
	Undirected bool
}

// An Estimate is what the header or a sample of a file tells about its graph.
type Estimate struct {
	// Info has the schema and the counts.
	diskgraph.Info
	Format Format
	Bytes  int64
	// Sampled is set if the counts are guesses. They err towards too many: an edge
	// that is listed in both directions counts twice.
	Sampled bool
}

// A VertexType is a run of vertices that have their own ids, from 0, in a DGL graph. The types
// follow each other in the graph.
type VertexType struct {
	Name     string
	Vertices int
}
