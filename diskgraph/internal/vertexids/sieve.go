package vertexids

import (
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A sieve spares the sorter of ids their repeats, as far as it has room to remember them. It
// has rows of a cache line, with 1 + an id in each used slot.
type sieve struct {
	slots []uint64
	// touched keeps the reads that only fetch rows.
	touched uint64
}

const sieveRow, minSieveSlots = 8, 1 << 14

func newSieve(a *extmem.Arena, slots int64) *sieve {
	return &sieve{slots: extmem.Make[uint64](a, int(max(minSieveSlots, slots))/sieveRow*sieveRow)}
}

// sift appends the ids that it does not remember.
func (s *sieve) sift(out [][1]uint64, ids []uint64) [][1]uint64 {
	var rows [lookBatch]uint64
	for batch := range slices.Chunk(ids, lookBatch) {
		touched := s.touched
		for i, id := range batch {
			row, _ := bits.Mul64(hashing.Fold(id), uint64(len(s.slots)/sieveRow))
			rows[i] = row * sieveRow
			touched += s.slots[row*sieveRow]
		}
		s.touched = touched
		for i, id := range batch {
			row := (*[sieveRow]uint64)(s.slots[rows[i]:])
			known := uint64(0)
			used := uint64(0)
			for _, slot := range row {
				_, same := bits.Sub64(slot^(id+1), 1, 0)
				_, full := bits.Sub64(0, slot, 0)
				known |= same
				used += full
			}
			if known == 0 || id+1 == 0 {
				// A full row forgets one, so that ids which come in runs are still caught.
				row[(used+used/sieveRow*uint64(len(out)))%sieveRow] = id + 1
				out = append(out, [1]uint64{id})
			}
		}
	}
	return out
}
