//go:build !linux && !race

package extmem

import "github.com/edsrzf/mmap-go"

func mapPages(size int) []byte {
	region, err := mmap.MapRegion(nil, size, mmap.COPY, mmap.ANON, 0)
	if err != nil {
		panic("kerf: the system is out of memory: " + err.Error())
	}
	return region
}

func unmapPages(region []byte) { _ = (*mmap.MMap)(&region).Unmap() }

func remapPages([]byte, int) ([]byte, bool) { return nil, false }
