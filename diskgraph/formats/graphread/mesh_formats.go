package graphread

import (
	"errors"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/diskgraph/formats/mesh"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
)

func readMesh(r *importer.Import) (diskgraph.Graph, error) {
	a := r.WS.NewArena()
	defer a.Free()
	if r.Report.Format == formats.Mesh {
		elements, err := readElements(r, a)
		if err != nil {
			return nil, err
		}
		g, err := graphOfElements(r, elements)
		return g, elements.foresee(r, err)
	}
	parsed := r.WS.NewArena()
	defer parsed.Free()
	m, err := parseMesh(r, parsed, false)
	if err != nil {
		return nil, err
	}
	size := m.Size()
	g, err := graphOfMesh(r, a, parsed, m)
	return g, foreseeMesh(r, err, size)
}

// graphOfMesh may free the arena parsed, which has the mesh.
func graphOfMesh(r *importer.Import, a, parsed *extmem.Arena, m *mesh.Mesh) (diskgraph.Graph, error) {
	if !r.Options.Nodal && r.Options.Common == 0 {
		return graphOfFaces(r, a, m)
	}
	elements, err := elementsOf(r.WS, a, m, r.Options.Nodal)
	if err != nil {
		return nil, err
	}
	parsed.Free()
	return graphOfElements(r, elements)
}

// parseMesh reads the open file, which has one of mesh.Formats.
func parseMesh(r *importer.Import, a *extmem.Arena, points bool) (m *mesh.Mesh, err error) {
	at := slices.IndexFunc(mesh.Formats, func(f mesh.Format) bool { return f.Name == string(r.Report.Format) })
	lease := r.WS.NewLease()
	defer lease.Close()
	err = parse(r, lease, func(in codec.Input) (err error) {
		m, err = mesh.Formats[at].Read(in, r.WS, a, points)
		if large, short := errors.AsType[*mesh.TooLargeError](err); short {
			return foreseeMesh(r, err, guessMesh(large.Read, textio.TakeCensus(r.Ctx, in)))
		}
		return err
	})
	return m, err
}

func graphOfElements(r *importer.Import, m *Elements) (diskgraph.Graph, error) {
	own, _ := m.sides(r.Options.Nodal)
	if err := estimateFromHeader(r, own.Len(), 4*int64(len(own.Targets)), false); err != nil {
		return nil, err
	}
	return m.Graph(r.Ctx, r.WS, r.Options.Nodal, max(1, r.Options.Common), r.FitsTwice)
}

// graphOfFaces returns the graph in which cells that share a face are neighbours.
func graphOfFaces(r *importer.Import, a *extmem.Arena, m *mesh.Mesh) (diskgraph.Graph, error) {
	offsets, neighbours, err := m.Dual(r.Ctx, r.WS, a)
	if err != nil {
		return nil, err
	}
	if err := estimateFromHeader(r, m.Len(), int64(len(neighbours)), false); err != nil {
		return nil, err
	}
	if len(neighbours) == 0 && m.Len() > 1 {
		r.Note(1, formats.Remark, 0, "no two of its elements share a face; if each has nodes of its own, merge the nodes that coincide")
	}
	w := diskgraph.NewWriter(r.WS, diskgraph.Schema{OneBased: true}, diskgraph.Destination{Fits: r.FitsTwice})
	defer w.Close()
	if err := w.Append(&diskgraph.Chunk{Offsets: offsets, Targets: neighbours}); err != nil {
		return nil, err
	}
	return w.Finish()
}

// elementsOf lists each cell's nodes for the nodal graph, and otherwise its corners, so that the
// order of the elements does not change how many they have in common.
func elementsOf(ws *extmem.Workspace, a *extmem.Arena, m *mesh.Mesh, nodal bool) (*Elements, error) {
	nodesOf := m.Corners
	if nodal {
		nodesOf = m.Nodes
	}
	total := 0
	for cell := range m.Len() {
		total += len(nodesOf(cell))
	}
	if err := ws.Require(8*int64(total+m.Len()+m.NodeCount+len(m.Numbers)), "the mesh"); err != nil {
		return nil, err
	}
	e := &Elements{fromZero: m.First == 0}
	if m.Numbers != nil {
		e.numbers = extmem.Make[int64](a, len(m.Numbers))
		for i, number := range m.Numbers {
			e.numbers[i] = int64(number)
		}
	}
	offsets := extmem.Make[int64](a, m.Len()+1)
	targets := extmem.Make[uint32](a, total)
	for cell := range m.Len() {
		list := targets[offsets[cell]:]
		list = list[:copy(list, nodesOf(cell))]
		slices.Sort(list)
		offsets[cell+1] = offsets[cell] + int64(len(slices.Compact(list)))
	}
	e.elements = diskgraph.Chunk{Offsets: offsets, Targets: targets[:offsets[m.Len()]]}
	e.highest = m.NodeCount
	e.invert(a, m.NodeCount)
	return e, nil
}
