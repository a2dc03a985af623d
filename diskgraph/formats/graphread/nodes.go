package graphread

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/sheets"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// findNodeColumns reads the headings of the tables of nodes, so that what is wrong with them shows before
// the edges are read.
func findNodeColumns(r *importer.Import) error {
	o := &r.Options
	o.Nodes = slices.Clone(o.Nodes)
	lacked := slices.Clone(o.NodeColumns)
	if len(o.Nodes) > 0 {
		lacked = append(lacked, formats.ColumnsIn(o.VertexWeights)...)
	} else if len(lacked) > 0 {
		return fmt.Errorf("@%s names a column of the table of nodes, but there is none; pass --nodes FILE", lacked[0])
	}
	var names []string
	for i := range o.Nodes {
		o.Nodes[i].Encoding = cmp.Or(o.Nodes[i].Encoding, o.Encoding)
		n := &sheets.NodeReader{Table: o.Nodes[i]}
		if err := n.Read(r.Ctx, r.WS); err != nil {
			return err
		}
		o.Nodes[i].ID = cmp.Or(n.Table.ID, strconv.Itoa(1+slices.Index(n.Names, "")))
		lacked = slices.DeleteFunc(lacked, n.HasColumn)
		names = n.Names
	}
	if len(lacked) > 0 {
		return sheets.NoColumnError(o.Nodes, lacked[0], names)
	}
	return nil
}

// build returns the graph of the entries, and of the rows in any tables of nodes.
func build(e *importer.Sink) (diskgraph.Graph, error) {
	if e.Sought != nil {
		return nil, errNotFound
	}
	for i := 0; i < len(e.Options.Nodes) && e.TakesNodes(); i++ {
		if err := listNodes(e, e.Options.Nodes[i], nil); err != nil {
			return nil, err
		}
	}
	return e.Build()
}

// listNodes gives the sink the ids of a table, or of some of its files.
func listNodes(e *importer.Sink, table formats.NodeTable, files []string) error {
	if e.HasTypes() {
		if err := e.AddType(table.Type); err != nil {
			return err
		}
	}
	progress.From(e.Ctx).Begin("read", table.Path, 0, progress.Bytes)
	hadEdges := e.Count > 0
	var batch vertexids.Records
	rows := 0
	added := func(count int) error {
		rows += count
		if batch.Len() < importer.BatchEntries && len(batch.Text) < textio.BlockBytes {
			return nil
		}
		return e.List(&batch, table.Type)
	}
	n := &sheets.NodeReader{Table: table, Files: files}
	n.Row = func(line int64, id []byte, _ [][]byte) error {
		if n.IDType == "" && (textio.IsSurelyMissing(id) || textio.MayBeMissing(id) && rows > 0 && len(batch.Stops) == 0) {
			return n.Fail(line, "id %q stands for a missing value; drop the line, or fill it in", id)
		}
		batch.AddText(id)
		batch.AddText(id)
		return added(1)
	}
	n.Numbers = func(ids []uint64) error {
		for _, id := range ids {
			batch.AddNumber(id)
			batch.AddNumber(id)
		}
		return added(len(ids))
	}
	if err := n.Read(e.Ctx, e.WS); err != nil {
		return err
	}
	if rows == 0 && !e.Options.AllowEmpty {
		return n.Fail(0, "the table of nodes has no rows")
	}
	takeNodeIDType(e, table, n.IDType, hadEdges)
	return e.List(&batch, table.Type)
}

// takeNodeIDType lets the table that defines the vertices say which type their ids have.
func takeNodeIDType(e *importer.Sink, table formats.NodeTable, idType string, hadEdges bool) {
	if e.HasTypes() {
		e.NoteIDType(table.Type, idType, true)
		return
	}
	if hadEdges && (idType == "" || e.Options.UnknownEnds == formats.KeepEnds) {
		idType = vertexids.CommonType(idType, e.IDType)
	}
	e.IDType = idType
	if vertexids.IsTextType(idType) {
		e.Options.TextIDs = formats.AlwaysTexts
	}
}

// matchNodes completes the report of a graph that has tables of nodes, and checks it unless it was made of them.
func matchNodes(r *importer.Import, g diskgraph.Graph) error {
	r.Report.Nodes = r.Options.Nodes
	r.NoteDropped()
	if r.NodesMatch {
		return nil
	}
	err := checkNodes(r, g)
	info := g.Info()
	stored := r.Report.Format == formats.Kerf || r.Report.Format == formats.Store
	if errors.Is(err, sheets.ErrUnmatched) && stored && info.Named && info.Types == "" && info.Constraints == 0 && !info.Sizes {
		return errors.Join(err, errRenumber)
	}
	return err
}

// checkNodes makes sure that each row of the tables of nodes is another vertex, and that each vertex has one.
func checkNodes(r *importer.Import, g diskgraph.Graph) error {
	o := r.Options
	types := g.Info().VertexTypes()
	for _, table := range o.Nodes {
		if table.Type == "" && types != nil {
			return r.Fail(0, "its vertices have types; say which the nodes in %s have, like --nodes %s=%[1]s", table.Path, types[0].Name)
		}
		if table.Type != "" && types == nil {
			return r.Fail(0, "its vertices have no types, but --nodes names the type %s; pass --bipartite, or --edge-type like %[1]s:knows:%[1]s", table.Type)
		}
	}
	s, err := sheets.OpenNodes(r.Ctx, r.WS, o.Nodes, nil, g, "row")
	if err != nil {
		return err
	}
	defer s.Close()
	return extmem.Guard(func() error {
		err := s.Each(sheets.Kind{}, func(line int64, v uint32, _ [][]byte, again bool) error {
			if again {
				return s.Fail(line, "vertex %s has a row already; give each one row, or name another column of ids with --node-id", diskgraph.UserID(g, v))
			}
			return nil
		})
		if err != nil || o.UnknownEnds == formats.KeepEnds {
			return err
		}
		return checkHasRows(r, g, s)
	})
}

// checkHasRows refuses a vertex whose type has a table, and that has no row there.
func checkHasRows(r *importer.Import, g diskgraph.Graph, s *sheets.Sheet) error {
	types := g.Info().VertexTypes()
	if types == nil {
		types = []diskgraph.VertexType{{Vertices: g.Info().Vertices}}
	}
	first := 0
	for _, t := range types {
		at := slices.IndexFunc(r.Options.Nodes, func(table formats.NodeTable) bool { return table.Type == t.Name })
		for rank := first; rank < first+t.Vertices && at >= 0; rank++ {
			if v := s.At(uint32(rank)); !s.Seen(v) {
				const words = "vertex %s is not in %s; add it there, or pass --unknown-ends keep"
				err := r.Fail(0, words, diskgraph.UserID(g, v), r.Options.Nodes[at].Path)
				if r.Options.UnknownEnds == formats.DropEnds {
					return sheets.AsUnmatched(err)
				}
				return err
			}
		}
		first += t.Vertices
	}
	return nil
}

// errNotFound ends the search for an end in a file that does not have it.
var errNotFound = errors.New("graphread: the end is in no row")

// locate returns any error as it is, but gives a UnknownID its file and line by reading the tables again.
func locate(r *importer.Import, o formats.Options, paths []string, err error) error {
	unknown, unlisted := errors.AsType[*importer.UnknownID](err)
	if !unlisted {
		return err
	}
	for _, path := range paths {
		if path == "-" || !canReread(r.WS, path) || !r.Report.Format.HasRows() && r.Report.Format != formats.Tables {
			continue
		}
		search := &importer.Import{Ctx: r.Ctx, WS: r.WS, Options: o, Sought: unknown, Sided: r.Sided}
		g, err := readAny(search, path)
		if g != nil {
			_ = g.Close() // it was only read
		}
		if finding, found := errors.AsType[formats.Finding](err); found && finding.Message == unknown.Error() {
			finding.Count = 1
			return finding
		}
	}
	return r.Fail(0, "%v", unknown)
}
