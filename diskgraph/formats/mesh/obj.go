package mesh

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

var (
	// objAsides are the statements that have no bearing on the cells.
	objAsides = strings.Fields("vt vn vp g o s mg usemtl mtllib usemap maplib bevel c_interp d_interp lod shadow_obj trace_obj ctech stech vc")
	// objCurved are those of free-form geometry.
	objCurved = strings.Fields("cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con")

	objCorner = regexp.MustCompile(`\A(-?[1-9]\d*(/-?\d*){0,2}|\\)\z`)
)

// isOBJ wants three vertices, and no line that an OBJ file would not have. An edge list with the
// ids v and f fails, since its rows are too short, or of one length and with faces before vertices.
func isOBJ(start []byte, whole bool) bool {
	vertices := 0
	elements := 0
	fractions := false
	continued := false
	for words := range statements(start, "#") {
		keyword, rest := words[0], words[1:]
		switch {
		case continued:
		case keyword == "v":
			if len(rest) < 3 || !areNumbers(rest[:3]) {
				return false
			}
			vertices++
			fractions = fractions || strings.Contains(rest[0], ".")
		case keyword == "f" || keyword == "l" || keyword == "p":
			if vertices < 2 || slices.ContainsFunc(rest, func(word string) bool { return !objCorner.MatchString(word) }) {
				return false
			}
			elements++
		case !slices.Contains(objAsides, keyword) && !slices.Contains(objCurved, keyword):
			return false
		}
		continued = strings.HasSuffix(words[len(words)-1], `\`)
	}
	return vertices >= 3 && (elements > 0 || fractions || !whole)
}

// parseOBJ reads the polygons and lines of a Wavefront file.
func parseOBJ(p *parser) {
	p.setComment('#')
	p.mesh.First = 1
	for word := p.word(); word != nil; word = p.word() {
		switch string(word) {
		case "v":
			p.addNode(objVertex(p))
		case "f", "fo":
			objCorners(p, 3)
			p.endElement(faceType(len(p.element)))
		case "l":
			// Each segment is an element, as for the programs that draw or mesh with them.
			objSegments(p)
		case "p", "\x00", "\x1a": // the last two end some old files
		default:
			if slices.Contains(objCurved, string(word)) {
				p.fail("it has free-form geometry (%s), which kerf does not read; export it as polygons", word)
			} else if !slices.Contains(objAsides, string(word)) {
				p.fail("%.40q is no statement of an OBJ file that kerf reads; remove it, or name another format with --format", word)
			}
		}
		for objField(p) != nil { //nolint:revive // the rest of the statement is of no use
		}
	}
}

// objField returns the next word of a statement, which a backslash continues on the next line.
func objField(p *parser) []byte {
	for p.space(false) && (p.startsWith("\\\n") || p.startsWith("\\\r")) {
		p.skipLine()
	}
	return p.field()
}

func objVertex(p *parser) (xyz [3]float64) {
	for i := range xyz {
		word := objField(p)
		if word == nil && i == 2 && p.has(1) { // some writers leave z out of a flat mesh
			break
		}
		xyz[i] = p.real(word, "a coordinate")
	}
	return xyz
}

// objCorners reads references like 7, 7/1/2 or -1, which is the latest vertex.
func objCorners(p *parser, least int) {
	for word := objField(p); word != nil; word = objField(p) {
		word, _, _ = bytes.Cut(word, []byte("/"))
		digits, relative := bytes.CutPrefix(word, []byte("-"))
		number := p.whole(digits, "a vertex's number")
		if relative {
			if number == 0 || number > uint64(p.mesh.NodeCount) {
				p.fail("the vertex -%d is not among the %d so far; is the file damaged?", number, p.mesh.NodeCount)
			}
			number = uint64(p.mesh.NodeCount) + 1 - number
		}
		p.use(number)
	}
	if len(p.element) < least {
		p.fail("the element has %d vertices, but needs %d; is the file cut short?", len(p.element), least)
	}
}

func objSegments(p *parser) {
	objCorners(p, 2)
	points := p.element
	for i := 1; i < len(points); i++ {
		p.element = points[i-1 : i+1]
		p.endElement(line)
	}
	p.element = points[:0]
}
