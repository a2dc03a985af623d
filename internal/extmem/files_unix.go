//go:build linux || darwin

package extmem

import (
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// TryLock takes a lock that ends with the process, however it ends.
func (f osFile) TryLock() bool { return unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil }

func (osFS) Free(dir string) (int64, bool) {
	var info unix.Statfs_t
	err := unix.Statfs(dir, &info)
	return int64(info.Bavail) * int64(info.Bsize), err == nil && info.Blocks > 0 //nolint:unconvert // the types differ by system
}

func isOwn(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return !ok || int(stat.Uid) == os.Geteuid()
}
