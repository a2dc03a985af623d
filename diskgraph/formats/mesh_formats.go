package formats

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/diskgraph/formats/mesh"
	"github.com/kerfgraph/kerf/extmem"
)

func (r *reader) readMesh() (diskgraph.Graph, error) {
	a := r.ws.NewArena()
	defer a.Free()
	if r.report.Format == Mesh {
		elements, err := r.readElements(a)
		if err != nil {
			return nil, err
		}
		return r.graphOfElements(elements)
	}
	parsed := r.ws.NewArena()
	defer parsed.Free()
	m, err := r.parseMesh(parsed, false)
	if err != nil {
		return nil, err
	}
	if !r.options.Nodal && r.options.Common == 0 {
		return r.graphOfFaces(a, m)
	}
	elements, err := elementsOf(r.ws, a, m, r.options.Nodal)
	if err != nil {
		return nil, err
	}
	parsed.Free()
	return r.graphOfElements(elements)
}

// parseMesh reads the open file, which has one of meshFormats.
func (r *reader) parseMesh(a *extmem.Arena, points bool) (m *mesh.Mesh, err error) {
	at := slices.IndexFunc(mesh.Formats, func(f mesh.Format) bool { return f.Name == string(r.report.Format) })
	err = r.parse(func(in codec.Input) (err error) {
		m, err = mesh.Formats[at].Read(in, r.ws, a, points)
		return err
	})
	return m, err
}

func (r *reader) graphOfElements(m *Elements) (diskgraph.Graph, error) {
	own, _ := m.sides(r.options.Nodal)
	if err := r.announce(own.Len(), 4*int64(len(own.Targets)), false); err != nil {
		return nil, err
	}
	return m.Graph(r.ctx, r.ws, r.options.Nodal, max(1, r.options.Common), r.fitsTwice)
}

// graphOfFaces returns the graph in which cells that share a face are neighbours.
func (r *reader) graphOfFaces(a *extmem.Arena, m *mesh.Mesh) (diskgraph.Graph, error) {
	offsets, neighbours, err := m.Dual(r.ctx, r.ws, a)
	if err != nil {
		return nil, err
	}
	if err := r.announce(m.Len(), int64(len(neighbours)), false); err != nil {
		return nil, err
	}
	if len(neighbours) == 0 && m.Len() > 1 {
		r.note(1, Remark, 0, "no two of its elements share a face; if each has nodes of its own, merge the nodes that coincide")
	}
	w := diskgraph.NewWriter(r.ws, diskgraph.Schema{OneBased: true}, diskgraph.Destination{Fits: r.fitsTwice})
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
	offsets, targets := extmem.Make[int64](a, m.Len()+1), extmem.Make[uint32](a, total)
	for cell := range m.Len() {
		list := targets[offsets[cell]:]
		list = list[:copy(list, nodesOf(cell))]
		slices.Sort(list)
		offsets[cell+1] = offsets[cell] + int64(len(slices.Compact(list)))
	}
	e.elements = diskgraph.Chunk{Offsets: offsets, Targets: targets[:offsets[m.Len()]]}
	e.invert(a, m.NodeCount)
	return e, nil
}
