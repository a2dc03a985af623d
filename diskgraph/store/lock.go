package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"runtime"
	"syscall"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/kerfgraph/kerf/extmem"
)

// ErrInUse is wrapped by the error of Open for a store that is open already.
var ErrInUse = errors.New("the store is in use by another writer; try again when that has finished")

// disk returns the system's files.
func disk(ws *extmem.Workspace) vfs.FS { return lockingFS{vfs.Default, ws} }

// lockingFS replaces Pebble's lock. That belongs to the process, so within one it keeps out only
// those who spell the path alike.
type lockingFS struct {
	vfs.FS
	ws *extmem.Workspace
}

func (f lockingFS) Lock(name string) (io.Closer, error) {
	if runtime.GOOS != "windows" {
		return f.ws.Lock(name, extmem.RecordLock, 0o666)
	}
	// There Pebble opens the file without sharing it, which does go by its identity.
	const sharingViolation = syscall.Errno(32)
	lock, err := f.FS.Lock(name)
	if errors.Is(err, sharingViolation) {
		return nil, extmem.ErrLocked
	}
	return lock, err
}

// lockWriter takes the lock of the one who may change a store, and does not wait.
func lockWriter(files vfs.FS, dir string) (io.Closer, error) {
	lock, err := files.Lock(files.PathJoin(dir, writerName))
	if claim, ok := errors.AsType[*extmem.ClaimError](err); ok {
		return nil, errors.Join(ErrInUse, claim)
	} else if errors.Is(err, extmem.ErrLocked) {
		return nil, ErrInUse
	}
	return lock, cause(err)
}

const (
	// lockPoll is how often to try for a database that another has open.
	lockPoll = 20 * time.Millisecond
	// claimPatience is how long to wait for another machine that may have been killed.
	claimPatience = time.Minute
)

// awaitLock returns the lock of a database, once no other has that.
func awaitLock(ctx context.Context, files vfs.FS, path string) (io.Closer, error) {
	for start := time.Now(); ; {
		lock, err := files.Lock(path)
		_, foreign := errors.AsType[*extmem.ClaimError](err)
		if !errors.Is(err, extmem.ErrLocked) || foreign && time.Since(start) > claimPatience {
			return lock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(lockPoll):
		}
	}
}

// unlockable lets a reader into a directory in which it cannot make Pebble's lock file.
type unlockable struct{ vfs.FS }

func (u unlockable) Lock(name string) (io.Closer, error) {
	lock, err := u.FS.Lock(name)
	if err != nil && !errors.Is(err, extmem.ErrLocked) && !errors.Is(err, fs.ErrNotExist) {
		return io.NopCloser(nil), nil
	}
	return lock, err
}

// locked is for Pebble once its lock is taken. It could not give that back after it has given up.
type locked struct{ vfs.FS }

func (locked) Lock(string) (io.Closer, error) { return io.NopCloser(nil), nil }
