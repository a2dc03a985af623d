//go:build !race

package extmem

import (
	"fmt"

	"golang.org/x/sys/unix"

	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/units"
)

// mapPages returns zeroed memory. If the system refuses a mapping, the Go heap
// stands in, and unmapPages and remapPages leave such a region alone.
func mapPages(size int) []byte {
	flags := unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_NORESERVE
	if size < hugePage {
		flags |= unix.MAP_POPULATE // one call is cheaper than a fault for each small page
	}
	region, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, flags)
	if err != nil {
		if limits := processLimits(); limits != nil { // the heap could not grow either
			panic(parallel.Fault{Err: fmt.Errorf("the system refused %s more under the limit on %s; raise it, or lower --memory", units.Size(int64(size)), limits[0].Name)})
		}
		return make([]byte, size)
	}
	if size >= hugePage {
		_ = unix.Madvise(region, unix.MADV_HUGEPAGE) // only a hint
	}
	return region
}

func unmapPages(region []byte) { _ = unix.Munmap(region) }

// remapPages changes the size of a region without copying it.
func remapPages(region []byte, size int) ([]byte, bool) {
	region, err := unix.Mremap(region, size, unix.MREMAP_MAYMOVE)
	return region, err == nil
}
