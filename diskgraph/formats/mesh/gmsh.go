package mesh

import (
	"bytes"
	"encoding/binary"
	"regexp"
)

var (
	gmshStart   = regexp.MustCompile(`\A(\$Comments\s(?s:.*?)\$EndComments\s+)*\$(MeshFormat|NOD)[ \t]*[\r\n]`)
	fluentStart = regexp.MustCompile(`\A\(([01]\s*"|(?s:.*)\(10\s*\(0 [0-9a-f]+ [0-9a-f]+ )`)
)

// isGmsh also claims the files that parseGmsh refuses by name.
func isGmsh(start []byte, _ bool) bool { return gmshStart.Match(start) || fluentStart.Match(start) }

const gmshAdvice = "save it as version 4.1 or 2.2, as gmsh FILE -save -format msh41 -o new.msh does"

// A gmshParser reads MSH 2.2 and 4.1, as the chapter "File formats" of Gmsh's manual has them.
type gmshParser struct {
	*parser
	numbering
	version string
	// size is the type of counts and numbers in a binary file.
	size numberType
}

func parseGmsh(p *parser) {
	g := &gmshParser{parser: p, numbering: numbering{p: p}}
	for word := g.word(); word != nil; word = g.word() {
		section := string(word)
		switch {
		case section == "$NOD":
			g.fail("it is a Gmsh mesh of version 1; " + gmshAdvice)
		case g.version == "" && section[0] == '(':
			g.fail("it is a Fluent (ANSYS) mesh, which kerf does not read; export it as Gmsh, VTK or VTU")
		case g.version == "" && section != "$MeshFormat" && section != "$Comments":
			g.fail("it does not start with $MeshFormat, as a Gmsh mesh does; name its format with --format")
		case section[0] != '$':
			g.unexpected(word, "a section such as $Elements")
		default:
			g.section(section[1:])
		}
	}
	g.sortNodes()
	if g.version == "2.2" {
		g.dropRepeats()
	}
}

func (g *gmshParser) section(name string) {
	end := "$End" + name
	g.skipLine()
	switch old := g.version == "2.2"; {
	case name == "MeshFormat":
		g.header()
	case old && (name == "Nodes" || name == "ParametricNodes"):
		g.nodeList(name != "Nodes")
	case old && name == "Elements":
		g.elementList()
	case name == "Nodes":
		g.blocks("nodes", g.nodeBlock)
	case name == "Elements":
		g.blocks("elements", g.elementBlock)
	case !g.skipTo(end):
		g.cutShort(end)
	}
	g.expect(end)
}

func (g *gmshParser) header() {
	word := g.word()
	g.version = string(word)
	g.real(word, "the version")
	if g.version != "2.2" && g.version != "4.1" {
		g.fail("it is a Gmsh mesh of version %.10s; "+gmshAdvice, g.version)
	}
	isBinary := g.whole(g.field(), "the file type") != 0
	width := g.whole(g.field(), "the size of a number")
	g.endLine()
	if !isBinary {
		return
	}
	switch {
	case g.version == "2.2" && width == 8:
		g.size = int32Type
	case g.version == "4.1" && (width == 4 || width == 8):
		g.size = numberType{bytes: int(width)}
	default:
		g.fail("its numbers have %d bytes, which Gmsh does not write; save it as text", width)
	}
	switch one := g.take(4, "the number 1"); {
	case bytes.Equal(one, []byte{1, 0, 0, 0}):
		g.order = binary.LittleEndian
	case bytes.Equal(one, []byte{0, 0, 0, 1}):
		g.order = binary.BigEndian
	default:
		g.unexpected(one, "the number 1 that tells the byte order")
	}
}

// count reads the line that starts a section of version 2.2, which is text even in a binary file.
func (g *gmshParser) count(what string) uint64 {
	n := g.whole(g.word(), what)
	g.endLine()
	return n
}

// endRecord checks that a line of a text has no more than was read.
func (g *gmshParser) endRecord() {
	if g.order == nil {
		g.endLine()
	}
}

func (g *gmshParser) nodeList(parametric bool) {
	for range g.times(g.count("the number of nodes")) {
		g.declare(g.integer(g.size, "a node's number"))
		g.addNode(g.point(3, float64Type))
		if parametric {
			dimension := g.integer(int32Type, "a dimension")
			g.number(int32Type, "an entity")
			g.skipNumbers(dimension%3, float64Type, "a parameter") // a volume has none
		}
		g.endRecord()
	}
}

func (g *gmshParser) elementList() {
	left := g.count("the number of elements")
	for left > 0 && g.err == nil {
		// A binary file has runs of one type, where a text has the type on each line.
		run := uint64(1)
		if g.order == nil {
			g.integer(int32Type, "an element's number")
		}
		t := g.elementType()
		if g.order != nil {
			run = g.integer(int32Type, "a number of elements")
		}
		tags := g.integer(int32Type, "a number of tags")
		if g.order != nil {
			tags++ // the element's number
		}
		if run > left {
			g.fail("it has more elements than $Elements declares; is the file damaged?")
		}
		for range g.times(run) {
			g.skipNumbers(tags, int32Type, "a tag")
			g.elementNodes(t)
		}
		left -= run
	}
}

// blocks reads a section of version 4.1. The function reads a block, and returns its length.
func (g *gmshParser) blocks(noun string, block func() uint64) {
	count := g.integer(g.size, "the number of blocks")
	declared := g.integer(g.size, "the number of "+noun)
	g.skipNumbers(2, g.size, "the range of the numbers")
	var found uint64
	for range g.times(count) {
		found += block()
	}
	if found != declared {
		g.fail("the section declares %d %s, but its blocks have %d; is the file damaged?", declared, noun, found)
	}
}

func (g *gmshParser) nodeBlock() uint64 {
	dimension := g.integer(int32Type, "a dimension")
	g.number(int32Type, "an entity")
	parameters := dimension * min(1, g.integer(int32Type, "0 or 1"))
	n := g.integer(g.size, "a number of nodes")
	for range g.times(n) {
		g.declare(g.integer(g.size, "a node's number"))
	}
	for range g.times(n) {
		g.addNode(g.point(3, float64Type))
		g.skipNumbers(parameters, float64Type, "a parameter")
	}
	return n
}

func (g *gmshParser) elementBlock() uint64 {
	g.skipNumbers(2, int32Type, "an entity")
	t := g.elementType()
	n := g.integer(g.size, "a number of elements")
	for range g.times(n) {
		g.integer(g.size, "an element's number")
		g.elementNodes(t)
	}
	return n
}

func (g *gmshParser) elementType() elementType {
	number := g.integer(int32Type, "an element's type")
	if number < uint64(len(gmshTypes)) && gmshTypes[number].nodes > 0 {
		return gmshTypes[number]
	}
	name := "unknown"
	if known, ok := unreadGmshTypes[number]; ok {
		name = known
	}
	g.fail("an element has the Gmsh type %d (%s), which kerf does not read; mesh with the standard elements", number, name)
	return elementType{}
}

func (g *gmshParser) elementNodes(t elementType) {
	for range t.nodes {
		var number uint64
		if g.order == nil {
			number = g.whole(g.field(), "a node of the element")
		} else {
			number = g.integer(g.size, "a node of an element")
		}
		g.use(g.find(number))
	}
	g.endRecord()
	if g.err == nil {
		t.arrange(g.element)
		g.endElement(t.cell)
	}
}
