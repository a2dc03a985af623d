package extmem

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/kerfgraph/kerf/internal/process"
)

// Identify describes those of some files that exist, for the key of a Checkpoint, and
// reports whether they are regular ones.
func Identify(w io.Writer, paths ...string) bool {
	for _, path := range paths {
		info, err := os.Stat(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil || !info.Mode().IsRegular() {
			return false
		}
		if info.Size() == 0 { // a store's locks are empty, and touched by readers
			continue
		}
		path, err = filepath.EvalSymlinks(path)
		if err == nil {
			path, err = filepath.Abs(path)
		}
		if err != nil {
			return false
		}
		_, _ = fmt.Fprintln(w, path, info.Size(), info.ModTime().UnixNano(), process.ChangeStamp(info))
	}
	return true
}
