package extmem

import "golang.org/x/sys/unix"

func lockRecord(fd uintptr) error {
	return unix.FcntlFlock(fd, unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_WRLCK})
}
