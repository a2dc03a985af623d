//go:build !linux && !darwin

package extmem

func backedByMemory(string) bool { return false }

func populate([]byte) {}
