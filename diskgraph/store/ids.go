package store

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/extmem"
)

// An idKind says how the ids of a graph are stored and ordered. Each includes those before it.
type idKind int

const (
	numberIDs  idKind = iota // unsigned, without leading zeros
	integerIDs               // texts in the order of their values
	textIDs
)

// kindOf returns the first kind that includes all ids of a graph.
func kindOf(g diskgraph.Graph) (kind idKind, err error) {
	r := diskgraph.NewTextReader(g)
	defer r.Close()
	for i := 0; g.Info().Texts && i < g.Info().Vertices && kind != textIDs; i++ {
		text, err := r.Next()
		if err != nil {
			return 0, err
		}
		if !userid.IsInteger(text) {
			kind = textIDs
		} else if _, plain := userid.Canonical(text); !plain {
			kind = integerIDs
		}
	}
	return kind, nil
}

// An id has a number if its kind is numberIDs, and otherwise a text.
type id struct {
	number uint64
	text   []byte
}

func (k idKind) compare(a, b id) int {
	switch k {
	case numberIDs:
		return cmp.Compare(a.number, b.number)
	case integerIDs:
		return userid.CompareIntegers(a.text, b.text)
	}
	return bytes.Compare(a.text, b.text)
}

// An idReader reads ids as a kind has them: texts in their order, and numbers in that of the vertices.
type idReader struct {
	id
	kind    idKind
	info    diskgraph.Info
	reader  diskgraph.Reader
	texts   *diskgraph.TextReader
	numbers []int64
	read    int
}

const idBatch = 1 << 12

func newIDReader(g diskgraph.Graph, kind idKind) *idReader {
	return &idReader{kind: kind, info: g.Info(), reader: g.NewReader(), texts: diskgraph.NewTextReader(g), numbers: make([]int64, idBatch)}
}

func (r *idReader) close() {
	r.reader.Close()
	r.texts.Close()
}

// done reports whether next has passed the last id.
func (r *idReader) done() bool { return r.read > r.info.Vertices }

func (r *idReader) next() (err error) {
	v := r.read
	r.read++
	if r.done() {
		return nil
	}
	r.number = uint64(v)
	if r.info.Texts {
		r.text, err = r.texts.Next()
		if r.kind == numberIDs {
			r.number, _ = userid.Canonical(r.text)
		}
		return err
	}
	if r.info.IDs {
		if v%idBatch == 0 {
			err = r.reader.Values(diskgraph.VertexIDs, v, r.numbers[:min(idBatch, r.info.Vertices-v)])
		}
		r.number = uint64(r.numbers[v%idBatch])
	}
	if r.kind != numberIDs {
		r.text = strconv.AppendUint(r.text[:0], r.number, 10)
	}
	return err
}

// An idWriter adds ascending ids to a graph whose schema has them.
type idWriter struct {
	*diskgraph.Writer
	schema  diskgraph.Schema
	encoder diskgraph.TextEncoder
	values  []int64
}

func newIDWriter(ws *extmem.Workspace, schema diskgraph.Schema) *idWriter {
	return &idWriter{Writer: diskgraph.NewWriter(ws, schema, diskgraph.Destination{}), schema: schema}
}

// withIDs returns a schema with ids of a kind. Numbers need no column if they are the positions.
func withIDs(schema diskgraph.Schema, kind idKind, positions bool) diskgraph.Schema {
	schema.Texts = kind != numberIDs
	schema.IDs = kind == numberIDs && !positions
	schema.Reordered = false
	return schema
}

func (w *idWriter) add(x id) error {
	if w.schema.Texts {
		w.values = w.encoder.Append(w.values, x.text)
	} else if w.schema.IDs {
		w.values = append(w.values, int64(x.number))
	}
	if len(w.values) < idBatch {
		return nil
	}
	return w.flush()
}

func (w *idWriter) flush() error {
	values := w.values
	w.values = values[:0]
	if w.schema.Texts {
		return w.AppendValues(diskgraph.VertexTexts, values)
	}
	return w.AppendValues(diskgraph.VertexIDs, values)
}

func (w *idWriter) finish() (diskgraph.Graph, error) {
	if w.schema.Texts {
		w.values = w.encoder.Finish(w.values)
	}
	if err := w.flush(); err != nil {
		return nil, err
	}
	return w.Finish()
}

// sortedIDBytes is the memory of an id that is being sorted, besides its text.
const sortedIDBytes = 48

// resort returns a graph with its vertices in the order of their ids, which are of the given
// kind or of the first that includes them. It sorts the ids in memory. That is needed only where
// numbers meet texts, and for a graph that is reordered.
func resort(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, schema diskgraph.Schema, kind idKind) (diskgraph.Graph, error) {
	own, err := kindOf(g)
	if err != nil {
		return nil, err
	}
	a, n := ws.NewArena(), g.Info().Vertices
	defer a.Free()
	kind = max(kind, own)
	idOf, err := loadIDs(ws, a, g, kind)
	if err != nil {
		return nil, err
	}
	order := extmem.Make[uint32](a, n)
	places := extmem.Make[uint32](a, n)
	for v := range order {
		order[v] = uint32(v)
	}
	slices.SortFunc(order, func(u, v uint32) int { return kind.compare(idOf(u), idOf(v)) })
	for place, v := range order {
		places[v] = uint32(place)
	}
	w := newIDWriter(ws, withIDs(schema, kind, n == 0 || idOf(order[n-1]).number == uint64(n-1)))
	defer w.Close()
	ops, err := diskgraph.FirstValues(a, g, diskgraph.VertexWeights)
	for i := 0; i < n && err == nil; i++ {
		if err = w.add(idOf(order[i])); schema.Constraints > 0 && err == nil {
			err = w.AppendValues(diskgraph.VertexWeights, ops[order[i]:][:1])
		}
	}
	if err == nil {
		err = renameLists(ctx, ws, w.Writer, g, places)
	}
	if err != nil {
		return nil, err
	}
	return w.finish()
}

func loadIDs(ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph, kind idKind) (func(v uint32) id, error) {
	const purpose = "sorting the store's ids"
	info, r := g.Info(), newIDReader(g, kind)
	defer r.close()
	if err := ws.Require(sortedIDBytes*int64(info.Vertices), purpose); err != nil {
		return nil, err
	}
	var texts []byte
	var ranks []int64
	numbers := extmem.Make[uint64](a, info.Vertices)
	ends := extmem.Make[int64](a, info.Vertices+1)
	for i := range numbers {
		if err := cmp.Or(r.next(), ws.Require(int64(len(texts)/4), purpose)); err != nil {
			return nil, err
		}
		texts = extmem.Append(a, texts, r.text...)
		numbers[i], ends[i+1] = r.number, int64(len(texts))
	}
	var err error
	if info.Texts {
		ranks, err = diskgraph.FirstValues(a, g, diskgraph.VertexIDs)
	}
	return func(v uint32) id {
		if ranks != nil {
			v = uint32(ranks[v])
		}
		return id{numbers[v], texts[ends[v]:ends[v+1]]}
	}, err
}

func renameLists(ctx context.Context, ws *extmem.Workspace, w *diskgraph.Writer, g diskgraph.Graph, places []uint32) error {
	info := g.Info()
	b := diskgraph.NewBuilder(ws, ws.Available()/2, info.Vertices, info.Edges(), info.Weighted)
	buffers := make([][]diskgraph.Edge, ws.Workers())
	defer b.Close()
	b.KeepLoops = true
	err := diskgraph.Ordered(ctx, ws, g, func(worker int, _ *struct{}, p diskgraph.Piece) error {
		edges := buffers[worker][:0]
		for v := p.First; v < p.End(); v++ {
			targets, weights := p.Arcs(v)
			for i, t := range targets {
				if t >= v {
					edges = append(edges, diskgraph.Edge{U: places[v], V: places[t], Weight: diskgraph.WeightAt(weights, i)})
				}
			}
		}
		buffers[worker] = edges
		return b.Add(worker, edges)
	}, func(*struct{}) error { return nil })
	if err == nil {
		_, err = b.WriteLists(ctx, w)
	}
	return err
}
