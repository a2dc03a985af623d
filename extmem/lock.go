package extmem

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/kerfgraph/kerf/internal/process"
)

// A LockKind picks one of the system's two families of locks, which on Linux do not see each
// other. Either belongs to the open file, so it also keeps out the same process under any
// other name of that file, and ends with the process however that ends.
type LockKind int

// The kinds of locks.
const (
	FileLock   LockKind = iota // flock
	RecordLock                 // fcntl, as Pebble takes it
)

// ErrLocked is wrapped by the error for a lock that another holds.
var ErrLocked = errors.New("it is in use")

// A ClaimError reports a lock that was taken on another machine, on a file system without locks.
// Nobody here can tell whether its holder is still running.
type ClaimError struct{ Path string }

func (e *ClaimError) Error() string {
	return fmt.Sprintf("another machine is using it, or was when its run was killed; if no run is under way, remove %s", e.Path)
}

func (*ClaimError) Unwrap() error { return ErrLocked }

// Lock takes the exclusive lock of a file, which it makes if it must, and does not wait. The
// lock is held until it is closed.
//
// Some file systems of clusters have no locks. There a claim stands in: an empty file beside the
// locked one, named after its process. Whoever makes a claim and then finds no other has the lock.
func (w *Workspace) Lock(path string, kind LockKind, perm fs.FileMode) (io.Closer, error) {
	f, err := w.fs.OpenFile(path, os.O_RDWR|os.O_CREATE, perm)
	if err != nil {
		return nil, err
	}
	err = f.TryLock(kind)
	if err == nil {
		return f, nil
	}
	_ = f.Close() // nothing was written
	if errors.Is(err, ErrLocked) {
		return nil, err
	}
	mine, err := w.makeClaim(path, perm)
	if err != nil {
		return nil, err
	}
	if err := w.checkClaims(path, mine.path); err != nil {
		return nil, errors.Join(err, mine.Close())
	}
	return mine, nil
}

// lockBriefly is Lock for a file that should be there only while it is held.
func (w *Workspace) lockBriefly(path string) (release func(), err error) {
	lock, err := w.Lock(path, FileLock, 0o666)
	if err != nil {
		return nil, err
	}
	if f, ok := lock.(File); ok {
		// The last holder may have removed the file after it was opened here.
		held, err := f.Stat()
		if now := w.stat(path); err != nil || now == nil || !os.SameFile(held, now) {
			return nil, errors.Join(ErrLocked, f.Close())
		}
	}
	return func() {
		err := w.fs.Remove(path)
		_ = lock.Close() // nothing was written
		if err != nil && runtime.GOOS == "windows" {
			_ = w.fs.Remove(path) // Windows removes only a file that nobody has open
		}
	}, nil
}

const claimSuffix = ".claim"

type claim struct {
	fs   FS
	path string
}

func (c claim) Close() error { return c.fs.Remove(c.path) }

func (w *Workspace) makeClaim(locked string, perm fs.FileMode) (claim, error) {
	for {
		path := w.ownName(locked+".", claimSuffix)
		f, err := w.fs.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
		if err == nil {
			_ = f.Close() // nothing was written
		}
		if !errors.Is(err, fs.ErrExist) {
			return claim{w.fs, path}, err
		}
	}
}

// checkClaims returns an error if a file has another claim, and removes those of processes that have ended.
func (w *Workspace) checkClaims(locked, mine string) error {
	dir, base := filepath.Split(locked)
	entries, err := w.fs.ReadDir(dir + ".")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if dir+name == mine || !strings.HasPrefix(name, base+".") || !strings.HasSuffix(name, claimSuffix) {
			continue
		}
		switch ownerOf(name) {
		case process.Running:
			return ErrLocked
		case process.Unknown:
			return &ClaimError{dir + name}
		case process.Ended:
			_ = w.fs.Remove(dir + name) // the next claim tries again
		}
	}
	return nil
}

// ownName returns a new name that tells which process made it. The prefix ends in a point or a dash.
func (w *Workspace) ownName(prefix, suffix string) string {
	return fmt.Sprintf("%s%s-%d%s", prefix, process.Tag(), w.serial.Add(1), suffix)
}

// ownerOf returns the state of the process that made a name with ownName.
func ownerOf(name string) process.State {
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	stem = stem[:max(0, strings.LastIndexByte(stem, '-'))]
	return process.StateOf(stem[strings.LastIndexAny(stem, ".-")+1:])
}
