package extmem

import (
	"context"
	"math/bits"
)

// A Record is a 64-bit key, alone or followed by values. RecordSorter takes any other record.
type Record interface {
	~[1]uint64 | ~[2]uint64 | ~[3]uint64 | ~[4]uint64 | ~[6]uint64 | ~[8]uint64 | ~[12]uint64 |
		~[16]uint64 | ~[24]uint64 | ~[32]uint64 | ~[64]uint64 | ~[128]uint64
}

const (
	// digitBits trades passes against the cache lines that one pass writes to.
	digitBits = 11
	// insertionRecords is the length up to which insertion beats another pass.
	insertionRecords = 32
	// parallelRecords is the length from which a pass is worth sharing.
	parallelRecords = 1 << 16
)

// Sort sorts records by key, stably, with a most-significant-digit radix sort on
// all threads. It overwrites spare, which is at least as long.
func Sort[R Record](ctx context.Context, w *Workspace, records, spare []R) error {
	return sortParallel(ctx, w, records, spare[:len(records)], false)
}

// A digit is the leading bits of a key's distance from the least key. Taking it
// from the keys at hand skips the bits in which they agree.
type digit struct {
	least uint64
	shift uint
}

func chooseDigit(least, most uint64, records int) (d digit, buckets int) {
	width := min(digitBits, bits.Len(uint(records)))
	d = digit{least, uint(max(0, bits.Len64(most-least)-width))}
	return d, int((most-least)>>d.shift) + 1
}

func (d digit) of(key uint64) uint64 { return (key - d.least) >> (d.shift & 63) & (1<<digitBits - 1) }

func keyRange[R Record](records []R) (least, most uint64) {
	least = ^uint64(0)
	for i := range records {
		least = min(least, records[i][0])
		most = max(most, records[i][0])
	}
	return least, most
}

type histogram [1 << digitBits]uint32

func count[R Record](h *histogram, d digit, records []R) {
	for i := range records {
		h[d.of(records[i][0])]++
	}
}

func scatter[R Record](h *histogram, d digit, from, to []R) {
	for _, r := range from {
		at := &h[d.of(r[0])]
		to[*at] = r
		*at++
	}
}

// sortParallel sorts a, and leaves the result in b if across is set and else in a.
func sortParallel[R Record](ctx context.Context, w *Workspace, a, b []R, across bool) error {
	parts := w.Workers()
	part := func(i int) []R { return a[i*len(a)/parts : (i+1)*len(a)/parts] }
	if parts == 1 || len(a) < parallelRecords {
		new(serialSort[R]).run(a, b, across, 0)
		return ctx.Err()
	}
	ranges := make([][1]uint64, 2*parts)
	counts := make([]histogram, parts)
	err := w.For(ctx, parts, func(_, i int) error {
		ranges[2*i][0], ranges[2*i+1][0] = keyRange(part(i))
		return nil
	})
	least, most := keyRange(ranges)
	if err != nil || least == most {
		if across {
			copy(b, a)
		}
		return err
	}
	d, buckets := chooseDigit(least, most, len(a))
	if err := w.For(ctx, parts, func(_, i int) error { count(&counts[i], d, part(i)); return nil }); err != nil {
		return err
	}
	starts := make([]uint32, buckets+1)
	for bucket := range buckets {
		at := starts[bucket]
		for i := range counts {
			counts[i][bucket], at = at, at+counts[i][bucket]
		}
		starts[bucket+1] = at
	}
	if err := w.For(ctx, parts, func(_, i int) error { scatter(&counts[i], d, part(i), b); return nil }); err != nil {
		return err
	}
	large := uint32(max(parallelRecords, len(a)/(2*parts)))
	for bucket := range buckets {
		if lo, hi := starts[bucket], starts[bucket+1]; hi-lo > large {
			if err := sortParallel(ctx, w, b[lo:hi], a[lo:hi], !across); err != nil {
				return err
			}
		}
	}
	sorters := make([]serialSort[R], parts)
	return w.For(ctx, buckets, func(worker, bucket int) error {
		if lo, hi := starts[bucket], starts[bucket+1]; hi-lo <= large {
			sorters[worker].run(b[lo:hi], a[lo:hi], !across, 0)
		}
		return nil
	})
}

type serialSort[R Record] struct{ counts []*histogram }

func (s *serialSort[R]) run(a, b []R, across bool, depth int) {
	var least, most uint64
	if len(a) > insertionRecords {
		least, most = keyRange(a)
	}
	if least == most {
		if !across {
			b = a
		}
		insert(b, a)
		return
	}
	if depth == len(s.counts) {
		s.counts = append(s.counts, new(histogram))
	}
	h := s.counts[depth]
	d, buckets := chooseDigit(least, most, len(a))
	clear(h[:buckets])
	count(h, d, a)
	var at uint32
	for i, n := range h[:buckets] {
		h[i] = at
		at += n
	}
	scatter(h, d, a, b)
	// Small neighbouring buckets are finished together: they are nearly in order.
	result, done, lo := b, uint32(0), uint32(0)
	if !across {
		result = a
	}
	for _, hi := range h[:buckets] {
		if hi-lo > insertionRecords {
			insert(result[done:lo], b[done:lo])
			s.run(b[lo:hi], a[lo:hi], !across, depth+1)
			done = hi
		}
		lo = hi
	}
	insert(result[done:], b[done:])
}

// insert sorts from into to, which may be the same slice.
func insert[R Record](to, from []R) {
	for i, r := range from {
		for ; i > 0 && to[i-1][0] > r[0]; i-- {
			to[i] = to[i-1]
		}
		to[i] = r
	}
}

// SortShort sorts records whose keys are below 1<<keyBits, stably and on one thread,
// from the least significant digit up. That beats Sort while the records are in the
// caches. It returns records or spare, whichever holds the result.
func SortShort[R Record](records, spare []R, keyBits int) []R {
	spare = spare[:len(records)]
	if len(records) < 1<<digitBits {
		new(serialSort[R]).run(records, spare, false, 0)
		return records
	}
	for shift := 0; shift < keyBits; shift += digitBits {
		var h histogram
		d, at := digit{shift: uint(shift)}, uint32(0)
		count(&h, d, records)
		for i, n := range h {
			h[i] = at
			at += n
		}
		scatter(&h, d, records, spare)
		records, spare = spare, records
	}
	return records
}
