package sheets

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

// WithVertexWeights returns a copy of a graph with the weights in a table, and closes the graph.
func WithVertexWeights(r *importer.Import, g diskgraph.Graph) (diskgraph.Graph, error) {
	defer g.Close()
	return weigh(r, g, false)
}

// UpdateVertexWeights returns a copy of a graph in which the vertices of a table have the weights in
// that, and the others keep theirs. If that changes nothing it may return nil.
func UpdateVertexWeights(r *importer.Import, g diskgraph.Graph) (diskgraph.Graph, error) {
	return weigh(r, g, g.Info().Constraints > 0)
}

func weigh(r *importer.Import, g diskgraph.Graph, update bool) (diskgraph.Graph, error) {
	a := r.WS.NewArena()
	defer a.Free()
	s, err := Open(r.Ctx, r.WS, r.Options.VertexWeights, r.Options.Stdin, r.Options.Nodes, g, "weight")
	if err != nil {
		return nil, err
	}
	s.KeepGoing = r.KeepGoing
	s.Lenient = true
	s.Encoding = r.Options.Encoding
	weights, err := s.readWeights(a, g)
	if err == nil && update {
		err = s.keepWeights(g, weights)
	} else if err == nil {
		err = s.checkWeighed(g)
	}
	schema := g.Info().Schema
	s.Close()
	if err != nil {
		return nil, err
	}
	if weights == nil {
		r.All = append(r.All, s.All...)
		return nil, nil
	}
	if schema.Constraints > 0 && !update {
		s.Note(1, formats.Remark, 0, "its weights replace those in %s", r.Name)
	}
	schema.Constraints = weights.Len() / g.Info().Vertices
	if schema.VertexDecimals, err = importer.ScaleArray(&s.Ledger, weights); err != nil {
		return nil, err
	}
	if s.Unscalable != nil {
		return nil, s.Unscalable
	}
	r.All = append(r.All, s.All...)
	progress.From(r.Ctx).Begin("weigh", s.Name, g.Info().Arcs, progress.Arcs)
	w := diskgraph.NewWriter(r.WS, schema, diskgraph.Destination{Fits: r.FitsTwice})
	defer w.Close()
	err = weights.Runs(func(run []int64) error { return w.AppendValues(diskgraph.VertexWeights, run) })
	if err == nil {
		a.Free()
		err = w.CopyLists(r.Ctx, g)
	}
	if err == nil {
		err = w.CopyColumns(g)
	}
	if err == nil {
		err = w.CopyLoops(g)
	}
	if err != nil {
		return nil, err
	}
	return w.Finish()
}

// readWeights returns the weights of each vertex, unscaled. Those without a row weigh 1. It returns
// nil if no vertex has one.
func (s *Sheet) readWeights(a *extmem.Arena, g diskgraph.Graph) (weights *extmem.Array[int64], err error) {
	n := s.Info.Vertices
	var row []int64
	err = s.Each(s.weightKind(), func(line int64, v uint32, values [][]byte, again bool) (err error) {
		if len(values) > diskgraph.MaxConstraints {
			return s.Fail(line, "the line has %d weights, but the most is %d", len(values), diskgraph.MaxConstraints)
		}
		if weights == nil {
			if weights, err = extmem.MakeArray[int64](s.WS, a, len(values)*n, s.WS.Available()/2); err != nil {
				return err
			}
			weights.Fill(1)
		}
		if width := weights.Len() / n; len(values) != width {
			return s.Fail(line, "the line has %s, but those of the parts before it have %d; give all parts the same columns", units.Plural(len(values), "weight", "weights"), width)
		}
		var found defects.Findings
		row = row[:0]
		for _, value := range values {
			row = append(row, int64(textio.ParseWeight(&found, line, value, s.commas)))
		}
		first := int(v) * len(row)
		if again && !slices.Equal(weights.View(first, first+len(row)), row) {
			found.Add(formats.Fatal, line, "vertex %s has another weight already", diskgraph.UserID(g, v))
		}
		weights.Write(first, row)
		return s.Record(found)
	})
	return weights, err
}

// checkWeighed looks for signs that the rows were meant for another graph, and remarks on missing ones.
func (s *Sheet) checkWeighed(g diskgraph.Graph) error {
	if err := s.CheckBase(false); err != nil {
		return err
	}
	if s.Count == 0 {
		return s.Fail(0, "none of its lines has the id of a vertex; each should have an id and a weight")
	}
	for v := uint32(0); s.Count < s.Info.Vertices; v++ {
		if !s.Seen(v) {
			s.Note(int64(s.Info.Vertices-s.Count), formats.Remark, 0, "vertex %s has no line, so it weighs 1", diskgraph.UserID(g, v))
			break
		}
	}
	return nil
}

// keepWeights gives the vertices without a row the weights that they have in the graph.
func (s *Sheet) keepWeights(g diskgraph.Graph, weights *extmem.Array[int64]) error {
	if err := s.CheckBase(false); err != nil || s.Count == 0 || s.Count == s.Info.Vertices {
		return err
	}
	width := s.Info.Constraints
	if given := weights.Len() / s.Info.Vertices; given != width {
		return s.Fail(0, "it has %s for each vertex, but the store has %d; give as many, or a line for every vertex", units.Plural(given, "weight", "weights"), width)
	}
	return diskgraph.EachValues(g, diskgraph.VertexWeights, func(first int, values []int64) error {
		for i, value := range values {
			if !s.Seen(uint32(first + i/width)) {
				weights.Set(first*width+i, int64(importer.Unscaled(value, s.Info.VertexDecimals)))
			}
		}
		return nil
	})
}
