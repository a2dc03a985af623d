package extmem

import "golang.org/x/sys/unix"

func backedByMemory(string) bool { return false }

func populate(window []byte) { _ = unix.Madvise(window, unix.MADV_WILLNEED) }
