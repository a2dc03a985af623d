package generate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// cellEdges is about how many edges a cell should have: enough to hide its set-up.
const cellEdges = 1 << 15

// A model is a graph that is ready to be made.
type model struct {
	cells int
	// newMaker returns a function that makes cells on one thread.
	newMaker func() func(cell int, out *sink)
	edges    uint64 // roughly
	// repeats is set if an edge may come twice. No model makes loops.
	repeats bool
	// workBytes is the memory of one maker, if that is large.
	workBytes int64
	// listing is set for a model whose ids are local.
	listing *listing

	radius float64
	// positions, if set, passes the vertices and their coordinates to yield in order.
	positions func(yield func(v uint64, coordinates []float64) bool)
	// communities, if set, has the first vertex of each and the total.
	communities []uint32
}

// A setup is what a model is made from.
type setup struct {
	Options
	ws    *extmem.Workspace
	arena *extmem.Arena
	// wide is set for more vertices than a Graph can have. RGG and RHG then place their points without tables
	// that grow with the graph. Smaller graphs use the tables, which give other points for the same seed.
	wide bool
}

func modelMaker(m Model) func(setup) (model, error) {
	return map[Model]func(setup) (model, error){
		BA: newBA, GNM: newUniform, GNP: newUniform, RGG: newRGG, RHG: newRHG,
		Delaunay: newDelaunay, RMAT: newRMAT, Grid: newGrid, Planted: newPlanted, Core: newCore,
	}[m]
}

// stateless returns a newMaker for a model whose threads need no state.
func stateless(makeCell func(cell int, out *sink)) func() func(int, *sink) {
	return func() func(int, *sink) { return makeCell }
}

// share returns total*i/parts.
func share(total, i, parts uint64) uint64 {
	hi, lo := bits.Mul64(total, i)
	quotient, _ := bits.Div64(hi, lo, parts)
	return quotient
}

// A Generator makes one graph, or one part of it, any number of times.
type Generator struct {
	setup   setup
	model   model
	shuffle *bijection // nil unless the vertices are renumbered
}

// New checks the options, and returns a Generator for them, which must be closed.
func New(ws *extmem.Workspace, o Options) (*Generator, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	return prepare(ws, o, o.Vertices > diskgraph.MaxVertices)
}

func prepare(ws *extmem.Workspace, o Options, wide bool) (*Generator, error) {
	g := &Generator{setup: setup{o.withDefaults(), ws, ws.NewArena(), wide}}
	if o.Shuffle {
		g.shuffle = newBijection(o.Vertices, hashing.At(o.Seed, 0))
	}
	g.setup.Seed = hashing.At(o.Seed, 1)
	var err error
	if g.model, err = modelMaker(o.Model)(g.setup); err != nil {
		g.Close()
		return nil, err
	}
	return g, nil
}

// Close frees the Generator's memory.
func (g *Generator) Close() { g.setup.arena.Free() }

// Radius returns the distance up to which RGG and RHG join points, or else 0.
func (g *Generator) Radius() float64 { return g.model.radius }

// Count makes the edges only to count them. RMAT, Planted and Core may make an edge twice,
// and then it counts twice.
func (g *Generator) Count(ctx context.Context) (edges int64, err error) {
	var count atomic.Int64
	err = g.stream(ctx, func(s *sink) error {
		count.Add(int64(len(s.edges)))
		return nil
	}, nil)
	return count.Load(), err
}

// Edges returns about how many edges the whole graph has.
func (g *Generator) Edges() int64 { return int64(g.model.edges) }

// Each passes the edges to yield, a batch at a time. RMAT, Planted and Core may make an edge twice.
func (g *Generator) Each(ctx context.Context, yield func([]diskgraph.Edge) error) error {
	if g.setup.Vertices > diskgraph.MaxVertices {
		return fmt.Errorf("%w, or be read with Each64", ErrWide)
	}
	return g.stream(ctx, func(*sink) error { return nil }, func(s *sink) error { return yield(s.edges) })
}

// Each64 is Each for any number of vertices.
func (g *Generator) Each64(ctx context.Context, yield func(edges [][2]uint64) error) error {
	var edges [][2]uint64
	return g.stream(ctx, func(*sink) error { return nil }, func(s *sink) error {
		edges = edges[:0]
		for _, e := range s.edges {
			u, v := unpack(e)
			edges = append(edges, [2]uint64{u, v})
		}
		return yield(edges)
	})
}

// ErrWide is the error for a graph whose ids need over 32 bits, and that is not written as an edge list.
var ErrWide = errors.New("a graph with over 2^32 - 2 vertices can only be written as an edge list")

// ErrDirected is the error for a directed graph that is not written as an edge list.
var ErrDirected = errors.New("a directed graph can only be written as an edge list")

// Graph returns the graph, which the caller must close. A part has all vertices,
// and its share of the edges. If oneBased is set, users count the vertices from 1, as in a METIS file.
func (g *Generator) Graph(ctx context.Context, to diskgraph.Destination, oneBased bool) (diskgraph.Graph, error) {
	if g.setup.Directed {
		return nil, ErrDirected
	}
	if g.setup.Vertices > diskgraph.MaxVertices {
		return nil, ErrWide
	}
	w := diskgraph.NewWriter(g.setup.ws, diskgraph.Schema{OneBased: oneBased}, to)
	defer w.Close()
	write := g.writeSorted
	if g.lists() {
		write = g.writeInOrder
	}
	if err := write(ctx, w); err != nil {
		return nil, err
	}
	return w.Finish()
}

func (g *Generator) writeSorted(ctx context.Context, w *diskgraph.Writer) error {
	ws := g.setup.ws
	b := diskgraph.NewBuilder(ws, ws.Available()/2, g.setup.Vertices, int64(g.model.edges)/int64(g.setup.Parts), false)
	defer b.Close()
	if err := g.stream(ctx, func(s *sink) error { return b.Add(s.worker, s.edges) }, nil); err != nil {
		return err
	}
	_, err := b.WriteLists(ctx, w)
	return err
}

// WriteEdges writes a line "u v" for each edge, with ids from 0, and returns their
// number. Unless the model may repeat an edge, it needs neither sorting nor scratch space.
func (g *Generator) WriteEdges(ctx context.Context, w io.Writer) (edges int64, err error) {
	if g.model.repeats {
		return g.writeMerged(ctx, w)
	}
	format := func(s *sink) error {
		s.text = s.text[:0]
		for _, e := range s.edges {
			u, v := unpack(e)
			s.text = tokens.Append(tokens.Append(s.text, u, ' '), v, '\n')
		}
		return nil
	}
	err = g.stream(ctx, format, func(s *sink) error {
		edges += int64(len(s.edges))
		_, err := w.Write(s.text)
		return err
	})
	return edges, err
}

func (g *Generator) writeMerged(ctx context.Context, w io.Writer) (int64, error) {
	ws := g.setup.ws
	room := ws.Available() / 4
	graph, err := g.Graph(ctx, diskgraph.Destination{Fits: func(info diskgraph.Info) bool { return info.Bytes() <= room }}, false)
	if err != nil {
		return 0, err
	}
	defer graph.Close()
	_, err = graphwrite.Write(ctx, ws, w, graph, formats.Edges)
	return graph.Info().Edges(), err
}
