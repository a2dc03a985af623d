package graphread

import (
	"context"
	"errors"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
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
func ReadHypergraph(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, o formats.Options, columnNets bool) (*Hypergraph, formats.Report, error) {
	s := &importer.Sided{Hyper: true, Flipped: columnNets, Arena: a}
	vertices, report, err := readSided(ctx, ws, s, path, o)
	if err != nil {
		return nil, report, err
	}
	return &Hypergraph{vertices, s.Lists, s.NetWeights, s.Decimals}, report, nil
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
func ReadDigraph(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, path string, o formats.Options) (*Digraph, formats.Report, error) {
	s := &importer.Sided{Arena: a}
	vertices, report, err := readSided(ctx, ws, s, path, o)
	if err != nil {
		return nil, report, err
	}
	defer s.Lists.Close()
	both := s.Lists.RandomAccess()
	n := vertices.Info().Vertices
	d := &Digraph{Vertices: vertices, Decimals: s.Decimals}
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
func checkKind(r *importer.Import) error {
	if err := r.NoteDirections(); err != nil {
		return err
	}
	switch format, s := r.Report.Format, r.Sided; {
	case format == formats.HMETIS && (s == nil || !s.Hyper):
		return r.Fail(0, "it holds a hypergraph, which only partition-hypergraph reads, and info, check and evaluate with --hypergraph")
	case format == formats.DOT && s != nil && s.Hyper:
		return refuseKind(r)
	case s != nil && networkParser(format) != nil && (!s.Hyper || format == formats.JSONLines):
		return nil
	case s == nil || format == formats.HMETIS || format == formats.DOT || format == formats.MatrixMarket || format.Tabular() || format == formats.DIMACS && !s.Hyper:
		return nil
	}
	return refuseKind(r)
}

func refuseKind(r *importer.Import) error {
	if r.Sided.Hyper {
		return r.Fail(0, "it is read as %s, which holds a graph; a hypergraph is an hMETIS file, a matrix, or rows with a net and a vertex", r.Report.Format)
	}
	return r.Fail(0, "it is read as %s, which has no directions; give a list of arcs, a matrix or a DOT file", r.Report.Format)
}

func readSided(ctx context.Context, ws *extmem.Workspace, s *importer.Sided, path string, o formats.Options) (diskgraph.Graph, formats.Report, error) {
	o.Directory = nil
	r := &importer.Import{Ctx: ctx, WS: ws, Options: o, Sided: s}
	if err := o.Check(); err != nil {
		return nil, formats.Report{}, err
	}
	g, err := readAny(r, path)
	err = locate(r, o, []string{path}, err)
	if err == nil && s.Lists == nil {
		err = refuseKind(r)
	}
	g, report, err := finish(r, g, err)
	if err != nil && s.Lists != nil {
		_ = s.Lists.Close() // it is discarded
	}
	return g, report, err
}

// detectSided is detect for a hypergraph or a directed graph.
func detectSided(s *importer.Sided, byName formats.Format, text []byte, whole bool) formats.Format {
	switch {
	case byName == formats.HMETIS || byName == formats.METIS:
		return byName
	case s.Hyper && byName != formats.CSV && byName != formats.TSV && looksLikeHMETIS(text, whole):
		return formats.HMETIS
	}
	return formats.Edges
}
