//go:build !linux && !darwin

package process

import "io/fs"

// ChangeStamp has nothing to add to the time of modification here.
func ChangeStamp(fs.FileInfo) any { return nil }
