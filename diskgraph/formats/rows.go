package formats

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// A rowReader reads a text with an edge on each line, on all threads.
type rowReader struct {
	*entries
	*layout
	// bounded is set for a format that numbers its vertices from 1. Then counts has how many each end may be,
	// and shift is added to the second.
	bounded bool
	counts  [2]uint64
	shift   uint64
	// tags, if set, has the letters that may start an edge's line.
	tags string
	// terminals is set if the lines with n give sources, sinks or supplies, and no weights.
	terminals bool

	rows   int64
	widest int
}

type rowBlock struct {
	block
	rows, widest int
	weighs       [][2]uint64
}

// A rowParser belongs to one thread.
type rowParser struct {
	*rowReader
	records
	cutter cutter
	lines  tokens.Lines
	spaced []byte
}

// splitter returns one for the lines after those that the layout skips.
func (r *rowReader) splitter() (*splitter, error) {
	s := &splitter{cutter: r.fresh(), source: r.source, ledger: &r.ledger}
	for s.line < r.skip {
		if err := s.dropLine(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (r *rowReader) newParser() *rowParser {
	return &rowParser{rowReader: r, cutter: *r.fresh()}
}

func (r *rowReader) readRows(s *splitter) error {
	parsers := make([]*rowParser, r.ws.Workers())
	return parallel.Pipeline[rowBlock]{
		Next: func(b *rowBlock) (bool, error) { return s.next(&b.block) },
		Work: func(worker int, b *rowBlock) error {
			if parsers[worker] == nil {
				parsers[worker] = r.newParser()
			}
			parsers[worker].parse(b)
			return r.put(&parsers[worker].records)
		},
		Commit: func(b *rowBlock) error {
			r.rows, r.widest = r.rows+int64(b.rows), max(r.widest, b.widest)
			for _, pair := range b.weighs {
				if err := r.weigh(pair[0], pair[1]); err != nil {
					return err
				}
			}
			return r.record(b.found)
		},
	}.Run(r.ctx, r.ws.Workers())
}

func (p *rowParser) parse(b *rowBlock) {
	b.rows, b.widest, b.weighs = 0, 0, b.weighs[:0]
	if p.tags == "" && p.keys == nil && p.parseNumbers(b) {
		return
	}
	p.reset()
	b.rows, b.widest = 0, 0
	c := &p.cutter
	for text, line := b.text(), b.line; len(text) > 0; line += int64(c.lines) {
		rest := c.cut(text)
		row := text[:len(text)-len(rest)]
		text = rest
		switch {
		case !c.checkQuotes(&b.found, line, p.options.Quotes == HasQuotes):
		case len(c.cells) == 0 && !p.bounded:
			p.remarkComment(&b.found, line, row)
		case len(c.cells) == 0 || p.tags != "" && !p.takeTag(b, line, c.cells):
		case p.source.checkText(&b.found, line, row):
			b.rows, b.widest = b.rows+1, max(b.widest, len(c.cells))
			p.takeRow(&b.found, line, p.withKeys(c.cells))
		}
	}
}

// withKeys returns a row's own cells and then the values of the layout's keys.
func (l *layout) withKeys(cells [][]byte) [][]byte {
	if len(l.keys) == 0 || len(cells) > l.own {
		return cells
	}
	cells = append(cells, make([][]byte, l.own-len(cells))...)
	for _, k := range l.keys {
		cells = append(cells, []byte(k.value))
	}
	return cells
}

// parseNumbers is the quick way for a block of plain numbers in which nothing is amiss.
// It reports false for any other.
func (p *rowParser) parseNumbers(b *rowBlock) bool {
	buffer, separators := b.buffer, -1
	if text := b.text(); p.separator != 0 {
		if len(text) > 0 && text[0]-'0' > 9 || bytes.IndexByte(text, ' ') >= 0 || p.separator != '\t' && bytes.IndexByte(text, '\t') >= 0 {
			return false
		}
		p.spaced, separators = append(p.spaced[:0], buffer...), bytes.Count(text, []byte{p.separator})
		buffer = p.spaced
		blankOut(buffer[tokens.Margin:][:(b.length+7)&^7], p.separator)
	}
	if !p.lines.Scan(buffer, b.length) || !p.bounded && hasLeadingZero(buffer[tokens.Margin-1:][:b.length+10]) {
		return false
	}
	ids, least, start := slices.Grow(p.ids[:0], 2*len(p.lines.Ends)), p.width(), uint32(0)
	var beyond uint64
	for _, end := range p.lines.Ends {
		values := p.lines.Values[start:end]
		if start = end; len(values) < least {
			if len(values) > 0 {
				return false
			}
			continue
		}
		ids, b.widest = append(ids, values[p.ends[0]], values[p.ends[1]]), max(b.widest, len(values))
		if p.weight >= 0 {
			p.weights, beyond = append(p.weights, values[p.weight]), beyond|values[p.weight]>>62
		}
	}
	p.ids, b.rows = ids, len(ids)/2
	for i := 0; p.fixed && i < len(ids); i += 2 {
		if p.bounded {
			ids[i], ids[i+1] = ids[i]-1, ids[i+1]-1
			if ids[i] >= p.counts[0] || ids[i+1] >= p.counts[1] {
				return false
			}
			ids[i+1] += p.shift
		} else if max(ids[i], ids[i+1]) >= uint64(p.vertices) || p.fromOne && min(ids[i], ids[i+1]) == 0 {
			return false
		}
	}
	// With no blanks, a cell is empty just if there are more separators than gaps between numbers.
	return beyond == 0 && (p.cells == 0 || b.widest <= p.cells) && (separators < 0 || separators == len(p.lines.Values)-b.rows)
}

// zeroBytes has bit 7 set in each byte of x that is 0.
func zeroBytes(x uint64) uint64 { return ^(x&(0x7f*eachByte) + 0x7f*eachByte | x) & (0x80 * eachByte) }

// blankOut turns each separator into a space, in whole words of a text.
func blankOut(text []byte, separator byte) {
	for ; len(text) >= 8; text = text[8:] {
		x := binary.LittleEndian.Uint64(text)
		binary.LittleEndian.PutUint64(text, x^zeroBytes(x^uint64(separator)*eachByte)>>7*uint64(separator^' '))
	}
}

// takeTag reports whether a DIMACS line is an edge's, and takes that of a vertex's weight.
func (p *rowParser) takeTag(b *rowBlock, line int64, cells [][]byte) bool {
	switch tag := cells[0]; {
	case len(tag) == 1 && bytes.IndexByte([]byte(p.tags), tag[0]) >= 0:
		return true
	case string(tag) == "n" && p.terminals:
	case string(tag) == "n" && len(cells) == 3:
		if id, ok := p.position(&b.found, line, cells[1], 0); ok {
			b.weighs = append(b.weighs, [2]uint64{id, parseWeight(&b.found, line, cells[2], false)})
		}
	default:
		b.found.add(Fatal, line, "the line starts with %q, but should with e or a for an edge, n for a vertex's weight or c for a comment", tag[:min(len(tag), 20)])
	}
	return false
}

// position reads a vertex that counts from 1.
func (p *rowParser) position(found *findings, line int64, cell []byte, end int) (uint64, bool) {
	id, ok := wholeNumber(cell)
	switch {
	case !ok:
		explainField(found, line, "vertex", string(cell[:min(len(cell), 40)]))
	case id == 0:
		found.add(Fatal, line, "vertex 0, but this format counts from 1; is this file 0-based?")
	case id > p.counts[end]:
		found.add(Fatal, line, "vertex %d, but the header says that there are %d", id, p.counts[end])
	default:
		return id - 1 + uint64(end)*p.shift, true
	}
	return 0, false
}

func (p *rowParser) takeRow(found *findings, line int64, cells [][]byte) {
	switch {
	case len(cells) == 1 && p.separator != 0 && len(bytes.Fields(cells[0])) > 1:
		found.add(Fatal, line, "the line has no %q, which parts the cells of the others; is it a note, or cut short?", p.separator)
	case len(cells) <= max(p.ends[0], p.ends[1]):
		found.add(Fatal, line, "the line has one id, but an edge needs two; is the file cut short, or a METIS file (--format metis)?")
	case len(cells) <= p.weight || p.weight >= 0 && len(cells[p.weight]) == 0:
		found.add(Fatal, line, "the edge has no weight; give every edge one, or read the file without weights")
	case p.cells > 0 && len(p.cutter.cells) > p.cells:
		found.add(Fatal, line, "the line has %d cells, but the others have %d; put quotes around a cell that holds the separator", len(p.cutter.cells), p.cells)
	case len(p.heading) == len(cells) && p.keys == nil && string(cells[p.ends[0]]) == p.heading[p.ends[0]] && string(cells[p.ends[1]]) == p.heading[p.ends[1]] && !userid.IsInteger(cells[p.ends[0]]):
		found.add(Fatal, line, "the heading comes again; remove it, or give the parts one by one")
	case p.bounded:
		u, first := p.position(found, line, cells[p.ends[0]], 0)
		if v, second := p.position(found, line, cells[p.ends[1]], 1); first && second {
			p.ids = append(p.ids, u, v)
			p.takeWeight(found, line, cells)
		}
	case p.checkID(found, line, cells, 0) && p.checkID(found, line, cells, 1):
		for _, place := range p.ends {
			id := unguarded(cells[place], p.separator)
			if !p.addText(id) && p.numeric {
				if _, whole := respelled(id); !whole && !userid.IsInteger(id) || id[0] == '0' && userid.IsInteger(id) {
					found.add(Remark, line, "id %q is not a plain whole number, so all ids are read as text", id[:min(len(id), 40)])
				}
			}
		}
		p.takeWeight(found, line, cells)
	}
}

func (p *rowParser) takeWeight(found *findings, line int64, cells [][]byte) {
	if p.weight < 0 {
		return
	}
	cell := cells[p.weight]
	if isAttributes(cell) {
		cell = attributeValue(cell, cmp.Or(p.attribute, "weight"))
	}
	p.weights = append(p.weights, parseWeight(found, line, cell, p.commas))
}

func (p *rowParser) checkID(found *findings, line int64, cells [][]byte, end int) bool {
	id, bare := cells[p.ends[end]], !p.cutter.wasQuoted(p.ends[end])
	switch {
	case len(id) == 0:
		found.add(Fatal, line, "a cell is empty, but an edge needs two ids")
	case len(id) > diskgraph.MaxText:
		found.add(Fatal, line, "an id has %d bytes, but the most is %d", len(id), diskgraph.MaxText)
	case bare && isSurelyMissing(id) || p.counted[end] && (isSurelyMissing(id) || mayBeMissing(id)):
		found.add(Fatal, line, "id %q stands for a missing value; drop the line, or fill it in", id)
	case p.separator == ';' && p.counted[end] && bytes.HasSuffix(id, []byte(".000")) && thousands.Match(id):
		found.add(Fatal, line, "id %s may have thousands or decimals; write the ids without a thousands separator", id)
	case bare && len(id) > 1 && mayBeMissing(id) && !p.fixed:
		found.add(Remark, line, "id %q is read as a vertex; if it stands for a missing value, drop its lines", id)
		return true
	case !p.fixed:
		return true
	default:
		value, ok := respelled(id)
		if ok && value < uint64(p.vertices) && (value > 0 || !p.fromOne) {
			return true
		}
		found.add(Fatal, line, "id %s, but --vertices says that the ids are %s", id[:min(len(id), 40)], p.describeIDs(value))
	}
	return false
}
