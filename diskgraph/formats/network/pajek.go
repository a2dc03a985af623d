package network

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

var pajek = codec.Network{
	Format: codec.Format{Name: "pajek", Title: "a Pajek network", Extensions: []string{"net", "paj"}, Sniff: sniffPajek},
	Read:   readPajek,
}

var pajekStart = regexp.MustCompile(`(?i)^(\s*([%#]|/\*).*\n)*\s*(\*(network|partition|vector|description)\b.*\n(\s*%.*\n)*\s*)*\*vertices[ \t]+\d+`)

func sniffPajek(start []byte, _ bool) codec.Verdict { return yesIf(pajekStart.Match(start)) }

// A pajekReader reads sections, each under a line that starts with an asterisk.
type pajekReader struct {
	*scanner
	in     codec.Input
	sink   codec.Sink
	memory allowance

	// vertices is their count, and firstMode that of the first kind in a two-mode network.
	vertices, firstMode uint64
	// labels is nil if the vertices are known by their numbers.
	labels map[uint64]string

	hasVertices, hasEdges bool
	// aside is set in a project's partitions, vectors and the like, which have a *Vertices line too.
	aside bool
}

func readPajek(in codec.Input, sink codec.Sink) error {
	r := pajekReader{scanner: newScanner(in.Reader), in: in, sink: sink, memory: allowance{reserve: in.Reserve}}
	return r.outcome(r.sections())
}

func (r *pajekReader) sections() error {
	if r.nextRow() {
		return codec.Errorf(r.line, "expected *Vertices; is this another format?")
	}
	for r.c != eof {
		line := r.line
		keyword := strings.ToLower(r.until(blanks + ":"))
		err := r.section(line, keyword, strings.Fields(r.until("%")))
		if err != nil {
			return err
		}
	}
	if !r.hasEdges {
		return codec.Errorf(r.line, "there is no *Edges, *Arcs or *Matrix; the file is truncated or holds no network, so export it again")
	}
	return nil
}

// section reads up to the next section.
func (r *pajekReader) section(line int64, keyword string, args []string) error {
	r.skipLine()
	switch keyword {
	case "*network":
		r.aside = false
		if r.nextRow() {
			return codec.Errorf(r.line, "expected *Vertices after *Network; add that line")
		}
		return nil
	case "*partition", "*vector", "*permutation", "*cluster", "*hierarchy":
		r.in.Remark(line, "the partitions, vectors and other tables of a Pajek project are skipped")
		r.aside = true
	case "*description":
	case "*vertices":
		if !r.aside {
			return r.readVertices(line, args)
		}
	case "*edges", "*arcs", "*links", "*edgeslist", "*arcslist", "*matrix":
		return r.readEdges(line, keyword, args)
	default:
		return codec.Errorf(line, "the section %.40q is not read; save the network with *Vertices and *Edges or *Arcs", keyword)
	}
	for r.nextRow() {
		r.skipLine()
	}
	return nil
}

// nextRow skips comments and blank lines, and reports whether the section goes on.
func (r *pajekReader) nextRow() bool {
	for r.skip(spaces); r.at("%#/"); r.skip(spaces) {
		r.skipLine()
	}
	return r.c != eof && r.c != '*'
}

func (r *pajekReader) readVertices(line int64, args []string) error {
	if r.hasVertices {
		return secondGraph(line)
	}
	r.hasVertices = true
	args = append(args, "", "")
	var err error
	r.vertices, err = strconv.ParseUint(args[0], 10, 32)
	if err == nil && isDigits(args[1]) {
		r.firstMode, err = strconv.ParseUint(args[1], 10, 32)
	}
	if err != nil || r.firstMode > r.vertices {
		return codec.Errorf(line, "*Vertices needs a count below 2^32, and in a two-mode network a smaller one after it; correct the line")
	}
	labels := map[uint64]string{}
	distinct := map[string]bool{}
	for r.nextRow() {
		v, err := r.vertex(r.word())
		if err != nil {
			return err
		}
		_, repeated := labels[v]
		if repeated {
			return codec.Errorf(r.line, "vertex %d is listed twice; remove one, or put *Edges or *Arcs before the edges", v)
		}
		label := r.label()
		err = r.memory.take(len(label) + 2*entryBytes)
		if err != nil {
			return err
		}
		labels[v] = label
		distinct[label] = true
		r.skipLine()
	}
	delete(distinct, "")
	if r.vertices > 0 && uint64(len(distinct)) == r.vertices {
		return r.passLabels(line, labels)
	}
	if len(distinct) > 0 {
		r.in.Remark(line, "not every vertex has a label of its own, so the vertices are known by their numbers")
	}
	return r.sink.Number(line, r.vertices, 1)
}

func (r *pajekReader) passLabels(line int64, labels map[uint64]string) error {
	r.labels = labels
	r.sink.Verbatim()
	for v := range r.vertices {
		err := r.sink.Vertex(line, []byte(labels[v+1]))
		if err != nil {
			return err
		}
	}
	return nil
}

var (
	// pajekLabel ends at a quote before a blank, since networkx leaves inner quotes bare.
	// igraph escapes them, and others end a label with a bare backslash.
	pajekLabel   = regexp.MustCompile(`^"((?:\\.|[^\\])*?)"(?:\s|$)|^"(.*?)"`)
	pajekEscapes = strings.NewReplacer(`\"`, `"`, `\\`, `\`, "&#34;", `"`)
)

func (r *pajekReader) label() string {
	r.skip(blanks)
	if r.c != '"' {
		return r.word()
	}
	match := pajekLabel.FindStringSubmatch(r.until(""))
	if match == nil {
		r.fail(codec.Errorf(r.line, "the quote of a label is never closed; close it"))
		return ""
	}
	return pajekEscapes.Replace(match[1]) + match[2]
}

func (r *pajekReader) vertex(word string) (uint64, error) {
	v, err := strconv.ParseUint(word, 10, 64)
	if word == "" {
		return 0, codec.Errorf(r.line, "an edge has one end; add the other, or copy the file again if it is truncated")
	}
	if err != nil || v < 1 || v > r.vertices {
		return 0, codec.Errorf(r.line, "%.40q is no vertex: *Vertices numbers them from 1 to %d; correct it or that count", word, r.vertices)
	}
	return v, nil
}

func (r *pajekReader) add(directed bool, u, v uint64, weight string) error {
	if r.labels != nil {
		return addEdge(r.sink, r.line, directed, r.labels[u], r.labels[v], weight)
	}
	return addEdge(r.sink, r.line, directed, strconv.FormatUint(u, 10), strconv.FormatUint(v, 10), weight)
}

func (r *pajekReader) readEdges(line int64, keyword string, args []string) error {
	if !r.hasVertices {
		return codec.Errorf(line, "the edges come before *Vertices; put that line first")
	}
	r.hasEdges = true
	r.aside = false
	if len(args) > 0 && args[0][0] == ':' {
		r.remarkRelations(line)
	}
	if keyword == "*matrix" {
		return r.readMatrix()
	}
	directed := !strings.HasPrefix(keyword, "*edges")
	isList := strings.HasSuffix(keyword, "list")
	rows := 0
	for ; r.nextRow(); rows++ {
		err := r.readRow(directed, isList)
		if err != nil {
			return err
		}
	}
	// Pajek writes no count here, but Infomap and others do.
	if !isList && len(args) == 1 && isDigits(args[0]) && args[0] != strconv.Itoa(rows) {
		return codec.Errorf(line, "the section declares %.40s edges, but has %d; correct the count, or copy the file again if it is truncated", args[0], rows)
	}
	return nil
}

func (r *pajekReader) remarkRelations(line int64) {
	r.in.Remark(line, "the relations of a multi-relational network are read as one graph")
}

func (r *pajekReader) readRow(directed, isList bool) error {
	word := r.word()
	if strings.HasSuffix(word, ":") {
		r.remarkRelations(r.line)
		word = r.word()
	}
	u, err := r.vertex(word)
	if err != nil {
		return err
	}
	for word = r.word(); !isList || word != "" && word[0] != '%'; word = r.word() {
		v, err := r.vertex(word)
		if err != nil {
			return err
		}
		if !isList {
			return r.add(directed, u, v, r.weight())
		}
		err = r.add(directed, u, v, "")
		if err != nil {
			return err
		}
	}
	r.skipLine()
	return nil
}

// weight reads the rest of an edge's line, where a word such as c starts the drawing's parameters.
func (r *pajekReader) weight() string {
	weight := r.word()
	if strings.HasPrefix(weight, "[") || strings.HasPrefix(r.word(), "[") {
		r.in.Remark(r.line, "the network is temporal; its edges of all times are read as one graph")
	}
	r.skipLine()
	if weight != "" && (strings.IndexByte("0123456789+-.", weight[0]) >= 0 || isNumber(weight)) {
		return weight
	}
	return ""
}

// readMatrix takes a row to go on over any lines. A two-mode network has the first mode in its rows.
func (r *pajekReader) readMatrix() error {
	rows, columns := r.vertices, r.vertices
	if r.firstMode > 0 {
		rows, columns = r.firstMode, r.vertices-r.firstMode
	}
	var cells uint64
	for ; cells < rows*columns && r.nextRow(); cells++ {
		word := r.word()
		x, ok := cellValue(word)
		if !ok {
			return codec.Errorf(r.line, "%.40q in *Matrix is no number; write 0 where there is no edge", word)
		}
		if x == 0 {
			continue
		}
		err := r.add(true, cells/columns+1, r.firstMode+cells%columns+1, word)
		if err != nil {
			return err
		}
	}
	if cells < rows*columns || r.nextRow() {
		return codec.Errorf(r.line, "*Matrix does not have the %d by %d cells that *Vertices declares; correct the count, or copy the file again if it is truncated", rows, columns)
	}
	return nil
}
