package mesh

import "fmt"

// A shape is what the cell types of all orders have in common.
type shape struct {
	dimension int
	// corners is 0 if every node is one. Such a shape has no table of faces.
	corners int
	faces   [][]uint8
}

var (
	pointShape       = &shape{0, 0, nil}
	lineShape        = &shape{1, 2, [][]uint8{{0}, {1}}}
	polylineShape    = &shape{1, 0, nil}
	triangleShape    = &shape{2, 3, [][]uint8{{0, 1}, {1, 2}, {2, 0}}}
	quadShape        = &shape{2, 4, [][]uint8{{0, 1}, {1, 2}, {2, 3}, {3, 0}}}
	pixelShape       = &shape{2, 4, [][]uint8{{0, 1}, {1, 3}, {3, 2}, {2, 0}}}
	polygonShape     = &shape{2, 0, nil}
	stripShape       = &shape{2, 0, nil}
	tetrahedronShape = &shape{3, 4, [][]uint8{{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}}}
	pyramidShape     = &shape{3, 5, [][]uint8{{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}}
	wedgeShape       = &shape{3, 6, [][]uint8{{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}}
	hexahedronShape  = &shape{3, 8, [][]uint8{{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}
	voxelShape       = &shape{3, 8, [][]uint8{{0, 1, 3, 2}, {4, 5, 7, 6}, {0, 1, 5, 4}, {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}}}
)

// A cellType is one of VTK's, by its number. Every format's elements are turned into these.
type cellType uint8

const (
	vertex           cellType = 1
	polyVertex       cellType = 2
	line             cellType = 3
	polyline         cellType = 4
	triangle         cellType = 5
	strip            cellType = 6
	polygon          cellType = 7
	quad             cellType = 9
	tetrahedron      cellType = 10
	hexahedron       cellType = 12
	wedge            cellType = 13
	pyramid          cellType = 14
	line3            cellType = 21
	triangle6        cellType = 22
	quad8            cellType = 23
	tetrahedron10    cellType = 24
	hexahedron20     cellType = 25
	wedge15          cellType = 26
	pyramid13        cellType = 27
	quad9            cellType = 28
	hexahedron27     cellType = 29
	wedge18          cellType = 32
	quadraticPolygon cellType = 36
)

var cellTypes = [...]struct {
	shape *shape
	// nodes is 0 if their number varies.
	nodes int
	// storedAs is set where the order of the inner nodes depends on more than the type.
	storedAs cellType
}{
	vertex: {pointShape, 1, 0}, polyVertex: {pointShape, 0, 0},
	line: {lineShape, 2, 0}, polyline: {polylineShape, 0, 0},
	triangle: {triangleShape, 3, 0}, strip: {stripShape, 0, 0}, polygon: {polygonShape, 0, 0},
	8: {pixelShape, 4, 0}, quad: {quadShape, 4, 0},
	tetrahedron: {tetrahedronShape, 4, 0}, 11: {voxelShape, 8, 0}, hexahedron: {hexahedronShape, 8, 0},
	wedge: {wedgeShape, 6, 0}, pyramid: {pyramidShape, 5, 0},

	// Quadratic cells, some only along some axes, and the cubic line.
	line3: {lineShape, 3, 0}, 35: {lineShape, 4, 0},
	triangle6: {triangleShape, 6, 0}, 34: {triangleShape, 7, 0},
	30: {quadShape, 6, 0}, quad8: {quadShape, 8, 0}, quad9: {quadShape, 9, 0},
	quadraticPolygon: {polygonShape, 0, 0},
	tetrahedron10:    {tetrahedronShape, 10, 0},
	hexahedron20:     {hexahedronShape, 20, 0}, 33: {hexahedronShape, 24, 0}, hexahedron27: {hexahedronShape, 27, 0},
	31: {wedgeShape, 12, 0}, wedge15: {wedgeShape, 15, 0}, wedge18: {wedgeShape, 18, 0},
	pyramid13: {pyramidShape, 13, 0}, 37: {pyramidShape, 19, 0},

	// Lagrange cells, and then Bézier cells, of any order.
	68: {lineShape, 0, 0}, 69: {triangleShape, 0, 0}, 70: {quadShape, 0, quad}, 71: {tetrahedronShape, 0, 0},
	72: {hexahedronShape, 0, hexahedron}, 73: {wedgeShape, 0, wedge}, 74: {pyramidShape, 0, pyramid},
	75: {lineShape, 0, line}, 76: {triangleShape, 0, triangle}, 77: {quadShape, 0, quad}, 78: {tetrahedronShape, 0, tetrahedron},
	79: {hexahedronShape, 0, hexahedron}, 80: {wedgeShape, 0, wedge}, 81: {pyramidShape, 0, pyramid},
}

var unreadCellTypes = map[uint64]string{0: "an empty cell", 15: "a pentagonal prism", 16: "a hexagonal prism", 41: "a convex point set", 42: "a polyhedron"}

// checkVTKType returns the type under which a cell of a VTK file is stored.
func checkVTKType(number uint64, nodes int) (cellType, error) {
	if number >= uint64(len(cellTypes)) || cellTypes[number].shape == nil {
		name := "unknown"
		if known, ok := unreadCellTypes[number]; ok {
			name = known
		}
		return 0, fmt.Errorf("has the VTK type %d (%s), which kerf does not read; convert the mesh, as ParaView's filter Tetrahedralize does", number, name)
	}
	t := cellTypes[number]
	if t.nodes > 0 && nodes > t.nodes && isGmshFallback(cellType(number), nodes) {
		return cellType(number), nil
	}
	least := max(t.shape.corners, t.shape.dimension+1)
	halves := cellType(number) == quadraticPolygon
	if t.nodes > 0 && nodes != t.nodes || nodes < least || halves && (nodes%2 != 0 || nodes < 2*least) {
		return 0, fmt.Errorf("has %d nodes, which does not suit its VTK type %d; export the mesh again", nodes, number)
	}
	if t.storedAs != 0 {
		return t.storedAs, nil
	}
	return cellType(number), nil
}

// faceType returns the type of a flat face with so many corners, which are 1 or more.
func faceType(corners int) cellType {
	if corners > 4 {
		return polygon
	}
	return [...]cellType{1: vertex, line, triangle, quad}[corners]
}

// An elementType is a format's own type of element.
type elementType struct {
	cell  cellType
	nodes int
	// order, if set, has the position in the file of each of the cell type's nodes after the corners.
	order []uint8
}

// arrange puts the nodes of an element into VTK's order.
func (t elementType) arrange(nodes []uint32) {
	if t.order == nil {
		return
	}
	var given [27]uint32
	copy(given[:], nodes)
	inner := nodes[cellTypes[t.cell].shape.corners:]
	for i, from := range t.order {
		inner[i] = given[from]
	}
}
