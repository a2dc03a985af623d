package formats

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
)

// A metisBlock is a block of a METIS file and its vertices.
type metisBlock struct {
	block
	first int64 // the vertex of its first row

	lists          diskgraph.Chunk
	sizes, weights []int64
	lines          []int64 // of the rows, if there are comments between them
	loops          []arc   // each with its vertex for the target
	entries        int64
	skew           uint64
	repeats        bool
	fractions      bool // some weights have fractionBit
}

// A metisParser turns blocks into lists on one thread.
type metisParser struct {
	header
	table
	arcs []arc
}

type arc struct {
	target uint32
	weight int64
}

func (p *metisParser) parseBlock(d *dialect, b *metisBlock) {
	p.parse(d, &b.block)
	lists := &b.lists
	lists.Reset(uint32(b.first))
	lists.Targets = slices.Grow(lists.Targets, len(p.Values))
	b.sizes, b.weights, b.lines = b.sizes[:0], b.weights[:0], append(b.lines[:0], p.numbers...)
	b.entries, b.loops, b.repeats, b.fractions = 0, b.loops[:0], false, p.fractions
	start, prefix := uint32(0), p.prefix()
	for row, end := range p.Ends {
		values, v := p.Values[start:end], b.first+int64(row)
		if start = end; v >= int64(p.vertices) {
			if len(values) > 0 {
				b.found.add(Fatal, p.line(row), "the header promises %d vertices, but the lines go on; correct the header, or pass --format edges for an edge list", p.vertices)
			}
			continue
		}
		if prefix > 0 && (row > 0 || b.skip == 0) {
			values = p.takePrefix(b, row, values)
		}
		b.entries += int64(len(values) / p.stride())
		if p.Weighted || !appendAscending(lists, values, uint64(v), uint64(p.vertices)) {
			p.appendAny(b, row, values)
		}
		lists.EndVertex()
	}
	lists.More, b.skew = b.more, lists.Skew()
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
		b.found.add(Fatal, p.line(row), "the line has %d numbers, but the header's format code puts %d before the neighbours", len(values), p.prefix())
		values = make([]uint64, p.prefix())
	}
	for i, value := range values[:p.prefix()] {
		if i == 0 && p.Sizes {
			b.sizes = append(b.sizes, checkWeight(&b.found, p.line(row), value))
		} else {
			b.weights = append(b.weights, p.weight(&b.found, p.line(row), value))
		}
	}
	return values[p.prefix():]
}

func (p *metisParser) weight(found *findings, line int64, value uint64) int64 {
	if p.fractions && value >= fractionBit && value != noNumber {
		return int64(value)
	}
	return checkWeight(found, line, value)
}

func (p *metisParser) appendAny(b *metisBlock, row int, values []uint64) {
	lists, v, line, stride := &b.lists, uint64(b.first)+uint64(row), p.line(row), p.stride()
	if len(values)%stride != 0 {
		b.found.add(Fatal, line, "the last neighbour has no weight, but the header's format code says that each has one")
	}
	at, ascending, previous := len(lists.Targets), true, uint64(0)
	for ; len(values) >= stride; values = values[stride:] {
		switch value := values[0]; {
		case value == 0:
			b.found.add(Fatal, line, "neighbour 0, but METIS files count from 1; is this file 0-based?")
		case value == noNumber && len(b.found) > 0:
		case value > uint64(p.vertices):
			b.found.add(Fatal, line, "neighbour %d, but the header says that there are %d vertices", value, p.vertices)
		case value == v+1:
			loop := arc{target: uint32(v)}
			if p.Weighted {
				loop.weight = p.weight(&b.found, line, values[1])
			}
			b.loops = append(b.loops, loop)
			b.found.add(Repaired, line, "vertex %d lists itself; that is read as a self-loop", value)
		default:
			lists.Targets, ascending, previous = append(lists.Targets, uint32(value-1)), ascending && value > previous, value
			if p.Weighted {
				lists.Weights = append(lists.Weights, p.weight(&b.found, line, values[1]))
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
