package mesh

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func input(from io.Reader) codec.Input {
	return codec.Input{Reader: bufio.NewReader(from), Reserve: func(int64) error { return nil }, Remark: func(int64, string, ...any) {}}
}

func named(name string) Format {
	return Formats[slices.IndexFunc(Formats, func(f Format) bool { return f.Name == name })]
}

func read(ws *extmem.Workspace, format string, data []byte) (*Mesh, error) {
	return named(format).Read(input(bytes.NewReader(data)), ws, ws.NewArena(), true)
}

func workspace(t *testing.T) *extmem.Workspace { return fixture.Workspace(t, 2, 256<<20) }

func dual(t *testing.T, ws *extmem.Workspace, m *Mesh) (edges [][2]int) {
	offsets, neighbours, err := m.Dual(t.Context(), ws, ws.NewArena())
	fixture.Must(t, err)
	for cell := range m.Len() {
		for _, other := range neighbours[offsets[cell]:offsets[cell+1]] {
			if int(other) >= cell {
				edges = append(edges, [2]int{cell, int(other)})
			}
		}
	}
	return edges
}

// facesOf spells a cell's faces from its rings of nodes, without the package's tables.
func facesOf(c testCell) (faces []string) {
	add := func(least int, nodes ...int) {
		if set := slices.Compact(slices.Sorted(slices.Values(nodes))); len(set) >= least {
			faces = append(faces, fmt.Sprint(set))
		}
	}
	n := c.nodes
	switch c.t {
	case tetrahedron, pyramid:
		base, apex := n[:len(n)-1], n[len(n)-1]
		add(3, base...)
		for i := range base {
			add(3, base[i], base[(i+1)%len(base)], apex)
		}
	case wedge, hexahedron:
		low, high := n[:len(n)/2], n[len(n)/2:]
		add(3, low...)
		add(3, high...)
		for i := range low {
			add(3, low[i], low[(i+1)%len(low)], high[i], high[(i+1)%len(low)])
		}
	default:
		for i := range n {
			add(2, n[i], n[(i+1)%len(n)])
		}
	}
	return faces
}

// checkCells compares a mesh with the cells of the highest dimension, and its graph with a test of every pair.
func checkCells(t *testing.T, ws *extmem.Workspace, m *Mesh, all []testCell) {
	t.Helper()
	highest := 0
	for _, c := range all {
		highest = max(highest, cellTypes[c.t].shape.dimension)
	}
	cells := slices.DeleteFunc(slices.Clone(all), func(c testCell) bool { return cellTypes[c.t].shape.dimension < highest })
	if m.Len() != len(cells) {
		t.Fatalf("%d cells, not %d", m.Len(), len(cells))
	}
	var faces [][]string
	for i, c := range cells {
		if m.types[i] != c.t || fmt.Sprint(m.Nodes(i)) != fmt.Sprint(c.nodes) {
			t.Fatalf("cell %d is %d %v, not %v", i, m.types[i], m.Nodes(i), c)
		}
		faces = append(faces, facesOf(c))
	}
	var want [][2]int
	for i := range cells {
		for j := i + 1; j < len(cells); j++ {
			if slices.ContainsFunc(faces[i], func(f string) bool { return slices.Contains(faces[j], f) }) {
				want = append(want, [2]int{i, j})
			}
		}
	}
	if got := dual(t, ws, m); !slices.Equal(got, want) {
		t.Fatalf("the edges are %v, not %v", got, want)
	}
}

func checkRoundTrip(t *testing.T, ws *extmem.Workspace, a *extmem.Arena, m *Mesh) {
	t.Helper()
	var written bytes.Buffer
	fixture.Must(t, m.WriteVTU(&written, false, func(yield func([]uint32) error) error { return yield(make([]uint32, m.Len())) }))
	back, err := named("vtu").Read(input(&written), ws, a, true)
	fixture.Must(t, err)
	samePoints := slices.EqualFunc(m.points, back.points, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
	if !samePoints || !slices.Equal(m.types, back.types) {
		t.Fatal("the points or the types have changed")
	}
	for cell := range m.Len() {
		if !slices.Equal(back.Nodes(cell), m.typedNodes(cell)) {
			t.Fatalf("cell %d has become %v from %v", cell, back.Nodes(cell), m.Nodes(cell))
		}
	}
}

func TestSamplesGiveTheirCells(t *testing.T) {
	ws := workspace(t)
	for _, s := range samples() {
		t.Run(s.format+" "+s.name, func(t *testing.T) {
			spellings := [][]byte{s.data, append([]byte("\ufeff"), s.data...)}
			if strings.HasSuffix(s.name, "text") {
				wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(bytes.ToValidUTF8(s.data, nil))
				fixture.Must(t, err)
				spellings = append(spellings, bytes.ReplaceAll(s.data, []byte("\n"), []byte("\r\n")), wide)
			}
			for _, data := range spellings {
				for _, f := range Formats {
					if verdict := f.Sniff(data, true); (verdict == codec.Yes) != (f.Name == s.format) {
						t.Errorf("%s gives the verdict %d", f.Name, verdict)
					}
				}
				m, err := named(s.format).Read(input(iotest.OneByteReader(bytes.NewReader(data))), ws, ws.NewArena(), true)
				fixture.Must(t, err)
				checkCells(t, ws, m, s.cells)
				if points, _, _, _ := arrays(nil); fmt.Sprint(m.points) != fmt.Sprint(points) {
					t.Errorf("the points are %v", m.points)
				}
				checkRoundTrip(t, ws, ws.NewArena(), m)
			}
		})
	}
}

func TestAFileCutShortIsRefusedOrWhole(t *testing.T) {
	ws := workspace(t)
	for _, s := range samples() {
		if s.format == "obj" { // it declares no counts
			continue
		}
		// A text's last number may lose digits unnoticed.
		for n := 0; n < len(s.data)-len("2 1 1 \n"); n += 1 + len(s.data)/400 {
			m, err := read(ws, s.format, s.data[:n])
			if err == nil {
				checkCells(t, ws, m, s.cells)
			} else if !errors.As(err, new(*codec.Error)) {
				t.Fatalf("%s %s: %v", s.format, s.name, err)
			}
		}
	}
}

func TestReadErrorsComeBackAsTheyAre(t *testing.T) {
	ws := workspace(t)
	for _, s := range samples() {
		for _, n := range []int{0, len(s.data) / 2, len(s.data) * 9 / 10, len(s.data)} {
			from := io.MultiReader(bytes.NewReader(s.data[:n]), iotest.ErrReader(fixture.ErrInjected))
			if _, err := named(s.format).Read(input(from), ws, ws.NewArena(), false); !errors.Is(err, fixture.ErrInjected) {
				t.Errorf("%s %s after %d bytes: %v", s.format, s.name, n, err)
			}
		}
	}
}

func vtkText(nodes int, cells ...testCell) []byte {
	var lists, types string
	size := 0
	for _, c := range cells {
		lists += fmt.Sprintln(len(c.nodes), words(c.nodes))
		types += fmt.Sprintln(int(c.t))
		size += 1 + len(c.nodes)
	}
	return fmt.Appendf(nil, "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS %d int\n%s\nCELLS %d %d\n%sCELL_TYPES %[3]d\n%[6]s",
		nodes, strings.Repeat("0 0 0 ", nodes), len(cells), size, lists, types)
}

// With so few nodes, many cells are degenerate and many faces have more than two cells.
func TestRandomCellsAgreeWithBruteForce(t *testing.T) {
	ws, random := workspace(t), rand.New(rand.NewPCG(1, 2))
	for _, types := range [][]cellType{{tetrahedron, pyramid, wedge, hexahedron, quad}, {triangle, quad, polygon, line}} {
		cells := make([]testCell, 150)
		for i := range cells {
			cells[i].t = types[random.IntN(len(types))]
			for n := cellTypes[cells[i].t].nodes; len(cells[i].nodes) < n || n == 0 && len(cells[i].nodes) < 6; {
				cells[i].nodes = append(cells[i].nodes, random.IntN(10))
			}
		}
		m, err := read(ws, "vtk", vtkText(10, cells...))
		fixture.Must(t, err)
		checkCells(t, ws, m, cells)
	}
}

func TestOtherShapes(t *testing.T) {
	ws := workspace(t)
	// In each, the first two are neighbours, and the third only has nodes in common with the first.
	for name, cells := range map[string][]testCell{
		"lines":     {{line3, []int{0, 1, 2}}, {polyline, []int{3, 1, 4}}, {line, []int{2, 5}}},
		"from Gmsh": {{pyramid, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 9, 9}}, {tetrahedron, []int{0, 1, 4, 9}}, {tetrahedron, []int{5, 6, 7, 8}}},
		"pixel":     {{8, []int{0, 1, 2, 3}}, {triangle, []int{1, 3, 4}}, {triangle, []int{1, 2, 5}}},
		"voxel":     {{11, []int{0, 1, 2, 3, 4, 5, 6, 7}}, {pyramid, []int{0, 2, 6, 4, 8}}, {pyramid, []int{1, 2, 6, 5, 9}}},
		"strip":     {{strip, []int{0, 1, 2, 3}}, {triangle, []int{1, 3, 4}}, {triangle, []int{0, 3, 5}}},
		"quadratic": {{quadraticPolygon, []int{0, 1, 2, 3, 4, 5}}, {69, []int{2, 0, 6, 5, 7, 8}}, {triangle, []int{3, 4, 9}}},
	} {
		m, err := read(ws, "vtk", vtkText(10, cells...))
		fixture.Must(t, err)
		if edges := dual(t, ws, m); !slices.Equal(edges, [][2]int{{0, 1}}) {
			t.Errorf("%s: the edges are %v", name, edges)
		}
	}
}

// Each string names the corners between which a node lies, in the order of Gmsh's manual and of VTK's classes.
func TestSecondOrderNodesGetVTKsOrder(t *testing.T) {
	for number, orders := range map[int][2]string{
		11: {"01 12 02 03 23 13", "01 12 02 03 13 23"},
		12: {"01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567 all", "01 12 23 03 45 56 67 47 04 15 26 37 0347 1256 0145 2367 0123 4567 all"},
		13: {"01 02 03 12 14 25 34 35 45 0134 0235 1245", "01 12 02 34 45 35 03 14 25 0134 1245 0235"},
		14: {"01 03 04 12 14 23 24 34 0123", "01 12 23 03 04 14 24 34"},
		17: {"01 03 04 12 15 23 26 37 45 47 56 67", "01 12 23 03 45 56 67 47 04 15 26 37"},
		18: {"01 02 03 12 14 25 34 35 45", "01 12 02 34 45 35 03 14 25"},
		19: {"01 03 04 12 14 23 24 34", "01 12 23 03 04 14 24 34"},
	} {
		element := gmshTypes[number]
		corners := cellTypes[element.cell].shape.corners
		nodes := make([]uint32, element.nodes)
		for i := range nodes {
			nodes[i] = uint32(i)
		}
		element.arrange(nodes)
		var got []string
		for _, node := range nodes[corners:cellTypes[element.cell].nodes] {
			got = append(got, strings.Fields(orders[0])[int(node)-corners])
		}
		if strings.Join(got, " ") != orders[1] {
			t.Errorf("type %d: %v", number, got)
		}
	}
}

func TestPiecesHavePointsOfTheirOwn(t *testing.T) {
	ws, text := workspace(t), string(vtu("ascii", "", binary.LittleEndian, 32))
	piece := text[strings.Index(text, "<Piece N"):strings.Index(text, "</UnstructuredGrid>")]
	m, err := read(ws, "vtu", []byte(strings.Replace(text, piece, piece+`<Piece NumberOfPoints="0" NumberOfCells="0"/>`+piece, 1)))
	fixture.Must(t, err)
	cells := slices.Clone(solid)
	for _, c := range solid {
		cells = append(cells, testCell{c.t, renumber(c.nodes, func(node int) int { return node + sampleNodes })})
	}
	checkCells(t, ws, m, cells)
}

func TestLooseSpellings(t *testing.T) {
	ws := workspace(t)
	for _, c := range [][2]string{
		{"off", "OFF4 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0\n1\n2\n3 0 2 3"},
		{"off", "4 2\r0 0 0\r1 0 0\r1D0 1 0\r0 1 0\r3 0 1 2\r3 0 2 3\r"},
		{"off", "4nOFF\n2\n4 2 0\n0 0 1\n1 0 1\n1 1 1\n0 1 1\n3 0 1 2\n3 0 2 3\n"},
		{"obj", "v 0 0\nv 1 0\nv 1 1\nf -3 -2 -1\nv 0 1\nf 1 3 -1"},
		{"su2", "NZONE= 1\nIZONE= 1\nNDIME= 2\nNPOIN= 4\n0 0\n1 0\n1 1\n0 1\nNELEM= 2\n5 0 1 2\n5 0 2 3\nNMARK= 0\nFFD_NBOX= 1\n0 0\n"},
	} {
		m, err := read(ws, c[0], []byte(c[1]))
		fixture.Must(t, err)
		checkCells(t, ws, m, []testCell{{triangle, []int{0, 1, 2}}, {triangle, []int{0, 2, 3}}})
	}
}

func TestDefectsAreNamed(t *testing.T) {
	ws, files := workspace(t), map[string]string{}
	for _, s := range samples() {
		files[s.format+" "+s.name] = string(s.data)
	}
	// A case replaces a text in a sample, or all of it if that text is empty.
	for _, c := range []struct{ sample, old, new, want string }{
		{"gmsh 4.1 text", "4.1 0", "4 0", "line 2: it is a Gmsh mesh of version 4;"},
		{"gmsh 4.1 text", "", "$NOD\n1\n", "version 1;"},
		{"gmsh 4.1 text", "", "(0 \"grid\")\n(2 3)\n", "Fluent"},
		{"gmsh 4.1 text", "13 13 1", "13 14 1", "declares 14 nodes, but its blocks have 13"},
		{"gmsh 4.1 text", "3 1 5 1", "3 1 35 1", "type 35 (a polyhedron)"},
		{"gmsh 4.1 text", "3 1 5 1", "3 1 4 1", "the end of the line should be"},
		{"gmsh 4.1 text", "1 1 5 6 9", "1 1 5 6 99", "node 99, which no $Nodes"},
		{"gmsh 2.2 text", "\n100000007 ", "\n7 ", "two nodes have the number 7"},
		{"gmsh 2.2 text", "$Elements\n14", "$Elements\n13", "where $EndElements should be"},
		{"gmsh 2.2 binary", "$Nodes\n13", "$Nodes\n999999999999", "line 0:"},
		{"vtk 2.0 text", "UNSTRUCTURED_GRID", "STRUCTURED_POINTS", "STRUCTURED_POINTS"},
		{"vtk 2.0 text", "7\n5 12", "7\n5 42", "type 42 (a polyhedron)"},
		{"vtk 2.0 text", "7\n5 12", "7\n5 10", "cell 1 has 8 nodes"},
		{"vtk 2.0 text", "3 4 5 8", "3 4 5 13", "has the point 13"},
		{"vtk polygons text", "POLYGONS 4", "POLYGONS 3", "is a count wrong?"},
		{"vtk 5.1 binary", "CELLS 8", "CELLS 18446744073709551615", "ends early"},
		{"vtu text", `type="UnstructuredGrid"`, `type="PUnstructuredGrid"`, "PUnstructuredGrid"},
		{"vtu text", `NumberOfCells="7"`, `NumberOfCells="4000000000"`, "line 4: the piece declares"},
		{"vtu text", "<Points>", strings.Repeat("<a>", maxDepth), "nested more than"},
		{"vtu text", "<Points>", "<!--" + strings.Repeat("a", maxTagBytes), "a tag or comment has more than"},
		{"vtu text", "", `<!DOCTYPE a [<!ENTITY e "UnstructuredGrid">]><VTKFile type="&e;">`, "entity"},
		{"vtu raw lz4", "\x60\x00\x00\x00\x00\x00\x00\x00\x3c", strings.Repeat("\x00", 8) + "\x3c", "declared empty"},
		{"vtu raw lz4", "LZ4", "ZLib", "damaged"},
		{"vtu raw lz4", "LZ4", "Zstd", "vtkZstdDataCompressor"},
		{"medit text", "\nEnd", "\n", "without the keyword End"},
		{"medit text", "Corners", "Polyhedra", `keyword "Polyhedra"`},
		{"medit text", "Vertices 13", "Vertices 12", "where a keyword should be"},
		{"medit text", "5 6 9 0", "0 6 9 0", "node 0, but the nodes count from 1"},
		{"su2 text", "NDIME", "NZONE= 2\nNDIME", "2 zones"},
		{"su2 text", "NELEM = 7", "NELEM = 6", "line 10:"},
		{"su2 text", "5\t4 5 8", "22\t4 5 8", "SU2 type 22"},
		{"off text", "13 4 0", "13 3 0", "goes on after"},
		{"off text", "3 1 2 4", "3 1 2 13", "line 18: an element has the node 13"},
		{"obj text", "g a", "surf 0 1 0 1 1 2 3 4", "free-form"},
		{"obj text", "-13", "-14", "-14 is not among the 13"},
		{"obj text", "-11 -1\n", "-11", "cut short"},
		{"obj text", "", "v 0 0 0\n", "no lines, faces or volumes"},
		{"obj text", "g a", "v " + strings.Repeat("1", 2*bufferBytes), "a word has more than"},
	} {
		text := c.new
		if c.old != "" {
			text = strings.Replace(files[c.sample], c.old, c.new, 1)
		}
		if _, err := read(ws, strings.Fields(c.sample)[0], []byte(text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %.40q: %v", c.sample, c.new, err)
		}
	}
}

func TestEdgeListsAreNoMeshes(t *testing.T) {
	for _, text := range []string{
		"", "1 2\n2 3\n", "v f\nf v\nv g\n", "v 1 0.5\nv 2 0.5\nv 3 1\nf 1 2\n", "v 1 2 3\nv 2 2 3\nv 3 2 3\n", "v 1 2 3\nv 2 2 3\nv 3 2 3\nw 1 2 3\n",
		"OFF ON\nON OFF\n", "OFF 1\n1 2\n", "OFF 1 2\n1 2 3\n", "OFF BINARY\nBINARY ON\n", "NDIME 2\n", "(0, 1)\n(1, 2)\n", "(2 3)\n", "$Nodes $Edges\n", "3\n1 2 3\n",
	} {
		for _, f := range Formats {
			if f.Sniff([]byte(text), true) != codec.No {
				t.Errorf("%q is taken for %s", text, f.Title)
			}
		}
	}
}

func TestTheBudgetHolds(t *testing.T) {
	ws := workspace(t)
	fixture.Squeeze(ws, 1<<20)
	if _, err := read(ws, "obj", []byte("v 0 0 0\nf"+strings.Repeat(" 1", 1<<19))); !errors.As(err, new(*extmem.BudgetError)) {
		t.Errorf("a huge face: %v", err)
	}
	ws = workspace(t)
	fixture.Squeeze(ws, 1<<20)
	m, err := read(ws, "obj", []byte(eachNode("v %s\n")+strings.Repeat("f 1 2 3\n", 2000)))
	fixture.Must(t, err)
	if _, _, err := m.Dual(t.Context(), ws, ws.NewArena()); !errors.As(err, new(*extmem.BudgetError)) {
		t.Errorf("many cells on one side: %v", err)
	}
}
