package graphread

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
)

// readDirectory reads the parts of a table as if they were one file.
func readDirectory(r *importer.Import, dir string) (diskgraph.Graph, error) {
	r.Name = dir
	if r.Options.Directory != nil {
		g, report, err := r.Options.Directory(r.Ctx, r.WS, dir, r.Options.OwnScales)
		if g != nil || err != nil {
			r.Report, r.All = report, report.Findings
			return g, err
		}
	}
	names, _ := r.WS.List(dir)
	if slices.Contains(names, StoreName) {
		return nil, r.Fail(0, "it is a store; write its graph to a file with kerf store snapshot, or open it with store.Snapshot")
	}
	if slices.Contains(names, PartsName) {
		g, err := ReadParts(r.WS, dir, opener(r.WS, dir))
		r.Report.Format = formats.Kerf
		if !errors.Is(err, ErrNoParts) {
			return g, err
		}
	}
	if slices.Contains(names, dglName) {
		return read(r, extmem.Join(dir, dglName))
	}
	e := importer.NewSink(r)
	defer e.Close()
	if err := readParts(e, dir); err != nil {
		return nil, err
	}
	return build(e)
}

// readParts takes the rows of all parts in a directory, or of those in Options.Files.
func readParts(e *importer.Sink, dir string) (err error) {
	r := e.Import
	paths := r.Options.Files
	if paths == nil {
		if paths, err = textio.ListParts(r.WS, dir); err != nil {
			return err
		}
	} else {
		r.WS.WillRead(paths)
	}
	if len(paths) == 0 {
		return r.Fail(0, "it is a directory without the parts of a table; name a file")
	}
	for i, path := range paths {
		r.Keys = textio.FolderKeys(dir, path)
		formatBefore := r.Report.Format
		if err := open(r, path); err != nil {
			return err
		}
		empty := isEmptyText(r)
		if empty {
			r.Report.Format = formats.Edges
		}
		switch format := r.Report.Format; {
		case formats.ForPath(path) != formats.ForPath(paths[0]) || !format.Tabular() && format != formats.JSONLines:
			err = RefusePart(dir, path)
		case empty && (e.Count > e.Before || i+1 < len(paths)): // a table without rows is read from its last part
			r.Report.Format = formatBefore
		default:
			err = readFile(e, path)
		}
		r.Source.Close()
		if err != nil {
			return err
		}
	}
	r.Name = dir
	return nil
}

// isEmptyText reports whether the open part is a text without a line, as Hadoop and Spark write for a task
// that has no rows. It shows neither the format nor the columns of its table.
func isEmptyText(r *importer.Import) bool {
	// Detection takes an empty file without a name for METIS. One named as a binary format is damaged.
	undetected := r.Report.Format == formats.METIS && r.Options.Format == "" && formats.ForPath(r.Name) == ""
	if !undetected && !r.Report.Format.Delimited() {
		return false
	}
	text, whole, _ := r.Source.Start() // detection has had any error
	return whole && len(textio.Trim(text)) == 0
}

// RefusePart is the error for a file in a directory that is of another format than the rest, or no table.
func RefusePart(dir, path string) error {
	return fmt.Errorf("%s: it is a directory, but %s is no part of one table of edges with the others; name a file", dir, filepath.Base(path))
}

// IsTable reports whether a path is a directory that is read as the parts of a table.
func IsTable(ws *extmem.Workspace, path string) bool {
	names, _ := ws.List(path)
	return ws.IsDir(path) && !slices.ContainsFunc(names, func(name string) bool { return name == StoreName || name == PartsName || name == dglName })
}
