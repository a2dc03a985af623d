package formats

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// Join reads several files as one graph, which has the vertices and the edges of all. Vertices are
// matched by id, or by position from 0 if they have none, and ids are typed as if they stood in
// one file. Weights of one edge add up. The Report has the format of the first file.
func Join(ctx context.Context, ws *extmem.Workspace, paths []string, o Options) (diskgraph.Graph, Report, error) {
	if len(paths) == 1 {
		return Read(ctx, ws, paths[0], o)
	}
	o.joining = true
	for hasTexts := false; ; hasTexts = true {
		r := &reader{ctx: ctx, ws: ws, options: o, ledger: ledger{name: "the parts"}}
		j := &joiner{entries: newEntries(r), hasTexts: hasTexts}
		g, report, err := j.join(paths)
		j.close()
		if !errors.Is(err, errRespelled) {
			return g, report, err
		}
		pipe := slices.IndexFunc(paths[:j.parts], func(path string) bool { return !ws.IsRegular(path) && !ws.IsDir(path) })
		if pipe >= 0 {
			return nil, report, fmt.Errorf("%s: %w, but a pipe cannot be read again; save it to a file first", paths[pipe], err)
		}
	}
}

// errRespelled starts a join again.
var errRespelled = errors.New("a part has ids that are texts, so ids like 1.0 in an earlier one are no numbers")

// A joiner spools graphs as if they were the lines of one edge list.
type joiner struct {
	*entries
	parts int // that have been read
	// hasTexts is set once a part has an id that is no number, and hasIDs once one has other ids than 0, 1, 2, ...
	hasTexts, hasIDs bool
	// positions is the most vertices of any other part.
	positions int
	// named is a part whose vertices users know by id, and counted one that they count from 1.
	named, counted string
	// loops is the sum of the parts' counts.
	loops int64
}

func (j *joiner) join(paths []string) (diskgraph.Graph, Report, error) {
	o, outer := j.options, j.options.TextIDs
	o.Fits, o.Admit, o.VertexWeights, o.Unrounded = nil, nil, "", false
	o.TextIDs = func() (bool, error) {
		if j.hasTexts || outer == nil {
			return j.hasTexts, nil
		}
		return outer()
	}
	j.options.TextIDs = AlwaysTexts // the parts have respelled all that should be
	j.fixed, j.fromOne, j.report.Listed = false, false, true
	for _, path := range paths {
		j.parts++
		g, report, err := Read(j.ctx, j.ws, path, o)
		if errors.Is(err, errNoEdges) {
			continue // a part may be empty
		} else if err != nil {
			return nil, j.report, err
		}
		if err := errors.Join(j.add(g, report, path), g.Close()); err != nil {
			return nil, j.report, err
		}
	}
	if err := j.settleVertices(); err != nil {
		return nil, j.report, err
	}
	// The format is that of a part, and says nothing about the entries of all.
	listed, format := j.report.Listed, j.report.Format
	j.report.Format = ""
	g, err := j.build()
	j.report.Listed, j.report.Format = listed, format
	j.report.Loops = j.loops
	return j.finish(g, err)
}

// settleVertices adds those of the parts whose ids are 0, 1, 2, ...
func (j *joiner) settleVertices() error {
	switch {
	case j.count == 0 && j.positions == 0 && !j.options.AllowEmpty:
		return errors.New("none of the parts has an edge")
	case j.hasIDs:
		return j.addVertices(&idTable{}, j.positions)
	case j.named != "":
		j.vertices, j.fixed = j.positions, true
	default:
		j.number(j.positions, j.counted != "")
	}
	return nil
}

func (j *joiner) add(g diskgraph.Graph, report Report, path string) error {
	info, a := g.Info(), j.ws.NewArena()
	defer a.Free()
	j.loops += report.Loops
	if info.Vertices == 0 {
		j.report.absorb(report)
		return nil
	}
	if j.count == 0 && j.positions == 0 {
		j.weighted, j.idType = info.Weighted, info.IDType
	} else if j.idType != info.IDType {
		j.idType = ""
	}
	if info.Named {
		j.named = path
	} else if info.OneBased {
		j.counted = path
	}
	switch {
	case j.named != "" && j.counted != "":
		return fmt.Errorf("%s counts its vertices from 1, but the ids in %s may count from 0 or from 1; convert the former to an edge list first, by way of .parhip for ids from 0", j.counted, j.named)
	case info.Weighted != j.weighted:
		return Finding{Severity: Fatal, File: path, Message: "some parts have edge weights and others have none"}
	case info.Constraints > 0 || info.Sizes:
		return Finding{Severity: Fatal, File: path, Message: "parts with vertex weights or sizes cannot be joined; convert each to an edge list first"}
	}
	if info.Texts && !j.hasTexts {
		j.hasTexts = true
		if j.report.Respelled != "" {
			return errRespelled
		}
	}
	j.report.absorb(report)
	j.all = append(j.all, report.Findings...)
	ids, err := loadIDs(j.ws, a, g)
	if err != nil {
		return err
	}
	if info.Named && (info.IDs || info.Texts || info.OneBased) {
		ids.base = info.FirstID()
		j.hasIDs = true
		if err := j.addVertices(ids, info.Vertices); err != nil {
			return err
		}
	} else {
		j.positions = max(j.positions, info.Vertices)
	}
	progress.From(j.ctx).Begin("join", path, info.Arcs, progress.Arcs)
	if _, directed := g.(*arcGraph); directed {
		return j.putGraph(g, ids, everyArc)
	}
	j.report.Undirected = true // one part without directions leaves the whole with none
	return j.putGraph(g, ids, ids.precedes)
}

// precedes picks a direction of an edge that depends only on the ids of its ends, and not on their
// type in this part. The weights of an edge add up only if all parts give it in one direction.
func (t *idTable) precedes(u, v uint32) bool {
	if t.starts == nil {
		return t.number(u) < t.number(v)
	}
	a, b := t.textOf(t.number(u)), t.textOf(t.number(v))
	return len(a) < len(b) || len(a) == len(b) && bytes.Compare(a, b) < 0
}

func everyArc(_, _ uint32) bool { return true }

// putGraph takes the loops of a graph, and the arcs that a test wants.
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
	if err == nil {
		err = diskgraph.EachLoop(g, func(v uint32, weight int64) error {
			r := &all[0]
			ids.addTo(r, v)
			ids.addTo(r, v)
			if g.Info().Weighted {
				r.weights = append(r.weights, unscaled(weight, decimals))
			}
			return e.putFull(r)
		})
	}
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
	return j.put(&j.declarations)
}
