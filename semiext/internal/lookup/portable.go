//go:build !amd64 || purego

package lookup

func read(o *Overlay, out, places []uint32, counted uint32, _ []uint32) int {
	return readPortable(o, out, places, counted)
}
