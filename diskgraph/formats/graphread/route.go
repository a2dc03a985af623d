package graphread

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/rowsort"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// A Router reads again the tables that a graph came from, and sorts copies of their rows into blocks.
type Router struct {
	// Received, if set, has by their paths the tables whose rows were read elsewhere.
	Received map[string]*ReceivedTable
	// Drops, if set, tells the vertices whose rows are left out.
	Drops func(v uint32) bool

	ws     *extmem.Workspace
	graph  diskgraph.Graph
	finder *vertexids.Finder
	blocks int
}

// NewRouter returns a Router into so many blocks. It reads the ids of the graph into the arena, which must outlive it.
func NewRouter(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, blocks int) (*Router, error) {
	finder, err := vertexids.NewFinder(ctx, ws, a, g)
	return &Router{ws: ws, graph: g, finder: finder, blocks: blocks}, err
}

// A Copy sends a row of a batch to a block, where the row's vertices have some local ids.
type Copy struct {
	// Row is its place in the batch, from 0.
	Row    int
	Block  uint32
	Locals [2]uint32
}

// A Route passes send the copies of a batch of rows, given their vertices: one for each row of nodes, and
// two for each row of edges. Calls overlap, and a row may come in several.
type Route func(vertices []uint32, send func(Copy) error) error

// EdgeRouting says what becomes of the rows of a table of edges.
type EdgeRouting struct {
	Route Route
	// Locals asks for the columns source_local and target_local.
	Locals bool
	// Count, if set, gets the two ends of each row once. Calls overlap.
	Count func(vertices []uint32) error
}

// Edges routes a table of edges that was read with some options. Rows keep their order, and get their number,
// from 0, in a column row. The Rows must be closed.
func (r *Router) Edges(ctx context.Context, t formats.EdgeTable, o formats.Options, how EdgeRouting) (*Rows, error) {
	j := r.newRouting(ctx, t.Path, []string{t.Source, t.Target}, how.Route)
	j.count = how.Count
	j.options = o
	j.options.Columns = t.Columns
	j.added = []string{"row"}
	if how.Locals {
		j.added = append(j.added, "source_local", "target_local")
	}
	return j.finish(j.readParts())
}

// A routing is the reading of one table.
type routing struct {
	*Rows
	Router
	ctx  context.Context
	path string
	// types has that of each column of ids.
	types []string
	route Route
	count func(vertices []uint32) error
	// options are those of a table of edges, and nodes is set for one of nodes.
	options formats.Options
	nodes   *formats.NodeTable
	// added names the columns that the copies gain.
	added []string
	// only, if set, has the parts to read, and emit takes the copies in place of a sorter.
	only []string
	emit func(block uint32, row ForwardedRow) error
	// received is set if only the columns of a sample are read.
	received *ReceivedTable

	batches []rowBatch
	// rowsBefore counts those of the parts that have been read.
	rowsBefore int64
	// shape is what all parts of the table must agree on, and sample is the first that has it.
	shape, sample string
	// textKeys has the keys of folders whose values are not all whole numbers.
	textKeys map[string]bool
}

func (r *Router) newRouting(ctx context.Context, path string, types []string, route Route) *routing {
	rows := &Rows{ws: r.ws, lease: r.ws.NewLease(), name: path, blockShift: 64 - bits.Len(uint(r.blocks))}
	return &routing{Rows: rows, Router: *r, ctx: ctx, path: path, types: types, route: route, received: r.Received[path]}
}

// workerBytes is the least memory for the rows that one thread sorts.
const workerBytes = 1 << 20

func (j *routing) readParts() (err error) {
	ws, paths := j.Router.ws, []string{j.path}
	if ws.IsDir(j.path) {
		if paths, err = textio.ListParts(ws, j.path); err != nil {
			return err
		}
	} else if j.path == "-" || !ws.IsRegular(j.path) {
		return fmt.Errorf("%s: its rows are routed by reading it again, so it must be a file or a directory", j.path)
	}
	j.batches = make([]rowBatch, ws.Affording(2*workerBytes).Workers())
	for i := range j.batches {
		j.batches[i].finder = *j.finder
	}
	j.textKeys = map[string]bool{}
	for _, part := range paths {
		for _, k := range textio.FolderKeys(j.path, part) {
			number, _ := strconv.ParseInt(k.Value, 10, 64)
			j.textKeys[k.Name] = j.textKeys[k.Name] || k.Value != "" && k.Value != strconv.FormatInt(number, 10)
		}
	}
	if j.received != nil {
		paths = []string{j.received.Sample}
	} else if j.only != nil {
		paths = j.only
	}
	for i := 0; i < len(paths) && err == nil; i++ {
		r := &importer.Import{Ctx: j.ctx, WS: ws, Options: j.options, Keys: textio.FolderKeys(j.path, paths[i])}
		err = extmem.Guard(func() error { return j.readPart(r, paths[i], i+1 == len(paths)) })
		if j.sample == "" && j.codec != nil {
			j.sample = paths[i]
		}
	}
	switch {
	case err != nil || j.emit != nil:
		return err
	case j.codec == nil:
		return fmt.Errorf("%s: the table is empty; has it changed?", j.path)
	case j.received != nil:
		return j.receive(j.received)
	}
	return nil
}

// needSorter makes one, unless there is one. It takes half the memory that a part's reader has left.
func (j *routing) needSorter() {
	if j.sorter == nil && j.emit == nil {
		j.sorter = rowsort.New(j.Router.ws, j.Router.ws.Available()/2, len(j.batches))
	}
}

func (j *routing) readPart(r *importer.Import, path string, last bool) error {
	if j.nodes != nil {
		return j.readNodePart(r, path)
	}
	if err := open(r, path); err != nil {
		return err
	}
	defer r.Source.Close()
	switch {
	case isEmptyText(r):
		if !last || j.codec != nil || j.emit != nil {
			return nil
		}
		// A table without rows still needs a codec for its files.
	case r.Report.Format == formats.Parquet:
		return j.readParquet(r)
	case !r.Report.Format.HasRows():
		return r.Fail(0, "it is read as %s, but only an edge list, CSV or Parquet has rows", r.Report.Format)
	}
	return j.readEdgeText(r)
}

// finish returns the rows, unless their reading has failed.
func (j *routing) finish(err error) (*Rows, error) {
	if err == nil {
		err = j.sorter.Finish(j.ctx, j.Router.ws.Available()/4)
	}
	if err != nil {
		j.Close()
		return nil, err
	}
	return j.Rows, nil
}

const otherColumns = "its columns differ from those of the other parts, so their rows cannot share files"

// expect refuses a part whose columns are not those of the others.
func (j *routing) expect(r *importer.Import, shape string) error {
	j.shape = cmp.Or(j.shape, shape)
	if j.shape != shape {
		return r.Fail(0, otherColumns)
	}
	return nil
}

// nameAdded gives the added columns names that none of the table's has.
func (j *routing) nameAdded(names []string) {
	for _, name := range j.added {
		for slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) }) {
			name += "_"
		}
		j.Added = append(j.Added, name)
	}
}
