package formats

import (
	"context"
	"errors"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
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
	g, report, err := r.finish(g, err)
	if err != nil && s.lists != nil {
		_ = s.lists.Close() // it is discarded
	}
	return g, report, err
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
