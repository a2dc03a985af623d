//go:build !linux && !darwin

package extmem

func machineMemory() int64 { return fallbackMemory }

func backedByMemory(string) bool { return false }

func populate([]byte) {}
