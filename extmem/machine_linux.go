package extmem

import (
	"golang.org/x/sys/unix"
)

func backedByMemory(dir string) bool {
	var info unix.Statfs_t
	return unix.Statfs(dir, &info) == nil && (uint32(info.Type) == unix.TMPFS_MAGIC || uint32(info.Type) == unix.RAMFS_MAGIC)
}

// populate maps all pages of a window in one call, in place of a fault for every few.
func populate(window []byte) { _ = unix.Madvise(window, unix.MADV_POPULATE_READ) }
