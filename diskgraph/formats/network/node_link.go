package network

import (
	"cmp"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

var nodeLink = codec.Network{
	Format: codec.Format{Name: "node-link", Title: "node-link JSON", Extensions: []string{"cyjs"}, Sniff: sniffNodeLink},
	Read:   readNodeLink,
}

var (
	dglKey = regexp.MustCompile(`"(node_type|num_nodes_per_type|num_nodes_per_chunk)"\s*:\s*\[`)
	// elementList is the start of Cytoscape's elements as one array.
	elementList = regexp.MustCompile(`^\s*\[\s*\{\s*("group"\s*:\s*"nodes"|"data"\s*:\s*\{\s*"id"\s*:\s*[^{}]*\})`)
)

// isDGL wants a list after the key, since a node may have an attribute named node_type.
func isDGL(start []byte) bool { return dglKey.Match(start) }

// sniffNodeLink wants an object with a list of nodes or edges, at its top or in one of the usual wrappers.
func sniffNodeLink(start []byte, _ bool) codec.Verdict {
	if elementList.Match(start) {
		return codec.Yes
	}
	r := sniffJSON(start)
	first, err := r.token()
	if err != nil || first != objectStart {
		return codec.No
	}
	found, dgl := false, false
	var visit func(string, json.Token) error
	visit = func(key string, first json.Token) error {
		switch {
		case r.depth == 2 && first == arrayStart && dglKey.MatchString(`"`+key+`":[`):
			dgl = true
		case first == objectStart && (key == "graph" || key == "elements"):
			return r.members(visit)
		case first == arrayStart:
			found = found || isNodeList(key) || isEdgeList(key) || key == "elements" || key == "graphs"
		case first == objectStart:
			found = found || key == "nodes"
		}
		return nil
	}
	_ = r.members(visit) // the start may end anywhere
	return yesIf(found && !dgl)
}

func isNodeList(key string) bool { return key == "nodes" || key == "vertices" }

func isEdgeList(key string) bool { return key == "links" || key == "edges" || key == "relationships" }

// A nodeLinkReader reads the dialects of networkx, d3, Cytoscape, Graphology and JSON Graph Format.
// They differ in their wrappers, and in whether an end is a node's id, its name or its position.
type nodeLinkReader struct {
	*jsonReader
	graph   *labelledGraph
	weigher *weigher
	current record
	scratch attributes

	hasNodes, hasEdges bool
	// withID counts the nodes that have an id, and numericIDs says that one of those is a number.
	withID     int
	numericIDs bool
	// adjacency is set for networkx's adjacency_data, which gives each edge from both ends.
	adjacency    bool
	fromNetworkX bool
	// ambiguous is an end that is one node's position and another's id.
	ambiguous string
}

func readNodeLink(in codec.Input, sink codec.Sink) error {
	r := nodeLinkReader{jsonReader: newJSONReader(in), graph: newLabelledGraph(in, sink), weigher: newWeigher(in)}
	r.graph.find = r.find
	err := r.document(func(first json.Token) error {
		if first == objectStart {
			return r.members(r.member)
		}
		return r.member("elements", first)
	})
	if err != nil {
		return err
	}
	if !r.hasEdges {
		return codec.Errorf(r.line, "there is no list named links or edges; save the graph as networkx's node_link_data does")
	}
	if len(r.graph.nodes) == 0 {
		return cmp.Or(r.passBareEdges(), r.weigher.finish())
	}
	err = r.graph.finish()
	defect, ok := errors.AsType[*codec.Error](err)
	if ok && r.ambiguous != "" {
		return codec.Errorf(defect.Line, "the end %.40s may be an id or a position; give each node an id, of the same type as the ends", r.ambiguous)
	}
	return cmp.Or(err, r.weigher.finish())
}

func (r *nodeLinkReader) member(key string, first json.Token) error {
	switch {
	case key == "directed" && (first == true || first == false):
		return r.graph.setDirected(r.line, first == true)
	case key == "multigraph":
		r.fromNetworkX = true
	case key == "type" && first == "directed": // among Graphology's options
		return r.graph.setDirected(r.line, true)
	case first == objectStart && (key == "graph" || key == "elements" || key == "options"):
		return r.members(r.member)
	case first == objectStart && key == "nodes":
		return r.once(&r.hasNodes, func() error { return r.members(r.node) })
	case first != arrayStart:
	case isNodeList(key):
		return r.once(&r.hasNodes, func() error { return r.items(func(first json.Token) error { return r.node("", first) }) })
	case isEdgeList(key):
		return r.once(&r.hasEdges, func() error { return r.items(r.edge) })
	case key == "adjacency":
		return r.once(&r.hasEdges, r.adjacencyLists)
	case key == "elements":
		return r.once(&r.hasEdges, func() error { return r.items(r.element) })
	case key == "graphs":
		return r.graphs()
	case key == "hyperedges":
		return r.items(func(json.Token) error {
			return hasHyperedges(r.line)
		})
	}
	return nil
}

func (r *nodeLinkReader) once(seen *bool, read func() error) error {
	if *seen {
		return codec.Errorf(r.line, "a second list of nodes or of edges starts here; keep one of each in a file")
	}
	*seen = true
	return read()
}

func (r *nodeLinkReader) graphs() error {
	return r.items(func(first json.Token) error {
		if r.hasNodes || r.hasEdges {
			return secondGraph(r.line)
		}
		if first != objectStart {
			return nil
		}
		return r.members(r.member)
	})
}

// node reads a node, whose id is key if the nodes are the members of an object.
func (r *nodeLinkReader) node(key string, first json.Token) error {
	c := &r.current
	err := r.record(c, first)
	if err != nil {
		return err
	}
	switch {
	case key != "":
		return r.addNode(value{key, quoted})
	case first == objectStart:
		return r.addNode(c.get("id", "key", "Id", "ID", "nodeId", "node_id"))
	case first == arrayStart && c.unnamed() != 1 || c.values[0].kind == absent:
		return codec.Errorf(c.line, "a node is neither an object nor an id; write it as {\"id\": ...}")
	}
	return r.addNode(c.values[0])
}

func (r *nodeLinkReader) addNode(id value) error {
	c := &r.current
	// The ends that networkx writes are never positions, whatever it calls the ids.
	if id.kind == absent && r.fromNetworkX {
		id = c.get("name")
	}
	n := node{line: c.line, id: id}
	if id.kind == absent {
		n.label = c.get("name", "label")
	} else {
		r.withID++
	}
	if id.kind != absent && !id.isID() || r.withID > 0 && r.withID != len(r.graph.nodes)+1 {
		return codec.Errorf(c.line, "some nodes have no id that is a number or a string; give each node one")
	}
	r.numericIDs = r.numericIDs || id.kind == number
	return r.graph.addNode(n)
}

// find takes a number for a position, as d3 does, unless nodes have such numbers as their ids.
func (r *nodeLinkReader) find(end value) int {
	g := r.graph
	switch {
	case end.kind == number && !r.numericIDs:
		place, err := strconv.Atoi(end.text)
		if err != nil || place < 0 || place >= len(g.nodes) {
			return -1
		}
		// With the ids "1", "2" and "3", the end 1 could be either of the first two.
		named := placeIn(g.byID, end.text)
		labelled := placeIn(g.byLabel, end.text)
		if labelled >= 0 && g.nodes[labelled].label.kind == number {
			named = labelled
		}
		if named >= 0 && named != place {
			r.ambiguous = end.text
			return -1
		}
		return place
	case r.withID == 0 && g.hasDistinctLabels():
		return placeIn(g.byLabel, end.text)
	case r.withID == 0:
		return -1
	}
	return placeIn(g.byID, end.text)
}

// element reads an item of Cytoscape's list, which holds both nodes and edges.
func (r *nodeLinkReader) element(first json.Token) error {
	c := &r.current
	err := r.record(c, first)
	if err != nil {
		return err
	}
	group := c.get("group").text
	if group == "edges" || group != "nodes" && c.get("source").kind != absent && c.get("target").kind != absent {
		return r.addEdge(c.get("source"), c.get("target"))
	}
	id := c.get("id")
	if !id.isID() {
		return codec.Errorf(c.line, "an element has neither an id nor a source and a target; give it one or the other")
	}
	return r.addNode(id)
}

// The names of an edge's ends. Those of d3, vis.js, Spark and Neo4j are among them.
var (
	sourceNames = []string{"source", "from", "src", "startNode", "Source"}
	targetNames = []string{"target", "to", "dst", "endNode", "Target"}
)

func (r *nodeLinkReader) edge(first json.Token) error {
	c := &r.current
	err := r.record(c, first)
	if err != nil {
		return err
	}
	if first == objectStart {
		return r.addEdge(c.get(sourceNames...), c.get(targetNames...))
	}
	if c.unnamed() < 2 || c.unnamed() > 3 {
		return badEnd(c.line)
	}
	if c.unnamed() == 3 && r.in.Weighted {
		c.names[2] = "weight"
	} else if c.unnamed() == 3 {
		r.in.Remark(c.line, "the third item of an edge is ignored; if it is a weight, pass --weighted")
	}
	return r.addEdge(c.values[0], c.values[1])
}

// adjacencyLists reads a list of neighbours for each node.
func (r *nodeLinkReader) adjacencyLists() error {
	r.adjacency = true
	nodes := r.graph.nodes
	mismatch := func() error {
		return codec.Errorf(r.line, "adjacency needs a list for each of the nodes before it; save the graph as networkx's node_link_data does")
	}
	err := r.items(func(first json.Token) error {
		if first != arrayStart || len(nodes) == 0 {
			return mismatch()
		}
		from := nodes[0].id
		nodes = nodes[1:]
		return r.items(func(first json.Token) error {
			err := r.record(&r.current, first)
			if err != nil {
				return err
			}
			return r.addEdge(from, r.current.get("id"))
		})
	})
	if err == nil && len(nodes) > 0 {
		return mismatch()
	}
	return err
}

func (r *nodeLinkReader) addEdge(source, target value) error {
	c := &r.current
	if !source.isID() || !target.isID() {
		return badEnd(c.line)
	}
	weight, err := c.weigh(r.weigher, &r.scratch, func(i int) bool {
		name := c.names[i]
		return strings.EqualFold(name, "id") || name == "key" || slices.Contains(sourceNames, name) || slices.Contains(targetNames, name)
	})
	if err != nil {
		return err
	}
	e := heldEdge{line: c.line, ends: [2]value{source, target}, weight: weight}
	switch directed := c.get("directed").text; {
	case r.adjacency || directed == "true":
		e.direction = oneWay
	case directed == "false" || c.get("undirected").text == "true":
		e.direction = bothWays
	}
	return r.graph.addEdge(e)
}

// passBareEdges passes on the edges of a file without nodes, whose ends are their own ids.
func (r *nodeLinkReader) passBareEdges() error {
	g := r.graph
	for _, e := range g.held {
		if e.ends[0].kind != number || e.ends[1].kind != number {
			g.sink.Verbatim()
		}
		err := addEdge(g.sink, e.line, g.isDirected(e), e.ends[0].text, e.ends[1].text, e.weight)
		if err != nil {
			return err
		}
	}
	return nil
}
