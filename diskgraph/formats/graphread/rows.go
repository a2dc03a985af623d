package graphread

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// A rowReader reads a text with an edge on each line, on all threads.
type rowReader struct {
	*importer.Sink
	*tabular.Layout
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
	textio.Block
	rows, widest int
	weighs       [][2]uint64
}

// A rowParser belongs to one thread.
type rowParser struct {
	*rowReader
	vertexids.Records
	cutter textio.Cutter
	lines  tokens.Lines
	spaced []byte
}

// splitter returns one for the lines after those that the layout skips.
func (r *rowReader) splitter() (*textio.Splitter, error) {
	s := &textio.Splitter{Cutter: r.Fresh(), Source: r.Source, Ledger: &r.Ledger}
	for s.Line < r.Skip {
		if err := s.DropLine(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (r *rowReader) newParser() *rowParser {
	return &rowParser{rowReader: r, cutter: *r.Fresh()}
}

func (r *rowReader) readRows(s *textio.Splitter) error {
	parsers := make([]*rowParser, r.WS.Workers())
	return parallel.Pipeline[rowBlock]{
		Next: func(b *rowBlock) (bool, error) { return s.Next(&b.Block) },
		Work: func(worker int, b *rowBlock) error {
			if parsers[worker] == nil {
				parsers[worker] = r.newParser()
			}
			parsers[worker].parse(b)
			return r.Put(&parsers[worker].Records)
		},
		Commit: func(b *rowBlock) error {
			r.rows += int64(b.rows)
			r.widest = max(r.widest, b.widest)
			for _, pair := range b.weighs {
				if err := r.Weigh(pair[0], pair[1]); err != nil {
					return err
				}
			}
			return r.Record(b.Found)
		},
	}.Run(r.Ctx, r.WS.Workers())
}

func (p *rowParser) parse(b *rowBlock) {
	b.rows, b.widest, b.weighs = 0, 0, b.weighs[:0]
	if p.tags == "" && p.Keys == nil && p.Sought == nil && p.parseNumbers(b) {
		return
	}
	p.Reset()
	b.rows, b.widest = 0, 0
	c := &p.cutter
	for text, line := b.Text(), b.Line; len(text) > 0; line += int64(c.Lines) {
		rest := c.Cut(text)
		row := text[:len(text)-len(rest)]
		text = rest
		switch {
		case !c.CheckQuotes(&b.Found, line, p.Options.Quotes == formats.HasQuotes):
		case len(c.Cells) == 0 && !p.bounded:
			p.RemarkComment(&b.Found, line, row)
		case len(c.Cells) == 0 || p.tags != "" && !p.takeTag(b, line, c.Cells):
		case p.Source.CheckText(&b.Found, line, row):
			b.rows++
			b.widest = max(b.widest, len(c.Cells))
			p.takeRow(&b.Found, line, withKeys(p.Layout, c.Cells))
		}
	}
}

// withKeys returns a row's own cells and then the values of the layout's keys.
func withKeys(l *tabular.Layout, cells [][]byte) [][]byte {
	if len(l.Keys) == 0 || len(cells) > l.Own {
		return cells
	}
	cells = append(cells, make([][]byte, l.Own-len(cells))...)
	for _, k := range l.Keys {
		cells = append(cells, []byte(k.Value))
	}
	return cells
}

// parseNumbers is the quick way for a block of plain numbers in which nothing is amiss.
// It reports false for any other.
func (p *rowParser) parseNumbers(b *rowBlock) bool {
	buffer, separators := b.Buffer, -1
	text := b.Text()
	if p.Separator != 0 {
		if len(text) > 0 && text[0]-'0' > 9 || bytes.IndexByte(text, ' ') >= 0 || p.Separator != '\t' && bytes.IndexByte(text, '\t') >= 0 {
			return false
		}
		p.spaced = append(p.spaced[:0], buffer...)
		separators = bytes.Count(text, []byte{p.Separator})
		buffer = p.spaced
		blankOut(buffer[tokens.Margin:][:(b.Length+7)&^7], p.Separator)
	}
	if !p.lines.Scan(buffer, b.Length) || !p.bounded && textio.HasLeadingZero(buffer[tokens.Margin-1:][:b.Length+10]) {
		return false
	}
	ids := slices.Grow(p.IDs[:0], 2*len(p.lines.Ends))
	least := p.Width()
	start := uint32(0)
	var beyond uint64
	for _, end := range p.lines.Ends {
		values := p.lines.Values[start:end]
		start = end
		if len(values) < least {
			if len(values) > 0 {
				return false
			}
			continue
		}
		ids = append(ids, values[p.Ends[0]], values[p.Ends[1]])
		b.widest = max(b.widest, len(values))
		if p.Weight >= 0 {
			p.Weights = append(p.Weights, values[p.Weight])
			beyond |= values[p.Weight] >> 62
		}
	}
	p.IDs, b.rows = ids, len(ids)/2
	for i := 0; p.Fixed && i < len(ids); i += 2 {
		if p.bounded {
			ids[i]--
			ids[i+1]--
			if ids[i] >= p.counts[0] || ids[i+1] >= p.counts[1] {
				return false
			}
			ids[i+1] += p.shift
		} else if max(ids[i], ids[i+1]) >= uint64(p.Vertices) || p.FromOne && min(ids[i], ids[i+1]) == 0 {
			return false
		}
	}
	// With no blanks, a cell is empty just if there are more separators than gaps between numbers.
	return beyond == 0 && (p.Cells == 0 || b.widest <= p.Cells) && (separators < 0 || separators == len(p.lines.Values)-b.rows)
}

// zeroBytes has bit 7 set in each byte of x that is 0.
func zeroBytes(x uint64) uint64 {
	return ^(x&(0x7f*textio.EachByte) + 0x7f*textio.EachByte | x) & (0x80 * textio.EachByte)
}

// blankOut turns each separator into a space, in whole words of a text.
func blankOut(text []byte, separator byte) {
	for ; len(text) >= 8; text = text[8:] {
		x := binary.LittleEndian.Uint64(text)
		binary.LittleEndian.PutUint64(text, x^zeroBytes(x^uint64(separator)*textio.EachByte)>>7*uint64(separator^' '))
	}
}

// takeTag reports whether a DIMACS line is an edge's, and takes that of a vertex's weight.
func (p *rowParser) takeTag(b *rowBlock, line int64, cells [][]byte) bool {
	switch tag := cells[0]; {
	case len(tag) == 1 && bytes.IndexByte([]byte(p.tags), tag[0]) >= 0:
		return true
	case string(tag) == "n" && p.terminals:
	case string(tag) == "n" && len(cells) == 3:
		if id, ok := p.position(&b.Found, line, cells[1], 0); ok {
			b.weighs = append(b.weighs, [2]uint64{id, textio.ParseWeight(&b.Found, line, cells[2], false)})
		}
	default:
		b.Found.Add(formats.Fatal, line, "the line starts with %q, but should with e or a for an edge, n for a vertex's weight or c for a comment", tag[:min(len(tag), 20)])
	}
	return false
}

// position reads a vertex that counts from 1.
func (p *rowParser) position(found *defects.Findings, line int64, cell []byte, end int) (uint64, bool) {
	id, ok := textio.WholeNumber(cell)
	switch {
	case !ok:
		textio.ExplainField(found, line, "vertex", string(cell))
	case id == 0:
		found.Add(formats.Fatal, line, "vertex 0, but this format counts from 1; is this file 0-based?")
	case id > p.counts[end]:
		found.Add(formats.Fatal, line, "vertex %d, but the header says that there are %d", id, p.counts[end])
	default:
		return id - 1 + uint64(end)*p.shift, true
	}
	return 0, false
}

func (p *rowParser) takeRow(found *defects.Findings, line int64, cells [][]byte) {
	switch {
	case len(cells) == 1 && p.Separator != 0 && len(bytes.Fields(cells[0])) > 1:
		found.Add(formats.Fatal, line, "the line has no %q, which parts the cells of the others; is it a note, or cut short?", p.Separator)
	case len(cells) <= max(p.Ends[0], p.Ends[1]):
		found.Add(formats.Fatal, line, "the line has one id, but an edge needs two; is the file cut short, or a METIS file (--format metis)?")
	case len(cells) <= p.Weight || p.Weight >= 0 && len(cells[p.Weight]) == 0:
		found.Add(formats.Fatal, line, "the edge has no weight; give every edge one, or read the file without weights")
	case p.Cells > 0 && len(p.cutter.Cells) > p.Cells:
		found.Add(formats.Fatal, line, "the line has %d cells, but the others have %d; put quotes around a cell that holds the separator", len(p.cutter.Cells), p.Cells)
	case len(p.Heading) == len(cells) && p.Keys == nil && string(cells[p.Ends[0]]) == p.Heading[p.Ends[0]] && string(cells[p.Ends[1]]) == p.Heading[p.Ends[1]] && !userid.IsInteger(cells[p.Ends[0]]):
		found.Add(formats.Fatal, line, "the heading comes again; remove it, or give the parts one by one")
	case p.bounded:
		u, first := p.position(found, line, cells[p.Ends[0]], 0)
		if v, second := p.position(found, line, cells[p.Ends[1]], 1); first && second {
			p.IDs = append(p.IDs, u, v)
			p.takeWeight(found, line, cells)
		}
	case p.checkID(found, line, cells, 0) && p.checkID(found, line, cells, 1):
		for end, place := range p.Ends {
			id := textio.Unguarded(cells[place], p.Separator)
			if p.Sought != nil && p.IsSought(end, id) {
				found.Add(formats.Fatal, line, "%v", p.Sought)
			}
			if !p.AddText(id) && p.Numeric && p.remarksTexts(end) {
				if _, whole := textio.Respelled(id); !whole && !userid.IsInteger(id) || id[0] == '0' && userid.IsInteger(id) {
					found.Add(formats.Remark, line, "id %q is not a plain whole number, so all ids are read as text", id[:min(len(id), 40)])
				}
			}
		}
		p.takeWeight(found, line, cells)
	}
}

// remarksTexts reports whether an id that is no number is a surprise at one end of the edges.
func (p *rowParser) remarksTexts(end int) bool {
	if p.ListedElsewhere || p.TakesNodes() && p.Options.UnknownEnds != formats.KeepEnds {
		return false // the table of nodes says what the ids are
	}
	return !p.HasTypes() || p.Counted[end]
}

func (p *rowParser) takeWeight(found *defects.Findings, line int64, cells [][]byte) {
	if p.Weight < 0 {
		return
	}
	cell := cells[p.Weight]
	if tabular.IsAttributes(cell) {
		cell = tabular.AttributeValue(cell, cmp.Or(p.Attribute, "weight"))
	}
	p.Weights = append(p.Weights, textio.ParseWeight(found, line, cell, p.Commas))
}

func (p *rowParser) checkID(found *defects.Findings, line int64, cells [][]byte, end int) bool {
	id := cells[p.Ends[end]]
	bare := !p.cutter.WasQuoted(p.Ends[end])
	switch {
	case len(id) == 0:
		found.Add(formats.Fatal, line, "a cell is empty, but an edge needs two ids")
	case len(id) > diskgraph.MaxText:
		found.Add(formats.Fatal, line, "an id has %d bytes, but the most is %d", len(id), diskgraph.MaxText)
	case bare && textio.IsSurelyMissing(id) || p.Counted[end] && (textio.IsSurelyMissing(id) || textio.MayBeMissing(id)):
		found.Add(formats.Fatal, line, "id %q stands for a missing value; drop the line, or fill it in", id)
	case p.Separator == ';' && p.Counted[end] && bytes.HasSuffix(id, []byte(".000")) && textio.Thousands.Match(id):
		found.Add(formats.Fatal, line, "id %s may have thousands or decimals; write the ids without a thousands separator", id)
	case bare && len(id) > 1 && textio.MayBeMissing(id) && !p.Fixed:
		found.Add(formats.Remark, line, "id %q is read as a vertex; if it stands for a missing value, drop its lines", id)
		return true
	case !p.Fixed:
		return true
	default:
		value, ok := textio.Respelled(id)
		if ok && value < uint64(p.Vertices) && (value > 0 || !p.FromOne) {
			return true
		}
		found.Add(formats.Fatal, line, "id %s, but --vertices says that the ids are %s", id[:min(len(id), 40)], p.DescribeIDs(value))
	}
	return false
}
