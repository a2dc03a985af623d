package diskgraph

import (
	"context"
	"fmt"
	"strconv"

	"github.com/kerfgraph/kerf/extmem"
)

// UserID words the id by which users know a vertex, for a message.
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

// InOrderOfIDs passes each id and its vertex to yield, a batch at a time.
func InOrderOfIDs(ctx context.Context, ws *extmem.Workspace, g Graph, yield func([][2]uint64) error) error {
	info, take := g.Info(), yield
	sorter := extmem.NewSorter[[2]uint64](ws, ws.Available()/2)
	defer sorter.Close()
	if info.Reordered {
		take = func(pairs [][2]uint64) error { return sorter.Add(ctx, pairs) }
	}
	r := g.NewReader()
	defer r.Close()
	const step = 1 << 12
	ids, pairs := make([]int64, step), make([][2]uint64, step)
	err := ws.Limited(1).For(ctx, (info.Vertices+step-1)/step, func(_, i int) error {
		first, n := i*step, min(step, info.Vertices-i*step)
		for j := range n {
			ids[j] = int64(first + j)
		}
		if info.IDs {
			if err := r.Values(VertexIDs, first, ids[:n]); err != nil {
				return err
			}
		}
		for j, id := range ids[:n] {
			pairs[j] = [2]uint64{uint64(id), uint64(first + j)}
		}
		return take(pairs[:n])
	})
	if err != nil || !info.Reordered {
		return err
	}
	return sorter.Drain(ctx, yield)
}
