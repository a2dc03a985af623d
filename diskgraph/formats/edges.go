package formats

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
)

// An edgeReader turns an edge list into a graph in three steps: it spools the
// entries, numbers their ids, and has a Builder sort them.
type edgeReader struct {
	*reader
	weighted    bool
	positional  bool // the vertices are known by position, not by id
	spool       *extmem.Spool
	batches     []batch
	least, most uint64
	entries     int64
}

// A batch is the entries of one block: all ids, and then any weights. Values take
// two words if wide is set.
type batch struct {
	extmem.Block
	entries int32
	wide    bool
}

// A spooled is a batch with the range of its ids.
type spooled struct {
	batch
	least, most uint64
}

type edgeBlock struct {
	block
	spooled
	extra bool // a line has more columns than are read
}

type edgeParser struct {
	table
	coder        extmem.Coder
	ids, weights []uint64
	words        []uint32
}

func newEdgeReader(r *reader) *edgeReader {
	return &edgeReader{reader: r, weighted: r.options.Weighted, spool: r.ws.NewSpool(r.ws.Available() / 8), least: math.MaxUint64}
}

// begin returns a splitter for the lines after any heading.
func (e *edgeReader) begin() (*splitter, error) {
	s := &splitter{dialect: &dialect{comments: "#%", fields: 2, explain: explainEntry}, source: e.source, ledger: &e.ledger}
	if err := e.readHeading(s); err != nil {
		return nil, err
	}
	if e.weighted {
		s.fields = 3
	}
	line, err := s.peekLine()
	s.separator = separatorOf(line)
	return s, err
}

func (e *edgeReader) enter(b spooled) {
	e.batches, e.entries = append(e.batches, b.batch), e.entries+int64(b.entries)
	e.least, e.most = min(e.least, b.least), max(e.most, b.most)
}

var errNoEdges = errors.New("the file has no edges; for a graph without any, pass --vertices")

func (r *reader) readEdges() (diskgraph.Graph, error) {
	e := newEdgeReader(r)
	defer e.spool.Close()
	s, err := e.begin()
	if err != nil {
		return nil, err
	}
	parsers, extra := make([]edgeParser, r.ws.Workers()), false
	err = parallel.Pipeline[edgeBlock]{
		Next: func(b *edgeBlock) (bool, error) { return s.next(&b.block) },
		Work: func(worker int, b *edgeBlock) error { return e.parseBlock(&parsers[worker], s.dialect, b) },
		Commit: func(b *edgeBlock) error {
			e.enter(b.spooled)
			extra = extra || b.extra
			return r.record(b.found)
		},
	}.Run(r.ctx, r.ws.Workers())
	if err != nil {
		return nil, err
	}
	if e.entries == 0 && r.options.Vertices == 0 {
		return nil, fmt.Errorf("%s: %w", r.name, errNoEdges)
	}
	if extra && e.weighted {
		r.note(1, Remark, 0, "the columns after the third are ignored")
	} else if extra {
		r.note(1, Remark, 0, "the third column is ignored; if it holds weights, pass --weighted")
	}
	return e.build()
}

func explainEntry(found *findings, line int64, column int, field string) {
	explainField(found, line, [...]string{"id", "id", "weight"}[column], field)
}

// readHeading takes the line that names the columns, if there is one. It may be
// the last comment before the edges.
func (e *edgeReader) readHeading(s *splitter) error {
	names := func(line []byte) []string {
		return strings.FieldsFunc(strings.ToLower(string(line)), func(c rune) bool { return strings.ContainsRune(" \t\r\n,;\"#%", c) })
	}
	isNumber := func(field string) bool {
		_, err := strconv.ParseFloat(field, 64)
		return err == nil
	}
	text, _, err := s.source.start()
	if err != nil {
		return err
	}
	var heading []string
	for line := range bytes.Lines(text) {
		if s.isComment(line) {
			heading = names(line)
		} else if len(bytes.TrimSpace(line)) > 0 {
			break
		}
	}
	if len(heading) != 3 {
		heading = nil // a remark, and no heading
	}
	line, err := s.peekLine()
	if fields := names(line); len(fields) >= 2 && !slices.ContainsFunc(fields, isNumber) {
		if misplaced(fields) {
			return e.fail(s.line+1, "the columns must be the two ends of an edge and then any weight; reorder them")
		}
		heading, err = fields, s.dropLine()
	}
	e.weighted = e.weighted || len(heading) >= 3 && isWeightName(heading[2])
	return err
}

func isWeightName(name string) bool {
	return slices.Contains([]string{"weight", "weights", "w", "wgt"}, name)
}

// misplaced reports whether a heading shows that the first two columns are not the ends.
func misplaced(names []string) bool {
	isEnd := func(name string) bool {
		return slices.Contains([]string{"source", "target", "src", "dst", "from", "to"}, name)
	}
	return slices.ContainsFunc(names[2:], isEnd) && (!isEnd(names[0]) || !isEnd(names[1])) || len(names) > 2 && slices.ContainsFunc(names[:2], isWeightName)
}

func (e *edgeReader) parseBlock(p *edgeParser, d *dialect, b *edgeBlock) error {
	p.parse(d, &b.block)
	damaged := len(b.found) > 0
	ids, weights := p.ids[:0], p.weights[:0]
	b.least, b.most, b.extra = math.MaxUint64, 0, false
	var start uint32
	for row, end := range p.Ends {
		values := p.Values[start:end]
		if start = end; len(values) != d.fields && !checkWidth(&b.found, p.line(row), len(values), d.fields) {
			continue
		}
		b.extra = b.extra || len(values) > d.fields
		least, most := min(values[0], values[1]), max(values[0], values[1])
		if damaged && most == noNumber {
			continue
		}
		if n := e.options.Vertices; n > 0 && most >= uint64(n) {
			b.found.add(Fatal, p.line(row), "id %d, but --vertices says that the ids are 0 to %d", most, n-1)
			continue
		}
		ids, b.least, b.most = append(ids, values[0], values[1]), min(b.least, least), max(b.most, most)
		if e.weighted {
			weights = append(weights, uint64(checkWeight(&b.found, p.line(row), values[2])))
		}
	}
	p.weights = weights
	return e.store(p, &b.spooled, ids, weights)
}

// store spools entries, whose ids are in the parser's buffer and in b's range.
func (e *edgeReader) store(p *edgeParser, b *spooled, ids, weights []uint64) (err error) {
	all := b.most
	for _, weight := range weights {
		all |= weight
	}
	b.entries, b.wide, p.ids = int32(len(ids)/2), all>>32 != 0, ids
	p.ids = append(p.ids, weights...)
	words := extmem.Words(p.ids)
	if !b.wide {
		p.words = slices.Grow(p.words[:0], len(p.ids))[:len(p.ids)]
		for i, value := range p.ids {
			p.words[i] = uint32(value)
		}
		words = p.words
	}
	b.Block, err = e.spool.Put(&p.coder, words)
	return err
}

// checkWidth reports whether a line of an unexpected width has an edge.
func checkWidth(found *findings, line int64, width, want int) bool {
	switch width {
	case 1:
		found.add(Fatal, line, "the line has one id, but an edge needs two; is the file cut short, or a METIS file (--format metis)?")
	case 2:
		found.add(Fatal, line, "the edge has no weight; give every edge one, or leave out --weighted")
	}
	return width >= want
}
