package graphread

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
)

// A Share is some files of a table, which one machine reads while others read the rest.
type Share struct {
	// Nodes is set if they are of the table of nodes.
	Nodes bool
	Files []string
}

// A ShareReport says what a Share holds.
type ShareReport struct {
	formats.Report
	Rows     int64
	Weighted bool
	// Scale sums up the weights, so that one power of ten can be chosen for all shares.
	Scale importer.ScaleCensus
	// Kinds names the columns of the ends if each may have ids of its own.
	Kinds [2]string
}

// ListTable returns the files of a table: itself, or the parts in its directory.
func ListTable(ws *extmem.Workspace, path string) ([]string, error) {
	if !ws.IsDir(path) {
		return []string{path}, nil
	}
	return textio.ListParts(ws, path)
}

// CheckNodeColumns reads the headings of the tables of nodes, and returns those with the names of their columns of ids.
func CheckNodeColumns(ctx context.Context, ws *extmem.Workspace, o formats.Options) ([]formats.NodeTable, error) {
	r := &importer.Import{Ctx: ctx, WS: ws, Options: o}
	err := findNodeColumns(r)
	return r.Options.Nodes, err
}

// ReadShare reads a Share of a directory of edges without types, or of its table of nodes. It returns the ids as a
// graph without edges, which the caller must close. take gets the rows of edges between its vertices, which it
// may change. Their weights are not yet scaled.
func ReadShare(ctx context.Context, ws *extmem.Workspace, dir string, o formats.Options, share Share, to diskgraph.Destination,
	take func(vertices int, weighted bool, rows []diskgraph.Edge) error,
) (_ diskgraph.Graph, report ShareReport, err error) {
	listedElsewhere := len(o.Nodes) > 0 && o.UnknownEnds != formats.KeepEnds
	o.Files, o.AllowEmpty, o.UnknownEnds = share.Files, true, formats.KeepEnds
	e := importer.NewSink(&importer.Import{Ctx: ctx, WS: ws, Options: o})
	defer e.Close()
	e.ListedElsewhere = listedElsewhere
	if share.Nodes {
		e.Name = o.Nodes[0].Path
		err = listNodes(e, o.Nodes[0], share.Files)
		report.Rows = int64(e.Listed())
	} else {
		err = readParts(e, dir)
	}
	if err != nil {
		return nil, report, err
	}
	ids, err := e.BuildShare(to, func(vertices int, rows []diskgraph.Edge) error {
		report.Rows += int64(len(rows))
		return take(vertices, e.Weighted, rows)
	})
	report.Report = e.Report
	report.Findings = e.All
	report.Weighted = e.Weighted && !share.Nodes
	report.Scale = e.Scale.Census()
	report.Kinds = e.SuspectedKinds()
	return ids, report, err
}
