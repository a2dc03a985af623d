package formats

import (
	"slices"
	"sort"

	"github.com/kerfgraph/kerf/extmem"
)

// rankInParts replaces each id by its rank in a set that does not fit in memory. For each
// end of the entries in turn, it distributes them by the part of the set that has that id,
// and then ranks one part at a time. So it passes over the entries three times, whatever the
// number of parts.
func (e *entries) rankInParts(set *idSet) error {
	e.dropDeclarations()
	pages := int(max(1, e.ws.Available()/3/(idBytes*idPage)))
	d := &dealer{}
	for page := 0; page < len(set.pages); page += pages {
		d.firsts = append(d.firsts, set.firsts[page])
	}
	const entryBytes = 48
	d.size = int(min(batchEntries, max(minDealt, e.ws.Available()/8/entryBytes/int64(len(d.firsts)))))
	for pass := range 3 {
		if err := e.rankPass(d, set, pages, pass > 0, pass < 2); err != nil {
			return err
		}
	}
	return nil
}

// minDealt is the least entries of a batch that is dealt.
const minDealt = 128

// A dealer distributes entries by their first ids. A batch's epoch is 1 + its part.
type dealer struct {
	*entries
	firsts []uint64
	size   int
	held   [][]uint64 // the ids and any weight of each entry
	out    records
}

// rankPass replaces the batches. If rank is set, it ranks the first ends and swaps the two.
func (e *entries) rankPass(d *dealer, set *idSet, pages int, rank, deal bool) (err error) {
	d.entries, d.held = newEntries(e.reader), make([][]uint64, len(d.firsts))
	defer d.close()
	a, ws := e.ws.NewArena(), e.ws.Limited(1)
	defer a.Free()
	var sources []uint64
	if !rank {
		err = e.each(ws, 0, func(_ int, r *records, _ *batch) error { return d.deal(r) })
	}
	for i := 0; rank && i < len(d.firsts) && err == nil; i++ {
		var part *idSet
		if part, err = set.load(a, i*pages, min(len(set.pages), (i+1)*pages)); err != nil {
			break
		}
		err = e.each(ws, int32(i+1), func(_ int, r *records, _ *batch) error {
			sources = sources[:0]
			for at := 0; at < len(r.ids); at += 2 {
				sources = append(sources, r.ids[at])
			}
			part.rankAll(sources)
			for at, rank := range sources {
				r.ids[2*at], r.ids[2*at+1] = r.ids[2*at+1], uint64(i*pages*idPage)+rank
			}
			if deal {
				return d.deal(r)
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

func (d *dealer) deal(r *records) error {
	for i := range r.len() {
		part := sort.Search(len(d.firsts), func(part int) bool { return d.firsts[part] > r.ids[2*i] }) - 1
		held := &d.held[part]
		if *held == nil {
			*held = extmem.Make[uint64](d.arena, 3*d.size)[:0]
		}
		if *held = append(*held, r.ids[2*i], r.ids[2*i+1], 0); len(r.weights) > 0 {
			(*held)[len(*held)-1], d.weighted = r.weights[i], true
		}
		if len(*held) == 3*d.size {
			if err := d.flush(part); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *dealer) flush(part int) error {
	for entry := range slices.Chunk(d.held[part], 3) {
		if d.out.ids = append(d.out.ids, entry[:2]...); d.weighted {
			d.out.weights = append(d.out.weights, entry[2])
		}
	}
	d.held[part] = d.held[part][:0]
	return d.keep(&d.out, int32(part+1))
}

func (d *dealer) keep(r *records, epoch int32) error {
	b, err := d.store(r)
	if b.epoch = epoch; b.entries > 0 {
		d.batches = append(d.batches, b)
	}
	return err
}
