package formats

import (
	"context"
	"errors"
	"math"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
)

// Join reads several files as one graph, which has the vertices and the edges of
// all. Vertices are matched by id, or by position from 0 if they have none. Weights
// of one edge add up. The Report has the format of the first file.
func Join(ctx context.Context, ws *extmem.Workspace, paths []string, o Options) (diskgraph.Graph, Report, error) {
	if len(paths) == 1 {
		return Read(ctx, ws, paths[0], o)
	}
	r := &reader{ctx: ctx, ws: ws, options: o, ledger: ledger{name: "the parts"}}
	j := &joiner{edgeReader: newEdgeReader(r)}
	defer j.spool.Close()
	var whole Report
	o.Fits, o.Admit = nil, nil
	for _, path := range paths {
		g, report, err := Read(ctx, ws, path, o)
		if errors.Is(err, errNoEdges) {
			continue // a part may be empty
		} else if err != nil {
			return nil, whole, err
		}
		if whole.Format == "" {
			whole.Format, j.weighted = report.Format, g.Info().Weighted
		}
		whole.Bytes, whole.Loops, whole.Merged = whole.Bytes+report.Bytes, whole.Loops+report.Loops, whole.Merged+report.Merged
		r.all = append(r.all, report.Findings...)
		if err := errors.Join(j.add(g, path), g.Close()); err != nil {
			return nil, whole, err
		}
	}
	if !j.hasIDs {
		r.options.Vertices, j.positional = j.vertices, !j.named
	} else if err := j.addVertices(nil, 0, j.vertices); err != nil {
		return nil, whole, err
	}
	if j.entries == 0 && j.vertices == 0 {
		return nil, whole, errors.New("none of the parts has an edge")
	}
	g, err := j.build()
	whole.Merged, whole.Findings = whole.Merged+r.report.Merged, r.all
	return g, whole, err
}

// A joiner spools graphs as if they were the lines of one edge list.
type joiner struct {
	*edgeReader
	parser        edgeParser
	hasIDs, named bool
	vertices      int // the most of any part without ids
}

func (j *joiner) add(g diskgraph.Graph, path string) error {
	info, a := g.Info(), j.ws.NewArena()
	defer a.Free()
	if info.Weighted != j.weighted {
		return Finding{Severity: Fatal, File: path, Message: "some parts have edge weights and others have none"}
	}
	if info.Constraints > 0 || info.Sizes {
		return Finding{Severity: Fatal, File: path, Message: "parts with vertex weights or sizes cannot be joined; convert each to an edge list first"}
	}
	ids, err := loadIDs(j.ws, a, g)
	if j.hasIDs, j.named = j.hasIDs || info.IDs, j.named || info.Named; err == nil && info.IDs {
		err = j.addVertices(ids, 0, info.Vertices)
	} else {
		j.vertices = max(j.vertices, info.Vertices)
	}
	if err != nil {
		return err
	}
	progress.From(j.ctx).Begin("join", path, info.Arcs, progress.Arcs)
	type slot struct{ ends, weights []uint64 }
	return diskgraph.Ordered(j.ctx, j.ws, g, func(_ int, s *slot, p diskgraph.Piece) error {
		if p.Fresh {
			s.ends, s.weights = s.ends[:0], s.weights[:0]
		}
		for v := p.First; v < p.End(); v++ {
			targets, weights := p.Arcs(v)
			for i, t := range targets {
				if from, to := ids.of(v), ids.of(t); from < to {
					if s.ends = append(s.ends, from, to); weights != nil {
						s.weights = append(s.weights, uint64(weights[i]))
					}
				}
			}
		}
		return nil
	}, func(s *slot) error { return j.put(s.ends, s.weights) })
}

// addVertices adds a loop at each of the vertices [lo, hi), so that it exists even
// without edges.
func (j *joiner) addVertices(ids idTable, lo, hi int) error {
	const step = 1 << 14
	var ends, weights []uint64
	for ; lo < hi; lo += step {
		ends, weights = ends[:0], weights[:0]
		for v := uint32(lo); int(v) < min(hi, lo+step); v++ {
			if ends = append(ends, ids.of(v), ids.of(v)); j.weighted {
				weights = append(weights, 0)
			}
		}
		if err := j.put(ends, weights); err != nil {
			return err
		}
	}
	return nil
}

func (j *joiner) put(ends, weights []uint64) error {
	b := spooled{least: math.MaxUint64}
	for _, id := range ends {
		b.least, b.most = min(b.least, id), max(b.most, id)
	}
	err := j.store(&j.parser, &b, append(j.parser.ids[:0], ends...), weights)
	j.enter(b)
	return err
}
