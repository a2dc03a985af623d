package vertexids

import (
	"context"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// An IDSet numbers a set of 64-bit ids in ascending order. Ids that lie close
// together are a bit set, and others a sorted list.
type IDSet struct {
	least, most uint64
	Count       int

	members bitset.Set // of id - least
	sorted  []uint64
	// before counts the ids below each word of members or, for sorted, below each
	// multiple of 1<<shift.
	before []uint32
	shift  uint

	// A sorted list that does not fit is in Pages, of which Firsts has the first ids.
	spool  *extmem.Spool
	Pages  []extmem.Block
	Firsts []uint64
}

// A sorted list takes IDBytes for each id, and is spooled in pages of IDPage.
const (
	IDBytes = 10
	IDPage  = 1 << 13
)

// A feed passes ids to yield, a batch at a time. They may repeat. Calls that overlap differ in worker.
type feed func(yield func(worker int, ids []uint64) error) error

// NewIDSet collects the given number of ids, which lie from least to most. If the set
// has pages, it cannot rank, and must be closed.
func NewIDSet(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, least, most uint64, entries int64, ids feed) (*IDSet, error) {
	s := &IDSet{least: least, most: most}
	if span := most - least; span < diskgraph.MaxVertices && int64(span/5) <= min(ws.Available()/2, 8*entries+1<<16) {
		s.members = extmem.Make[uint64](a, bitset.Words(int(span)+1))
		s.before = extmem.Make[uint32](a, len(s.members))
		err := ids(func(_ int, ids []uint64) error {
			for _, id := range ids {
				s.members.AddShared(uint32(id - least))
			}
			return nil
		})
		for i, word := range s.members {
			s.before[i] = uint32(s.Count)
			s.Count += bits.OnesCount64(word)
		}
		return s, err
	}
	s.spool = ws.NewSpool(ws.Available() / 16)
	err := s.sort(ctx, ws, entries, ids)
	if err == nil && IDBytes*int64(s.Count) > ws.Available()/3*2 {
		return s, nil
	}
	defer s.Close()
	if err != nil {
		return nil, err
	}
	return s.Load(a, 0, len(s.Pages))
}

// Close frees what it holds.
func (s *IDSet) Close() {
	if s != nil && s.spool != nil {
		s.spool.Close()
	}
}

// Load returns the set of the pages [lo, hi), in memory.
func (s *IDSet) Load(a *extmem.Arena, lo, hi int) (*IDSet, error) {
	part := &IDSet{Count: min(s.Count, hi*IDPage) - lo*IDPage}
	part.sorted = extmem.Make[uint64](a, part.Count)[:0]
	err := s.eachPage(lo, hi, func(ids []uint64) error {
		part.sorted = append(part.sorted, ids...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	part.least = part.sorted[0]
	part.most = part.sorted[part.Count-1]
	part.shift = uint(min(63, max(0, bits.Len64(part.most-part.least)-bits.Len(uint(part.Count/4)))))
	part.before = extmem.Make[uint32](a, int((part.most-part.least)>>part.shift)+2)
	for _, id := range part.sorted {
		part.before[(id-part.least)>>part.shift+1]++
	}
	for i := 1; i < len(part.before); i++ {
		part.before[i] += part.before[i-1]
	}
	return part, nil
}

func (s *IDSet) eachPage(lo, hi int, yield func(ids []uint64) error) error {
	var coder extmem.Coder
	ids := make([]uint64, IDPage)
	for _, page := range s.Pages[lo:hi] {
		words, err := s.spool.Get(&coder, page)
		if err == nil {
			err = yield(ids[:copy(extmem.Words(ids), words)/2])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *IDSet) sort(ctx context.Context, ws *extmem.Workspace, entries int64, ids feed) error {
	sorter := extmem.NewSorter[[1]uint64](ws, ws.Available()/5)
	defer sorter.Close()
	a := ws.NewArena()
	defer a.Free()
	var adding sync.Mutex
	batches := make([][][1]uint64, ws.Workers())
	seen := newSieve(a, min(ws.Available()/3/8, entries/4))
	err := ids(func(worker int, ids []uint64) error {
		batches[worker] = seen.sift(batches[worker][:0], ids)
		adding.Lock()
		defer adding.Unlock()
		return sorter.Add(ctx, batches[worker])
	})
	a.Free()
	if err != nil {
		return err
	}
	var coder extmem.Coder
	var last uint64
	page := make([]uint64, 0, IDPage)
	flush := func() error {
		block, err := s.spool.Put(&coder, extmem.Words(page))
		s.Pages = append(s.Pages, block)
		s.Firsts = append(s.Firsts, page[0])
		page = page[:0]
		return err
	}
	err = sorter.Drain(ctx, func(records [][1]uint64) (err error) {
		for i := 0; i < len(records) && err == nil; i++ {
			if id := records[i][0]; id != last || s.Count == 0 {
				page = append(page, id)
				last = id
				s.Count++
				if len(page) == IDPage {
					err = flush()
				}
			}
		}
		return err
	})
	if err != nil || len(page) == 0 {
		return err
	}
	return flush()
}

// rank returns the count of the members below id, and whether id is one.
func (s *IDSet) rank(id uint64) (uint32, bool) {
	x := id - s.least
	if s.members != nil {
		if x>>6 >= uint64(len(s.members)) {
			return 0, false
		}
		word := s.members[x>>6]
		return s.before[x>>6] + uint32(bits.OnesCount64(word&(1<<(x&63)-1))), word>>(x&63)&1 != 0
	}
	x >>= s.shift
	if x >= uint64(len(s.before)-1) {
		return 0, false
	}
	at, found := slices.BinarySearch(s.sorted[s.before[x]:s.before[x+1]], id)
	return s.before[x] + uint32(at), found
}

// Identity reports whether the ids are 0, 1, 2, ...
func (s *IDSet) Identity() bool { return s.most == uint64(s.Count-1) }

// Each passes yield the ids in order, up to a page at a time.
func (s *IDSet) Each(yield func(ids []uint64) error) error {
	if s.Pages != nil {
		return s.eachPage(0, len(s.Pages), yield)
	}
	for ids := range slices.Chunk(s.sorted, IDPage) {
		if err := yield(ids); err != nil {
			return err
		}
	}
	ids := make([]uint64, 0, IDPage)
	for v := range s.members.All {
		ids = append(ids, s.least+uint64(v))
		if len(ids) == IDPage {
			if err := yield(ids); err != nil {
				return err
			}
			ids = ids[:0]
		}
	}
	return yield(ids)
}

// Require returns an error if the set is not in memory.
func (s *IDSet) Require(ws *extmem.Workspace, purpose string) error {
	if s == nil || s.Pages == nil {
		return nil
	}
	return ws.Require(max(ws.Available()+1, IDBytes*int64(s.Count)/2*3), purpose)
}

// lookBatch is how many ids are looked up together, so that their cache misses overlap.
const lookBatch = 128

// RankAll replaces members by their ranks. It leaves them be if there is no set, or it has pages.
func (s *IDSet) RankAll(ids []uint64) {
	if s == nil || s.Pages != nil {
		return
	}
	var starts [lookBatch]uint32
	var firsts [lookBatch]uint64
	for batch := range slices.Chunk(ids, lookBatch) {
		if s.members != nil {
			for i, id := range batch {
				rank, _ := s.rank(id)
				batch[i] = uint64(rank)
			}
			continue
		}
		for i, id := range batch {
			starts[i] = s.before[(id-s.least)>>(s.shift&63)]
		}
		for i := range batch {
			firsts[i] = s.sorted[starts[i]] + s.sorted[min(s.Count-1, int(starts[i])+shortRun-1)]
		}
		for i, id := range batch {
			at := int(starts[i])
			if at+shortRun > s.Count || s.sorted[at+shortRun-1] < id {
				rank, _ := s.rank(id)
				batch[i] = uint64(rank)
				continue
			}
			for _, other := range s.sorted[at : at+shortRun-1] {
				_, below := bits.Sub64(other, id, 0)
				at += int(below)
			}
			batch[i] = uint64(at)
		}
	}
	runtime.KeepAlive(&firsts)
}

// Unlisted is the rank of an id that is no vertex's.
const Unlisted = math.MaxUint32

// RankListed is RankAll for ids that may be no members. It returns the least of those, if there are any.
// Without a set the members are the numbers below count.
func (s *IDSet) RankListed(ids []uint64, count int) (unknown uint64, found bool) {
	unknown = math.MaxUint64
	for i, id := range ids {
		rank, known := uint32(id), id < uint64(count)
		if s != nil {
			rank, known = s.rank(id)
		}
		if !known {
			rank = Unlisted
			unknown = min(unknown, id)
			found = true
		}
		ids[i] = uint64(rank)
	}
	return unknown, found
}

// shortRun is how many ids from a start are counted without a branch.
const shortRun = 8
