package formats

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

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
