package extmem

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
)

// A Leftover is a Checkpoint that a run did not discard.
type Leftover struct {
	Dir   string
	Bytes int64
	// InUse is set if its run is still going, so that it stays.
	InUse bool
}

// Clean finds this user's checkpoints in the scratch directory. Unless dry is set, it
// removes those that are not in use, and the scratch files of runs that crashed.
func (w *Workspace) Clean(dry bool) (found []Leftover, err error) {
	names, err := w.List(w.tempDir())
	if err != nil {
		return nil, err
	}
	if !dry {
		w.sweep(w.tempDir(), scratchPrefix)
	}
	for _, name := range names {
		l := Leftover{Dir: filepath.Join(w.tempDir(), name)}
		if !strings.HasPrefix(name, checkpointPrefix) || !isHex(name[len(checkpointPrefix):]) || !w.IsDir(l.Dir) {
			continue
		}
		lock, err := w.lockDirectory(l.Dir)
		if errors.Is(err, fs.ErrPermission) {
			continue
		}
		l.Bytes = w.sizeOf(l.Dir)
		l.InUse = errors.Is(err, ErrLocked)
		switch {
		case err == nil && dry:
			err = lock.Close()
		case err == nil:
			err = w.removeDirectory(l.Dir, lock)
		}
		if err != nil && !l.InUse {
			return found, fmt.Errorf("cannot remove %s: %w", l.Dir, cause(err))
		}
		found = append(found, l)
	}
	return found, nil
}

func isHex(text string) bool {
	return len(text) == 2*keyBytes && strings.Trim(text, "0123456789abcdef") == ""
}
