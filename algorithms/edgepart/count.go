package edgepart

import (
	"cmp"
	"context"
	"math/bits"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// count sets the replicas. A bit for each vertex and block finds them if that fits, and otherwise a sort.
func (r *Result) count(ctx context.Context) error {
	a := r.ws.NewArena()
	defer a.Free()
	n := r.graph.Info().Vertices
	k := len(r.Edges)
	progress.From(ctx).Begin("count", "", r.graph.Info().Arcs, progress.Arcs)
	if int64(n)*int64(k)/8 > min(r.ws.Available(), 64*r.graph.Info().Arcs) {
		return r.countBySorting(ctx)
	}
	seen := extmem.Make[uint64](a, (n*k+63)/64)
	err := r.Each(ctx, func(u, v, block uint32) error {
		for _, at := range [2]int{int(u)*k + int(block), int(v)*k + int(block)} {
			seen[at/64] |= 1 << (at % 64)
		}
		return nil
	})
	end := 0 // of the last vertex with a bit
	for i, word := range seen {
		for ; word != 0; word &= word - 1 {
			r.Replicas++
			if 64*i+bits.TrailingZeros64(word) >= end {
				r.Vertices++
				end = ((64*i+bits.TrailingZeros64(word))/k + 1) * k
			}
		}
	}
	return err
}

func (r *Result) countBySorting(ctx context.Context) error {
	const recentBits = 15 // of a table that spares the sort most repeats
	sorter := extmem.NewSorter[[1]uint64](r.ws, r.ws.Available()/2)
	recent := make([]uint64, 1<<recentBits)
	batch := make([][1]uint64, 0, 1<<12)
	defer sorter.Close()
	err := r.Each(ctx, func(u, v, block uint32) (err error) {
		for _, end := range [2]uint32{u, v} {
			key := uint64(end+1)<<32 | uint64(block)
			if slot := &recent[hashing.Fold(key)>>(64-recentBits)]; *slot != key {
				*slot = key
				batch = append(batch, [1]uint64{key})
			}
		}
		if len(batch) > cap(batch)-2 {
			err = sorter.Add(ctx, batch)
			batch = batch[:0]
		}
		return err
	})
	if err = cmp.Or(err, sorter.Add(ctx, batch)); err != nil {
		return err
	}
	last := uint64(0)
	return sorter.Drain(ctx, func(keys [][1]uint64) error {
		for _, key := range keys {
			r.Replicas += int64(min(1, key[0]-last))
			r.Vertices += int64(min(1, key[0]>>32-last>>32))
			last = key[0]
		}
		return nil
	})
}
