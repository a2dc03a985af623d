package kerf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/kerfgraph/kerf/internal/algorithms/partition"
	"github.com/kerfgraph/kerf/internal/algorithms/renumber"
	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
)

// OpenOptions say how to read a graph, and what all work on it may use. The zero
// value suits most files and this machine.
type OpenOptions struct {
	// Memory bounds, in bytes, what kerf takes. The default is three quarters of the
	// machine's memory. The program's own data and the results come on top.
	Memory int64
	// Threads is the most threads to use. The default is all cores.
	Threads int
	// TempDir holds scratch files. The default is a temporary directory on disk.
	TempDir string

	// Format is a name such as "metis", "csv" or "mtx". The default is to detect it.
	Format string
	// Weighted takes the number after each edge's ends as its weight, or the weights of FromEdges.
	Weighted bool
	// Vertices, if set, says that an edge list's ids are 0 to Vertices-1.
	Vertices int
	// Columns, if set, picks a table's two ends and then any weight, each by its name or
	// its number from 1.
	Columns []string
	// VertexWeights, if set, is the path of a table with an id and its weights in each row.
	VertexWeights string
	// Directory, if set, is asked first about a directory. Set it to store.Read to open a store.
	Directory formats.DirectoryReader
}

// A Graph is an undirected graph, in memory or on disk. It is safe for concurrent
// use; calls take turns, since each may use the whole budget.
type Graph struct {
	mu       sync.Mutex
	ws       *extmem.Workspace
	graph    diskgraph.Graph // nil once closed
	info     diskgraph.Info
	warnings []string
}

func newGraph(ctx context.Context, o OpenOptions, load func(*Graph) (diskgraph.Graph, error)) (_ *Graph, err error) {
	g := &Graph{}
	if g.ws, err = extmem.NewWorkspace(ctx, extmem.Options{Memory: o.Memory, Threads: o.Threads, TempDir: o.TempDir}); err != nil {
		return nil, err
	}
	if g.graph, err = load(g); err != nil {
		g.ws.Close()
		return nil, err
	}
	g.info = g.graph.Info()
	return g, nil
}

// Open reads a graph in any format that the command line does, plain or compressed. The
// Graph must be closed.
func Open(ctx context.Context, path string, o OpenOptions) (*Graph, error) {
	return read(ctx, path, o, formats.Options{Format: formats.Format(o.Format), Weighted: o.Weighted, Vertices: o.Vertices, Columns: o.Columns, Directory: o.Directory})
}

func read(ctx context.Context, path string, o OpenOptions, reading formats.Options) (*Graph, error) {
	return newGraph(ctx, o, func(g *Graph) (diskgraph.Graph, error) {
		reading.VertexWeights, reading.Fits = o.VertexWeights, partition.Fits(g.ws, Options{})
		graph, report, err := formats.Read(ctx, g.ws, path, reading)
		for _, f := range report.Findings {
			g.warnings = append(g.warnings, f.Error())
		}
		return graph, err
	})
}

// An Edge joins the vertices U and V, which count from 0.
type Edge = diskgraph.Edge

// FromEdges makes a graph as Open does of an edge list: repeats merge and loops are
// dropped. Its vertices are 0 to the largest that an edge names, unless o says that
// there are more. The Graph must be closed.
func FromEdges(ctx context.Context, edges []Edge, o OpenOptions) (*Graph, error) {
	return newGraph(ctx, o, func(g *Graph) (diskgraph.Graph, error) {
		vertices := o.Vertices
		for i := 0; i < len(edges) && o.Vertices == 0; i++ {
			vertices = max(vertices, int(edges[i].U)+1, int(edges[i].V)+1)
		}
		if vertices < 0 || vertices > diskgraph.MaxVertices {
			return nil, fmt.Errorf("a graph can have 0 to %d vertices, not %d", diskgraph.MaxVertices, vertices)
		}
		w := diskgraph.NewWriter(g.ws, diskgraph.Schema{Weighted: o.Weighted, Named: true}, diskgraph.Destination{Fits: partition.Fits(g.ws, Options{})})
		defer w.Close()
		b := diskgraph.NewBuilder(g.ws, g.ws.Available()/2, vertices, int64(len(edges)), o.Weighted)
		defer b.Close()
		if err := b.Add(0, edges); err != nil {
			return nil, err
		}
		if _, err := b.WriteLists(ctx, w); err != nil {
			return nil, err
		}
		return w.Finish()
	})
}

// Vertices returns the number of vertices.
func (g *Graph) Vertices() int { return g.info.Vertices }

// Edges returns the number of edges.
func (g *Graph) Edges() int64 { return g.info.Edges() }

// Decimals returns the powers of ten by which fractional weights of the edges and of the
// vertices were multiplied to make them whole. Options and results are in those units.
func (g *Graph) Decimals() (edges, vertices int) { return g.info.EdgeDecimals, g.info.VertexDecimals }

// Warnings says what was repaired or ignored when the graph was read.
func (g *Graph) Warnings() []string { return g.warnings }

// use runs work when it is its turn.
func (g *Graph) use(work func() error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.graph == nil {
		return fmt.Errorf("kerf: the graph is closed: %w", fs.ErrClosed)
	}
	return parallel.Guard(work)
}

// IDs returns the id of each vertex, in ascending order, which is the order of all
// labels. The vertices of a METIS file have the ids 0, 1, 2, ..., and so have those that
// a file names by texts; see Names.
func (g *Graph) IDs(ctx context.Context) (ids []uint64, err error) {
	err = g.use(func() error {
		ids = make([]uint64, 0, g.info.Vertices)
		return diskgraph.InOrderOfIDs(ctx, g.ws, g.graph, func(pairs [][2]uint64) error {
			for _, p := range pairs {
				ids = append(ids, p[0])
			}
			return nil
		})
	})
	return ids, err
}

// Names returns the text of each vertex's id, in the order of all labels, or nil if the
// ids are numbers.
func (g *Graph) Names(ctx context.Context) (names []string, err error) {
	err = g.use(func() error {
		r := diskgraph.NewTextReader(g.graph)
		defer r.Close()
		for g.info.Texts && len(names) < g.info.Vertices {
			text, err := r.Next()
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			names = append(names, string(text))
		}
		return nil
	})
	return names, err
}

// Save writes the graph in the format that the path's extension names, such as .kerf,
// .graph or .csv, with .gz, .zst or .xz after it to compress. The file appears only once it is
// complete. The warnings say what the format could not hold.
func (g *Graph) Save(ctx context.Context, path string) (warnings []string, err error) {
	format := formats.ForPath(path)
	if format == "" {
		return nil, fmt.Errorf("the name %s tells no format; end it in .kerf, .graph or .edges", path)
	}
	err = g.use(func() error {
		return g.write(path, func(w io.Writer) (err error) {
			warnings, err = renumber.Write(ctx, g.ws, w, g.graph, format)
			return err
		})
	})
	return warnings, err
}

func (g *Graph) write(path string, fill func(io.Writer) error) error {
	out, err := g.ws.Create(path)
	if err != nil {
		return err
	}
	if err := formats.Compress(out, path, fill); err != nil {
		return errors.Join(err, out.Close())
	}
	return out.Commit()
}

// Close frees the graph's memory and scratch files. Results stay valid.
func (g *Graph) Close() (err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.graph != nil {
		err, g.graph = g.graph.Close(), nil
		g.ws.Close()
	}
	return err
}
