package algorithms

import "github.com/kerfgraph/kerf/diskgraph"

// A Load says how one weight is spread over the blocks.
type Load struct {
	// Name is "vertices", "weight", "weight 1" and so on or the graph's own name for it, "edges", "class 0"
	// and so on, "split=train" for a class of a column that has a name, or "type user".
	Name string
	Kind LoadKind
	// Column and Class name the class of a ClassLoad. Class also names the type of a TypeLoad.
	Column, Class string
	// Weights has the weight of each block, and Limits, in a Result, the most that it may have.
	Weights, Limits []int64
	// Decimals is the power of ten by which Weights and Limits are scaled: 250 with 2 decimals is the user's 2.5.
	Decimals int
	// Imbalance is the largest share by which a block outweighs its even share, rounded up.
	Imbalance float64
}

// A LoadKind says what a Load adds up.
type LoadKind string

// The kinds of load, in the order in which they are listed.
const (
	// VertexLoad counts the vertices of a graph without weights, and WeightLoad adds up one of their weights.
	VertexLoad LoadKind = "vertices"
	WeightLoad LoadKind = "weight"
	// EdgeLoad adds up the degrees.
	EdgeLoad LoadKind = "edges"
	// ClassLoad and TypeLoad count the vertices of one class, or of one type.
	ClassLoad LoadKind = "class"
	TypeLoad  LoadKind = "type"
)

// A ClassColumn gives some vertices a class. The classes of several columns may overlap.
type ClassColumn struct {
	// Name and ClassNames, if set, stand in the names of the loads.
	Name       string
	ClassNames []string
	// Tags has the classes, which count from 0, in the order of the stored vertices.
	Tags *diskgraph.Tags `json:"-"`
}

// Classes returns the number of classes, including any that have a name but no vertex.
func (c ClassColumn) Classes() int { return max(c.Tags.Bound(), len(c.ClassNames)) }

// Weights choose the loads of a partition. The zero value chooses the vertices' own weights.
type Weights struct {
	// Edges adds the degrees. With OnlyEdges they replace the vertices' own weights.
	Edges, OnlyEdges bool
	// Classes adds each class of each column.
	Classes []ClassColumn
	// Types adds each type of a graph that has several.
	Types bool
	// Names, if it has one for each of the vertices' own weights, names them.
	Names []string
}
