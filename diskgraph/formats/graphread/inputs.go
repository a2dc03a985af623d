package graphread

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
)

// The names in a store's directory: the file that marks it as one, the writer's lock, and the
// folder of its database.
const (
	StoreName         = "KERF-STORE"
	StoreLockName     = "WRITER"
	StoreDatabaseName = "pebble"
)

// Inputs returns what reading a path reads, or would if it were there. Checkpoints and the
// guard of the outputs rely on it, so a reader that opens another file must list it here.
func Inputs(ws *extmem.Workspace, path string) (extmem.Input, error) {
	in, err := ownInputs(ws, path)
	if err != nil {
		return in, err
	}
	m, _ := peekManifest(ws, path) // the reader words any error
	if m == nil {
		return in, nil
	}
	for _, table := range m.paths() {
		other, err := ownInputs(ws, table)
		if err != nil {
			return in, err
		}
		in.Files = append(in.Files, other.Files...)
		in.Folders = append(in.Folders, other.Folders...)
	}
	return in, nil
}

// canReread reports whether a path is a file or a directory, and not a pipe.
func canReread(ws *extmem.Workspace, path string) bool { return ws.IsRegular(path) || ws.IsDir(path) }

// ownInputs is Inputs without the tables that a manifest lists.
func ownInputs(ws *extmem.Workspace, path string) (extmem.Input, error) {
	in := extmem.Input{Name: path}
	// Each further look at a bucket that is out of reach would take as long to fail.
	if _, err := ws.Stat(path); err != nil && extmem.InBucket(path) && !errors.Is(err, fs.ErrNotExist) {
		return in, err
	}
	if !ws.IsDir(path) {
		in.Files = withCompanions(ws, path)
		return in, nil
	}
	names, err := ws.List(path)
	if err != nil {
		return in, err
	}
	if slices.Contains(names, StoreName) {
		in.Files = []string{extmem.Join(path, StoreName), extmem.Join(path, StoreLockName)}
		_ = textio.AddParts(ws, &in, extmem.Join(path, StoreDatabaseName), 0) // the store words its own damage
		return in, nil
	}
	if list, err := readPartList(path, opener(ws, path)); err == nil {
		for _, name := range append(list.Parts, PartsName) {
			in.Files = append(in.Files, extmem.Join(path, name))
		}
		return in, nil
	}
	if slices.Contains(names, dglName) {
		in.Files = withCompanions(ws, extmem.Join(path, dglName))
		return in, nil
	}
	err = cmp.Or(textio.CheckIsInNoLoggedTable(ws, path), textio.AddParts(ws, &in, path, 0))
	return in, err
}

func opener(ws *extmem.Workspace, dir string) func(name string) (extmem.File, error) {
	return func(name string) (extmem.File, error) {
		path := extmem.Join(dir, name)
		f, err := ws.Open(path)
		ws.WillRescan(path)
		return f, err
	}
}

// withCompanions returns a file, and the others that belong to its format.
func withCompanions(ws *extmem.Workspace, path string) []string {
	if formats.Extension(path) == propertiesExtension {
		return []string{path, withExtension(path, ".graph")}
	}
	chunks := pathsOf(new(peekDGL(ws, path)).chunks(extmem.Dir(path)))
	ws.WillRead(chunks)
	return append([]string{path, withExtension(path, propertiesExtension)}, chunks...)
}
