package semiext

import (
	"context"
	"math"
	"sort"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext/internal/record"
)

const (
	// bucketWords is the size of a bucket's buffer, and so of its blocks on disk.
	bucketWords = 1 << 14
	// maxLoadWords bounds what is sorted at once. More only misses the caches.
	maxLoadWords = 1 << 25
)

// A distributor brings together the records of each source. It spools them to
// buckets of consecutive sources, and sorts one bucket at a time in memory. The
// records of a source keep their order, whatever the budget.
type distributor struct {
	ws     *extmem.Workspace
	arena  *extmem.Arena
	spool  *extmem.Spool
	coder  extmem.Coder
	words  []uint32 // of each source, saturating
	firsts []uint32 // the first source of each bucket, and the total
	load   int      // the most words to sort at once

	buffers [][]uint32
	blocks  [][]extmem.Block
}

// newDistributor plans buckets for the arcs of a graph whose vertices have the
// given sources.
func newDistributor(ws *extmem.Workspace, info diskgraph.Info, sources Clustering) *distributor {
	d := &distributor{ws: ws, arena: ws.NewArena()}
	d.words = extmem.Make[uint32](d.arena, sources.Count)
	room := ws.Available() / 4
	d.spool = ws.NewSpool(room / 2)
	d.load = int(min(maxLoadWords, max(room/4, 4*bucketWords)))
	estimate := info.Arcs + record.Header*int64(info.Vertices)
	if info.Weighted {
		estimate += info.Arcs
	}
	buckets := int(max(1, min(estimate/int64(d.load)+1, room/(4*bucketWords))))
	for _, source := range sources.Of {
		d.words[source]++
	}
	share, members := info.Vertices/buckets+1, 0
	for source, count := range d.words {
		if members >= len(d.firsts)*share {
			d.firsts = append(d.firsts, uint32(source))
		}
		members += int(count)
	}
	clear(d.words)
	d.buffers = make([][]uint32, len(d.firsts))
	d.blocks = make([][]extmem.Block, len(d.firsts))
	d.firsts = append(d.firsts, uint32(sources.Count))
	return d
}

func (d *distributor) close() {
	d.spool.Close()
	d.arena.Free()
}

// fill scans a graph, and takes the records that emit appends for each piece.
func (d *distributor) fill(ctx context.Context, g diskgraph.Graph, emit func(worker int, records []uint32, p diskgraph.Piece) []uint32) error {
	all := extmem.Make[uint32](d.arena, len(d.buffers)*bucketWords)
	defer extmem.Release(d.arena, all)
	for i := range d.buffers {
		d.buffers[i] = all[i*bucketWords:][:0:bucketWords]
	}
	err := diskgraph.Ordered(ctx, d.ws, g, func(worker int, records *[]uint32, p diskgraph.Piece) error {
		if p.Fresh {
			*records = (*records)[:0]
		}
		*records = emit(worker, *records, p)
		return nil
	}, func(records *[]uint32) error { return d.add(*records) })
	for bucket := 0; bucket < len(d.buffers) && err == nil; bucket++ {
		err = d.put(bucket, d.buffers[bucket])
	}
	return err
}

func (d *distributor) add(records []uint32) (err error) {
	for len(records) > 0 && err == nil {
		source, n := records[0], record.Words(records)
		d.words[source] = uint32(min(math.MaxUint32, uint64(d.words[source])+uint64(n)))
		bucket := sort.Search(len(d.firsts), func(i int) bool { return d.firsts[i] > source }) - 1
		buffer := &d.buffers[bucket]
		if len(*buffer)+n > bucketWords {
			err, *buffer = d.put(bucket, *buffer), (*buffer)[:0]
		}
		if n <= bucketWords {
			*buffer = append(*buffer, records[:n]...)
		} else if err == nil {
			err = d.put(bucket, records[:n])
		}
		records = records[n:]
	}
	return err
}

func (d *distributor) put(bucket int, words []uint32) error {
	if len(words) == 0 {
		return nil
	}
	block, err := d.spool.Put(&d.coder, words)
	d.blocks[bucket] = append(d.blocks[bucket], block)
	return err
}

// each passes a bucket's records of the sources [lo, hi) to yield.
func (d *distributor) each(ctx context.Context, bucket int, lo, hi uint32, yield func(one []uint32) error) error {
	return d.ws.Limited(1).For(ctx, len(d.blocks[bucket]), func(_, i int) error {
		records, err := d.spool.Get(&d.coder, d.blocks[bucket][i])
		for len(records) > 0 && err == nil {
			n := record.Words(records)
			if records[0]-lo < hi-lo {
				err = yield(records[:n])
			}
			records = records[n:]
		}
		return err
	})
}

// A listMaker takes records of the source out.End(), and appends arcs to out. With
// the last records it must end the vertex.
type listMaker func(worker int, out *lists, records []uint32, last bool)

// drain appends the lists of all sources to w.
func (d *distributor) drain(ctx context.Context, w *diskgraph.Writer, build listMaker) (err error) {
	var sorted []uint32
	for bucket, end := range d.firsts[1:] {
		for lo, hi := d.firsts[bucket], uint32(0); lo < end && err == nil; lo = hi {
			// From here on, words holds where each source's records go on in sorted.
			total := 0
			for hi = lo; hi < end && total+int(d.words[hi]) <= d.load; hi++ {
				d.words[hi], total = uint32(total), total+int(d.words[hi])
			}
			if hi == lo {
				hi, err = lo+1, d.drainGiant(ctx, w, bucket, lo, build)
				continue
			}
			if cap(sorted) < total {
				extmem.Release(d.arena, sorted)
				sorted = extmem.Make[uint32](d.arena, min(d.load, total+total/4))
			}
			err = d.drainRange(ctx, w, bucket, lo, hi, sorted[:total], build)
		}
	}
	return err
}

func (d *distributor) drainRange(ctx context.Context, w *diskgraph.Writer, bucket int, lo, hi uint32, sorted []uint32, build listMaker) error {
	err := d.each(ctx, bucket, lo, hi, func(one []uint32) error {
		d.words[one[0]] += uint32(copy(sorted[d.words[one[0]]:], one))
		return nil
	})
	if err != nil {
		return err
	}
	recordsOf := func(v uint32) []uint32 {
		if v == lo {
			return sorted[:d.words[v]]
		}
		return sorted[d.words[v-1]:d.words[v]]
	}
	return assemble(ctx, d.ws, w, lo, hi, func(v uint32) int { return len(recordsOf(v)) },
		func(worker int, out *lists) { build(worker, out, recordsOf(out.End()), true) })
}

// drainGiant streams the records of a source that has too many to load.
func (d *distributor) drainGiant(ctx context.Context, w *diskgraph.Writer, bucket int, v uint32, build listMaker) error {
	out := &lists{arena: d.ws.NewArena()}
	defer out.arena.Free()
	out.Reset(v)
	err := d.each(ctx, bucket, v, v+1, func(one []uint32) error {
		defer out.Reset(v)
		build(0, out, one, false)
		out.EndVertex()
		out.More = true
		return w.Append(&out.Chunk)
	})
	if err != nil {
		return err
	}
	build(0, out, nil, true)
	return w.Append(&out.Chunk)
}
