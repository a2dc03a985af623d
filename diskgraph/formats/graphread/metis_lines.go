package graphread

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// A metisBlock is a block of a METIS file and its vertices.
type metisBlock struct {
	textio.Block
	first int64 // the vertex of its first row

	lists          diskgraph.Chunk
	sizes, weights []int64
	lines          []int64 // of the rows, if there are comments between them
	loops          []arc   // each with its vertex for the target
	entries        int64
	skew           uint64
	repeats        bool
	fractions      bool // some weights have textio.FractionBit
}

// A metisParser turns blocks into lists on one thread.
type metisParser struct {
	header
	textio.Table
	arcs []arc
}

type arc struct {
	target uint32
	weight int64
}

func (p *metisParser) parseBlock(d *textio.Dialect, b *metisBlock) {
	p.Parse(d, &b.Block)
	lists := &b.lists
	lists.Reset(uint32(b.first))
	lists.Targets = slices.Grow(lists.Targets, len(p.Values))
	b.sizes = b.sizes[:0]
	b.weights = b.weights[:0]
	b.lines = append(b.lines[:0], p.Numbers...)
	b.entries = 0
	b.loops = b.loops[:0]
	b.repeats = false
	b.fractions = p.Fractions
	start, prefix := uint32(0), p.prefix()
	for row, end := range p.Ends {
		values, v := p.Values[start:end], b.first+int64(row)
		start = end
		if v >= int64(p.vertices) {
			if len(values) > 0 {
				b.Found.Add(formats.Fatal, p.Line(row), "the header promises %d vertices, but the lines go on; correct the header, or pass --format edges for an edge list", p.vertices)
			}
			continue
		}
		if prefix > 0 && (row > 0 || b.Skip == 0) {
			values = p.takePrefix(b, row, values)
		}
		b.entries += int64(len(values) / p.stride())
		if p.Weighted || !appendAscending(lists, values, uint64(v), uint64(p.vertices)) {
			p.appendAny(b, row, values)
		}
		lists.EndVertex()
	}
	lists.More, b.skew = b.More, lists.Skew()
}

// appendAscending is the quick way for a list that needs neither sorting nor
// repair. It reports false, and appends nothing, for any other.
func appendAscending(lists *diskgraph.Chunk, values []uint64, v, vertices uint64) bool {
	at := len(lists.Targets)
	out := lists.Targets[at : at+len(values)]
	var previous uint64
	for i, value := range values {
		if value <= previous || value == v+1 {
			return false
		}
		out[i], previous = uint32(value-1), value
	}
	if previous > vertices {
		return false
	}
	lists.Targets = lists.Targets[:at+len(values)]
	return true
}

func (p *metisParser) takePrefix(b *metisBlock, row int, values []uint64) []uint64 {
	if len(values) < p.prefix() {
		b.Found.Add(formats.Fatal, p.Line(row), "the line has %d numbers, but the header's format code puts %d before the neighbours", len(values), p.prefix())
		values = make([]uint64, p.prefix())
	}
	for i, value := range values[:p.prefix()] {
		if i == 0 && p.Sizes {
			b.sizes = append(b.sizes, textio.CheckWeight(&b.Found, p.Line(row), value))
		} else {
			b.weights = append(b.weights, p.weight(&b.Found, p.Line(row), value))
		}
	}
	return values[p.prefix():]
}

func (p *metisParser) weight(found *defects.Findings, line int64, value uint64) int64 {
	if p.Fractions && value >= textio.FractionBit && value != textio.NoNumber {
		return int64(value)
	}
	return textio.CheckWeight(found, line, value)
}

func (p *metisParser) appendAny(b *metisBlock, row int, values []uint64) {
	lists := &b.lists
	v := uint64(b.first) + uint64(row)
	line := p.Line(row)
	stride := p.stride()
	if len(values)%stride != 0 {
		b.Found.Add(formats.Fatal, line, "the last neighbour has no weight, but the header's format code says that each has one")
	}
	at := len(lists.Targets)
	ascending := true
	previous := uint64(0)
	for ; len(values) >= stride; values = values[stride:] {
		switch value := values[0]; {
		case value == 0:
			b.Found.Add(formats.Fatal, line, "neighbour 0, but METIS files count from 1; is this file 0-based?")
		case value == textio.NoNumber && len(b.Found) > 0:
		case value > uint64(p.vertices):
			b.Found.Add(formats.Fatal, line, "neighbour %d, but the header says that there are %d vertices", value, p.vertices)
		case value == v+1:
			loop := arc{target: uint32(v)}
			if p.Weighted {
				loop.weight = p.weight(&b.Found, line, values[1])
			}
			b.loops = append(b.loops, loop)
			b.Found.Add(formats.Repaired, line, "vertex %d lists itself; that is read as a self-loop", value)
		default:
			lists.Targets = append(lists.Targets, uint32(value-1))
			ascending = ascending && value > previous
			previous = value
			if p.Weighted {
				lists.Weights = append(lists.Weights, p.weight(&b.Found, line, values[1]))
			}
		}
	}
	if ascending {
		return
	}
	targets := lists.Targets[at:]
	if p.Weighted {
		p.sortArcs(targets, lists.Weights[at:])
	} else {
		slices.Sort(targets)
	}
	for i := 1; i < len(targets); i++ {
		b.repeats = b.repeats || targets[i] == targets[i-1]
	}
}

func (p *metisParser) sortArcs(targets []uint32, weights []int64) {
	p.arcs = p.arcs[:0]
	for i, t := range targets {
		p.arcs = append(p.arcs, arc{t, weights[i]})
	}
	slices.SortFunc(p.arcs, func(a, b arc) int { return cmp.Compare(a.target, b.target) })
	for i, a := range p.arcs {
		targets[i], weights[i] = a.target, a.weight
	}
}
