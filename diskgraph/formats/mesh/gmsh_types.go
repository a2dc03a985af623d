package mesh

import "slices"

var unreadGmshTypes = map[uint64]string{34: "a polygon", 35: "a polyhedron", 140: "a trihedron"}

// gmshTypes has Gmsh's element types by their numbers. All list their corners first.
var gmshTypes = func() (types [138]elementType) {
	copy(types[1:], []elementType{
		{line, 2, nil},
		{triangle, 3, nil},
		{quad, 4, nil},
		{tetrahedron, 4, nil},
		{hexahedron, 8, nil},
		{wedge, 6, nil},
		{pyramid, 5, nil},
		{line3, 3, nil},
		{triangle6, 6, nil},
		{quad9, 9, nil},
		{tetrahedron10, 10, []uint8{4, 5, 6, 7, 9, 8}},
		{hexahedron27, 27, []uint8{8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26}},
		{wedge18, 18, []uint8{6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16}},
		{pyramid13, 14, []uint8{5, 8, 10, 6, 7, 9, 11, 12}},
		{vertex, 1, nil},
		{quad8, 8, nil},
		{hexahedron20, 20, []uint8{8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15}},
		{wedge15, 15, []uint8{6, 9, 7, 12, 14, 13, 8, 10, 11}},
		{pyramid13, 13, []uint8{5, 8, 10, 6, 7, 9, 11, 12}},
	})
	// From the third order on, types with consecutive numbers differ only in their nodes.
	series := func(first int, cell cellType, nodes ...int) {
		for i, n := range nodes {
			types[first+i] = elementType{cell: cell, nodes: n}
		}
	}
	series(20, triangle, 9, 10, 12, 15, 15, 21)
	series(26, line, 4, 5, 6)
	series(29, tetrahedron, 20, 35, 56, 22, 28)
	series(36, quad, 16, 25, 36, 12, 16, 20)
	series(42, triangle, 28, 36, 45, 55, 66)
	series(47, quad, 49, 64, 81, 100, 121)
	series(52, triangle, 18, 21, 24, 27, 30)
	series(57, quad, 24, 28, 32, 36, 40)
	series(62, line, 7, 8, 9, 10, 11)
	series(71, tetrahedron, 84, 120, 165, 220, 286)
	series(79, tetrahedron, 34, 40, 46, 52, 58)
	series(90, wedge, 40, 75)
	series(92, hexahedron, 64, 125, 216, 343, 512, 729, 1000, 32, 44, 56, 68, 80, 92, 104)
	series(106, wedge, 126, 196, 288, 405, 550, 24, 33, 42, 51, 60, 69, 78)
	series(118, pyramid, 30, 55, 91, 140, 204, 285, 385, 21, 29, 37, 45, 53, 61, 69)
	series(137, tetrahedron, 16)
	return types
}()

// isGmshFallback reports whether a VTK cell is one that Gmsh has no VTK type for. It writes such an
// element with all its nodes, but under the linear type.
func isGmshFallback(cell cellType, nodes int) bool {
	return cell == pyramid && nodes == 14 || slices.ContainsFunc(gmshTypes[:], func(t elementType) bool { return t.cell == cell && t.nodes == nodes })
}
