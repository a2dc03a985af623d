package mesh

import (
	"bytes"
	"regexp"
	"strings"
)

var su2Start = regexp.MustCompile(`\A(NDIME|NZONE) ?= ?\d+\z`)

func isSU2(start []byte, _ bool) bool {
	first := firstStatements(start, "%", 1)
	return len(first) == 1 && su2Start.MatchString(strings.Join(first[0], " "))
}

// parseSU2 reads lines like NELEM= 3, each followed by that many lines of data.
func parseSU2(p *parser) {
	p.setComment('%')
	p.ends['='] = true
	seen := map[string]bool{}
	var dimension, markers uint64
	for word := p.word(); word != nil; word = p.word() {
		keyword := string(word)
		p.space(false)
		if !p.startsWith("=") {
			p.unexpected([]byte(keyword), "a keyword such as NELEM=")
			return
		}
		p.at++
		switch keyword {
		case "NDIME", "NELEM", "NPOIN":
			if seen[keyword] {
				p.fail("%s comes a second time; save each zone in a file of its own", keyword)
			}
			seen[keyword] = true
		}
		switch keyword {
		case "NZONE":
			if zones := su2Count(p); zones != 1 {
				p.fail("the mesh has %d zones; save each in a file of its own", zones)
			}
		case "NDIME":
			dimension = su2Count(p)
		case "NELEM":
			su2Elements(p, true)
		case "NPOIN":
			su2Points(p, dimension)
		case "NMARK":
			markers = su2Count(p)
		case "MARKER_ELEMS":
			if markers == 0 {
				p.fail("it has more markers than NMARK declares; correct the count")
			}
			markers--
			su2Elements(p, false)
		case "NPERIODIC", "FFD_NBOX":
			// What follows is laid out otherwise, and has no elements.
			if seen["NELEM"] && seen["NPOIN"] && markers == 0 {
				if p.skipTo("NELEM=") {
					p.fail("NELEM comes a second time; save each zone in a file of its own")
				}
				return
			}
			p.skipLine()
		default:
			p.skipLine()
		}
	}
	if p.has(1) {
		p.unexpected([]byte("="), "a keyword")
	}
	if markers > 0 {
		p.cutShort("a marker")
	}
}

func su2Count(p *parser) uint64 {
	n := p.whole(p.field(), "a count")
	p.skipLine()
	return n
}

func su2Points(p *parser, dimension uint64) {
	if dimension != 2 && dimension != 3 {
		p.fail("NPOIN needs the line NDIME= 2 or NDIME= 3 before it")
	}
	for range p.times(su2Count(p)) {
		var xyz [3]float64
		p.space(true)
		for i := range dimension {
			xyz[i] = p.real(p.field(), "a coordinate")
		}
		p.addNode(xyz)
		p.skipLine() // any index, which SU2 itself ignores
	}
}

// su2Elements reads elements, or passes over those of a marker unless keep is set.
func su2Elements(p *parser, keep bool) {
	for range p.times(su2Count(p)) {
		number := p.whole(p.word(), "an element's type")
		if !keep {
			p.whole(p.field(), "a node of the element")
			p.skipLine()
			continue
		}
		linear := []byte{byte(line), byte(triangle), byte(quad), byte(tetrahedron), byte(hexahedron), byte(wedge), byte(pyramid)}
		if number > uint64(pyramid) || bytes.IndexByte(linear, byte(number)) < 0 {
			p.fail("an element has the SU2 type %d, which kerf does not read; save the mesh with linear elements", number)
			return
		}
		for range cellTypes[number].nodes {
			p.use(p.whole(p.field(), "a node of the element"))
		}
		p.endElement(cellType(number))
		p.field() // any local index
		p.field() // and any global one
		p.endLine()
	}
}
