package formats

import (
	"context"
	"math/bits"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// An idSet numbers a set of 64-bit ids in ascending order. Ids that lie close
// together are a bit set, and others a sorted list.
type idSet struct {
	least uint64
	count int

	members bitset.Set // of id - least
	sorted  []uint64
	// before counts the ids below each word of members or, for sorted, below each
	// multiple of 1<<shift.
	before []uint32
	shift  uint
}

// A feed passes ids to yield, a batch at a time. They may repeat.
type feed func(yield func(ids []uint64) error) error

// newIDSet collects the given number of ids, which lie from least to most.
func newIDSet(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, least, most uint64, entries int64, ids feed) (*idSet, error) {
	s := &idSet{least: least}
	if span := most - least; span < diskgraph.MaxVertices && int64(span/5) <= min(ws.Available()/2, 8*entries+1<<16) {
		s.members = extmem.Make[uint64](a, bitset.Words(int(span)+1))
		s.before = extmem.Make[uint32](a, len(s.members))
		err := ids(func(ids []uint64) error {
			for _, id := range ids {
				s.members.Add(uint32(id - least))
			}
			return nil
		})
		for i, word := range s.members {
			s.before[i], s.count = uint32(s.count), s.count+bits.OnesCount64(word)
		}
		return s, err
	}
	if err := s.sort(ctx, ws, a, ids); err != nil {
		return nil, err
	}
	s.count = len(s.sorted)
	s.shift = uint(max(0, bits.Len64(most-least)-bits.Len(uint(s.count/4))))
	s.before = extmem.Make[uint32](a, int((most-least)>>s.shift)+2)
	for _, id := range s.sorted {
		s.before[(id-least)>>s.shift+1]++
	}
	for i := 1; i < len(s.before); i++ {
		s.before[i] += s.before[i-1]
	}
	return s, nil
}

func (s *idSet) sort(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, ids feed) error {
	sorter := extmem.NewSorter[[1]uint64](ws, ws.Available()/4)
	defer sorter.Close()
	var batch [][1]uint64
	recent := make([]uint64, 1<<14) // of id+1; it spares the sorter most repeats
	err := ids(func(ids []uint64) error {
		batch = batch[:0]
		for _, id := range ids {
			if slot := &recent[id*0x9e3779b97f4a7c15>>50]; *slot != id+1 || *slot == 0 {
				*slot, batch = id+1, append(batch, [1]uint64{id})
			}
		}
		return sorter.Add(ctx, batch)
	})
	if err != nil {
		return err
	}
	return sorter.Drain(ctx, func(records [][1]uint64) error {
		records = slices.Compact(records)
		if len(records) > 0 && len(s.sorted) > 0 && records[0][0] == s.sorted[len(s.sorted)-1] {
			records = records[1:]
		}
		if err := ws.Require(int64(10*len(records)+2*len(s.sorted)), "the table of vertex ids"); err != nil {
			return err
		}
		at := len(s.sorted)
		s.sorted = extmem.Resize(a, s.sorted, at+len(records))
		for i, r := range records {
			s.sorted[at+i] = r[0]
		}
		return nil
	})
}

// rank returns the count of the members below id, and whether id is one.
func (s *idSet) rank(id uint64) (uint32, bool) {
	x := id - s.least
	if s.members != nil {
		if x>>6 >= uint64(len(s.members)) {
			return 0, false
		}
		word := s.members[x>>6]
		return s.before[x>>6] + uint32(bits.OnesCount64(word&(1<<(x&63)-1))), word>>(x&63)&1 != 0
	}
	if x >>= s.shift; x >= uint64(len(s.before)-1) {
		return 0, false
	}
	at, found := slices.BinarySearch(s.sorted[s.before[x]:s.before[x+1]], id)
	return s.before[x] + uint32(at), found
}

// identity reports whether the ids are 0, 1, 2, ...
func (s *idSet) identity() bool {
	r, found := s.rank(uint64(s.count - 1))
	return found && int(r) == s.count-1
}

func (s *idSet) all(yield func(uint64) bool) {
	for v := range s.members.All {
		if !yield(s.least + uint64(v)) {
			return
		}
	}
	slices.Values(s.sorted)(yield)
}

// ranker returns rank for members, or nil for no set.
func (s *idSet) ranker() func(id uint64) uint32 {
	if s == nil {
		return nil
	}
	return func(id uint64) uint32 {
		rank, _ := s.rank(id)
		return rank
	}
}
