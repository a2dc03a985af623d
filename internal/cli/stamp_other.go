//go:build !linux && !darwin

package cli

import "io/fs"

func changeStamp(fs.FileInfo) any { return nil }
