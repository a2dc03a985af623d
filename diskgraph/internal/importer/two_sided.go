package importer

import (
	"cmp"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// Sided is the state of a reading in which the two ends of an entry differ in kind. The ends of one
// kind become the first vertices of a bipartite graph, and the others the rest. The graph that the
// reader returns has only the vertices' ids and weights.
type Sided struct {
	Hyper, Flipped bool
	Arena          *extmem.Arena
	// A matrix sets its size, and whether each entry stands for its mirror image too.
	Rows, Columns int
	Mirrored      bool
	// hMETIS and DOT files make their Vertices themselves, and DOT gives the place of each.
	Vertices diskgraph.Graph
	Places   []uint32

	Lists      diskgraph.Graph
	NetWeights []int64
	Decimals   int
}

// buildSided returns the vertices, and leaves the lists in the state.
func (e *Sink) buildSided(schema diskgraph.Schema, set *vertexids.IDSet) (diskgraph.Graph, error) {
	s := e.Sided
	n, nets := e.Vertices, e.Vertices // in a table, any id may be both
	switch {
	case s.Vertices != nil:
		n = s.Vertices.Info().Vertices
		nets -= n
	case e.Report.Format == formats.MatrixMarket && s.Hyper:
		n, nets, _ = s.placeCells()
	}
	most := e.SidedInfo(n, nets, e.Count)
	bytes := e.SidedBytes(most)
	if e.texts != nil {
		bytes += e.texts.Bytes
	}
	var vertices diskgraph.Graph
	var err error
	if e.Fixed && s.Vertices == nil {
		err = e.AdmitSided(n, nets)
	}
	if err == nil {
		vertices, err = e.separateSided(schema, set)
	}
	return vertices, e.Foresee(err, most, bytes)
}

// separateSided tells the two kinds of ends apart, and sorts the entries.
func (e *Sink) separateSided(schema diskgraph.Schema, set *vertexids.IDSet) (vertices diskgraph.Graph, err error) {
	s, n := e.Sided, e.Vertices
	// place turns an entry into an edge from a vertex to a net or the head of an arc, each counted from 0.
	first := n
	second := n
	place := func(edge diskgraph.Edge) diskgraph.Edge { return edge }
	switch {
	case e.Report.Undirected && !s.Hyper:
		return nil, e.Fail(0, "it holds an undirected graph, so its edges have no direction; give the file that has the arcs")
	case s.Vertices != nil && s.Hyper:
		vertices, first = s.Vertices, s.Vertices.Info().Vertices
		second = n - first
	case s.Vertices != nil:
		vertices = s.Vertices
		place = func(edge diskgraph.Edge) diskgraph.Edge {
			return diskgraph.Edge{U: s.Places[edge.U], V: s.Places[edge.V], Weight: edge.Weight}
		}
	case e.Report.Format == formats.MatrixMarket && s.Hyper:
		first, second, place = s.placeCells()
		vertices, err = e.Roster(diskgraph.Schema{OneBased: true}, first, nil, nil)
	case s.Rows != s.Columns:
		return nil, e.Fail(0, "the matrix is not square, so its entries are no arcs")
	default:
		vertices, err = e.allVertices(schema, set)
		if s.Hyper && err == nil {
			vertices, second, place, err = e.separateNets(vertices, schema, set)
			first = vertices.Info().Vertices
		}
	}
	err = cmp.Or(err, e.Unscalable)
	if err == nil && first+second > diskgraph.MaxVertices {
		err = e.Fail(0, "%v", textio.TooManyVertices(uint64(first+second)))
	} else if err == nil {
		err = e.sortSided(schema, set, first, second, place)
	}
	return vertices, err
}

func (s *Sided) placeCells() (vertices, nets int, place func(diskgraph.Edge) diskgraph.Edge) {
	shift := uint32(0)
	if s.Rows != s.Columns {
		shift = uint32(s.Rows)
	}
	if s.Flipped {
		return s.Rows, s.Columns, func(edge diskgraph.Edge) diskgraph.Edge { return diskgraph.Edge{U: edge.U, V: edge.V - shift} }
	}
	return s.Columns, s.Rows, func(edge diskgraph.Edge) diskgraph.Edge { return diskgraph.Edge{U: edge.V - shift, V: edge.U} }
}

// allVertices returns a vertex for each id.
func (e *Sink) allVertices(schema diskgraph.Schema, set *vertexids.IDSet) (diskgraph.Graph, error) {
	schema.Weighted, schema.EdgeDecimals = false, 0
	weights, err := e.vertexWeights(&schema, set)
	if err != nil {
		return nil, err
	}
	return e.Roster(schema, e.Vertices, weights, func(w *diskgraph.Writer) error { return e.appendIDs(w, schema, set) })
}

// separateNets keeps, of the vertices of all ids, those that some row has as its second. It closes the graph.
// A net weighs as much as its heaviest row.
func (e *Sink) separateNets(all diskgraph.Graph, schema diskgraph.Schema, set *vertexids.IDSet) (vertices diskgraph.Graph, nets int, place func(diskgraph.Edge) diskgraph.Edge, err error) {
	s, a := e.Sided, e.WS.NewArena()
	defer a.Free()
	if err := e.WS.Require(int64(8+16*textio.Bit(e.Weighted))*int64(e.Vertices), "numbering the nets"); err != nil {
		return all, 0, nil, err
	}
	listed, err := e.listedPins(set)
	if err != nil {
		return all, 0, nil, err
	}
	if listed != nil && e.Options.UnknownEnds == formats.DropEnds {
		e.nodes.pins = listed
	}
	ranks := extmem.Make[[2]uint32](e.Arena, e.Vertices)
	heaviest := extmem.Make[int64](a, e.Vertices*textio.Bit(e.Weighted))
	err = e.EachRanked(e.WS.Limited(1), schema, set, func(_ int, edges []diskgraph.Edge) error {
		for _, edge := range edges {
			ranks[edge.U][0], ranks[edge.V][1] = 1, 1
			if e.Weighted {
				heaviest[edge.U] = max(heaviest[edge.U], edge.Weight)
			}
		}
		return nil
	})
	kept := extmem.Make[uint32](a, e.Vertices)[:0]
	for id, used := range ranks {
		ranks[id][0] = uint32(nets)
		nets += int(used[0])
		if used[0] == 1 && e.Weighted {
			s.NetWeights = extmem.Append(s.Arena, s.NetWeights, heaviest[id])
			s.Decimals = schema.EdgeDecimals
		}
		known := listed != nil && listed.Has(uint32(id))
		if used[1] == 1 && listed != nil && !known && e.Options.UnknownEnds != formats.KeepEnds && err == nil {
			err = e.unknownAt(all, uint32(id))
		}
		if used[1] == 1 || known {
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

// unknownAt returns the error for a vertex that the table of nodes lacks.
func (e *Sink) unknownAt(g diskgraph.Graph, v uint32) error {
	id := diskgraph.UserID(g, v)
	if text, err := strconv.Unquote(id); err == nil {
		id = text
	}
	return e.newUnknownID("", []byte(id), 1)
}

// arcsBytes returns the memory for the lists of a directed graph: from both ends, and then a copy from one.
func (e *Sink) arcsBytes(vertices int, arcs int64) int64 {
	return int64(12+24*textio.Bit(e.Weighted))*arcs + 24*int64(vertices)
}

func (e *Sink) sortSided(schema diskgraph.Schema, set *vertexids.IDSet, first, second int, place func(diskgraph.Edge) diskgraph.Edge) error {
	s, matrix := e.Sided, e.isMatrix()
	lists := diskgraph.Schema{}
	to := diskgraph.Destination{Fits: e.Options.Fits}
	room := e.WS.Available() / 2
	if !s.Hyper {
		lists.Weighted = e.Weighted
		s.Decimals = schema.EdgeDecimals
		to = diskgraph.InMemory()
		err := e.AdmitSided(first, 0)
		if err = cmp.Or(err, e.WS.Require(e.arcsBytes(first, e.Count), "reading the arcs")); err != nil {
			return err
		}
		room = min(room, e.WS.Available()-e.arcsBytes(first, e.Count)*2/3) // the copy comes after the sort
	}
	progress.From(e.Ctx).Begin("sort", e.Name, 2*e.Count, progress.Arcs)
	b := diskgraph.NewBuilder(e.WS, room, first+second, e.Count*int64(1+textio.Bit(s.Mirrored && s.Hyper)), lists.Weighted)
	defer b.Close()
	var loops atomic.Int64
	err := e.EachRanked(e.WS, schema, set, func(worker int, edges []diskgraph.Edge) error {
		count := len(edges)
		if matrix && !s.Hyper {
			edges = slices.DeleteFunc(edges, func(edge diskgraph.Edge) bool { return edge.U == edge.V })
			loops.Add(int64(count - len(edges)))
		}
		for i := 0; i < count && s.Mirrored && s.Hyper; i++ {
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
	e.spool.Close()
	if err != nil {
		return err
	}
	w := diskgraph.NewWriter(e.WS, lists, to)
	defer w.Close()
	tally, err := b.WriteLists(e.Ctx, w)
	e.Report.Loops = loops.Load()
	e.Report.Merged = tally.Merged
	if err == nil {
		s.Lists, err = w.Finish()
	}
	return err
}
