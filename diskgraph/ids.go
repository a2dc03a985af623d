package diskgraph

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/kerfgraph/kerf/extmem"
)

// UserID formats the id by which users know a vertex, for a message. For a text it reads all texts before it.
func UserID(g Graph, v uint32) string {
	info, id := g.Info(), []int64{int64(v)}
	var err error
	if info.IDs {
		r := g.NewReader()
		defer r.Close()
		err = r.Values(VertexIDs, int(v), id)
	}
	if info.OneBased {
		id[0]++
	}
	words := strconv.FormatUint(uint64(id[0]), 10)
	if info.Texts && err == nil {
		var text []byte
		text, err = textOf(g, id[0])
		words = strconv.Quote(string(text))
	}
	if err != nil {
		return fmt.Sprintf("of unknown id (%v)", err)
	}
	return words
}

// idBatch is how many ids are read at a time.
const idBatch = 1 << 12

// InOrderOfIDs passes each id and its vertex to yield, a batch at a time.
func InOrderOfIDs(ctx context.Context, ws *extmem.Workspace, g Graph, yield func([][2]uint64) error) error {
	return LabelsByID(ctx, ws, g, func(yield func([]uint32) error) (err error) {
		n := g.Info().Vertices
		vertices := make([]uint32, idBatch)
		for first := 0; first < n && err == nil; first += idBatch {
			for i := range vertices {
				vertices[i] = uint32(first + i)
			}
			err = yield(vertices[:min(idBatch, n-first)])
		}
		return err
	}, yield)
}

// LabelsByID passes each id and its vertex's label to yield, in the order of the ids and a
// batch at a time.
func LabelsByID(ctx context.Context, ws *extmem.Workspace, g Graph, runs LabelRuns, yield func([][2]uint64) error) error {
	info, take := g.Info(), yield
	sorter := extmem.NewSorter[[2]uint64](ws, ws.Available()/2)
	defer sorter.Close()
	if info.Reordered {
		take = func(pairs [][2]uint64) error { return sorter.Add(ctx, pairs) }
	}
	r := g.NewReader()
	defer r.Close()
	ids := make([]int64, idBatch)
	pairs := make([][2]uint64, idBatch)
	first := 0
	err := runs(func(run []uint32) error {
		for labels := range slices.Chunk(run, idBatch) {
			for i := range labels {
				ids[i] = int64(first + i)
			}
			if info.IDs {
				if err := r.Values(VertexIDs, first, ids[:len(labels)]); err != nil {
					return err
				}
			}
			for i, label := range labels {
				pairs[i] = [2]uint64{uint64(ids[i]), uint64(label)}
			}
			if err := cmp.Or(ctx.Err(), take(pairs[:len(labels)])); err != nil {
				return err
			}
			first += len(labels)
		}
		return nil
	})
	if err != nil || !info.Reordered {
		return err
	}
	return sorter.Drain(ctx, yield)
}

// UserIDs returns the id of each vertex of a small graph, as users write it.
func UserIDs(g Graph) ([]string, error) { return ShortIDs(g, MaxText) }

// ShortIDs is UserIDs with only so many characters of each text.
func ShortIDs(g Graph, longest int) ([]string, error) {
	info := g.Info()
	r := g.NewReader()
	texts := NewTextReader(g)
	defer r.Close()
	defer texts.Close()
	ids := make([]int64, info.Vertices)
	names := make([]string, info.Vertices)
	sorted := []string{}
	for v := range ids {
		ids[v] = int64(v)
		if info.Texts {
			text, err := texts.Next()
			if err != nil {
				return nil, err
			}
			sorted = append(sorted, fmt.Sprintf("%.*s", longest, text))
		}
	}
	if info.IDs {
		if err := r.Values(VertexIDs, 0, ids); err != nil {
			return nil, err
		}
	}
	for v, id := range ids {
		if info.OneBased {
			id++
		}
		names[v] = strconv.FormatUint(uint64(id), 10)
		if info.Texts {
			names[v] = sorted[ids[v]]
		}
	}
	return names, nil
}
