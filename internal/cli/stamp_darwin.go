package cli

import (
	"io/fs"
	"syscall"
)

// changeStamp tells apart the states of a file whose time of modification was set back.
func changeStamp(info fs.FileInfo) any {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return []any{stat.Ino, stat.Ctimespec}
	}
	return nil
}
