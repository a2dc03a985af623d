package formats

import (
	"bytes"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/diskgraph/formats/network"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// networkParser returns that of a format, or nil if it is none of the package network's.
func networkParser(format Format) func(codec.Input, codec.Sink) error {
	at := slices.IndexFunc(network.Formats, func(n codec.Network) bool { return n.Name == string(format) })
	if at < 0 {
		return nil
	}
	return network.Formats[at].Read
}

// A networkSink turns what a parser finds into entries. Each has a weight, since any later one may.
type networkSink struct {
	*entries
	batch records
	// numbered is set if the ids are positions, from first.
	numbered bool
	first    uint64
}

// readNetwork reads the open file with a parser.
func (e *entries) readNetwork(read func(codec.Input, codec.Sink) error) error {
	s := &networkSink{entries: e}
	e.weighted = true
	if err := e.parse(func(in codec.Input) error { return read(in, s) }); err != nil {
		return err
	}
	e.weighted = e.hasWeights
	return e.put(&s.batch)
}

func (s *networkSink) Number(line int64, vertices uint64, first int) error {
	if vertices > diskgraph.MaxVertices {
		return s.fail(line, "%v", tooManyVertices(vertices))
	}
	s.number(int(vertices), first == 1)
	s.numbered, s.first = true, uint64(first)
	return nil
}

func (s *networkSink) Verbatim() { s.options.TextIDs = AlwaysTexts }

func (s *networkSink) addIDs(line int64, ids ...[]byte) error {
	for _, id := range ids {
		number, plain := userid.Canonical(id)
		switch {
		case len(id) == 0 || len(id) > diskgraph.MaxText:
			return s.fail(line, "an id is empty, or has more than %d bytes", diskgraph.MaxText)
		case !s.numbered:
			s.batch.addText(id)
		case !plain || number-s.first >= uint64(s.vertices):
			return s.fail(line, "there is no vertex %s; they are %d to %d", spelled(id), s.first, int(s.first)+s.vertices-1)
		default:
			s.batch.addNumber(number - s.first)
		}
	}
	return nil
}

func (s *networkSink) Vertex(line int64, id []byte) error {
	if s.numbered {
		return nil
	}
	if err := s.addIDs(line, id, id); err != nil {
		return err
	}
	return s.declareLast(&s.batch)
}

func (s *networkSink) Edge(line int64, u, v, weight []byte) error {
	s.report.Undirected = true
	// Repeats add up only in one direction.
	if len(u) > len(v) || len(u) == len(v) && bytes.Compare(u, v) > 0 {
		u, v = v, u
	}
	return s.Arc(line, u, v, weight)
}

func (s *networkSink) Arc(line int64, from, to, weight []byte) error {
	value := uint64(1)
	if weight != nil {
		var found findings
		value = parseWeight(&found, line, weight, false)
		if err := s.record(found); err != nil {
			return err
		}
		s.hasWeights = true
	}
	if err := s.addIDs(line, from, to); err != nil {
		return err
	}
	s.batch.weights = append(s.batch.weights, value)
	return s.putFull(&s.batch)
}
