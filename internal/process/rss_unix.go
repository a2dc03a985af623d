//go:build unix && !linux

package process

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// PeakRSS returns the peak resident set in bytes, or 0 if it is not known.
func PeakRSS() int64 {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // 0 means unknown
	if runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss << 10
}
