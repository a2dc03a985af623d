package shard

import (
	"cmp"
	"context"
	"fmt"
	"sort"
	"sync"

	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
)

// A place is a vertex in a piece: whether it is in the last ring (1 bit), the block (31), and its local id
// within its type (32).
type place uint64

const rimBit = 1 << 63

func placeOf(block int, local uint32, rim bool) place {
	p := place(block)<<32 | place(local)
	if rim {
		p |= rimBit
	}
	return p
}

func (p place) block() uint32 { return uint32(p &^ rimBit >> 32) }
func (p place) local() uint32 { return uint32(p) }

// onRim reports whether the vertex is as far from the block as the halo goes, so that the piece has only some of its edges.
func (p place) onRim() bool { return p&rimBit != 0 }

// A span has the places of a vertex. If listedBit is not set it is the only one. Otherwise it has
// their count (23 bits), and where they start in the lists (40).
type span uint64

const (
	listedBit  = 1 << 63
	startBits  = 40
	mostPlaces = 1<<(63-startBits) - 1
)

func (s span) count() int {
	if s&listedBit == 0 {
		return 1
	}
	return int(s &^ listedBit >> startBits)
}

// placements say in which pieces each vertex of the input is. Most are in one, which takes one look-up.
type placements struct {
	spans *extmem.Array[span]
	// A list has the place in the vertex's own block, and then the others in ascending order.
	lists *extmem.Array[place]
}

// at returns one of the places of a span.
func (p *placements) at(s span, i int) place {
	if s&listedBit == 0 {
		return place(s)
	}
	return p.lists.At(int(s&(1<<startBits-1)) + i)
}

// find returns the place of a span in a block.
func (p *placements) find(s span, block uint32) (place, bool) {
	if own := p.at(s, 0); own.block() == block {
		return own, true
	}
	for _, rim := range [2]bool{true, false} {
		least := placeOf(int(block), 0, rim)
		i := 1 + sort.Search(s.count()-1, func(i int) bool { return p.at(s, 1+i) >= least })
		if i < s.count() && p.at(s, i).block() == block {
			return p.at(s, i), true
		}
	}
	return 0, false
}

// A haloSorter sorts the places in halos by their vertices in the input.
type haloSorter struct {
	mu     sync.Mutex
	sorter *extmem.Sorter[[2]uint64]
	count  int
	// lease keeps the pieces from the memory that the sorter takes as it fills.
	lease *extmem.Lease
}

func newHaloSorter(ws *extmem.Workspace) *haloSorter {
	const mostBytes = 32 << 20 // more would only spare a merge that takes little time
	memory := min(mostBytes, ws.Available()/8)
	h := &haloSorter{sorter: extmem.NewSorter[[2]uint64](ws, memory), lease: ws.NewLease()}
	h.lease.Hold(memory)
	return h
}

// close may be called again.
func (h *haloSorter) close() {
	h.sorter.Close()
	h.lease.Close()
}

// haloRecord returns what a haloSorter takes.
func haloRecord(v uint32, p place) [2]uint64 {
	return [2]uint64{uint64(v)<<32 | uint64(p>>32), uint64(p.local())}
}

func (h *haloSorter) add(ctx context.Context, records [][2]uint64) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.count += len(records)
	return h.sorter.Add(ctx, records)
}

// addHalo passes the places of a piece's halo to the sorter.
func (p *piece) addHalo(halos *haloSorter) (err error) {
	counts := p.newTypeCounter()
	var records [][2]uint64
	p.eachVertex(func(v uint32, hops int) {
		_, local := counts.add(v)
		if hops > 0 && err == nil {
			records = append(records, haloRecord(p.origins.At(int(v)), placeOf(p.Block, local, hops == p.Options.Halo)))
		}
		if len(records) == edgeBatch {
			err = halos.add(p.ctx, records)
			records = records[:0]
		}
	})
	return cmp.Or(err, halos.add(p.ctx, records))
}

// newPlacements joins the places in the halos with those in the blocks.
func (s *splitter) newPlacements(a *extmem.Arena, halos *haloSorter) (p *placements, err error) {
	n := s.info.Vertices
	p = &placements{}
	if p.spans, err = extmem.MakeArray[span](s.ws, a, n, s.ws.Available()/2); err != nil {
		return nil, err
	}
	err = s.eachSorted(func(v, sorted uint32, group int) {
		p.spans.Set(int(v), span(placeOf(group/s.types, sorted-s.groups[group], false)))
	})
	if err != nil {
		return nil, err
	}
	if p.lists, err = extmem.MakeArray[place](s.ws, a, halos.count+min(n, halos.count), s.ws.Available()*2/3); err != nil {
		return nil, err
	}
	end := 0
	return p, halos.sorter.Each(s.ctx, func(record [2]uint64) error {
		v := int(record[0] >> 32)
		places := p.spans.At(v)
		if places&listedBit == 0 {
			p.lists.Set(end, place(places))
			places = listedBit | 1<<startBits | span(end)
			end++
		}
		if places.count() == mostPlaces {
			return fmt.Errorf("a vertex is in more than %d pieces, so its rows cannot be routed; ask for fewer blocks", mostPlaces)
		}
		p.lists.Set(end, place(record[0]<<32|record[1]))
		p.spans.Set(v, places+1<<startBits)
		end++
		return nil
	})
}

// lookupBatch is how many spans are loaded in one loop, so that their cache misses overlap.
const lookupBatch = 128

// eachSpans passes visit the spans of some vertices, a few at a time, with the index of the first.
func (p *placements) eachSpans(vertices []uint32, visit func(first int, spans []span) error) (err error) {
	spans := make([]span, lookupBatch)
	for first := 0; first < len(vertices) && err == nil; first += lookupBatch {
		some := vertices[first:min(len(vertices), first+lookupBatch)]
		for i, v := range some {
			spans[i] = p.spans.At(int(v))
		}
		err = visit(first, spans[:len(some)])
	}
	return err
}

// routeNodes is the graphread.Route that sends a node to every piece that has it.
func (p *placements) routeNodes(vertices []uint32, send func(graphread.Copy) error) error {
	return p.eachSpans(vertices, func(first int, spans []span) (err error) {
		for row, s := range spans {
			for i := 0; i < s.count() && err == nil; i++ {
				at := p.at(s, i)
				err = send(graphread.Copy{Row: first + row, Block: at.block(), Locals: [2]uint32{at.local()}})
			}
		}
		return err
	})
}
