package formats

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A NodeTable has a heading, and a row for each vertex of a type. It is text, Parquet or a directory of
// such parts.
type NodeTable struct {
	// Type is empty if the graph has no types.
	Type string `json:"type"`
	Path string `json:"path"`
	// ID is the column of the ids, by its name or its number from 1. The default is to find it by its
	// name. In a Report it is the name, as the heading spells it.
	ID string `json:"id"`
	// Encoding is that of Options, unless it is set.
	Encoding string `json:"encoding"`
}

// An EdgeType names a relation, and the types of the vertices that it leads from and to.
type EdgeType struct {
	Source string `json:"source"`
	Type   string `json:"type"`
	Target string `json:"target"`
}

// DefaultRelation is the name of an EdgeType that is given none.
const DefaultRelation = "to"

// ParseEdgeType reads source:relation:target, or source:target.
func ParseEdgeType(text string) (EdgeType, error) {
	words := strings.Split(text, ":")
	if len(words) == 2 {
		words = slices.Insert(words, 1, DefaultRelation)
	}
	if len(words) != 3 {
		return EdgeType{}, fmt.Errorf("%q is no type of edges; write it like user:buys:item", text)
	}
	t := EdgeType{Source: words[0], Type: words[1], Target: words[2]}
	return t, t.check()
}

// String returns source:relation:target, which ParseEdgeType reads.
func (t EdgeType) String() string { return t.Source + ":" + t.Type + ":" + t.Target }

func (t EdgeType) check() error {
	return cmp.Or(checkTypeName(t.Source), checkTypeName(t.Type), checkTypeName(t.Target))
}

// An EdgeTable has a row for each edge of a type.
type EdgeTable struct {
	EdgeType
	Path string `json:"path"`
	// Columns are as in Options, whose own hold only for the table that is read by its path.
	Columns []string `json:"columns"`
}

// UnknownEnds says what becomes of an edge that has an end which no NodeTable lists.
type UnknownEnds string

// The zero value is like RefuseEnds, which fails at the first such edge.
const (
	RefuseEnds UnknownEnds = "refuse"
	// KeepEnds makes that end a vertex too.
	KeepEnds UnknownEnds = "keep"
	// DropEnds leaves the edge out.
	DropEnds UnknownEnds = "drop"
)

// MaxTypes bounds the types of the vertices, and the tables of the edges.
const MaxTypes = 255

// A type's name is part of ids and of the names of files.
var typeName = regexp.MustCompile(`^[\p{L}\p{N}_][\p{L}\p{N}_-]*$`)

// MaxTypeName bounds the bytes of a type's name.
const MaxTypeName = 64

// IsTypeName reports whether a word may name a type.
func IsTypeName(name string) bool { return len(name) <= MaxTypeName && typeName.MatchString(name) }

func checkTypeName(name string) error {
	if !IsTypeName(name) {
		return fmt.Errorf("%.80q cannot name a type; use up to %d letters, digits, _ and -", name, MaxTypeName)
	}
	return nil
}

// Typed reports whether the options give the ends of the edges types.
func (o Options) Typed() bool { return o.Bipartite || o.EdgeType != EdgeType{} || len(o.Edges) > 0 }

// checkTables is the part of Check for the tables of nodes and edges.
func (o Options) checkTables() error {
	switch {
	case !slices.Contains([]UnknownEnds{"", RefuseEnds, KeepEnds, DropEnds}, o.UnknownEnds):
		return fmt.Errorf("unknown ends cannot be treated as %q; choose refuse, keep or drop", o.UnknownEnds)
	case o.Vertices > 0 && (len(o.Nodes) > 0 || o.Typed()):
		return errors.New("a count of vertices suits neither types nor a table of nodes; leave out --vertices")
	case len(o.Edges) >= MaxTypes || len(o.Nodes) > MaxTypes:
		return fmt.Errorf("a graph can have at most %d tables of nodes, and as many of edges", MaxTypes)
	case o.WeighEdgeTypes && o.VertexWeights != "":
		return errors.New("the edges of each type are balanced as weights of the vertices; leave out --vertex-weights")
	case o.Bipartite && o.EdgeType != EdgeType{} && o.EdgeType.Source == o.EdgeType.Target:
		return fmt.Errorf("the edges %s join one type, so the graph is not bipartite", o.EdgeType)
	}
	return cmp.Or(o.checkNodeTables(), o.checkEdgeTables())
}

func (o Options) checkNodeTables() error {
	for i, t := range o.Nodes {
		again := slices.ContainsFunc(o.Nodes[:i], func(other NodeTable) bool { return other.Type == t.Type })
		switch {
		case t.Path == "" || t.Path == "-":
			return errors.New("a table of nodes is read more than once, so it must be a file or a directory")
		case t.Type == "" && (o.Typed() || len(o.Nodes) > 1):
			return fmt.Errorf("say which type the nodes in %s have, like --nodes user=%[1]s; the parts of one table go in a directory", t.Path)
		case again:
			return fmt.Errorf("the type %s has two tables of nodes; put the parts of one table in a directory", t.Type)
		case t.Type != "" && !IsTypeName(t.Type):
			return checkTypeName(t.Type)
		}
	}
	return nil
}

func (o Options) checkEdgeTables() error {
	var seen []EdgeType
	if o.EdgeType != (EdgeType{}) {
		if err := o.EdgeType.check(); err != nil {
			return err
		}
		seen = append(seen, o.EdgeType)
	}
	for _, t := range o.Edges {
		switch {
		case t.Path == "":
			return fmt.Errorf("the edges %s have no file", t.EdgeType)
		case slices.Contains(seen, t.EdgeType):
			return fmt.Errorf("the edges %s have two tables; put the parts of one table in a directory", t.EdgeType)
		case len(t.Columns) == 1 || len(t.Columns) > 3:
			return fmt.Errorf("pick two columns of %s, or three with the weight", t.Path)
		}
		if err := t.check(); err != nil {
			return err
		}
		seen = append(seen, t.EdgeType)
	}
	return nil
}

// TablePaths returns those of the tables of nodes, and of the further tables of edges.
func (o Options) TablePaths() (paths []string) {
	for _, t := range o.Nodes {
		paths = append(paths, t.Path)
	}
	for _, t := range o.Edges {
		paths = append(paths, t.Path)
	}
	return paths
}

// ColumnsIn returns the columns of the tables of nodes that a text like @age,income names in place of a
// file, or nil if it names a file.
func ColumnsIn(text string) (columns []string) {
	if !strings.HasPrefix(text, "@") {
		return nil
	}
	for name := range strings.SplitSeq(text, ",") {
		columns = append(columns, strings.TrimPrefix(strings.TrimSpace(name), "@"))
	}
	return columns
}

// ForOtherTable returns the options without those that describe the table which is read by its path.
func (o Options) ForOtherTable() Options {
	o.Format = ""
	o.Columns = nil
	o.Weighted = false
	o.Header = DetectHeader
	o.Separator = 0
	o.Quotes = DetectQuotes
	return o
}

// WeighsByColumns reports whether VertexWeights names columns, and no file. A manifest may bring their tables.
func (o Options) WeighsByColumns() bool {
	return ColumnsIn(o.VertexWeights) != nil && len(o.Nodes)+len(o.NodeColumns) > 0
}
