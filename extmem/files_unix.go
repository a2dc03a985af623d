//go:build linux || darwin

package extmem

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

func (f osFile) TryLock(kind LockKind) error {
	lock := lockFile
	if kind == RecordLock {
		lock = lockRecord
	}
	err := lock(f.Fd())
	for errors.Is(err, unix.EINTR) {
		err = lock(f.Fd())
	}
	if errors.Is(err, unix.EWOULDBLOCK) || errors.Is(err, unix.EACCES) {
		return ErrLocked
	}
	return err
}

func lockFile(fd uintptr) error { return unix.Flock(int(fd), unix.LOCK_EX|unix.LOCK_NB) }

func (osFS) Free(dir string) (int64, bool) {
	var info unix.Statfs_t
	err := unix.Statfs(dir, &info)
	return int64(info.Bavail) * int64(info.Bsize), err == nil && info.Blocks > 0 //nolint:unconvert // the types differ by system
}

func isOwn(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return !ok || int(stat.Uid) == os.Geteuid()
}
