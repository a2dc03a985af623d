package formats

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// withVertexWeights returns a copy of a graph with the weights in a table, and closes the graph.
func (r *reader) withVertexWeights(g diskgraph.Graph) (diskgraph.Graph, error) {
	defer g.Close()
	a := r.ws.NewArena()
	defer a.Free()
	s, err := openSheet(r.ctx, r.ws, r.options.VertexWeights, r.options.Stdin, g, "weight")
	if err != nil {
		return nil, err
	}
	s.keepGoing, s.lenient, s.encoding = r.keepGoing, true, r.options.Encoding
	weights, err := s.readWeights(a, g)
	schema := g.Info().Schema
	if s.close(); err != nil {
		return nil, err
	} else if schema.Constraints > 0 {
		s.note(1, Remark, 0, "its weights replace those in %s", r.name)
	}
	schema.Constraints, schema.VertexDecimals = len(weights)/g.Info().Vertices, s.scaleAll(weights)
	if s.unscalable != nil {
		return nil, s.unscalable
	}
	r.all = append(r.all, s.all...)
	progress.From(r.ctx).Begin("weigh", s.name, g.Info().Arcs, progress.Arcs)
	w := diskgraph.NewWriter(r.ws, schema, diskgraph.Destination{Fits: r.fitsTwice})
	defer w.Close()
	if err = w.AppendValues(diskgraph.VertexWeights, weights); err == nil {
		a.Free()
		err = w.CopyLists(r.ctx, g)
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

// readWeights returns the weights of each vertex, unscaled. Those without a row weigh 1.
func (s *sheet) readWeights(a *extmem.Arena, g diskgraph.Graph) (weights []int64, err error) {
	n := s.info.Vertices
	var row []int64
	err = s.each(s.weightKind(), func(line int64, v uint32, values [][]byte, again bool) error {
		if len(values) > diskgraph.MaxConstraints {
			return s.fail(line, "the line has %d weights, but the most is %d", len(values), diskgraph.MaxConstraints)
		} else if weights == nil {
			if err := s.ws.Require(int64(8*len(values)*n), "the weights of the vertices"); err != nil {
				return err
			}
			weights = extmem.Make[int64](a, len(values)*n)
			for i := range weights {
				weights[i] = 1
			}
		}
		var found findings
		row = row[:0]
		for _, value := range values {
			row = append(row, int64(parseWeight(&found, line, value, s.commas)))
		}
		place := weights[int(v)*len(row):][:len(row)]
		if again && !slices.Equal(place, row) {
			found.add(Fatal, line, "vertex %s has another weight already", diskgraph.UserID(g, v))
		}
		copy(place, row)
		return s.record(found)
	})
	if err == nil {
		err = s.checkBase(false)
	}
	if err == nil && s.count == 0 {
		err = s.fail(0, "none of its lines has the id of a vertex; each should have an id and a weight")
	}
	for v := uint32(0); err == nil && s.count < n; v++ {
		if !s.seen.Has(v) {
			s.note(int64(n-s.count), Remark, 0, "vertex %s has no line, so it weighs 1", diskgraph.UserID(g, v))
			break
		}
	}
	return weights, err
}
