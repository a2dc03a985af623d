package kerf

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/handle"
)

// OpenOptions say how to read a graph, and what all work on it may use. The zero
// value suits most files and this machine.
type OpenOptions struct {
	// Memory bounds, in bytes, what kerf takes. The default is three quarters of the machine's
	// or the container's memory. The program's own data and the results come on top.
	Memory int64
	// Threads is the most threads to use. The default is all cores.
	Threads int
	// TempDir holds scratch files. The default is a temporary directory on disk.
	TempDir string

	// Format is a name such as "metis", "csv" or "mtx". The default is to detect it.
	Format string
	// Weighted takes the number after each edge's ends as its weight, or the weights of FromEdges.
	Weighted bool
	// Lengths says that the weights are lengths, as for Draw and Territories. Of parallel edges, in
	// either direction, the shortest then counts. Otherwise their weights add up.
	Lengths bool
	// Vertices, if set, says that an edge list's ids are 0 to Vertices-1.
	Vertices int
	// FromOne says that they are 1 to Vertices instead. It is for files.
	FromOne bool
	// TextIDs keeps ids like 1.0 and 12e3 as they are spelled, even if all ids of the file look like
	// numbers. Set it for a change of a store whose ids are texts.
	TextIDs bool
	// Columns, if set, picks a table's two ends and then any weight, each by its name or
	// its number from 1.
	Columns []string
	// Separator, if set, parts the cells of a row. A blank stands for any run of blanks and tabs.
	Separator byte
	// NoQuotes says that quotes are part of the cells.
	NoQuotes bool
	// Encoding is the IANA name of that of a text without a byte order mark. The default is UTF-8.
	Encoding string
	// VertexWeights, if set, is the path of a table with an id and its weights in each row.
	VertexWeights string
	// ColumnNets makes OpenHypergraph take a matrix's columns as the nets, and not its rows.
	ColumnNets bool
}

func (o OpenOptions) reading() formats.Options {
	reading := formats.Options{
		Format:        formats.Format(o.Format),
		Weighted:      o.Weighted,
		Vertices:      o.Vertices,
		FromOne:       o.FromOne && o.Vertices > 0,
		Columns:       o.Columns,
		Separator:     o.Separator,
		Encoding:      o.Encoding,
		VertexWeights: o.VertexWeights,
	}
	if o.NoQuotes {
		reading.Quotes = formats.NoQuotes
	}
	if o.TextIDs {
		reading.TextIDs = formats.AlwaysTexts
	}
	return reading
}

// graphReading is reading for an undirected graph.
func (o OpenOptions) graphReading() formats.Options {
	reading := o.reading()
	reading.Lengths = o.Lengths
	return reading
}

func (o OpenOptions) open(ctx context.Context, load handle.Loader) (*Graph, error) {
	g, err := handle.Open(ctx, extmem.Options{Memory: o.Memory, Threads: o.Threads, TempDir: o.TempDir}, load)
	return (*Graph)(g), err
}

// build is open for a graph that comes from no file.
func (o OpenOptions) build(ctx context.Context, build func(*extmem.Workspace) (diskgraph.Graph, error)) (*Graph, error) {
	return o.buildReporting(ctx, func(ws *extmem.Workspace) (diskgraph.Graph, formats.Report, error) {
		g, err := build(ws)
		return g, formats.Report{}, err
	})
}

func (o OpenOptions) buildReporting(ctx context.Context, load handle.Loader) (*Graph, error) {
	if o.VertexWeights != "" {
		return nil, fmt.Errorf("the weights in %s need a graph that is read from a file; unset VertexWeights", o.VertexWeights)
	}
	return o.open(ctx, load)
}

// destination keeps a new graph in memory if the partitioner would.
func destination(ws *extmem.Workspace) diskgraph.Destination {
	return diskgraph.Destination{Fits: partition.Fits(ws, partition.Options{})}
}

// Open reads a graph in any format that the command line does, plain or compressed. The
// Graph must be closed. For a store, see store.Snapshot.
func Open(ctx context.Context, path string, o OpenOptions) (*Graph, error) {
	return o.open(ctx, handle.Reading(ctx, path, o.graphReading()))
}

// An Edge joins the vertices U and V, which count from 0.
type Edge struct {
	U, V uint32
	// Weight is 0 or more. It counts only if OpenOptions.Weighted is set.
	Weight int64
}

// FromEdges makes a graph as Open does of an edge list: repeats merge, and loops
// are kept. Its vertices are 0 to the largest that an edge names, unless o says that
// there are more. The Graph must be closed.
func FromEdges(ctx context.Context, edges []Edge, o OpenOptions) (*Graph, error) {
	vertices := o.Vertices
	for _, e := range edges {
		if o.Vertices == 0 {
			vertices = max(vertices, int(e.U)+1, int(e.V)+1)
		}
	}
	rules := diskgraph.Rules{KeepLoops: true, Least: o.Lengths}
	return o.buildReporting(ctx, func(ws *extmem.Workspace) (diskgraph.Graph, formats.Report, error) {
		g, tally, err := assemble(ctx, ws, vertices, len(edges), o.Weighted, rules, func(i int) diskgraph.Edge { return diskgraph.Edge(edges[i]) })
		return g, formats.Report{Summed: tally.Summed(rules)}, err
	})
}

// assemble sorts edges into a graph. It asks for each once, in order.
func assemble(ctx context.Context, ws *extmem.Workspace, vertices, edges int, weighted bool, rules diskgraph.Rules, edge func(i int) diskgraph.Edge) (g diskgraph.Graph, tally diskgraph.Tally, err error) {
	if err := checkVertices(vertices); err != nil {
		return nil, tally, err
	}
	w := diskgraph.NewWriter(ws, diskgraph.Schema{Weighted: weighted, Named: true}, destination(ws))
	defer w.Close()
	b := diskgraph.NewBuilder(ws, ws.Available()/2, vertices, int64(edges), weighted)
	defer b.Close()
	b.Rules = rules
	var batch []diskgraph.Edge
	for i := 0; i < edges; {
		for batch = slices.Grow(batch[:0], batchEdges); i < edges && len(batch) < batchEdges; i++ {
			batch = append(batch, edge(i))
		}
		if err := ctx.Err(); err != nil {
			return nil, tally, err
		} else if err := b.Add(0, batch); err != nil {
			return nil, tally, err
		}
	}
	tally, err = b.WriteLists(ctx, w)
	if err == nil {
		g, err = w.Finish()
	}
	return g, tally, err
}

// batchEdges is how many edges the builder gets at a time: enough to hide its lock.
const batchEdges = 1 << 13

func checkVertices(n int) error {
	if n < 0 || n > diskgraph.MaxVertices {
		return fmt.Errorf("a graph can have 0 to %d vertices, not %d", diskgraph.MaxVertices, n)
	}
	return nil
}
