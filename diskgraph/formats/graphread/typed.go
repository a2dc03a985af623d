package graphread

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
)

// readAny is read for a path that may be a manifest of tables, and for options that may name further tables.
func readAny(r *importer.Import, path string) (diskgraph.Graph, error) {
	o := r.Options
	tables := append([]formats.EdgeTable{{EdgeType: o.EdgeType, Path: path, Columns: o.Columns}}, o.Edges...)
	m, err := peekManifest(r.WS, path)
	if err != nil {
		return nil, err
	}
	if m != nil {
		if err := m.extend(r); err != nil {
			return nil, err
		}
		tables = r.Options.Edges
	}
	if err := findNodeColumns(r); err != nil {
		return nil, err
	}
	switch {
	case !r.Options.Typed() && o.WeighEdgeTypes:
		return nil, errors.New("the edges have no types to balance; name their tables with --edge-type and --edges, or in a manifest")
	case !r.Options.Typed():
		return read(r, path)
	case r.Sided != nil && r.Sided.Hyper:
		return nil, errors.New("a hypergraph has no types, and its nets and its vertices have their own ids already")
	case o.Directions != formats.DropDirections:
		return nil, errors.New("a store has no types; convert the graph to an edge list, whose ids are like user:17")
	case tables[0].Source == "" && !o.Bipartite:
		return nil, fmt.Errorf("say which types the edges in %s join, like --edge-type user:buys:item", path)
	case o.WeighEdgeTypes && len(tables) >= diskgraph.MaxConstraints:
		return nil, fmt.Errorf("the edges have %d types, but at most %d can be balanced", len(tables), diskgraph.MaxConstraints-1)
	}
	g, err := readTyped(r, tables, m == nil)
	if m != nil {
		r.Report.Format = formats.Tables
	}
	r.Name = path
	return g, err
}

// readTyped reads tables of edges between types, and again if their ids prove to be numbers in several spellings.
func readTyped(r *importer.Import, tables []formats.EdgeTable, firstIsOwn bool) (diskgraph.Graph, error) {
	start := *r
	for {
		g, err := readTypedOnce(r, tables, firstIsOwn)
		again, respelled := errors.AsType[*importer.RespellError](err)
		if !respelled {
			return g, err
		}
		for _, t := range tables {
			if !canReread(r.WS, t.Path) {
				return nil, fmt.Errorf("%s: %w, and a pipe cannot be read again; save it to a file first", t.Path, err)
			}
		}
		start.Respell = append(start.Respell, again.Types...)
		*r = start
	}
}

// readTypedOnce gives the options for one table only to the first, and only if that is the one named by its path.
func readTypedOnce(r *importer.Import, tables []formats.EdgeTable, firstIsOwn bool) (diskgraph.Graph, error) {
	e := importer.NewSink(r)
	defer e.Close()
	own := r.Options
	weighted := false
	var first formats.Format
	for i, t := range tables {
		if i > 0 || !firstIsOwn {
			r.Options = own.ForOtherTable()
		}
		r.Options.Columns = t.Columns
		r.Report.Edges = append(r.Report.Edges, t)
		e.Weighted = r.Options.Weighted
		if err := cmp.Or(e.BeginTable(t.EdgeType, len(tables)), readTable(e, t.Path)); err != nil {
			return nil, err
		}
		weighted = weighted || e.Weighted
		first = cmp.Or(first, r.Report.Format)
	}
	r.Options = own
	r.Report.Format = first
	e.Weighted = weighted
	if own.WeighEdgeTypes {
		r.Report.WeightNames = []string{"vertices"}
		for _, t := range r.Report.Edges {
			r.Report.WeightNames = append(r.Report.WeightNames, t.String())
		}
	}
	if err := checkNodeTypes(r); err != nil {
		return nil, err
	}
	return build(e)
}

// readTable takes the rows of a file, or of the parts in a directory.
func readTable(e *importer.Sink, path string) error {
	e.Keys = nil
	if e.WS.IsDir(path) {
		e.Name = path
		return readParts(e, path)
	}
	if err := open(e.Import, path); err != nil {
		return err
	}
	defer e.Source.Close()
	return readFile(e, path)
}

// checkTakesTypes refuses a file that is no table, and names the ends of an array, which has no heading.
func checkTakesTypes(e *importer.Sink) error {
	format := e.Report.Format
	if !format.Tabular() {
		return e.Fail(0, "it is read as %s, but only the ends in a table of edges can be given types", format)
	}
	if format.HasRows() {
		return nil
	}
	table := &e.Report.Edges[len(e.Report.Edges)-1]
	table.EdgeType = cmp.Or(table.EdgeType, bipartiteType(nil, [2]int{}))
	return e.NameEnds(table.EdgeType)
}

// checkNodeTypes refuses a table of nodes whose type no edge has, which is likelier a slip than meant.
func checkNodeTypes(r *importer.Import) error {
	var names []string
	for _, t := range r.Report.Edges {
		names = append(names, t.Source, t.Target)
	}
	slices.Sort(names)
	names = slices.Compact(names)
	for _, table := range r.Options.Nodes {
		if !slices.Contains(names, table.Type) {
			return fmt.Errorf("%s has nodes of the type %s, but the edges join only %s; correct the name, or give the ends theirs with --edge-type", table.Path, table.Type, strings.Join(names, ", "))
		}
	}
	return nil
}

// idSuffix is what a column's name has after that of a type.
var idSuffix = regexp.MustCompile(`([_ .-](?i:id|idx|index)|I[dD])$`)

// takeTypedColumns notes the columns that a table's ends have been found in, and their types of ids. It names
// the types of a bipartite table after them.
func takeTypedColumns(e *importer.Sink, names []string, c tabular.Columns, idTypes [2]string) error {
	if !e.HasTypes() {
		return nil
	}
	table := &e.Report.Edges[len(e.Report.Edges)-1]
	if table.Source == "" {
		table.EdgeType = bipartiteType(names, c.Ends)
		if err := e.NameEnds(table.EdgeType); err != nil {
			return err
		}
	}
	e.NoteIDType(table.Source, idTypes[0], false)
	e.NoteIDType(table.Target, idTypes[1], false)
	if table.Columns != nil {
		return nil
	}
	for _, place := range c.Places() {
		name := strconv.Itoa(place + 1)
		if place < len(names) && names[place] != "" && !tabular.LooksNumeric(names[place]) {
			name = names[place]
		}
		table.Columns = append(table.Columns, name)
	}
	return nil
}

// bipartiteType returns user:to:item for user_id and item_id, and source:to:target if the columns name no types.
func bipartiteType(names []string, ends [2]int) formats.EdgeType {
	plain := formats.EdgeType{Source: "source", Type: formats.DefaultRelation, Target: "target"}
	if max(ends[0], ends[1]) >= len(names) {
		return plain
	}
	t := plain
	t.Source = strings.ReplaceAll(idSuffix.ReplaceAllString(names[ends[0]], ""), " ", "_")
	t.Target = strings.ReplaceAll(idSuffix.ReplaceAllString(names[ends[1]], ""), " ", "_")
	if !formats.IsTypeName(t.Source) || !formats.IsTypeName(t.Target) || strings.EqualFold(t.Source, t.Target) || tabular.LooksNumeric(t.Source) {
		return plain
	}
	return t
}
