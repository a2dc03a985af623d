//go:build !linux

package lean

// Shed does nothing on this system.
func Shed() {}
