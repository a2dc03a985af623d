package extmem

import "golang.org/x/sys/unix"

func machineMemory() int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return fallbackMemory
	}
	return int64(total)
}

func backedByMemory(string) bool { return false }

func populate(window []byte) { _ = unix.Madvise(window, unix.MADV_WILLNEED) }
