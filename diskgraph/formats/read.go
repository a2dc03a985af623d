package formats

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Read opens a graph, which the caller must close. The path may be a directory of the
// parts of a table. A .kerf file is used where it lies. An error about the file's
// contents is a Finding.
func Read(ctx context.Context, ws *extmem.Workspace, path string, o Options) (diskgraph.Graph, Report, error) {
	return (&reader{ctx: ctx, ws: ws, options: o}).readAll(path)
}

func (r *reader) readAll(path string) (diskgraph.Graph, Report, error) {
	if err := r.options.Check(); err != nil {
		return nil, Report{}, err
	}
	g, err := r.read(path)
	if err == nil {
		err = r.checkOptions(g.Info())
		// A graph that kerf has stored tells only this much of where its vertices came from.
		info := g.Info()
		r.report.Listed = r.report.Listed || info.Named && (info.Texts || info.IDs && !info.Reordered)
	}
	return r.finish(g, err)
}

// open turns to a file, and finds its format.
func (r *reader) open(path string) (err error) {
	if r.source, err = openSource(r.ctx, r.ws, path, r.options.Stdin); err != nil {
		return err
	}
	r.source.encoding = r.options.Encoding
	r.name, r.report.Bytes = r.source.name, r.report.Bytes+r.source.size
	if r.report.Format, err = r.format(path); err != nil {
		r.source.Close()
	}
	return err
}

func (r *reader) read(path string) (diskgraph.Graph, error) {
	if r.ws.IsDir(path) {
		return r.readDirectory(path)
	} else if extension(path) == propertiesExtension {
		path = besides(path, ".graph")
	}
	if err := r.open(path); err != nil {
		return nil, err
	}
	defer r.source.Close()
	if err := r.checkKind(); err != nil {
		return nil, err
	}
	switch r.report.Format {
	case Kerf:
		return r.readKerf()
	case METIS:
		return r.readMETIS()
	}
	if r.report.Format.IsMesh() {
		return r.readMesh()
	}
	e := newEntries(r)
	defer e.close()
	if err := e.readFile(path); err != nil {
		return nil, err
	}
	g, err := e.build()
	if err == nil && e.promised > 0 && g.Info().Vertices != e.promised {
		err = r.fail(0, "its header promises %d vertices, but it has %d labels; a label is repeated, or a neighbour has none", e.promised, g.Info().Vertices)
	}
	return g, err
}

func (e *entries) readFile(path string) error {
	if read := networkParser(e.report.Format); read != nil {
		return e.readNetwork(read)
	}
	switch e.report.Format {
	case MatrixMarket:
		return e.readMatrixMarket()
	case DIMACS, PACE:
		return e.readDIMACS()
	case Scotch:
		return e.readScotch()
	case Parquet:
		return e.readParquet()
	case NumPy:
		return e.readNumPy()
	case Pairs32:
		return e.readPairs(4)
	case Pairs64:
		return e.readPairs(8)
	case ParHIP:
		return e.readParHIP()
	case WebGraph:
		return e.readWebGraph(path)
	case DGL:
		return e.readDGL(path)
	case HMETIS:
		return e.readHMETIS()
	case DOT:
		return e.readDOT()
	}
	return e.readEdges()
}

// checkOptions compares the options for tables with a file that says those things itself.
func (r *reader) checkOptions(info diskgraph.Info) error {
	switch o, format := r.options, r.report.Format; {
	case (o.Nodal || o.Common > 0) && !format.IsMesh():
		return r.fail(0, "it is read as %s, and not as a mesh; pass --format mesh", format)
	case format.tabular():
	case len(o.Columns) == 3 && !info.Weighted && networkParser(format) != nil:
		return r.fail(0, "no edge has a number named %s", o.Columns[2])
	case len(o.Columns) > 0 && networkParser(format) != nil:
	case o.Vertices > 0 && o.Vertices != info.Vertices:
		return r.fail(0, "it has %d vertices, not %d; --vertices is for edge lists", info.Vertices, o.Vertices)
	case len(o.Columns) > 0:
		return r.fail(0, "it is read as %s, and has no columns to pick; leave out --columns", format)
	case o.Weighted && !info.Weighted:
		r.note(1, Remark, 0, "it has no edge weights; --weighted is for edge lists")
	}
	return nil
}

// readKerf opens a .kerf file, or a copy if it is a stream.
func (r *reader) readKerf() (diskgraph.Graph, error) {
	s := r.source
	if err := s.seekable(r.ws); err != nil {
		return nil, err
	}
	g, err := diskgraph.OpenFile(r.ws, s.file, s.name)
	if err != nil {
		return nil, err
	}
	s.file = nil
	return g, nil
}

// finish adds any weights of the vertices, and concludes.
func (r *reader) finish(g diskgraph.Graph, err error) (diskgraph.Graph, Report, error) {
	if err == nil && r.options.VertexWeights != "" {
		g, err = r.withVertexWeights(g)
	}
	return r.conclude(g, err)
}

// WithVertexWeights gives a graph that is from no file the weights in Options.VertexWeights. It takes
// over the graph.
func WithVertexWeights(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, o Options) (diskgraph.Graph, Report, error) {
	r := &reader{ctx: ctx, ws: ws, options: o}
	return r.finish(g, nil)
}
