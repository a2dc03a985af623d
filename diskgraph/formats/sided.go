package formats

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// A Hypergraph has nets, each of which joins any number of vertices: its pins.
type Hypergraph struct {
	// Vertices has their ids and weights, and no edges. Labels are read and written for it.
	Vertices diskgraph.Graph
	// Incidence has the vertices and then the nets, with an edge for each pin.
	Incidence diskgraph.Graph
	// NetWeights are the user's times ten to NetDecimals, or nil if each is 1.
	NetWeights  []int64
	NetDecimals int
}

// Close closes the graphs.
func (h *Hypergraph) Close() error { return errors.Join(h.Vertices.Close(), h.Incidence.Close()) }

// ReadHypergraph reads an hMETIS file, a table with a net and a vertex in each row, or a Matrix
// Market file. Each row of a matrix is a net or, if columnNets is set, each column. The weights of the
// nets are from the arena.
func ReadHypergraph(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, o Options, columnNets bool) (*Hypergraph, Report, error) {
	s := &sided{hyper: true, flipped: columnNets, arena: a}
	vertices, report, err := s.read(ctx, ws, path, o)
	if err != nil {
		return nil, report, err
	}
	return &Hypergraph{vertices, s.lists, s.netWeights, s.decimals}, report, nil
}

// A Digraph is a directed graph in memory.
type Digraph struct {
	// Vertices has their ids and weights, and no edges. It must be closed.
	Vertices diskgraph.Graph
	// Successors may have loops, though not for the diagonal of a matrix.
	Successors diskgraph.Chunk
	// Decimals says that the weights of the arcs are the user's times ten to this.
	Decimals int
}

// ReadDigraph reads a Graphviz DOT file, or any table or matrix of edges as arcs from the first end to the
// second. The weights of repeated arcs add up. The lists are from the arena.
func ReadDigraph(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, o Options) (*Digraph, Report, error) {
	s := &sided{arena: a}
	vertices, report, err := s.read(ctx, ws, path, o)
	if err != nil {
		return nil, report, err
	}
	defer s.lists.Close()
	both, n := s.lists.RandomAccess(), vertices.Info().Vertices
	d := &Digraph{Vertices: vertices, Decimals: s.decimals}
	d.Successors.Offsets, d.Successors.Targets = extmem.Clone(a, both.Offsets[:n+1]), extmem.Clone(a, both.Targets[:both.Offsets[n]])
	for i := range d.Successors.Targets {
		d.Successors.Targets[i] -= uint32(n)
	}
	if both.Info().Weighted {
		d.Successors.Weights = extmem.Clone(a, both.Weights[:both.Offsets[n]])
	}
	return d, report, nil
}

// sided is the state of a reading in which the two ends of an entry differ in kind. The ends of one
// kind become the first vertices of a bipartite graph, and the others the rest. The graph that the
// reader returns has only the vertices' ids and weights.
type sided struct {
	hyper, flipped bool
	admit          func(diskgraph.Info) error
	arena          *extmem.Arena
	// A matrix sets its size, and whether each entry stands for its mirror image too.
	rows, columns int
	mirrored      bool
	// hMETIS and DOT files make their vertices themselves, and DOT gives the place of each.
	vertices diskgraph.Graph
	places   []uint32

	lists      diskgraph.Graph
	netWeights []int64
	decimals   int
}

func (s *sided) read(ctx context.Context, ws *extmem.Workspace, path string, o Options) (diskgraph.Graph, Report, error) {
	o.Directory, o.Admit, s.admit = nil, nil, o.Admit
	r := &reader{ctx: ctx, ws: ws, options: o, sided: s}
	if err := o.Check(); err != nil {
		return nil, Report{}, err
	}
	g, err := r.read(path)
	if err == nil && s.lists == nil {
		err = r.undirected()
	}
	g, report, err := r.conclude(g, err)
	if err != nil && s.lists != nil {
		_ = s.lists.Close() // it is discarded
	}
	return g, report, err
}

// checkKind returns an error unless the format holds what is being read.
func (r *reader) checkKind() error {
	if err := r.noteDirections(); err != nil {
		return err
	}
	switch format, s := r.report.Format, r.sided; {
	case format == HMETIS && (s == nil || !s.hyper):
		return r.fail(0, "it holds a hypergraph, which only partition-hypergraph reads, and info, check and evaluate with --hypergraph")
	case format == DOT && s != nil && s.hyper:
		return r.undirected()
	case s != nil && networkParser(format) != nil && (!s.hyper || format == jsonLines):
		return nil
	case s == nil || format == HMETIS || format == DOT || format == MatrixMarket || format.tabular() || format == DIMACS && !s.hyper:
		return nil
	}
	return r.undirected()
}

func (r *reader) undirected() error {
	if r.sided.hyper {
		return r.fail(0, "it is read as %s, which holds a graph; a hypergraph is an hMETIS file, a matrix, or rows with a net and a vertex", r.report.Format)
	}
	return r.fail(0, "it is read as %s, which has no directions; give a list of arcs, a matrix or a DOT file", r.report.Format)
}

// refine returns the format of a text that has only rows.
func (s *sided) refine(byName Format, text []byte, whole bool) Format {
	switch {
	case byName == HMETIS || byName == METIS:
		return byName
	case s.hyper && byName != CSV && byName != TSV && looksLikeHMETIS(text, whole):
		return HMETIS
	}
	return Edges
}

// buildSided returns the vertices, and leaves the lists in the state.
func (e *entries) buildSided(schema diskgraph.Schema, set *idSet) (vertices diskgraph.Graph, err error) {
	s, n := e.sided, e.vertices
	// place turns an entry into an edge from a vertex to a net or the head of an arc, each counted from 0.
	first, second, place := n, n, func(edge diskgraph.Edge) diskgraph.Edge { return edge }
	switch {
	case e.report.Undirected && !s.hyper:
		return nil, e.fail(0, "it holds an undirected graph, so its edges have no direction; give the file that has the arcs")
	case s.vertices != nil && s.hyper:
		vertices, first = s.vertices, s.vertices.Info().Vertices
		second = n - first
	case s.vertices != nil:
		vertices, place = s.vertices, func(edge diskgraph.Edge) diskgraph.Edge {
			return diskgraph.Edge{U: s.places[edge.U], V: s.places[edge.V], Weight: edge.Weight}
		}
	case e.report.Format == MatrixMarket && s.hyper:
		first, second, place = s.placeCells()
		vertices, err = e.roster(diskgraph.Schema{OneBased: true}, first, nil, nil)
	case s.rows != s.columns:
		return nil, e.fail(0, "the matrix is not square, so its entries are no arcs")
	default:
		vertices, err = e.allVertices(schema, set)
		if s.hyper && err == nil {
			vertices, second, place, err = e.separateNets(vertices, schema, set)
			first = vertices.Info().Vertices
		}
	}
	err = cmp.Or(err, e.unscalable)
	if err == nil && first+second > diskgraph.MaxVertices {
		err = e.fail(0, "%v", tooManyVertices(uint64(first+second)))
	} else if err == nil {
		err = e.sortSided(schema, set, first, second, place)
	}
	return vertices, err
}

func (s *sided) placeCells() (vertices, nets int, place func(diskgraph.Edge) diskgraph.Edge) {
	shift := uint32(0)
	if s.rows != s.columns {
		shift = uint32(s.rows)
	}
	if s.flipped {
		return s.rows, s.columns, func(edge diskgraph.Edge) diskgraph.Edge { return diskgraph.Edge{U: edge.U, V: edge.V - shift} }
	}
	return s.columns, s.rows, func(edge diskgraph.Edge) diskgraph.Edge { return diskgraph.Edge{U: edge.V - shift, V: edge.U} }
}

// allVertices returns a vertex for each id.
func (e *entries) allVertices(schema diskgraph.Schema, set *idSet) (diskgraph.Graph, error) {
	schema.Weighted, schema.EdgeDecimals = false, 0
	weights, err := e.vertexWeights(&schema, set)
	if err != nil {
		return nil, err
	}
	return e.roster(schema, e.vertices, weights, func(w *diskgraph.Writer) error { return e.appendIDs(w, schema, set) })
}

// separateNets keeps, of the vertices of all ids, those that some row has as its second. It closes the graph.
// A net weighs as much as its heaviest row.
func (e *entries) separateNets(all diskgraph.Graph, schema diskgraph.Schema, set *idSet) (vertices diskgraph.Graph, nets int, place func(diskgraph.Edge) diskgraph.Edge, err error) {
	s, a := e.sided, e.ws.NewArena()
	defer a.Free()
	if err := e.ws.Require(int64(8+16*bit(e.weighted))*int64(e.vertices), "numbering the nets"); err != nil {
		return all, 0, nil, err
	}
	ranks, heaviest := extmem.Make[[2]uint32](e.arena, e.vertices), extmem.Make[int64](a, e.vertices*bit(e.weighted))
	err = e.eachRanked(e.ws.Limited(1), schema, set, func(_ int, edges []diskgraph.Edge) error {
		for _, edge := range edges {
			if ranks[edge.U][0], ranks[edge.V][1] = 1, 1; e.weighted {
				heaviest[edge.U] = max(heaviest[edge.U], edge.Weight)
			}
		}
		return nil
	})
	kept := extmem.Make[uint32](a, e.vertices)[:0]
	for id, used := range ranks {
		if ranks[id][0], nets = uint32(nets), nets+int(used[0]); used[0] == 1 && e.weighted {
			s.netWeights, s.decimals = extmem.Append(s.arena, s.netWeights, heaviest[id]), schema.EdgeDecimals
		}
		if used[1] == 1 {
			kept = append(kept, uint32(id))
		}
	}
	if err == nil {
		vertices, err = e.someVertices(all, kept)
	}
	if err != nil {
		return all, 0, nil, err
	}
	for v, id := range kept {
		ranks[id][1] = uint32(v)
	}
	return vertices, nets, func(edge diskgraph.Edge) diskgraph.Edge {
		return diskgraph.Edge{U: ranks[edge.V][1], V: ranks[edge.U][0]}
	}, all.Close()
}

func (e *entries) sortSided(schema diskgraph.Schema, set *idSet, first, second int, place func(diskgraph.Edge) diskgraph.Edge) error {
	s, matrix := e.sided, e.isMatrix()
	lists, to := diskgraph.Schema{}, diskgraph.Destination{Fits: e.options.Fits}
	if !s.hyper {
		lists.Weighted, s.decimals, to = e.weighted, schema.EdgeDecimals, diskgraph.InMemory()
		var err error
		if s.admit != nil {
			err = s.admit(diskgraph.Info{Vertices: first, Arcs: 2 * e.count})
		}
		if err = cmp.Or(err, e.ws.Require(int64(12+24*bit(e.weighted))*e.count+24*int64(first), "reading the arcs")); err != nil {
			return err
		}
	}
	progress.From(e.ctx).Begin("sort", e.name, 2*e.count, progress.Arcs)
	b := diskgraph.NewBuilder(e.ws, e.ws.Available()/2, first+second, e.count*int64(1+bit(s.mirrored && s.hyper)), lists.Weighted)
	defer b.Close()
	var loops atomic.Int64
	err := e.eachRanked(e.ws, schema, set, func(worker int, edges []diskgraph.Edge) error {
		count := len(edges)
		if matrix && !s.hyper {
			edges = slices.DeleteFunc(edges, func(edge diskgraph.Edge) bool { return edge.U == edge.V })
			loops.Add(int64(count - len(edges)))
		}
		for i := 0; i < count && s.mirrored && s.hyper; i++ {
			if edges[i].U != edges[i].V {
				edges = append(edges, diskgraph.Edge{U: edges[i].V, V: edges[i].U})
			}
		}
		for i, edge := range edges {
			edges[i] = place(edge)
			edges[i].V += uint32(first)
		}
		return b.Add(worker, edges)
	})
	if e.spool.Close(); err != nil {
		return err
	}
	w := diskgraph.NewWriter(e.ws, lists, to)
	defer w.Close()
	tally, err := b.WriteLists(e.ctx, w)
	if e.report.Loops, e.report.Merged = loops.Load(), tally.Merged; err == nil {
		s.lists, err = w.Finish()
	}
	return err
}
