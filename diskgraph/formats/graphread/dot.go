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
	"github.com/kerfgraph/kerf/diskgraph/internal/sheets"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// A dotParser reads Graphviz's DOT language. Of the attributes it takes only weight, for nodes and edges.
type dotParser struct {
	dotScanner
	vertexids.Records
	numbers map[string]uint32
	names   [][]byte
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
	p := &dotParser{dotScanner: dotScanner{Sink: e}, numbers: map[string]uint32{}}
	defer func() { e.WS.Reserve(-sheets.NameBytes * int64(len(p.names))) }()
	if e.Sided != nil {
		return p.readDAG()
	}
	return readNetwork(e, func(in codec.Input, sink codec.Sink) error {
		p.in, p.sink = in.Reader, sink
		sink.Verbatim()
		p.graph()
		if p.weighed {
			in.Remark(0, "the weights of its nodes are ignored; give them with --vertex-weights")
		}
		return p.err
	})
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
	p.subgraph(dotDefaults{1, noWeight}, nil)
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
		return p.sink.Edge(p.line, p.names[tail], p.names[head], text)
	}
	return p.sink.Arc(p.line, p.names[tail], p.names[head], text)
}

// readDAG keeps the weights of the nodes too.
func (p *dotParser) readDAG() error {
	e := p.Sink
	e.Weighted, e.FromOne = true, false
	e.Source.Validated()
	p.in = e.Source.Reader
	p.graph()
	if err := cmp.Or(p.err, e.Put(&p.Records)); err != nil {
		return err
	} else if !p.weighed {
		p.weights = nil
	}
	order := extmem.Make[uint32](e.Arena, len(p.names))
	s := e.Sided
	for v := range order {
		order[v] = uint32(v)
	}
	vertices, err := e.NamedRoster(order, func(v uint32) []byte { return p.names[v] }, p.weights)
	s.Vertices = vertices
	s.Places = extmem.Make[uint32](e.Arena, len(order))
	e.Vertices = len(order)
	e.Fixed = true
	for place, v := range order {
		s.Places[v] = uint32(place)
	}
	return err
}

// subgraph reads statements in braces. Unless nodes is nil, it adds those that they name.
func (p *dotParser) subgraph(defaults dotDefaults, nodes *[]uint32) {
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
			p.statement(defaults, nodes)
		}
	}
	p.expect('}')
	p.depth--
}

// statement reads nodes, a subgraph, a chain of edges between such, or an attribute of the graph.
func (p *dotParser) statement(defaults dotDefaults, all *[]uint32) {
	var chain [][]uint32
	for more := true; more; more = p.accept(p.link) {
		var nodes []uint32
		if named := p.keyword("subgraph"); named || p.kind == '{' {
			if p.isID() {
				p.advance()
			}
			p.subgraph(defaults, &nodes)
			slices.Sort(nodes)
			nodes = slices.Compact(nodes)
		} else if name := p.id(); chain == nil && p.accept('=') {
			p.id()
			return
		} else {
			nodes = append(nodes, p.node(name, defaults))
			for p.accept(',') {
				nodes = append(nodes, p.node(p.id(), defaults))
			}
		}
		chain = append(chain, nodes)
		if all != nil {
			*all = append(*all, nodes...)
		}
	}
	switch p.kind {
	case dotDash:
		p.refuse("the edge has no direction; write -> for --")
	case dotArrow:
		p.refuse("the graph is undirected; write -- for ->")
	}
	weight, given := p.attributes(defaults.edge)
	for i := 0; len(chain) == 1 && given && i < len(chain[0]); i++ {
		p.weights[chain[0][i]], p.weighed = int64(weight), true
	}
	for i, heads := range chain[1:] {
		for _, tail := range chain[i] {
			for j := 0; j < len(heads) && p.err == nil; j++ {
				p.err = p.addEdge(tail, heads[j], weight)
			}
		}
	}
}

// node numbers a name, and passes over any port.
func (p *dotParser) node(name string, defaults dotDefaults) uint32 {
	number, known := p.numbers[name]
	if len(name) == 0 || len(name) > diskgraph.MaxText {
		p.refuse("a node's name must have 1 to %d bytes", diskgraph.MaxText)
	}
	if !known {
		number = uint32(len(p.names))
		p.numbers[name] = uint32(len(p.names))
		p.names = append(p.names, []byte(name))
		p.weights = extmem.Append(p.Arena, p.weights, int64(defaults.node))
		p.WS.Reserve(sheets.NameBytes)
		p.err = cmp.Or(p.err, p.WS.Require(0, "the names of the nodes"))
		if p.sink != nil && p.err == nil {
			p.err = p.sink.Vertex(p.line, p.names[number])
		}
	}
	for p.accept(':') {
		p.id()
	}
	return number
}

// attributes reads any lists of them, and returns the weight that they give or else the one before.
func (p *dotParser) attributes(weight uint64) (_ uint64, given bool) {
	for p.accept('[') {
		for ; p.isID(); _ = p.accept(',') || p.accept(';') {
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
		}
		p.expect(']')
	}
	return weight, given
}
