package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"syscall"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
)

// A store's directory has these. The marker is written last, and read before all else, so
// that a store of a later version is left untouched.
const (
	markerName   = formats.StoreName
	markerText   = "kerf store %d\n"
	databaseName = "pebble"
	writerName   = "WRITER" // locked by the one Store that may write

	version = 1
)

// ErrInUse is wrapped by the error of Open for a store that is open already.
var ErrInUse = errors.New("the store is in use by another writer; try again when that has finished")

var errNoStore = errors.New("it is no store; make one with kerf store init")

// checkMarker returns an error unless a directory is a store that this release can open.
func checkMarker(files vfs.FS, dir string) error {
	f, err := files.Open(files.PathJoin(dir, markerName))
	if _, missing := files.Stat(dir); missing != nil {
		return fmt.Errorf("%w; make a store with kerf store init", cause(missing))
	} else if errors.Is(err, fs.ErrPermission) {
		return cause(err)
	} else if err != nil {
		return errNoStore
	}
	text, err := io.ReadAll(io.LimitReader(f, 1<<10))
	if err = errors.Join(err, f.Close()); err != nil {
		return cause(err)
	}
	var found int
	if _, err := fmt.Sscanf(string(text), markerText, &found); err != nil || found < 1 {
		return fmt.Errorf("its file %s is damaged; restore the store from a copy", markerName)
	} else if found > version {
		return fmt.Errorf("the store has version %d, and needs a newer kerf; this one knows version %d", found, version)
	}
	return nil
}

func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// isBusy reports whether locking failed as another holds the lock, and not for the file.
func isBusy(err error) bool {
	const sharingViolation = 32 // on Windows
	if errno, ok := errors.AsType[syscall.Errno](err); ok && !slices.Contains([]syscall.Errno{syscall.EAGAIN, syscall.EACCES, sharingViolation}, errno) {
		return false
	}
	_, unopened := errors.AsType[*fs.PathError](err)
	return err != nil && !unopened
}

// prepare makes a directory for a new store. It may hold what a failed try has left.
func prepare(files vfs.FS, dir string) error {
	if err := files.MkdirAll(dir, 0o777); err != nil {
		return cause(err)
	}
	names, err := files.List(dir)
	switch {
	case err != nil:
		return cause(err)
	case slices.Contains(names, markerName):
		return errors.New("it is a store already")
	case slices.ContainsFunc(names, func(name string) bool { return name != databaseName && name != writerName && name != markerName+".new" }):
		return errors.New("the directory is not empty; name a new one")
	}
	return syncDir(files, files.PathDir(files.PathJoin(dir)))
}

func writeMarker(files vfs.FS, dir string) error {
	path := files.PathJoin(dir, markerName)
	f, err := files.Create(path+".new", vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(f, markerText, version)
	if err = errors.Join(err, f.Sync(), f.Close()); err == nil {
		err = files.Rename(path+".new", path)
	}
	return errors.Join(err, syncDir(files, dir))
}

func syncDir(files vfs.FS, dir string) error {
	d, err := files.OpenDir(dir)
	if err != nil {
		return err
	}
	return errors.Join(d.Sync(), d.Close())
}

// unlockable lets a reader into a directory in which it cannot make Pebble's lock file.
type unlockable struct{ vfs.FS }

func (u unlockable) Lock(name string) (io.Closer, error) {
	lock, err := u.FS.Lock(name)
	if err != nil && !isBusy(err) && !errors.Is(err, fs.ErrNotExist) {
		return io.NopCloser(nil), nil
	}
	return lock, err
}
