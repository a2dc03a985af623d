//go:build unix && !linux

package cli

import (
	"runtime"

	"golang.org/x/sys/unix"
)

func peakRSS() int64 {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // 0 means unknown
	if runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss << 10
}
