package formats

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
)

// A Header says whether the first row of an edge list names its columns.
type Header int

// The zero value tells from the rows.
const (
	DetectHeader Header = iota
	HasHeader
	NoHeader
)

// Options say how to read a graph. The zero value detects the format, and puts a
// graph that is not a .kerf file in a scratch file.
type Options struct {
	Format Format
	// Weighted takes the number after each edge's ends as its weight.
	Weighted bool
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
	Header  Header
	// VertexWeights, if set, is the path of a table with an id and its weights in each row.
	VertexWeights string
	// A mesh is read as its nodal graph if Nodal is set. Otherwise its elements are the
	// vertices, and neighbours if they share Common nodes, or one.
	Nodal  bool
	Common int

	// AllowEmpty reads a table without rows as a graph without vertices.
	AllowEmpty bool
	// Directory, if set, is asked first about a directory.
	Directory DirectoryReader
	// Unrounded lets that return packed weights, where no power of ten suits all.
	Unrounded bool

	// Stdin is read if a path is "-".
	Stdin io.Reader
	// Fits says whether a graph of some size may stay in memory.
	Fits func(diskgraph.Info) bool
	// Admit, if set, may refuse a graph by its size before most of it is read.
	Admit func(diskgraph.Info) error
	// Stream, if set, is told the header's counts of a METIS file without weights. If it returns
	// a function, that gets the lists as they are read, and the graph is only an Outline.
	Stream func(diskgraph.Info) (func(*diskgraph.Chunk) error, error)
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
	case o.Common < 0:
		return errors.New("the number of common nodes cannot be negative")
	case o.Format != "":
		_, err = Parse(string(o.Format))
	}
	return err
}

// Read opens a graph, which the caller must close. The path may be a directory of the
// parts of a table. A .kerf file is used where it lies. An error about the file's
// contents is a Finding.
func Read(ctx context.Context, ws *extmem.Workspace, path string, o Options) (diskgraph.Graph, Report, error) {
	return (&reader{ctx: ctx, ws: ws, options: o}).readAll(path)
}

// A reader holds what the readers of all formats share.
type reader struct {
	ctx     context.Context
	ws      *extmem.Workspace
	options Options
	source  *source
	ledger
	report Report
	// estimate, if set, takes the first word on the graph's size, which ends the reading.
	estimate *Estimate
	// sided is set for a hypergraph or a directed graph.
	sided *sided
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
	return r.conclude(g, err)
}

// conclude adds any weights of the vertices, and completes the report.
func (r *reader) conclude(g diskgraph.Graph, err error) (diskgraph.Graph, Report, error) {
	if err == nil && r.options.VertexWeights != "" {
		g, err = r.withVertexWeights(g)
	}
	if errors.Is(err, diskgraph.ErrTooHeavy) {
		err = r.fail(0, "%v", err)
	}
	if r.report.Findings = r.all; err != nil && g != nil {
		return nil, r.report, errors.Join(err, g.Close())
	}
	return g, r.report, err
}

// open turns to a file, and finds its format.
func (r *reader) open(path string) (err error) {
	if r.source, err = openSource(r.ctx, r.ws, path, r.options.Stdin); err != nil {
		return err
	}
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
	case Mesh:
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

func (r *reader) admit(least diskgraph.Info) error {
	if r.options.Admit == nil {
		return nil
	}
	return r.options.Admit(least)
}

// checkOptions compares the options for tables with a file that says those things itself.
func (r *reader) checkOptions(info diskgraph.Info) error {
	switch o, format := r.options, r.report.Format; {
	case (o.Nodal || o.Common > 0) && format != Mesh:
		return r.fail(0, "it is read as %s, and not as a mesh; pass --format mesh", format)
	case format.tabular():
	case o.Vertices > 0 && o.Vertices != info.Vertices:
		return r.fail(0, "it has %d vertices, not %d; --vertices is for edge lists", info.Vertices, o.Vertices)
	case len(o.Columns) > 0:
		return r.fail(0, "it is read as %s, and has no columns to pick; leave out --columns", format)
	case o.Weighted && !info.Weighted:
		r.note(1, Remark, 0, "it has no edge weights; --weighted is for edge lists")
	}
	return nil
}

func (r *reader) newWriter(schema diskgraph.Schema) *diskgraph.Writer {
	return diskgraph.NewWriter(r.ws, schema, diskgraph.Destination{Fits: r.options.Fits})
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
