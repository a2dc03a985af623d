package graphread

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// Join reads several files as one graph, which has the vertices and the edges of all. Vertices are
// matched by id, or by position from 0 if they have none, and ids are typed as if they stood in
// one file. Weights of one edge add up. The Report has the format of the first file.
func Join(ctx context.Context, ws *extmem.Workspace, paths []string, o formats.Options) (diskgraph.Graph, formats.Report, error) {
	if len(paths) == 1 {
		return Read(ctx, ws, paths[0], o)
	}
	if o.Typed() {
		return nil, formats.Report{}, errors.New("types are for one table, or for several that each name theirs; put the parts of one table in a directory")
	}
	return joinAll(ctx, ws, paths, o)
}

func joinAll(ctx context.Context, ws *extmem.Workspace, paths []string, o formats.Options) (diskgraph.Graph, formats.Report, error) {
	for hasTexts := false; ; hasTexts = true {
		r := &importer.Import{Ctx: ctx, WS: ws, Options: o, Joining: o.Directions == formats.DropDirections, Ledger: defects.Ledger{Name: "the parts"}}
		j := &joiner{Sink: importer.NewSink(r), hasTexts: hasTexts}
		g, report, err := j.join(paths)
		j.Close()
		if !errors.Is(err, errRespelled) {
			return g, report, err
		}
		pipe := slices.IndexFunc(paths[:j.parts], func(path string) bool { return !canReread(ws, path) })
		if pipe >= 0 {
			return nil, report, fmt.Errorf("%s: %w, but a pipe cannot be read again; save it to a file first", paths[pipe], err)
		}
	}
}

// errRespelled starts a join again.
var errRespelled = errors.New("a part has ids that are texts, so ids like 1.0 in an earlier one are no numbers")

// A joiner spools graphs as if they were the lines of one edge list.
type joiner struct {
	*importer.Sink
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

func (j *joiner) join(paths []string) (diskgraph.Graph, formats.Report, error) {
	if err := cmp.Or(j.Options.Check(), findNodeColumns(j.Import)); err != nil {
		return nil, j.Report, err
	}
	o, outer := j.Options, j.Options.TextIDs
	o.Nodes = nil
	o.NodeColumns = nil
	o.Fits = nil
	o.Admit = nil
	o.VertexWeights = ""
	o.OwnScales = false
	o.TextIDs = func() (bool, error) {
		if j.hasTexts || outer == nil {
			return j.hasTexts, nil
		}
		return outer()
	}
	// The parts have respelled all that should be, unless the ids that kept them from it are dropped.
	if j.Options.UnknownEnds != formats.DropEnds || len(j.Options.Nodes) == 0 {
		j.Options.TextIDs = formats.AlwaysTexts
	}
	j.Fixed, j.FromOne, j.Report.Listed = false, false, true
	for _, path := range paths {
		j.parts++
		g, report, err := readAll(&importer.Import{Ctx: j.Ctx, WS: j.WS, Options: o, Joining: true}, path)
		if errors.Is(err, importer.ErrNoEdges) {
			continue // a part may be empty
		}
		if err != nil {
			return nil, j.Report, err
		}
		if err := errors.Join(j.add(g, report, path), g.Close()); err != nil {
			return nil, j.Report, err
		}
	}
	if err := j.settleVertices(); err != nil {
		return nil, j.Report, err
	}
	// The format is that of a part, and says nothing about the entries of all.
	listed, format := j.Report.Listed, j.Report.Format
	j.Report.Format = ""
	if vertexids.IsTextType(j.IDType) {
		j.Options.TextIDs = formats.AlwaysTexts
	}
	g, err := build(j.Sink)
	j.Report.Listed, j.Report.Format = listed, format
	j.Report.Loops = j.loops
	err = locate(j.Import, o, paths, err)
	return finish(j.Import, g, err)
}

// settleVertices adds those of the parts whose ids are 0, 1, 2, ...
func (j *joiner) settleVertices() error {
	switch {
	case j.Count == 0 && j.positions == 0 && !j.Options.AllowEmpty:
		return errors.New("none of the parts has an edge")
	case j.hasIDs || j.named != "" && j.TakesNodes():
		return j.addVertices(&vertexids.Table{}, j.positions)
	case j.named != "":
		j.Vertices, j.Fixed = j.positions, true
	default:
		j.Number(j.positions, j.counted != "")
	}
	return nil
}

func (j *joiner) add(g diskgraph.Graph, report formats.Report, path string) error {
	info, a := g.Info(), j.WS.NewArena()
	defer a.Free()
	j.loops += report.Loops
	if info.Vertices == 0 {
		defects.Absorb(&j.Report, report)
		return nil
	}
	if j.Count == 0 && j.positions == 0 {
		j.Weighted, j.IDType = info.Weighted, info.IDType
	} else if j.IDType != info.IDType {
		j.IDType = ""
	}
	if info.Named {
		j.named = path
	} else if info.OneBased {
		j.counted = path
	}
	switch {
	case j.named != "" && j.counted != "":
		return fmt.Errorf("%s counts its vertices from 1, but the ids in %s may count from 0 or from 1; convert the former to an edge list first, by way of .parhip for ids from 0", j.counted, j.named)
	case info.Weighted != j.Weighted:
		return formats.Finding{Severity: formats.Fatal, File: path, Message: "some parts have edge weights and others have none"}
	case info.Constraints > 0 || info.Sizes:
		return formats.Finding{Severity: formats.Fatal, File: path, Message: "parts with vertex weights or sizes cannot be joined; convert each to an edge list first"}
	}
	if info.Texts && !j.hasTexts {
		j.hasTexts = true
		if j.Report.Respelled != "" {
			return errRespelled
		}
	}
	defects.Absorb(&j.Report, report)
	j.All = append(j.All, report.Findings...)
	ids, err := vertexids.LoadTable(j.WS, a, g)
	if err != nil {
		return err
	}
	if info.Named && (info.IDs || info.Texts || info.OneBased) {
		ids.Base = info.FirstID()
		j.hasIDs = true
		if err := j.addVertices(ids, info.Vertices); err != nil {
			return err
		}
	} else {
		j.positions = max(j.positions, info.Vertices)
	}
	progress.From(j.Ctx).Begin("join", path, info.Arcs, progress.Arcs)
	if _, directed := g.(*importer.ArcGraph); directed || j.Options.Directions == formats.KeepDirections {
		return putGraph(j.Sink, g, ids, everyArc)
	}
	j.Report.Undirected = true // one part without directions leaves the whole with none
	return putGraph(j.Sink, g, ids, func(u, v uint32) bool { return precedes(ids, u, v) })
}

// precedes picks a direction of an edge that depends only on the ids of its ends, and not on their
// type in this part. The weights of an edge add up only if all parts give it in one direction.
func precedes(t *vertexids.Table, u, v uint32) bool {
	if !t.HasTexts() {
		return t.Number(u) < t.Number(v)
	}
	a, b := t.TextOf(t.Number(u)), t.TextOf(t.Number(v))
	return len(a) < len(b) || len(a) == len(b) && bytes.Compare(a, b) < 0
}

func everyArc(_, _ uint32) bool { return true }

// putGraph takes the loops of a graph, and the arcs that a test wants.
func putGraph(e *importer.Sink, g diskgraph.Graph, ids *vertexids.Table, wanted func(u, v uint32) bool) error {
	all := make([]vertexids.Records, e.WS.Workers())
	decimals := g.Info().EdgeDecimals
	err := diskgraph.Ordered(e.Ctx, e.WS, g, func(worker int, _ *struct{}, p diskgraph.Piece) (err error) {
		r := &all[worker]
		for v := p.First; v < p.End(); v++ {
			targets, weights := p.Arcs(v)
			for i := 0; i < len(targets) && err == nil; i++ {
				if wanted(v, targets[i]) {
					ids.AddTo(r, v)
					ids.AddTo(r, targets[i])
					if weights != nil {
						r.Weights = append(r.Weights, importer.Unscaled(weights[i], decimals))
					}
					err = e.PutFull(r)
				}
			}
		}
		return err
	}, func(*struct{}) error { return nil })
	if err == nil {
		err = diskgraph.EachLoop(g, func(v uint32, weight int64) error {
			r := &all[0]
			ids.AddTo(r, v)
			ids.AddTo(r, v)
			if g.Info().Weighted {
				r.Weights = append(r.Weights, importer.Unscaled(weight, decimals))
			}
			return e.PutFull(r)
		})
	}
	for i := 0; i < len(all) && err == nil; i++ {
		err = e.Put(&all[i])
	}
	return err
}

// addVertices makes sure that some vertices exist even without edges.
func (j *joiner) addVertices(ids *vertexids.Table, vertices int) error {
	var r vertexids.Records
	for v := range uint32(vertices) {
		ids.AddTo(&r, v)
		ids.AddTo(&r, v)
		if err := j.DeclareLast(&r); err != nil {
			return err
		}
	}
	return j.Put(&j.Declarations)
}
