package extmem

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// A Directory is an output of many files. They are written in a hidden directory within it,
// and take their places only once all are complete and synced. The last file vouches for the
// others: its old version goes first, and its new one comes last. Other files stay.
type Directory struct {
	staging *Checkpoint
	path    string
	mu      sync.Mutex
	names   []string
}

// CreateDirectory starts a Directory, which may exist. If it does not, it stays only if it is committed.
func (w *Workspace) CreateDirectory(path string) (*Directory, error) {
	words := &metered{subject: "cannot write " + path}
	err := w.fs.Mkdir(path, 0o777)
	if errors.Is(err, fs.ErrExist) && !w.IsDir(path) {
		return nil, fmt.Errorf("cannot write %s: it is a file; name a directory", path)
	} else if err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, words.explain(err)
	}
	w.sweep(path, stagingPrefix)
	d := &Directory{staging: w.NewCheckpoint(), path: path}
	d.staging.stem, d.staging.words, d.staging.perm = filepath.Join(path, stagingPrefix), words, 0o666
	d.staging.ownsParent = err == nil
	return d, d.staging.claim()
}

const stagingPrefix = ".kerf-"

// Path returns the directory's path.
func (d *Directory) Path() string { return d.path }

// Write makes a file of what fill writes. Calls may overlap.
func (d *Directory) Write(name string, fill func(io.Writer) error) error {
	out, err := d.staging.Create(stagedName(name))
	if err != nil {
		return err
	} else if err := fill(out); err != nil {
		return errors.Join(err, out.Close())
	}
	d.mu.Lock()
	d.names = append(d.names, name)
	d.mu.Unlock()
	return out.Commit()
}

// stagedName keeps a name apart from that of the lock.
func stagedName(name string) string { return "new-" + name }

// Read passes read a file that has been written.
func (d *Directory) Read(name string, read func(io.Reader) error) error {
	f, err := d.staging.Open(stagedName(name))
	if err != nil {
		return err
	}
	return errors.Join(read(f), f.Close())
}

// Discard removes what has been written, unless that is committed.
func (d *Directory) Discard() { d.staging.Discard() }

// Commit gives the files their places, and removes the stale ones that they do not replace.
func (d *Directory) Commit(stale []string) error {
	defer d.Discard()
	files, explain := d.staging.ws.fs, d.staging.words.explain
	for _, name := range d.names {
		f, err := files.OpenFile(d.staging.path(stagedName(name)), os.O_WRONLY, 0)
		if err == nil {
			err = errors.Join(f.Sync(), f.Close())
		}
		if err != nil {
			return explain(err)
		}
	}
	fresh := slices.Sorted(slices.Values(d.names))
	for i, name := range slices.Concat(d.names[len(d.names)-1:], stale) {
		if _, replaced := slices.BinarySearch(fresh, name); i == 0 || !replaced && filepath.Base(name) == name {
			_ = files.Remove(filepath.Join(d.path, name)) // it may not be there
		}
	}
	for _, name := range d.names {
		if err := files.Rename(d.staging.path(stagedName(name)), filepath.Join(d.path, name)); err != nil {
			return explain(err)
		}
	}
	return nil
}
