//go:build !amd64 || purego

package tokens

func locate(text []byte, stops, ends []uint32) (count, lines, found int) {
	return locatePortable(text, stops, ends)
}

func convert(text []byte, stops []uint32, values []uint64) { convertPortable(text, stops, values) }
