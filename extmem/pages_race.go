//go:build race

package extmem

// The race detector watches only the Go heap.

func mapPages(size int) []byte { return make([]byte, size) }

func unmapPages([]byte) {}

func remapPages([]byte, int) ([]byte, bool) { return nil, false }
