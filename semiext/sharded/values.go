package sharded

import (
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// plain returns the name of an object that no superstep writes.
func plain(text string) name { return name{text: text} }

func write(store Store, n name, sections int, fill func(*writer)) {
	w := newWriter(store, n, sections)
	defer w.close()
	fill(w)
	w.commit()
}

// PutBytes makes an object of some bytes, with checksums.
func PutBytes(store Store, name string, data []byte) (err error) {
	defer catch(&err)
	words := make([]uint32, 1+(len(data)+3)/4)
	words[0] = uint32(len(data))
	copy(extmem.Bytes(words[1:]), data)
	write(store, plain(name), 1, func(w *writer) { w.begin(0).put(words) })
	return nil
}

// GetBytes undoes PutBytes. It returns nil, and no error, if there is no such object.
func GetBytes(ctx context.Context, store Store, name string) (data []byte, err error) {
	defer catch(&err)
	r := &reader{store: store, alive: ctx.Err}
	defer r.close()
	if err := r.open(plain(name)); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var words []uint32
	r.each(plain(name), 0, func(block []uint32) { words = append(words, block...) })
	return extmem.Bytes(words)[4:][:words[0]], nil
}

// PutLabels makes an object of labels, with checksums.
func PutLabels(store Store, name string, labels diskgraph.LabelRuns) (err error) {
	defer catch(&err)
	write(store, plain(name), 1, func(w *writer) {
		w.begin(0)
		check(labels(func(run []uint32) error {
			w.put(run)
			return nil
		}))
	})
	return nil
}

// GetLabels undoes PutLabels, whenever its result is called.
func GetLabels(ctx context.Context, store Store, name string) diskgraph.LabelRuns {
	return func(yield func([]uint32) error) (err error) {
		defer catch(&err)
		r := &reader{store: store, alive: ctx.Err}
		defer r.close()
		r.each(plain(name), 0, func(labels []uint32) { check(yield(labels)) })
		return nil
	}
}

// scatterEdges is how many edges wait to be sorted by range.
const scatterEdges = 1 << 17

// Scatter makes an object in which each edge that feed yields is mailed to the ranges of both
// its ends. firsts has the first vertex of each range, and the total. Weights are dropped.
func Scatter(ctx context.Context, ws *extmem.Workspace, store Store, name string, firsts []uint32, feed func(yield func([]diskgraph.Edge) error) error) (err error) {
	defer catch(&err)
	r := newRanges(firsts)
	piles := ws.NewPiles(r.len(), ws.Available()/4)
	held := make([][]uint32, r.len())
	waiting := 0
	defer piles.Close()
	flush := func() error {
		for owner, words := range held {
			for part := range slices.Chunk(words, blockWords) {
				if err := piles.Add(owner, extmem.Bytes(part)); err != nil {
					return err
				}
			}
			held[owner] = nil
		}
		return nil
	}
	check(feed(func(edges []diskgraph.Edge) error {
		for _, e := range edges {
			first, second := r.owner(e.U), r.owner(e.V)
			held[first] = append(held[first], e.U, e.V)
			if second != first {
				held[second] = append(held[second], e.U, e.V)
			}
		}
		waiting += len(edges)
		if waiting < scatterEdges {
			return nil
		}
		waiting = 0
		return flush()
	}))
	check(flush())
	write(store, plain(name), r.len(), func(w *writer) {
		words := make([]uint32, blockWords)
		for owner := range r.len() {
			w.begin(owner)
			check(piles.Each(ctx, owner, func(data []byte) error {
				w.putBlock(words[:copy(extmem.Bytes(words), data)/4], 0)
				return nil
			}))
		}
	})
	return nil
}

// Gather writes to a file the lists of one range, from what Scatter has mailed to it: a part
// for diskgraph.Concat.
func Gather(ctx context.Context, ws *extmem.Workspace, store Store, names []string, firsts []uint32, owner int, schema diskgraph.Schema, to extmem.File) (err error) {
	defer catch(&err)
	r := &reader{store: store, alive: ctx.Err}
	entries := int64(0)
	defer r.close()
	for _, name := range names {
		_, _, words := r.locate(plain(name), owner)
		entries += int64(words / 2)
	}
	b := diskgraph.NewRangeBuilder(ws, ws.Available()/2, int(firsts[len(firsts)-1]), firsts[owner], firsts[owner+1], entries, false)
	defer b.Close()
	edges := make([]diskgraph.Edge, blockWords/2)
	for _, name := range names {
		r.each(plain(name), owner, func(words []uint32) {
			for i := range len(words) / 2 {
				edges[i] = diskgraph.Edge{U: words[2*i], V: words[2*i+1]}
			}
			check(b.Add(0, edges[:len(words)/2]))
		})
	}
	w := diskgraph.NewWriter(ws, schema, diskgraph.Destination{File: to})
	defer w.Close()
	_, err = b.WriteLists(ctx, w)
	check(err)
	g, err := w.Finish()
	check(err)
	return g.Close()
}
