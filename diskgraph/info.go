package diskgraph

import "github.com/kerfgraph/kerf/internal/units"

// A Schema says what a graph stores besides its edges.
type Schema struct {
	Weighted    bool // edges have weights; otherwise each weighs 1
	Constraints int  // weights per vertex; with 0, each vertex weighs 1
	Sizes       bool // vertices have sizes, which count in the communication volume
	IDs         bool // vertices have ids; otherwise the id of vertex v is v

	// Texts is set if users know the ids, which are 0, 1, 2, ..., by texts in that order.
	Texts bool
	// The weights are the user's times ten to these.
	EdgeDecimals, VertexDecimals int

	// IDType, if set, is the type that the ids had in a table with types, such as int32, uuid or
	// decimal(9,2), so that they can be written with it again. It has up to 255 bytes.
	IDType string
	// Types is set if the vertices have types; see VertexTypes.
	Types TypeList

	// Named is set if users know the vertices by id, as in an edge list, and not by
	// position, as in a METIS file.
	Named bool
	// OneBased is set if users call the vertex with id 0 vertex 1.
	OneBased bool
	// Reordered is set if the ids do not ascend.
	Reordered bool

	// Packed is set if each edge's weight has a scale of its own; see units.Unpack. Such weights have
	// no total, and no kernel takes them: they are for stores, and the tables written from them.
	Packed bool
	// InlineLoops is set if a vertex with a loop lists itself, once. No kernel takes such lists: they
	// are for stores and for writing tables, where a loop is an edge like any other.
	InlineLoops bool
}

// EdgeWeight returns a stored weight of an edge in the user's units.
func (s Schema) EdgeWeight(stored int64) units.Scaled {
	if s.Packed {
		return units.Unpack(stored)
	}
	return units.Scaled{Value: stored, Decimals: s.EdgeDecimals}
}

// FirstID returns what users call the vertex with the id 0.
func (s Schema) FirstID() uint64 {
	if s.OneBased {
		return 1
	}
	return 0
}

// Info describes a graph.
type Info struct {
	Schema
	Vertices  int
	Arcs      int64 // twice the edges
	ArcWeight int64 // the total weight of the arcs, or their number if the weights are packed
	MaxDegree int
	// The total and the largest of the vertices' first weights.
	VertexWeight, MaxVertexWeight int64
	// TextValues is the length of the column VertexTexts.
	TextValues int
	// Loops counts the vertices with a self-loop, and LoopWeight is to those what ArcWeight is to
	// the arcs. Loops are in no list and in no other count; see EachLoop.
	Loops      int
	LoopWeight int64
}

// Volume returns the sum of the weighted degrees, in which a loop counts twice.
func (i Info) Volume() int64 { return i.ArcWeight + 2*i.LoopWeight }

// Edges returns the number of edges.
func (i Info) Edges() int64 { return i.Arcs / 2 }

// Bytes returns the size of the graph as a CSR. It leaves out the loops, so that they change no plan.
func (i Info) Bytes() int64 {
	bytes := 4*i.Arcs + 8*int64(i.Vertices)
	if i.Weighted {
		bytes += 8 * i.Arcs
	}
	for c := range loopColumn {
		bytes += 8 * int64(i.length(c))
	}
	return bytes
}

// IndexBytes returns about the memory that the graph takes while it is on disk.
func (i Info) IndexBytes() int64 {
	const indexed = 128 // arcs or vertices for each byte
	return (i.Arcs + int64(i.Vertices)) / indexed
}
