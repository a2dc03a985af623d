package graphread

import (
	"context"
	"errors"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/sheets"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
)

// Read opens a graph, which the caller must close. The path may be a directory of the
// parts of a table. A .kerf file is used where it lies. An error about a line or a
// header of the file is a formats.Finding.
func Read(ctx context.Context, ws *extmem.Workspace, path string, o formats.Options) (diskgraph.Graph, formats.Report, error) {
	g, report, err := readAll(&importer.Import{Ctx: ctx, WS: ws, Options: o}, path)
	if errors.Is(err, errRenumber) && canReread(ws, path) {
		return joinAll(ctx, ws, []string{path}, o)
	}
	return g, report, err
}

// errRenumber is in the error for a stored graph that can be made anew, with the vertices of its table of nodes.
var errRenumber = errors.New("its vertices are not those of the table of nodes")

func readAll(r *importer.Import, path string) (diskgraph.Graph, formats.Report, error) {
	if err := r.Options.Check(); err != nil {
		return nil, formats.Report{}, err
	}
	o := r.Options
	g, err := readAny(r, path)
	err = locate(r, o, []string{path}, err)
	if large, short := errors.AsType[*diskgraph.TooLargeError](err); short {
		err = r.Foresee(err, large.Info, large.Bytes)
	}
	if err == nil {
		err = checkOptions(r, g.Info())
		// A graph that kerf has stored tells only this much of where its vertices came from.
		info := g.Info()
		r.Report.Listed = r.Report.Listed || info.Named && (info.Texts || info.IDs && !info.Reordered)
	}
	return finish(r, g, err)
}

// open turns to a file, and finds its format.
func open(r *importer.Import, path string) (err error) {
	if r.Source, err = textio.OpenSource(r.Ctx, r.WS, path, r.Options.Stdin); err != nil {
		return err
	}
	r.Source.Encoding = r.Options.Encoding
	r.Name = r.Source.Name
	r.Report.Bytes += r.Source.Size
	if r.Report.Format, err = findFormat(r, path); err != nil {
		r.Source.Close()
	}
	return err
}

func read(r *importer.Import, path string) (diskgraph.Graph, error) {
	if r.WS.IsDir(path) {
		return readDirectory(r, path)
	}
	if formats.Extension(path) == propertiesExtension {
		path = withExtension(path, ".graph")
	}
	if err := open(r, path); err != nil {
		return nil, err
	}
	defer r.Source.Close()
	if err := checkKind(r); err != nil {
		return nil, err
	}
	switch r.Report.Format {
	case formats.Kerf:
		return readKerf(r)
	case formats.METIS:
		return readMETIS(r)
	case formats.ParHIP:
		if len(r.Options.Nodes) == 0 && r.Sided == nil {
			return readWholeParHIP(r)
		}
	}
	if r.Report.Format.IsMesh() {
		return readMesh(r)
	}
	e := importer.NewSink(r)
	defer e.Close()
	if err := readFile(e, path); err != nil {
		return nil, err
	}
	g, err := build(e)
	if err == nil && e.Promised > 0 && !e.TakesNodes() && g.Info().Vertices != e.Promised {
		err = r.Fail(0, "its header promises %d vertices, but it has %d labels; a label is repeated, or a neighbour has none", e.Promised, g.Info().Vertices)
	}
	return g, err
}

func readFile(e *importer.Sink, path string) error {
	if e.HasTypes() {
		if err := checkTakesTypes(e); err != nil {
			return err
		}
	}
	if read := networkParser(e.Report.Format); read != nil {
		return readNetwork(e, read)
	}
	switch e.Report.Format {
	case formats.MatrixMarket:
		return readMatrixMarket(e)
	case formats.DIMACS, formats.PACE:
		return readDIMACS(e)
	case formats.Scotch:
		return readScotch(e)
	case formats.Parquet:
		return readParquet(e)
	case formats.NumPy:
		return readNumPy(e)
	case formats.Pairs32:
		return readPairs(e, 4)
	case formats.Pairs64:
		return readPairs(e, 8)
	case formats.ParHIP:
		return readParHIP(e)
	case formats.WebGraph:
		return readWebGraph(e, path)
	case formats.DGL:
		return readDGL(e, path)
	case formats.HMETIS:
		return readHMETIS(e)
	case formats.DOT:
		return readDOT(e)
	}
	return readEdges(e)
}

// checkOptions compares the options for tables with a file that says those things itself.
func checkOptions(r *importer.Import, info diskgraph.Info) error {
	switch o, format := r.Options, r.Report.Format; {
	case (o.Nodal || o.Common > 0) && !format.IsMesh():
		return r.Fail(0, "it is read as %s, and not as a mesh; pass --format mesh", format)
	case format.Tabular() || format == formats.Tables:
	case len(o.Columns) == 3 && !info.Weighted && networkParser(format) != nil:
		return r.Fail(0, "no edge has a number named %s", o.Columns[2])
	case len(o.Columns) > 0 && networkParser(format) != nil:
	case o.Vertices > 0 && o.Vertices != info.Vertices:
		return r.Fail(0, "it has %d vertices, not %d; --vertices is for edge lists", info.Vertices, o.Vertices)
	case len(o.Columns) > 0:
		return r.Fail(0, "it is read as %s, and has no columns to pick; leave out --columns", format)
	case o.Weighted && !info.Weighted:
		r.Note(1, formats.Remark, 0, "it has no edge weights; --weighted is for edge lists")
	}
	return nil
}

// readKerf opens a .kerf file, or a copy if it is a stream.
func readKerf(r *importer.Import) (diskgraph.Graph, error) {
	s := r.Source
	if err := s.Seekable(r.WS); err != nil {
		return nil, err
	}
	r.WS.WillRescan(s.Name)
	g, err := diskgraph.OpenFile(r.WS, s.File, s.Name)
	if err != nil {
		return nil, err
	}
	s.File = nil
	return g, nil
}

// finish compares the vertices with any tables of nodes, adds any weights, and concludes.
func finish(r *importer.Import, g diskgraph.Graph, err error) (diskgraph.Graph, formats.Report, error) {
	if err == nil && len(r.Options.Nodes) > 0 {
		err = matchNodes(r, g)
	}
	if err == nil && r.Options.VertexWeights != "" {
		g, err = weighVertices(r, g)
	}
	return r.Conclude(g, err)
}

// weighVertices takes over a graph, and keeps any directions with it.
func weighVertices(r *importer.Import, g diskgraph.Graph) (diskgraph.Graph, error) {
	directed, ok := g.(*diskgraph.Directed)
	if !ok {
		return sheets.WithVertexWeights(r, g)
	}
	weighed, err := sheets.WithVertexWeights(r, directed.Graph)
	if err != nil {
		return nil, errors.Join(err, directed.Directions.Close())
	}
	directed.Graph = weighed
	return directed, nil
}

// WithVertexWeights gives a graph that is from no file the weights in Options.VertexWeights. It takes
// over the graph.
func WithVertexWeights(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, o formats.Options) (diskgraph.Graph, formats.Report, error) {
	r := &importer.Import{Ctx: ctx, WS: ws, Options: o}
	return finish(r, g, nil)
}
