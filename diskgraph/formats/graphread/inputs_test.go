package graphread_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

type recordingFS struct {
	extmem.FS
	opened *sync.Map
}

func (r recordingFS) OpenFile(name string, flag int, perm fs.FileMode) (extmem.File, error) {
	f, err := r.FS.OpenFile(name, flag, perm)
	if err == nil && flag == os.O_RDONLY {
		r.opened.Store(filepath.Clean(name), true)
	}
	return f, err
}

func TestInputsListsEveryFileThatIsRead(t *testing.T) {
	dir := t.TempDir()
	fixture.Must(t, os.CopyFS(filepath.Join(dir, "sharded"), os.DirFS("../../../testdata/v1-sharded")))
	t.Chdir(dir)
	const metadata = `{"node_type":["a"],"num_nodes_per_type":[2],"edges":{"a:to:a":{"data":["../far/part.csv"]}}}`
	for path, text := range map[string]string{
		"far/part.csv": "0,1\n", "table/day=1/part.csv": "1,2\n", "table/_SUCCESS": "", "chunked/metadata.json": metadata, "chunked/other": metadata,
		"web.graph": "\x80", "web.properties": "nodes=1\narcs=0\nwindowsize=0\nminintervallength=0\nzetak=3\n",
	} {
		fixture.Must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)))
	}
	fixture.Must(t, os.Symlink("../far", "table/day=2"))
	for path, format := range map[string]formats.Format{
		"table": "", "sharded": "", "chunked": "", "chunked/metadata.json": "", "chunked/other": formats.DGL, "web.graph": formats.WebGraph, "web.properties": formats.WebGraph,
	} {
		files := recordingFS{extmem.OS(), &sync.Map{}}
		ws, err := extmem.NewWorkspace(t.Context(), extmem.Options{FS: files, TempDir: t.TempDir()})
		fixture.Must(t, err)
		g, _, err := graphread.Read(t.Context(), ws, path, formats.Options{Format: format})
		fixture.Must(t, err)
		fixture.Must(t, g.Close())
		in, err := graphread.Inputs(ws, path)
		fixture.Must(t, err)
		count := 0
		for name := range files.opened.Range {
			if count++; !slices.Contains(in.Files, name.(string)) {
				t.Errorf("%s: %s is read, but the inputs are %v", path, name, in.Files)
			}
		}
		if ws.Close(); count < 2 {
			t.Errorf("%s: only %d files are read", path, count)
		}
	}
}
