package importer

import (
	"slices"
	"sort"

	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// rankInParts replaces each id by its rank in a set that does not fit in memory. For each
// end of the entries in turn, it distributes them by the part of the set that has that id,
// and then ranks one part at a time. So it passes over the entries three times, whatever the
// number of parts.
func (e *Sink) rankInParts(set *vertexids.IDSet) error {
	e.dropDeclarations()
	pages := int(max(1, e.WS.Available()/3/(vertexids.IDBytes*vertexids.IDPage)))
	d := &distributor{}
	for page := 0; page < len(set.Pages); page += pages {
		d.firsts = append(d.firsts, set.Firsts[page])
	}
	const entryBytes = 48
	d.size = int(min(BatchEntries, max(minDistributed, e.WS.Available()/8/entryBytes/int64(len(d.firsts)))))
	for pass := range 3 {
		if err := e.rankPass(d, set, pages, pass > 0, pass < 2); err != nil {
			return err
		}
	}
	return nil
}

// minDistributed is the least entries of a batch that a distributor makes.
const minDistributed = 128

// A distributor distributes entries by their first ids. A batch's epoch is 1 + its part.
type distributor struct {
	*Sink
	firsts []uint64
	size   int
	held   [][]uint64 // the ids and any weight of each entry
	out    vertexids.Records
}

// rankPass replaces the batches. If rank is set, it ranks the first ends and swaps the two.
func (e *Sink) rankPass(d *distributor, set *vertexids.IDSet, pages int, rank, distribute bool) (err error) {
	d.Sink = NewSink(e.Import)
	d.held = make([][]uint64, len(d.firsts))
	defer d.Close()
	a, ws := e.WS.NewArena(), e.WS.Limited(1)
	defer a.Free()
	var sources []uint64
	if !rank {
		err = e.each(ws, 0, func(_ int, r *vertexids.Records, _ *batch) error { return d.distribute(r) })
	}
	for i := 0; rank && i < len(d.firsts) && err == nil; i++ {
		var part *vertexids.IDSet
		if part, err = set.Load(a, i*pages, min(len(set.Pages), (i+1)*pages)); err != nil {
			break
		}
		err = e.each(ws, int32(i+1), func(_ int, r *vertexids.Records, _ *batch) error {
			sources = sources[:0]
			for at := 0; at < len(r.IDs); at += 2 {
				sources = append(sources, r.IDs[at])
			}
			if e.onlyListed() {
				e.rankListed(part, sources)
			} else {
				part.RankAll(sources)
			}
			for at, rank := range sources {
				r.IDs[2*at] = r.IDs[2*at+1]
				r.IDs[2*at+1] = min(uint64(i*pages*vertexids.IDPage)+rank, vertexids.Unlisted)
			}
			if distribute {
				return d.distribute(r)
			}
			return d.keep(r, 0)
		})
		a.Free()
	}
	for part := 0; part < len(d.held) && err == nil; part++ {
		err = d.flush(part)
	}
	e.spool, d.spool, e.batches = d.spool, e.spool, d.batches
	return err
}

func (d *distributor) distribute(r *vertexids.Records) error {
	for i := range r.Len() {
		above := sort.Search(len(d.firsts), func(part int) bool { return d.firsts[part] > r.IDs[2*i] })
		part := max(0, above-1) // an id that is not listed may be below all
		held := &d.held[part]
		if *held == nil {
			*held = extmem.Make[uint64](d.Arena, 3*d.size)[:0]
		}
		*held = append(*held, r.IDs[2*i], r.IDs[2*i+1], 0)
		if len(r.Weights) > 0 {
			(*held)[len(*held)-1], d.Weighted = r.Weights[i], true
		}
		if len(*held) == 3*d.size {
			if err := d.flush(part); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *distributor) flush(part int) error {
	for entry := range slices.Chunk(d.held[part], 3) {
		d.out.IDs = append(d.out.IDs, entry[:2]...)
		if d.Weighted {
			d.out.Weights = append(d.out.Weights, entry[2])
		}
	}
	d.held[part] = d.held[part][:0]
	return d.keep(&d.out, int32(part+1))
}

func (d *distributor) keep(r *vertexids.Records, epoch int32) error {
	b, err := d.store(r, origin{})
	b.epoch = epoch
	if b.entries > 0 {
		d.batches = append(d.batches, b)
	}
	return err
}
