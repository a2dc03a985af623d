package mesh

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
)

type testCell struct {
	t     cellType
	nodes []int
}

// solid has a hexahedron with a pyramid on top, a tetrahedron on that, a wedge beside it, a
// tetrahedron that touches only along an edge, and elements of lower dimensions before and among them.
var solid = []testCell{
	{triangle, []int{4, 5, 8}},
	{hexahedron, []int{0, 1, 2, 3, 4, 5, 6, 7}},
	{pyramid, []int{4, 5, 6, 7, 8}},
	{line, []int{0, 1}},
	{tetrahedron, []int{4, 5, 8, 9}},
	{wedge, []int{1, 10, 2, 5, 11, 6}},
	{tetrahedron, []int{0, 3, 12, 9}},
}

var flat = []testCell{
	{quad, []int{0, 1, 2, 3}},
	{triangle, []int{1, 2, 4}},
	{polygon, []int{2, 4, 5, 6, 7}},
	{triangle, []int{0, 2, 12}},
}

const sampleNodes = 13

// A sample is a file, and the cells that it must give.
type sample struct {
	format, name string
	data         []byte
	cells        []testCell
}

// A file writes numbers as text, or in binary if it has a byte order.
type file struct {
	bytes.Buffer
	order binary.ByteOrder
}

func (f *file) text(format string, args ...any) { f.Write(fmt.Appendf(nil, format, args...)) }

// put writes numbers, in a binary file as a T.
func put[T uint8 | int32 | int64 | float32 | float64](f *file, values ...int) {
	for _, value := range values {
		if f.order == nil {
			f.text("%d ", value)
		} else {
			_ = binary.Write(f, f.order, T(value))
		}
	}
}

func (f *file) endRecord() {
	if f.order == nil {
		f.text("\n")
	}
}

func place(node int) []int { return []int{node, node * node, 1} }

func renumber(nodes []int, number func(int) int) (out []int) {
	for _, node := range nodes {
		out = append(out, number(node))
	}
	return out
}

func fromOne(node int) int { return node + 1 }
func sparse(node int) int  { return 7 + 100_000_000*node }

var gmshNumbers = map[cellType]int{line: 1, triangle: 2, tetrahedron: 4, hexahedron: 5, wedge: 6, pyramid: 7}

func startGmsh(version string, order binary.ByteOrder) *file {
	f := &file{order: order}
	if order == nil {
		f.text("$MeshFormat\n%s 0 8", version)
	} else {
		f.text("$MeshFormat\n%s 1 8\n", version)
		put[int32](f, 1)
	}
	f.text("\n$EndMeshFormat\n$PhysicalNames\n1\n3 1 \"caf\xe9\"\n$EndPhysicalNames\n$Nodes\n")
	return f
}

// gmsh2 has sparse numbers in descending order, and each element twice.
func gmsh2(order binary.ByteOrder) []byte {
	f := startGmsh("2.2", order)
	f.text("%d\n", sampleNodes)
	for node := sampleNodes - 1; node >= 0; node-- {
		put[int32](f, sparse(node))
		put[float64](f, place(node)...)
		f.endRecord()
	}
	f.text("\n$EndNodes\n$Elements\n%d\n", 2*len(solid))
	for i, c := range slices.Concat(solid[:2], solid, solid[2:]) {
		if order == nil {
			put[int32](f, i+1, gmshNumbers[c.t], 2)
		} else {
			put[int32](f, gmshNumbers[c.t], 1, 2, i+1)
		}
		put[int32](f, i, -1)
		put[int32](f, renumber(c.nodes, sparse)...)
		f.endRecord()
	}
	f.text("\n$EndElements")
	return f.Bytes()
}

func gmsh4(order binary.ByteOrder) []byte {
	f := startGmsh("4.1", order)
	put[int64](f, sampleNodes, sampleNodes, 1, sampleNodes)
	for node := range sampleNodes {
		put[int32](f, 2, 1, node%2)
		put[int64](f, 1, node+1)
		put[float64](f, append(place(node), make([]int, node%2*2)...)...)
		f.endRecord()
	}
	f.text("\n$EndNodes\n$Elements\n")
	put[int64](f, len(solid), len(solid), 1, len(solid))
	for i, c := range solid {
		put[int32](f, 3, 1, gmshNumbers[c.t])
		put[int64](f, 1, i+1)
		put[int64](f, renumber(c.nodes, fromOne)...)
		f.endRecord()
	}
	f.text("\n$EndElements")
	return f.Bytes()
}

func arrays(cells []testCell) (points, connectivity, ends, types []int) {
	for node := range sampleNodes {
		points = append(points, place(node)...)
	}
	for _, c := range cells {
		connectivity = append(connectivity, c.nodes...)
		ends = append(ends, len(connectivity))
		types = append(types, int(c.t))
	}
	return points, connectivity, ends, types
}

func vtk(version string, order binary.ByteOrder, isPoly bool) []byte {
	f, cells, kind, section, encoding := &file{order: order}, solid, "UNSTRUCTURED_GRID", "CELLS", "ASCII"
	if isPoly {
		cells, kind, section = flat, "POLYDATA", "POLYGONS"
	}
	if order != nil {
		encoding = "BINARY"
	}
	points, connectivity, ends, types := arrays(cells)
	f.text("# vtk DataFile Version %s\n\n%s\nDATASET %s\nFIELD FieldData 1\nTIME 1 1 double\n", version, encoding, kind)
	put[float64](f, 3)
	f.text("\nPOINTS %d float\n", sampleNodes)
	put[float32](f, points...)
	f.text("\nMETADATA\nINFORMATION 0\n\n")
	if version == "5.1" {
		f.text("%s %d %d\nOFFSETS vtktypeint64\n", section, len(cells)+1, len(connectivity))
		put[int64](f, append([]int{0}, ends...)...)
		f.text("\nCONNECTIVITY vtktypeint32\n")
		put[int32](f, connectivity...)
	} else {
		f.text("%s %d %d\n", section, len(cells), len(cells)+len(connectivity))
		for _, c := range cells {
			put[int32](f, append([]int{len(c.nodes)}, c.nodes...)...)
		}
	}
	if !isPoly {
		f.text("\nCELL_TYPES %d\n", len(cells))
		put[int32](f, types...)
	}
	return f.Bytes()
}

func compress(compressor string, block []byte) []byte {
	if compressor == "LZ4" {
		packed := make([]byte, lz4.CompressBlockBound(len(block)))
		n, _ := lz4.CompressBlock(block, packed, nil)
		return packed[:n]
	}
	var packed bytes.Buffer
	var w io.WriteCloser = zlib.NewWriter(&packed)
	if compressor == "LZMA" {
		w, _ = xz.WriterConfig{DictCap: 1 << 16}.NewWriter(&packed)
	}
	_, _ = w.Write(block)
	_ = w.Close()
	return packed.Bytes()
}

// vtu takes the format ascii, binary, raw or base64, of which the last two are appended.
func vtu(format, compressor string, order binary.ByteOrder, headerBits int) []byte {
	const blockBytes = 96
	var f, appended file
	f.text("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<!-- <Piece> caf\xe9 -->\n")
	f.text(`<VTKFile type="UnstructuredGrid" byte_order="%v" header_type="UInt%d"`, order, headerBits)
	if compressor != "" {
		f.text(` compressor="vtk%sDataCompressor"`, compressor)
	}
	write := func(attributes string, values []int, store func(*file, ...int)) {
		data, header := &file{order: order}, &file{order: order}
		if format == "ascii" {
			data.order = nil
		}
		store(data, values...)
		lengths, payload := []int{data.Len()}, data.Bytes()
		if compressor != "" {
			lengths, payload = []int{(data.Len() + blockBytes - 1) / blockBytes, blockBytes, data.Len() % blockBytes}, nil
			for block := range slices.Chunk(data.Bytes(), blockBytes) {
				packed := compress(compressor, block)
				lengths, payload = append(lengths, len(packed)), append(payload, packed...)
			}
		}
		map[int]func(*file, ...int){32: put[int32], 64: put[int64]}[headerBits](header, lengths...)
		encoded := base64.StdEncoding.EncodeToString(header.Bytes()) + base64.StdEncoding.EncodeToString(payload)
		const key = "<InformationKey name=\"RANGE\"><Value index=\"0\">9</Value></InformationKey>"
		switch format {
		case "ascii":
			f.text("<DataArray %s format=\"ascii\">%s\n%s</DataArray>\n", attributes, bytes.TrimSpace(payload), key)
		case "binary":
			f.text("<DataArray %s format=\"binary\">%s\n%s\n</DataArray>\n", attributes, key, encoded)
		default:
			f.text("<DataArray %s format=\"appended\" offset=\"%d \"/>\n", attributes, appended.Len())
			appended.text("%s", map[string]string{"raw": header.String() + string(payload), "base64": encoded}[format])
		}
	}
	points, connectivity, ends, types := arrays(solid)
	f.text(">\n<UnstructuredGrid><Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<CellData>", sampleNodes, len(solid))
	write(`type="UInt8" Name="types"`, ends, put[uint8])
	f.text("</CellData><Points>")
	write(`type="Float32" NumberOfComponents="3"`, points, put[float32])
	f.text("</Points><Cells>")
	write(`type="Int64" Name="connectivity"`, connectivity, put[int64])
	write(`type="Int32" Name="offsets"`, ends, put[int32])
	write(`type="UInt8" Name="types"`, types, put[uint8])
	f.text("</Cells></Piece></UnstructuredGrid>\n")
	if appended.Len() > 0 {
		f.text("<AppendedData encoding=%q>\n _%s\n</AppendedData>\n", format, appended.Bytes())
	}
	f.text("</VTKFile>")
	return f.Bytes()
}

func words(values []int) string { return strings.Trim(fmt.Sprint(values), "[]") }

func eachNode(format string) (text string) {
	for node := range sampleNodes {
		text += fmt.Sprintf(format, words(place(node)))
	}
	return text
}

func medit() []byte {
	keywords := map[cellType]string{line: "Edges", triangle: "Triangles", tetrahedron: "Tetrahedra", hexahedron: "Hexahedra", wedge: "Prisms", pyramid: "Pyramids"}
	text := fmt.Sprintf("# a comment\nMeshVersionFormatted 2\nDimension\n3\nVertices %d\n%sCorners\n1\n1\n", sampleNodes, eachNode("%s -1\n"))
	for _, c := range solid {
		text += fmt.Sprintf("%s\n1\n%s 0\n", keywords[c.t], words(renumber(c.nodes, fromOne)))
	}
	return []byte(text + "End")
}

func su2() []byte {
	text := fmt.Sprintf("%% a comment\nNDIME=3\nNELEM = %d\n", len(solid))
	for i, c := range solid {
		text += fmt.Sprintf("%d\t%s %d\n", c.t, words(c.nodes), i)
	}
	return fmt.Appendf(nil, "%sNPOIN= %d %[2]d\n%sNMARK= 1\nMARKER_TAG= wall\nMARKER_ELEMS= 1\n5 0 1 2\n", text, sampleNodes, eachNode("%s 0\n"))
}

func off(order binary.ByteOrder) []byte {
	f := &file{order: order}
	if order == nil {
		f.text("COFF\n# a comment\n")
	} else {
		f.text("COFF BINARY\n")
	}
	put[int32](f, sampleNodes, len(flat), 0)
	f.endRecord()
	for node := range sampleNodes {
		put[float32](f, append(place(node), 1, 1, 1, 1)...)
		f.endRecord()
	}
	for _, c := range flat {
		put[int32](f, append([]int{len(c.nodes)}, c.nodes...)...)
		put[int32](f, 1, 1)
		f.endRecord()
	}
	return f.Bytes()
}

func obj() []byte {
	return []byte("# caf\xe9\nmtllib a b.mtl\n" + eachNode("v %s\n") + "vt 0 0\nl 1 2 3\ng a\nf 1/1 2/1 3/1 4/1\nf 2//1 3//1 5//1 # a comment\nf 3 5 \\\n 6 7 8\nf -13 -11 -1\n")
}

func samples() []sample {
	little, big := binary.LittleEndian, binary.BigEndian
	return []sample{
		{"gmsh", "2.2 text", gmsh2(nil), solid},
		{"gmsh", "2.2 binary", gmsh2(little), solid},
		{"gmsh", "4.1 text", gmsh4(nil), solid},
		{"gmsh", "4.1 binary", gmsh4(big), solid},
		{"vtk", "2.0 text", vtk("2.0", nil, false), solid},
		{"vtk", "4.2 binary", vtk("4.2", big, false), solid},
		{"vtk", "5.1 text", vtk("5.1", nil, false), solid},
		{"vtk", "5.1 binary", vtk("5.1", big, false), solid},
		{"vtk", "polygons text", vtk("3.0", nil, true), flat},
		{"vtk", "polygons binary", vtk("5.1", big, true), flat},
		{"vtu", "text", vtu("ascii", "", little, 32), solid},
		{"vtu", "inline", vtu("binary", "", big, 64), solid},
		{"vtu", "inline zlib", vtu("binary", "ZLib", little, 32), solid},
		{"vtu", "raw", vtu("raw", "", little, 32), solid},
		{"vtu", "raw lz4", vtu("raw", "LZ4", big, 64), solid},
		{"vtu", "raw lzma", vtu("raw", "LZMA", little, 32), solid},
		{"vtu", "base64 zlib", vtu("base64", "ZLib", little, 64), solid},
		{"medit", "text", medit(), solid},
		{"su2", "text", su2(), solid},
		{"off", "text", off(nil), flat},
		{"off", "binary", off(big), flat},
		{"obj", "text", obj(), flat},
	}
}
