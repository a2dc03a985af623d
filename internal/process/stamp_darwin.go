package process

import (
	"io/fs"
	"syscall"
)

// ChangeStamp tells apart the states of a file whose time of modification was set back.
func ChangeStamp(info fs.FileInfo) any {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return []any{stat.Ino, stat.Ctimespec}
	}
	return nil
}
