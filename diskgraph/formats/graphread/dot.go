package graphread

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// A dotParser reads Graphviz's DOT language. Of the attributes it takes only weight, for nodes and edges.
type dotParser struct {
	dotScanner
	vertexids.Records
	names dotNames
	// mentions has the nodes of the open statements, and starts where each link of their chains begins in it.
	mentions []uint32
	starts   []int64
	// name is the last id that was read.
	name    []byte
	weights []int64 // of the nodes, unscaled
	weighed bool
	depth   int
	// link is the token between the ends of an edge.
	link byte
	// sink, if set, takes the edges of a graph that is no DAG.
	sink codec.Sink
}

// dotDefaults are the weights of a subgraph's nodes and edges.
type dotDefaults struct{ node, edge uint64 }

func readDOT(e *importer.Sink) error {
	a := e.WS.NewArena()
	defer a.Free()
	p := &dotParser{dotScanner: dotScanner{Sink: e}, names: newDOTNames(a)}
	if e.Sided != nil {
		return p.readDAG()
	}
	return readNetwork(e, func(in codec.Input, sink codec.Sink) error {
		p.in, p.sink = in.Reader, sink
		sink.Verbatim()
		p.read()
		if p.weighed {
			in.Remark(0, "the weights of its nodes are ignored; give them with --vertex-weights")
		}
		return p.err
	})
}

// read parses the file. If the memory runs out, it counts the rest to tell how much would do.
func (p *dotParser) read() {
	p.graph()
	if !importer.IsShort(p.err) {
		return
	}
	const (
		// A name is here, and in the dictionary or the graph. The dictionary adds termBytes.
		textCopies, termBytes = 3, 50
		// A field may be a link of a chain.
		linkBytes = 15
	)
	rest := textio.TakeCensus(p.Ctx, p.in)
	names, text := int64(p.names.len())+rest.Distinct, int64(len(p.names.text))+rest.DistinctBytes
	entries := countEntries(p.Sink, rest, 1) + int64(cap(p.mentions))
	bytes := (dotNameBytes+termBytes)*names + textCopies*text
	if cap(p.mentions) >= importer.BatchEntries { // most files have short statements only
		bytes += linkBytes * rest.Fields
	}
	p.err = foreseeEntries(p.Sink, p.err, namedInfo(names, entries, text), bytes)
}

func (p *dotParser) graph() {
	p.advance()
	p.keyword("strict")
	switch {
	case p.keyword("digraph"):
		p.link = dotArrow
	case !p.keyword("graph"):
		p.unexpected("graph or digraph")
	case p.sink == nil:
		p.refuse("it is an undirected graph; a DAG starts with digraph")
	default:
		p.link = dotDash
	}
	if p.isID() {
		p.advance()
	}
	p.subgraph(dotDefaults{1, noWeight})
	if p.kind != dotEnd {
		p.refuse("the file goes on after its graph; give one graph to a file")
	}
}

// noWeight stands for that of an edge which has none.
const noWeight = textio.NoNumber

func (p *dotParser) addEdge(tail, head uint32, weight uint64) error {
	if p.sink == nil {
		if weight == noWeight {
			weight = 1
		}
		p.IDs = append(p.IDs, uint64(tail), uint64(head))
		p.Weights = append(p.Weights, weight)
		return p.PutFull(&p.Records)
	}
	var text []byte
	if weight != noWeight {
		text = strconv.AppendFloat(nil, textio.ValueOf(weight), 'g', -1, 64)
	}
	if p.link == dotDash {
		return p.sink.Edge(p.line, p.names.at(tail), p.names.at(head), text)
	}
	return p.sink.Arc(p.line, p.names.at(tail), p.names.at(head), text)
}

// readDAG keeps the weights of the nodes too.
func (p *dotParser) readDAG() error {
	e := p.Sink
	e.Weighted, e.FromOne = true, false
	e.Source.Validated()
	p.in = e.Source.Reader
	p.read()
	if err := cmp.Or(p.err, e.Put(&p.Records)); err != nil {
		return err
	} else if !p.weighed {
		p.weights = nil
	}
	n := p.names.len()
	most := e.SidedInfo(n, 0, e.Count)
	err := cmp.Or(e.AdmitSided(n, 0), e.WS.Require(int64(20*n), "sorting the names of the nodes"))
	if err != nil {
		return e.Foresee(err, most, e.SidedBytes(most)+int64(len(p.names.text)))
	}
	order := extmem.Make[uint32](e.Arena, n)
	s := e.Sided
	for v := range order {
		order[v] = uint32(v)
	}
	vertices, err := e.NamedRoster(order, p.names.at, p.weights)
	s.Vertices = vertices
	s.Places = extmem.Make[uint32](e.Arena, len(order))
	e.Vertices = len(order)
	e.Fixed = true
	for place, v := range order {
		s.Places[v] = uint32(place)
	}
	return err
}

// subgraph reads statements in braces. Unless it is the whole graph, it leaves their nodes among the mentions.
func (p *dotParser) subgraph(defaults dotDefaults) {
	const deepest = 1000
	p.depth++
	if p.depth > deepest {
		p.refuse("the subgraphs are nested too deeply")
	}
	for p.expect('{'); p.kind != '}' && p.kind != dotEnd; p.accept(';') {
		switch {
		case p.keyword("node"):
			defaults.node, _ = p.attributes(defaults.node)
			p.weighed = p.weighed || defaults.node != 1
		case p.keyword("edge"):
			defaults.edge, _ = p.attributes(defaults.edge)
		case p.keyword("graph"):
			p.attributes(0)
		default:
			p.statement(defaults)
		}
		if p.depth == 1 {
			p.mentions = p.mentions[:0]
		}
	}
	p.expect('}')
	p.depth--
}

// statement reads nodes, a subgraph, a chain of edges between such, or an attribute of the graph.
func (p *dotParser) statement(defaults dotDefaults) {
	outer := len(p.starts)
	defer func() { p.starts = p.starts[:outer] }()
	for more := true; more; more = p.accept(p.link) {
		start := len(p.mentions)
		if named := p.keyword("subgraph"); named || p.kind == '{' {
			if p.isID() {
				p.advance()
			}
			p.subgraph(defaults)
			slices.Sort(p.mentions[start:])
			p.mentions = p.mentions[:start+len(slices.Compact(p.mentions[start:]))]
		} else {
			p.readName()
			if len(p.starts) == outer && p.accept('=') {
				p.id()
				return
			}
			p.node(defaults)
			for p.accept(',') {
				p.readName()
				p.node(defaults)
			}
		}
		p.starts = extmem.Append(p.names.arena, p.starts, int64(start))
		p.watchMemory(len(p.starts))
	}
	p.starts = extmem.Append(p.names.arena, p.starts, int64(len(p.mentions)))
	links := len(p.starts) - outer - 1
	link := func(i int) []uint32 { return p.mentions[p.starts[outer+i]:p.starts[outer+i+1]] }
	switch p.kind {
	case dotDash:
		p.refuse("the edge has no direction; write -> for --")
	case dotArrow:
		p.refuse("the graph is undirected; write -- for ->")
	}
	weight, given := p.attributes(defaults.edge)
	if links == 1 && given {
		for _, v := range link(0) {
			p.weights[v], p.weighed = int64(weight), true
		}
	}
	for i := 1; i < links; i++ {
		heads := link(i)
		for _, tail := range link(i - 1) {
			for j := 0; j < len(heads) && p.err == nil; j++ {
				p.err = p.addEdge(tail, heads[j], weight)
			}
		}
	}
}

func (p *dotParser) readName() {
	p.name = append(p.name[:0], p.text...)
	if !p.accept(dotWord) && !p.accept(dotText) {
		p.unexpected("a name")
	}
}

// node numbers and mentions the name, and passes over any port.
func (p *dotParser) node(defaults dotDefaults) {
	if len(p.name) == 0 || len(p.name) > diskgraph.MaxText {
		p.refuse("a node's name must have 1 to %d bytes", diskgraph.MaxText)
	}
	v, added := p.names.number(p.name)
	p.mentions = extmem.Append(p.names.arena, p.mentions, v)
	p.watchMemory(len(p.mentions))
	if added {
		p.weights = extmem.Append(p.names.arena, p.weights, int64(defaults.node))
		p.err = cmp.Or(p.err, p.WS.Require(p.names.growth(), "holding the names of the nodes"))
		if p.sink != nil && p.err == nil {
			p.err = p.sink.Vertex(p.line, p.name)
		}
	}
	for p.accept(':') {
		p.id()
	}
}

// watchMemory makes sure, now and then, that a list of a statement has room to grow.
func (p *dotParser) watchMemory(length int) {
	if length%importer.BatchEntries == 0 {
		p.err = cmp.Or(p.err, p.WS.Require(4*int64(length), "holding a long statement"))
	}
}

// attributes reads any lists of them, and returns the weight that they give or else the one before.
func (p *dotParser) attributes(weight uint64) (_ uint64, given bool) {
	for p.accept('[') {
		for p.isID() {
			name, line := p.id(), p.line
			p.expect('=')
			if !strings.EqualFold(name, "weight") {
				p.id()
			} else if value := p.id(); value != "" && p.err == nil {
				var found defects.Findings
				weight = textio.ParseWeight(&found, line, []byte(value), false)
				given = true
				p.err = p.Record(found)
			}
			if !p.accept(',') {
				p.accept(';')
			}
		}
		p.expect(']')
	}
	return weight, given
}
