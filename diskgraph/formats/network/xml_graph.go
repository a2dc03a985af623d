package network

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// An xmlGraph is what GraphML and GEXF share: nodes with ids, edges between declared nodes, and
// declared attributes of edges with defaults.
type xmlGraph struct {
	xmlReader
	sink         codec.Sink
	roster       *roster
	weigher      *weigher
	nodes, edges int64
	graphs       int

	// keys are the declared attributes by id. Several may have one name: networkx declares one for each type.
	keys     map[string]attribute
	defaults attributes
	// values are those of the edge that is being read.
	values attributes
}

// read visits the children of the root, and then checks the graph as a whole.
func (g *xmlGraph) read(in codec.Input, sink codec.Sink, root string, visit func(element) error) error {
	g.sink = sink
	g.roster = newRoster(in)
	g.weigher = newWeigher(in)
	g.keys = map[string]attribute{}
	sink.Verbatim()
	err := g.readDocument(in, root, func(e element) error {
		if e.name == "graph" {
			g.graphs++
		}
		if g.graphs > 1 {
			return secondGraph(e.line)
		}
		return visit(e)
	})
	if err != nil {
		return err
	}
	if g.graphs == 0 {
		return codec.Errorf(g.line, "there is no <graph> in <%s>; export the graph again", root)
	}
	id, line := g.roster.undeclared()
	if line > 0 {
		return undeclaredEnd(line, id)
	}
	return g.weigher.finish()
}

// declareKey reads the declaration of an attribute of edges.
func (g *xmlGraph) declareKey(e element, name, kind string) error {
	if g.edges > 0 {
		return codec.Errorf(e.line, "an attribute is declared after the first edge; move <%s> before the edges", e.name)
	}
	numeric := slices.Contains([]string{"int", "integer", "long", "float", "double", "short", "byte", "bigdecimal", "biginteger"}, kind)
	g.keys[e.attr("id")] = attribute{name: name, numeric: numeric}
	err := g.roster.memory.take(len(e.attr("id")) + len(name) + 2*entryBytes)
	if err != nil {
		return err
	}
	return g.children(func(child element) error {
		if child.name != "default" {
			return nil
		}
		text, err := g.text()
		if err != nil {
			return err
		}
		return g.defaults.add(child.line, name, text, numeric)
	})
}

// addValue notes a value of the edge. A key that is not declared is its own name.
func (g *xmlGraph) addValue(line int64, id, text string) error {
	key, declared := g.keys[id]
	if !declared {
		key.name = id
	}
	return g.values.add(line, key.name, text, key.numeric)
}

func (g *xmlGraph) hasValue(name string) bool {
	return slices.ContainsFunc(g.values.list, func(a attribute) bool { return a.name == name })
}

func (g *xmlGraph) addNode(e element) error {
	id, err := e.id("id")
	if err != nil {
		return err
	}
	g.nodes++
	repeated, err := g.roster.declare(id)
	if err != nil {
		return err
	}
	if repeated {
		g.in.Remark(e.line, "nodes with the same id, such as %.80q, are one vertex", id)
	}
	return g.sink.Vertex(e.line, []byte(id))
}

// addEdge passes on an edge whose values have been noted.
func (g *xmlGraph) addEdge(e element, directed bool) error {
	var ends [2]string
	for i, name := range [...]string{"source", "target"} {
		id, err := e.id(name)
		if err != nil {
			return err
		}
		err = g.roster.use(e.line, id)
		if err != nil {
			return err
		}
		ends[i] = id
	}
	for _, a := range g.defaults.list {
		wanted := !g.weigher.chosen || a.name == g.weigher.name
		if wanted && a.numeric && !g.hasValue(a.name) {
			g.values.list = append(g.values.list, a)
		}
	}
	weight, err := g.weigher.weight(e.line, g.values.list)
	if err != nil {
		return err
	}
	g.edges++
	return addEdge(g.sink, e.line, directed, ends[0], ends[1], weight)
}

// direction reads an attribute that says whether edges are directed.
func (e element) direction(name string, otherwise bool) (directed bool, err error) {
	switch e.attr(name) {
	case "":
		return otherwise, nil
	case "directed", "Directed", "true", "True", "1":
		return true, nil
	case "undirected", "Undirected", "mutual", "false", "False", "0":
		return false, nil
	}
	return false, codec.Errorf(e.line, "%s=%.40q is no direction; correct or remove it", name, e.attr(name))
}
