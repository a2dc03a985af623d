//go:build !linux

package cli

import "runtime/debug"

func shedStartup() { debug.FreeOSMemory() }
