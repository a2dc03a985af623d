package network

import (
	"cmp"
	"html"
	"regexp"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

var gml = codec.Network{
	Format: codec.Format{Name: "gml", Title: "GML", Extensions: []string{"gml"}, Sniff: sniffGML},
	Read:   readGML,
}

// A gmlReader reads lists of keys with values. A value is a number, a string or a list in brackets.
type gmlReader struct {
	*scanner
	depth   int
	graph   *labelledGraph
	weigher *weigher
	values  attributes
}

// sniffGML wants "graph [" and a key, after any other pairs such as Creator. An edge list could
// have a vertex named graph, but a key in brackets would not follow it.
func sniffGML(start []byte, _ bool) codec.Verdict {
	r := gmlReader{scanner: scanBytes(start)}
	found := false
	_ = r.list(func(key string, _ value, isList bool) error { // a defect is for Read to report
		if key != "graph" || !isList {
			return nil
		}
		r.skipSpace()
		found = r.c == ']' || gmlKey.MatchString(r.until(spaces+"["))
		return truncated(r.line)
	})
	return yesIf(found)
}

func readGML(in codec.Input, sink codec.Sink) error {
	r := gmlReader{scanner: newScanner(in.Reader), graph: newLabelledGraph(in, sink), weigher: newWeigher(in)}
	found := false
	err := r.outcome(r.list(func(key string, _ value, isList bool) error {
		if key != "graph" || !isList {
			return nil
		}
		if found {
			return secondGraph(r.line)
		}
		found = true
		return r.list(r.graphEntry)
	}))
	if err != nil {
		return err
	}
	if !found {
		return codec.Errorf(r.line, "there is no \"graph [\"; is this another format?")
	}
	return cmp.Or(r.graph.finish(), r.weigher.finish())
}

func (r *gmlReader) graphEntry(key string, v value, isList bool) error {
	switch {
	case key == "directed":
		return r.graph.setDirected(r.line, v.text == "1" || strings.EqualFold(v.text, "true"))
	case key == "node" && isList:
		return r.node()
	case key == "edge" && isList:
		return r.edge()
	case key == "node" || key == "edge":
		return codec.Errorf(r.line, "%s is not followed by a list; write %[1]s [ ... ]", key)
	}
	return nil
}

func (r *gmlReader) node() error {
	n := node{line: r.line}
	err := r.list(func(key string, v value, isList bool) error {
		switch key {
		case "id":
			return r.setOnce(&n.id, key, v)
		case "label":
			n.label = v
		}
		return r.refuseNested(key, isList)
	})
	if err != nil {
		return err
	}
	if !n.id.isID() {
		return codec.Errorf(n.line, "a node has no id; give it one")
	}
	return r.graph.addNode(n)
}

func (r *gmlReader) edge() error {
	e := heldEdge{line: r.line}
	r.values.reset()
	err := r.list(func(key string, v value, isList bool) error {
		switch {
		case key == "source":
			return r.setOnce(&e.ends[0], key, v)
		case key == "target":
			return r.setOnce(&e.ends[1], key, v)
		case isList:
			return r.refuseNested(key, isList)
		case key == "directed" && v.text == "1": // Gephi's mark in a mixed graph
			e.direction = oneWay
		case key == "directed" && v.text == "0":
			e.direction = bothWays
		case key != "id" && key != "key" && key != "label":
			return r.values.add(r.line, key, v.text, false)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if !e.ends[0].isID() || !e.ends[1].isID() {
		return codec.Errorf(e.line, "an edge lacks its source or its target; give it both")
	}
	e.weight, err = r.weigher.weight(e.line, r.values.list)
	if err != nil {
		return err
	}
	return r.graph.addEdge(e)
}

// setOnce spells an integer in one way, since +7 and 07 are the id 7.
func (r *gmlReader) setOnce(id *value, key string, v value) error {
	if id.kind != absent {
		return codec.Errorf(r.line, "%s is given twice in one list; remove one", key)
	}
	*id = v
	n, err := strconv.ParseInt(v.text, 10, 64)
	if err == nil && v.kind == number {
		id.text = strconv.FormatInt(n, 10)
	}
	return nil
}

func (r *gmlReader) refuseNested(key string, isList bool) error {
	if isList && (key == "graph" || key == "node" || key == "edge") {
		return codec.Errorf(r.line, "%s [ is inside a node or an edge; close that list with ], or flatten the graph", key)
	}
	return nil
}

var gmlKey = regexp.MustCompile(`^[\pL_]`)

// list visits the pairs up to the bracket that closes the open list, or of the whole file if none
// is open. A visit may read a nested list by calling list; otherwise that is skipped.
func (r *gmlReader) list(visit func(key string, v value, isList bool) error) error {
	depth := r.depth
	for {
		r.skipSpace()
		switch {
		case r.c == eof && depth == 0:
			return nil
		case r.c == eof:
			return truncated(r.line)
		case r.c == ']' && depth > 0:
			r.advance()
			r.depth--
			return nil
		}
		key, v, err := r.pair()
		if err == nil {
			err = visit(key, v, r.depth > depth)
		}
		if err == nil && r.depth > depth {
			err = r.list(func(string, value, bool) error { return nil })
		}
		if err != nil {
			return err
		}
	}
}

func (r *gmlReader) pair() (key string, v value, err error) {
	key = r.until(spaces + `[]"`)
	if !gmlKey.MatchString(key) {
		return "", v, codec.Errorf(r.line, "expected a key, but found %.40q; check the quotes and brackets before it", cmp.Or(key, string(rune(r.c))))
	}
	r.skipSpace()
	switch r.c {
	case eof:
		return "", v, truncated(r.line)
	case ']':
		return "", v, codec.Errorf(r.line, "the key %.40q has no value; give it one, and put texts in quotes", key)
	case '"':
		v, err = r.text(key)
		return key, v, err
	case '[':
		r.advance()
		r.depth++
		if r.depth > maxDepth {
			err = tooDeep(r.line)
		}
		return key, value{kind: other}, err
	}
	v = value{r.until(spaces + `[]"`), number}
	if !isNumber(v.text) {
		v.kind = quoted
	}
	return key, v, nil
}

var gmlEntity = regexp.MustCompile(`&(#[0-9]+|#[xX][0-9a-fA-F]+|[a-zA-Z][a-zA-Z0-9]*);`)

// text reads a string. One that is too long for an id is skipped, unless it is needed as one.
func (r *gmlReader) text(key string) (value, error) {
	line := r.line
	r.piece = r.piece[:0]
	long := false
	for r.advance(); r.c != '"'; r.advance() {
		if r.c == eof {
			return value{}, codec.Errorf(line, "a string is never closed; close it, or copy the file again if it is truncated")
		}
		long = len(r.piece) == maxID
		if !long {
			r.piece = append(r.piece, byte(r.c))
		}
	}
	r.advance()
	if long && (key == "id" || key == "source" || key == "target") {
		return value{}, idTooLong(line)
	}
	if long {
		return value{kind: other}, nil
	}
	return value{unescapeEntities(string(r.piece)), quoted}, nil
}

// unescapeEntities leaves alone what only a browser would take for an entity, such as "&copy=1".
func unescapeEntities(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return gmlEntity.ReplaceAllStringFunc(text, func(entity string) string {
		code, err := strconv.ParseInt(entity[2:len(entity)-1], 10, 32)
		if entity[1] == '#' && err == nil {
			return string(rune(code))
		}
		plain := html.UnescapeString(entity)
		if len(plain) > 1 && strings.HasSuffix(plain, ";") {
			return entity
		}
		return plain
	})
}

func (r *gmlReader) skipSpace() {
	for r.skip(spaces); r.c == '#'; r.skip(spaces) {
		r.skipLine()
	}
}
