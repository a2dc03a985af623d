package mesh

import (
	"slices"
	"strings"
)

// meditTypes has the keywords of elements, in lower case. Quadratic lines, triangles, quadrilaterals
// and tetrahedra have their nodes in VTK's order.
var meditTypes = map[string]elementType{
	"edges": {line, 2, nil}, "edgesp2": {line3, 3, nil}, "edgesp3": {line, 4, nil}, "edgesp4": {line, 5, nil},
	"triangles": {triangle, 3, nil}, "trianglesp2": {triangle6, 6, nil}, "trianglesp3": {triangle, 10, nil}, "trianglesp4": {triangle, 15, nil},
	"quadrilaterals": {quad, 4, nil}, "quadrangles": {quad, 4, nil},
	"quadrilateralsq2": {quad9, 9, nil}, "quadrilateralsq3": {quad, 16, nil}, "quadrilateralsq4": {quad, 25, nil},
	"tetrahedra": {tetrahedron, 4, nil}, "tetrahedrap2": {tetrahedron10, 10, nil}, "tetrahedrap3": {tetrahedron, 20, nil}, "tetrahedrap4": {tetrahedron, 35, nil},
	"pyramids": {pyramid, 5, nil}, "pyramidsp2": {pyramid, 14, nil}, "pyramidsp3": {pyramid, 30, nil}, "pyramidsp4": {pyramid, 55, nil},
	"prisms": {wedge, 6, nil}, "pentahedra": {wedge, 6, nil}, "prismsp2": {wedge, 18, nil}, "prismsp3": {wedge, 40, nil}, "prismsp4": {wedge, 75, nil},
	"hexahedra": {hexahedron, 8, nil}, "hexaedra": {hexahedron, 8, nil},
	"hexahedraq2": {hexahedron, 27, nil}, "hexahedraq3": {hexahedron, 64, nil}, "hexahedraq4": {hexahedron, 125, nil},
}

// meditAsides has the beginnings of the keywords that have no bearing on the cells.
var meditAsides = []string{
	"corners", "ridges", "required", "normal", "tangent", "angleofcornerbound", "boundingbox", "subdomain", "solat", "isolat", "hosolat", "dsolat",
	"vertexon", "verticeson", "edgeon", "edgeson", "triangleon", "triangleson", "quadrilateralon", "quadrilateralson",
	"cracked", "equivalen", "periodic", "parallel", "time", "iterations", "fault", "privatetable",
}

func isMedit(start []byte, _ bool) bool {
	first := firstStatements(start, "#", 2)
	words := slices.Concat(first...)
	if len(words) < 2 {
		return false
	}
	return strings.EqualFold(words[0], "MeshVersionFormatted") && areNumbers(words[1:2]) || string(start[:min(len(start), 11)]) == "MFEM mesh v"
}

// parseMedit reads the text form of the Gamma Mesh Format: keywords, each with its numbers.
func parseMedit(p *parser) {
	p.setComment('#')
	p.mesh.First = 1
	if p.startsWith("\x01\x00\x00\x00") || p.startsWith("\x00\x00\x00\x01") {
		p.fail("it is a binary Medit mesh, which kerf does not read; save it as text, with the extension .mesh")
	}
	if p.space(true) && p.startsWith("MFEM ") {
		p.fail("it is an MFEM mesh, which kerf does not read; save it as VTK or VTU")
	}
	p.expect("MeshVersionFormatted")
	p.whole(p.word(), "the version")
	var dimension uint64
	skipping := false
	for p.err == nil {
		word := p.word()
		if word == nil {
			p.fail("the file ends without the keyword End; is it cut short? If it is whole, add that line")
			return
		}
		if _, isNumber := parseReal(word); isNumber {
			if !skipping {
				p.unexpected(word, "a keyword")
			}
			continue
		}
		keyword := strings.ToLower(string(word))
		t, isElement := meditTypes[keyword]
		skipping = false
		switch {
		case keyword == "end":
			return
		case keyword == "dimension":
			dimension = p.whole(p.word(), "the dimension")
		case keyword == "vertices":
			meditVertices(p, dimension)
		case isElement:
			meditElements(p, t)
		case keyword == "identifier" || keyword == "geometry" || keyword == "meshsupportofvertices" || keyword == "identityofmeshsupport":
			p.space(true)
			p.skipLine() // a name in quotes
		case slices.ContainsFunc(meditAsides, func(aside string) bool { return strings.HasPrefix(keyword, aside) }):
			skipping = true
		default:
			p.fail("kerf does not read the Medit keyword %.40q, which may define elements; save the mesh without it, or as Gmsh or VTU", word)
		}
	}
}

func meditVertices(p *parser, dimension uint64) {
	if dimension != 2 && dimension != 3 {
		p.fail("Vertices needs the line Dimension 2 or Dimension 3 before it")
	}
	if p.mesh.NodeCount > 0 {
		p.fail("Vertices comes a second time; save each mesh in a file of its own")
	}
	for range p.times(p.whole(p.word(), "the number of vertices")) {
		p.addNode(p.point(dimension, float64Type))
		p.real(p.word(), "a vertex's reference")
	}
}

func meditElements(p *parser, t elementType) {
	for range p.times(p.whole(p.word(), "the number of elements")) {
		for range t.nodes {
			p.use(p.whole(p.word(), "a node of an element"))
		}
		p.real(p.word(), "an element's reference")
		p.endElement(t.cell)
	}
}
