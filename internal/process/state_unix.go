//go:build unix

package process

import (
	"errors"

	"golang.org/x/sys/unix"
)

// stateOf sends the signal 0, which only asks whether the process exists.
func stateOf(id int) State {
	if errors.Is(unix.Kill(id, 0), unix.ESRCH) {
		return Ended
	}
	return Running
}
