package mesh

import (
	"encoding/binary"
	"regexp"
	"slices"
)

// offKeyword has the prefixes for texture, colour, normal, a homogeneous coordinate and a stated
// dimension. Some writers leave out the blank before the first count.
var offKeyword = regexp.MustCompile(`\A(ST)?(C)?(N)?(C)?(4)?(n)?OFF(\d*)\z`)

// maxColourFields is the most numbers after a face: red, green, blue and alpha.
const maxColourFields = 4

func isOFF(start []byte, _ bool) bool {
	first := firstStatements(start, "#", 2)
	if len(first) < 2 || !offKeyword.MatchString(first[0][0]) {
		return false
	}
	rest := first[0][1:]
	if slices.Equal(rest, []string{"BINARY"}) {
		return !isPlain(start)
	}
	// An edge list may start with the id OFF, but has neither it alone on a line nor these counts.
	glued := offKeyword.FindStringSubmatch(first[0][0])[7] != ""
	counted := len(rest) == 3 || glued && len(rest) == 2
	return (len(rest) == 0 || counted && len(first[1]) >= 3) && areNumbers(rest) && areNumbers(first[1])
}

func isPlain(text []byte) bool { return !slices.Contains(text, 0) }

// An offHeader has the counts of Geomview's Object File Format.
type offHeader struct {
	vertices, faces uint64
	dimension       uint64
	homogeneous     bool
	// attributes counts the numbers after a vertex's coordinates in a binary file.
	attributes uint64
}

func readOFFHeader(p *parser) (h offHeader) {
	h.dimension = 3
	word := p.word()
	if parts := offKeyword.FindStringSubmatch(string(word)); parts != nil { // the keyword is optional
		h.attributes = uint64(len(parts[1]) + 4*len(parts[2]+parts[4]) + 3*len(parts[3]))
		h.homogeneous = parts[5] != ""
		word = []byte(parts[7])
		if p.space(false) && p.startsWith("BINARY") {
			p.skipLine()
			p.order = binary.BigEndian
		}
		if parts[6] != "" {
			h.dimension = p.integer(int32Type, "the dimension")
		}
	}
	if len(word) > 0 {
		h.vertices = p.whole(word, "OFF or the number of vertices")
	} else {
		h.vertices = p.integer(int32Type, "the number of vertices")
	}
	h.faces = p.integer(int32Type, "the number of faces")
	if h.dimension == 0 {
		p.fail("its dimension is 0; is the file damaged?")
	}
	// The number of edges means nothing, and texts may leave it out.
	if p.order != nil {
		p.number(int32Type, "the number of edges")
	} else {
		p.field()
		p.endLine()
	}
	return h
}

func parseOFF(p *parser) {
	p.setComment('#')
	h := readOFFHeader(p)
	for range p.times(h.vertices) {
		p.addNode(offVertex(p, h))
	}
	for range p.times(h.faces) {
		offFace(p)
	}
	if p.word() != nil {
		p.fail("the file goes on after the %d vertices and %d faces that it declares; correct the counts", h.vertices, h.faces)
	}
}

func offVertex(p *parser, h offHeader) (xyz [3]float64) {
	if p.order == nil {
		p.space(true)
	}
	coordinate := func() float64 {
		if p.order == nil {
			return p.real(p.field(), "a coordinate")
		}
		return p.number(float32Type, "a coordinate")
	}
	for i := range p.times(h.dimension) {
		value := coordinate()
		if i < 3 {
			xyz[i] = value
		}
	}
	if h.homogeneous {
		if w := coordinate(); w != 0 {
			xyz = [3]float64{xyz[0] / w, xyz[1] / w, xyz[2] / w}
		}
	}
	if p.order == nil {
		p.skipLine()
	} else {
		p.skipNumbers(h.attributes, float32Type, "a vertex's attribute")
	}
	return xyz
}

func offFace(p *parser) {
	corners := p.integer(int32Type, "the size of a face")
	if corners == 0 {
		p.fail("a face has no vertices; is the number of vertices too low?")
	}
	for range p.times(corners) {
		p.use(p.integer(int32Type, "a vertex of a face"))
	}
	p.endElement(faceType(len(p.element)))
	if p.order != nil {
		p.skipNumbers(p.integer(int32Type, "the size of a colour"), float32Type, "a colour")
		return
	}
	for range maxColourFields {
		p.field()
	}
	p.endLine()
}
