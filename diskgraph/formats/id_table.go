package formats

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"sort"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// An idTable has the id of each vertex. In its zero value that is the vertex's number.
type idTable struct {
	numbers []int64
	// base is added to each number.
	base uint64
	// If ids are texts, the number of one is its place in starts.
	text   []byte
	starts []int64
}

func loadIDs(ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (t *idTable, err error) {
	info := g.Info()
	if err := ws.Require(int64(8*info.Width(diskgraph.VertexIDs)*info.Vertices), "the table of vertex ids"); err != nil {
		return nil, err
	}
	t = &idTable{}
	if t.numbers, err = diskgraph.FirstValues(a, g, diskgraph.VertexIDs); err != nil {
		return nil, err
	}
	return t, t.loadTexts(ws, a, g)
}

func (t *idTable) loadTexts(ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) error {
	info := g.Info()
	if !info.Texts {
		return nil
	} else if err := ws.Require(8*int64(info.Vertices), "the table of vertex ids"); err != nil {
		return err
	}
	r := diskgraph.NewTextReader(g)
	defer r.Close()
	t.starts = extmem.Make[int64](a, info.Vertices+1)
	for i := range info.Vertices {
		text, err := r.Next()
		if err == nil && len(t.text)+len(text)+tokens.Margin > cap(t.text) {
			err = ws.Require(int64(len(t.text)/4+len(text)), "the table of vertex ids")
		}
		if err != nil {
			return err
		}
		t.text = extmem.Append(a, t.text, text...)
		t.starts[i+1] = int64(len(t.text))
	}
	return nil
}

func (t *idTable) number(v uint32) uint64 {
	if t.numbers == nil {
		return t.base + uint64(v)
	}
	return t.base + uint64(t.numbers[v])
}

func (t *idTable) textOf(number uint64) []byte { return t.text[t.starts[number]:t.starts[number+1]] }

// id returns a vertex's number, or its text if the ids are texts.
func (t *idTable) id(v uint32) (number uint64, text []byte) {
	if t.starts != nil {
		return 0, t.textOf(t.number(v))
	}
	return t.number(v), nil
}

func (t *idTable) addTo(r *records, v uint32) {
	if t.starts == nil {
		r.addNumber(t.number(v))
	} else {
		r.addText(t.textOf(t.number(v)))
	}
}

// A finder finds the vertex of an id, or of a place in the order of the ids.
type finder struct {
	info     diskgraph.Info
	set      *idSet
	texts    idTable
	compare  func(a, b []byte) int
	integers bool
	vertices []uint32 // by the rank of their ids, unless that is their order
}

func newFinder(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (f *finder, err error) {
	f = &finder{info: g.Info(), compare: bytes.Compare}
	if err := f.texts.loadTexts(ws, a, g); err != nil {
		return nil, err
	}
	f.integers = f.info.Texts
	for i := 0; i < f.info.Vertices && f.integers; i++ {
		f.integers = userid.IsInteger(f.texts.textOf(uint64(i)))
	}
	if f.integers {
		f.compare = userid.CompareIntegers
	}
	if f.info.IDs {
		err = f.index(ctx, ws, a, g)
	}
	return f, err
}

func (f *finder) index(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (err error) {
	var batch []uint64
	ids := func(yield func([]uint64) error) error {
		return diskgraph.EachValues(g, diskgraph.VertexIDs, func(_ int, values []int64) error {
			batch = batch[:0]
			for _, id := range values {
				batch = append(batch, uint64(id))
			}
			return yield(batch)
		})
	}
	least, most := uint64(math.MaxUint64), uint64(0)
	err = ids(func(ids []uint64) error {
		for _, id := range ids {
			least, most = min(least, id), max(most, id)
		}
		return nil
	})
	if err != nil {
		return err
	}
	f.set, err = newIDSet(ctx, ws, a, least, most, int64(f.info.Vertices), ids)
	defer f.set.close()
	if err = cmp.Or(err, f.set.require(ws, "the table of vertex ids")); err != nil || !f.info.Reordered {
		return err
	}
	if err := ws.Require(4*int64(f.info.Vertices), "the table of vertex ids"); err != nil {
		return err
	}
	f.vertices = extmem.Make[uint32](a, f.info.Vertices)
	v := uint32(0)
	return ids(func(ids []uint64) error {
		for _, id := range ids {
			rank, _ := f.set.rank(id)
			f.vertices[rank], v = v, v+1
		}
		return nil
	})
}

func (f *finder) at(rank uint32) uint32 {
	if f.vertices == nil {
		return rank
	}
	return f.vertices[rank]
}

func (f *finder) find(id []byte) (v uint32, known bool) {
	if f.info.Texts {
		if f.integers && !userid.IsInteger(id) {
			return 0, false
		}
		rank, known := sort.Find(f.info.Vertices, func(i int) int { return f.compare(id, f.texts.textOf(uint64(i))) })
		return f.at(uint32(min(rank, f.info.Vertices-1))), known
	}
	if number, ok := f.numberOf(id); ok {
		return f.findNumber(number)
	}
	return 0, false
}

// numberOf reads an id of a graph whose ids are numbers.
func (f *finder) numberOf(id []byte) (uint64, bool) {
	if isTextType(f.info.IDType) {
		return userid.Canonical(id)
	}
	return respelled(id)
}

func (f *finder) findNumber(number uint64) (v uint32, known bool) {
	if f.info.OneBased {
		number--
	}
	if known = number < uint64(f.info.Vertices); f.set != nil {
		var rank uint32
		rank, known = f.set.rank(number)
		number = uint64(rank)
	}
	if !known {
		return 0, false
	}
	return f.at(uint32(number)), true
}

// stranger words an id that the graph lacks.
func (f *finder) stranger(id []byte) string {
	if string(id) == "0" && f.info.OneBased {
		return "the graph has no vertex 0; its vertices count from 1"
	}
	return "the graph has no vertex " + spelled(id) + "; is this file for another graph?"
}

// spelled words an id for a message.
func spelled(id []byte) string {
	if userid.IsInteger(id) {
		return string(id[:min(len(id), 40)])
	}
	return strconv.Quote(string(id[:min(len(id), 40)]))
}
