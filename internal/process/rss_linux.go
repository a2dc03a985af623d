package process

import (
	"fmt"
	"os"
	"strings"
)

// PeakRSS asks /proc, since getrusage also counts the process that started this one.
func PeakRSS() (bytes int64) {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, _ = fmt.Sscan(rest, &bytes) // 0 means unknown
	return bytes << 10
}
