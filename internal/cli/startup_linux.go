package cli

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/unix"
)

// shedStartup takes out of the resident set what the libraries touched as they started: their
// garbage, and the pages of the program's file, which come back if they are needed.
func shedStartup() {
	debug.FreeOSMemory()
	maps, _ := os.ReadFile("/proc/self/smaps")
	program, _ := os.Executable()
	var start, end uintptr
	for line := range strings.Lines(string(maps)) {
		fields := strings.Fields(line)
		switch {
		case len(fields) < 2:
		case !strings.HasSuffix(fields[0], ":"):
			start, end = 0, 0
			if fields[1][1] != 'w' && strings.HasSuffix(line, " "+program+"\n") {
				_, _ = fmt.Sscanf(fields[0], "%x-%x", &start, &end) // a failure leaves nothing to shed
			}
		case (fields[0] == "Anonymous:" || fields[0] == "Swap:") && fields[1] != "0":
			end = start // the loader has changed it
		case fields[0] == "VmFlags:" && end > start:
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_DONTNEED) // it is only advice
		}
	}
}
