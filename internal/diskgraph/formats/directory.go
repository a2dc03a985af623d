package formats

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
)

// maxDepth bounds the nesting of a table's directories, and so any loop of links.
const maxDepth = 16

// listParts appends the files below a directory in the order of their names, but for those
// that Spark and Hadoop take for no data.
func listParts(ws *extmem.Workspace, paths []string, dir string, depth int) ([]string, error) {
	names, err := ws.List(dir)
	for i := 0; i < len(names) && err == nil; i++ {
		switch path := filepath.Join(dir, names[i]); {
		case strings.HasPrefix(names[i], ".") || strings.HasPrefix(names[i], "_"):
		case !ws.IsDir(path):
			paths = append(paths, path)
		case depth == maxDepth:
			err = fmt.Errorf("%s: the directories are nested too deeply", path)
		default:
			paths, err = listParts(ws, paths, path, depth+1)
		}
	}
	return paths, err
}

// StoreName is the file that marks a directory as a store.
const StoreName = "KERF-STORE"

// readDirectory reads the parts of a table as if they were one file.
func (r *reader) readDirectory(dir string) (diskgraph.Graph, error) {
	if r.name = dir; r.options.Directory != nil {
		g, bytes, err := r.options.Directory(r.ctx, r.ws, dir)
		if r.report.Format, r.report.Bytes = Store, bytes; g != nil || err != nil {
			return g, err
		}
	}
	names, _ := r.ws.List(dir)
	if slices.Contains(names, StoreName) {
		return nil, r.fail(0, "it is a store; write its graph to a file with kerf store snapshot, or open it with store.Snapshot")
	} else if slices.Contains(names, PartsName) {
		g, err := ReadParts(r.ws, dir, func(file string) (extmem.File, error) { return r.ws.Open(filepath.Join(dir, file)) })
		if r.report.Format = Kerf; !errors.Is(err, ErrNoParts) {
			return g, err
		}
	}
	if slices.Contains(names, dglName) {
		return r.read(filepath.Join(dir, dglName))
	}
	paths, err := listParts(r.ws, nil, dir, 0)
	if err != nil {
		return nil, err
	} else if len(paths) == 0 {
		return nil, r.fail(0, "it is a directory without the parts of a table; name a file")
	}
	e := newEntries(r)
	defer e.close()
	for _, path := range paths {
		if err := r.open(path); err != nil {
			return nil, err
		}
		if ForPath(path) != ForPath(paths[0]) || !r.report.Format.tabular() {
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
