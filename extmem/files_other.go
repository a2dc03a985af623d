//go:build !linux && !darwin

package extmem

import (
	"errors"
	"io/fs"
	"runtime"
)

// TryLock relies on Windows, which refuses to remove a file that is open.
func (osFile) TryLock(LockKind) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	return errors.ErrUnsupported
}

func (osFS) Free(string) (int64, bool) { return 0, false }

func isOwn(fs.FileInfo) bool { return true }
