//go:build !purego

package lookup

//go:noescape
func read(o *Overlay, out, places []uint32, counted uint32, later []uint32) (count int)
