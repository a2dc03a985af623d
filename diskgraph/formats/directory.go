package formats

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
)

// readDirectory reads the parts of a table as if they were one file.
func (r *reader) readDirectory(dir string) (diskgraph.Graph, error) {
	if r.name = dir; r.options.Directory != nil {
		g, report, err := r.options.Directory(r.ctx, r.ws, dir, r.options.Unrounded)
		if g != nil || err != nil {
			r.report, r.all = report, report.Findings
			return g, err
		}
	}
	names, _ := r.ws.List(dir)
	if slices.Contains(names, StoreName) {
		return nil, r.fail(0, "it is a store; write its graph to a file with kerf store snapshot, or open it with store.Snapshot")
	} else if slices.Contains(names, PartsName) {
		g, err := ReadParts(r.ws, dir, opener(r.ws, dir))
		if r.report.Format = Kerf; !errors.Is(err, ErrNoParts) {
			return g, err
		}
	}
	if slices.Contains(names, dglName) {
		return r.read(filepath.Join(dir, dglName))
	}
	paths, err := listParts(r.ws, dir)
	if err != nil {
		return nil, err
	} else if len(paths) == 0 {
		return nil, r.fail(0, "it is a directory without the parts of a table; name a file")
	}
	e := newEntries(r)
	defer e.close()
	for _, path := range paths {
		r.keys = folderKeys(dir, path)
		if err := r.open(path); err != nil {
			return nil, err
		}
		if ForPath(path) != ForPath(paths[0]) || !r.report.Format.tabular() && r.report.Format != jsonLines {
			err = fmt.Errorf("%s: it is a directory, but %s is no part of one table of edges with the others; name a file", dir, filepath.Base(path))
		} else {
			err = e.readFile(path)
		}
		if r.source.Close(); err != nil {
			return nil, err
		}
	}
	r.name = dir
	return e.build()
}
