package formats

import (
	"context"
	"errors"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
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
	j := &joiner{entries: newEntries(r)}
	defer j.close()
	o.Fits, o.Admit, o.VertexWeights = nil, nil, ""
	for _, path := range paths {
		g, report, err := Read(ctx, ws, path, o)
		if errors.Is(err, errNoEdges) {
			continue // a part may be empty
		} else if err != nil {
			return nil, r.report, err
		}
		if r.report.Format == "" {
			r.report.Format, j.weighted = report.Format, g.Info().Weighted
		}
		r.report.Bytes, r.report.Loops, r.report.Merged = r.report.Bytes+report.Bytes, r.report.Loops+report.Loops, r.report.Merged+report.Merged
		r.all = append(r.all, report.Findings...)
		if err := errors.Join(j.add(g, path), g.Close()); err != nil {
			return nil, r.report, err
		}
	}
	if j.count == 0 && j.positions == 0 {
		return nil, r.report, errors.New("none of the parts has an edge")
	} else if !j.hasIDs {
		j.vertices, j.fixed, j.positional, j.oneBased = j.positions, true, !j.named, !j.named
	} else if err := j.addVertices(&idTable{}, j.positions); err != nil {
		return nil, r.report, err
	}
	return r.conclude(j.build())
}

// A joiner spools graphs as if they were the lines of one edge list.
type joiner struct {
	*entries
	hasIDs, named bool
	positions     int // the most vertices of any part without ids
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
	if j.named = j.named || info.Named; err == nil && (info.IDs || info.Texts) {
		j.hasIDs, err = true, j.addVertices(ids, info.Vertices)
	} else {
		j.positions = max(j.positions, info.Vertices)
	}
	if err != nil {
		return err
	}
	progress.From(j.ctx).Begin("join", path, info.Arcs, progress.Arcs)
	return j.putGraph(g, ids, func(u, v uint32) bool { return ids.number(u) < ids.number(v) })
}

// putGraph takes the arcs of a graph that a test wants.
func (e *entries) putGraph(g diskgraph.Graph, ids *idTable, wanted func(u, v uint32) bool) error {
	all, decimals := make([]records, e.ws.Workers()), g.Info().EdgeDecimals
	err := diskgraph.Ordered(e.ctx, e.ws, g, func(worker int, _ *struct{}, p diskgraph.Piece) (err error) {
		r := &all[worker]
		for v := p.First; v < p.End(); v++ {
			targets, weights := p.Arcs(v)
			for i := 0; i < len(targets) && err == nil; i++ {
				if wanted(v, targets[i]) {
					ids.addTo(r, v)
					if ids.addTo(r, targets[i]); weights != nil {
						r.weights = append(r.weights, unscaled(weights[i], decimals))
					}
					err = e.putFull(r)
				}
			}
		}
		return err
	}, func(*struct{}) error { return nil })
	for i := 0; i < len(all) && err == nil; i++ {
		err = e.put(&all[i])
	}
	return err
}

// addVertices makes sure that some vertices exist even without edges.
func (j *joiner) addVertices(ids *idTable, vertices int) error {
	var r records
	for v := range uint32(vertices) {
		ids.addTo(&r, v)
		ids.addTo(&r, v)
		if err := j.declareLast(&r); err != nil {
			return err
		}
	}
	return j.put(&r)
}
