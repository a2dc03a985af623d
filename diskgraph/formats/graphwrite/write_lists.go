package graphwrite

import (
	"encoding/binary"
	"fmt"
	"sort"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// endList replaces the blank after a list by a newline, unless the list goes on.
func (s *slot) endList(p diskgraph.Piece, start int) {
	if !p.More {
		s.data = append(s.data[:max(start, len(s.data)-1)], '\n')
	}
}

func (w *writer) writeMETIS() error {
	if _, err := w.out.Write(appendHeader(nil, w.info)); err != nil {
		return err
	}
	return w.each(func(s *slot, p diskgraph.Piece, v uint32) error {
		start := len(s.data)
		for _, column := range [...]diskgraph.Column{diskgraph.VertexSizes, diskgraph.VertexWeights} {
			values, err := w.valuesOf(s, p, column, v)
			if err != nil {
				return err
			}
			var scale wholeScale
			if column == diskgraph.VertexWeights {
				scale = w.vertexScale
			}
			for _, value := range values {
				s.data = tokens.Append(s.data, scale.of(value), ' ')
			}
		}
		targets, weights := p.Arcs(v)
		text := s.data
		for i, t := range targets {
			text = tokens.Append(text, uint64(t)+1, ' ')
			if weights != nil {
				text = tokens.Append(text, w.edgeScale.of(weights[i]), ' ')
			}
		}
		s.data = text
		s.endList(p, start)
		return nil
	})
}

// degree returns the length of a vertex's whole list.
func (w *writer) degree(p diskgraph.Piece, v uint32) uint64 {
	if !p.More {
		return uint64(p.Degree(v))
	}
	x := w.graph.Index()
	chunk := sort.Search(x.Len(), func(i int) bool { return x.Vertex[i] >= v })
	return uint64(x.Arc[chunk+1] - x.Arc[chunk])
}

func (w *writer) writeScotch() error {
	base := textio.Bit(w.info.OneBased)
	if err := w.print("0\n%d %d\n%d 0%d%d\n", w.info.Vertices, w.info.Arcs, base, textio.Bit(w.info.Weighted), min(1, w.info.Constraints)); err != nil {
		return err
	}
	return w.each(func(s *slot, p diskgraph.Piece, v uint32) error {
		start := len(s.data)
		values, err := w.valuesOf(s, p, diskgraph.VertexWeights, v)
		if len(values) > 0 {
			s.data = tokens.Append(s.data, w.vertexScale.of(values[0]), ' ')
		}
		if !p.Continued {
			s.data = tokens.Append(s.data, w.degree(p, v), ' ')
		}
		targets, weights := p.Arcs(v)
		for i, t := range targets {
			if weights != nil {
				s.data = tokens.Append(s.data, w.edgeScale.of(weights[i]), ' ')
			}
			s.data = tokens.Append(s.data, uint64(t)+uint64(base), ' ')
		}
		s.endList(p, start)
		return err
	})
}

// writeParHIP writes every number with 64 bits, in one scan for each part.
func (w *writer) writeParHIP() error {
	le, n := binary.LittleEndian, uint64(w.info.Vertices)
	edgeWeights := w.info.Weighted && w.format != formats.BGF
	vertexWeights := w.info.Constraints > 0 && w.format != formats.BGF
	flags := binaryio.ParHIPNoEdgeWeights*textio.Bit(!edgeWeights) + binaryio.ParHIPNoVertexWeights*textio.Bit(!vertexWeights)
	lists := binaryio.ParHIPHeader + 8*(n+1)
	err := binary.Write(w.out, le, [...]uint64{uint64(flags), n, uint64(w.info.Arcs), lists})
	part := func(present bool, fill func(s *slot, p diskgraph.Piece, v uint32) error) {
		if present && err == nil {
			err = w.each(fill)
		}
	}
	x := w.graph.Index()
	part(true, func(s *slot, p diskgraph.Piece, v uint32) error {
		if !p.More {
			chunk := sort.Search(x.Len(), func(i int) bool { return x.Vertex[i+1] > v })
			s.data = le.AppendUint64(s.data, lists+8*uint64(x.Arc[chunk+1]-(p.Offsets[p.Len()]-p.Offsets[v-p.First+1])))
		}
		return nil
	})
	part(true, func(s *slot, p diskgraph.Piece, v uint32) error {
		targets, _ := p.Arcs(v)
		for _, t := range targets {
			s.data = le.AppendUint64(s.data, uint64(t))
		}
		return nil
	})
	part(vertexWeights, func(s *slot, p diskgraph.Piece, v uint32) error {
		values, err := w.valuesOf(s, p, diskgraph.VertexWeights, v)
		if len(values) > 0 {
			s.data = le.AppendUint64(s.data, w.vertexScale.of(values[0]))
		}
		return err
	})
	part(edgeWeights, func(s *slot, p diskgraph.Piece, v uint32) error {
		_, weights := p.Arcs(v)
		for _, weight := range weights {
			s.data = le.AppendUint64(s.data, w.edgeScale.of(weight))
		}
		return nil
	})
	return err
}

func appendHeader(dst []byte, info diskgraph.Info) []byte {
	dst = fmt.Appendf(dst, "%d %d", info.Vertices, info.Edges())
	code := 100*info.Width(diskgraph.VertexSizes) + 10*min(1, info.Constraints)
	if info.Weighted {
		code++
	}
	if code > 0 {
		dst = fmt.Appendf(dst, " %d", code)
	}
	if info.Constraints > 1 {
		dst = fmt.Appendf(dst, " %d", info.Constraints)
	}
	return append(dst, '\n')
}
