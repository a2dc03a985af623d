package diskgraph

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/extmem"
)

// ErrTooHeavy reports weights that add up to more than MaxWeight.
var ErrTooHeavy = errors.New("the weights add up to more than 2^62; divide them all by a common factor")

// A Destination says where a Writer puts its graph. The zero value is a scratch file.
type Destination struct {
	// Fits, if set, keeps the graph in memory for as long as it returns true for the
	// counts so far. After that the graph moves to a scratch file.
	Fits func(Info) bool
	// CompressAbove, if set, is the size as a CSR above which a graph that fits is compressed in memory.
	CompressAbove int64
	// File, if set, takes the graph in the .kerf format. It stays the caller's.
	File extmem.File
}

func (d Destination) compresses(size Info) bool {
	return d.CompressAbove > 0 && size.Bytes() > d.CompressAbove
}

// smallBytes is the size up to which a graph that is only scanned stays in memory, and so needs no scratch directory.
const smallBytes = 64 << 20

// Small returns a Destination.Fits for a graph that is only scanned: it stays in memory up to 64 MiB, or a
// quarter of what is available.
func Small(ws *extmem.Workspace) func(Info) bool {
	room := min(smallBytes, ws.Available()/4)
	return func(info Info) bool { return info.Bytes() <= room }
}

// InMemory keeps a graph in memory, whatever its size.
func InMemory() Destination { return Destination{Fits: func(Info) bool { return true }} }

// A Writer makes a Graph from adjacency lists and columns, each in vertex order.
// The caller vouches that the lists are symmetric. Calls must not overlap.
type Writer struct {
	ws     *extmem.Workspace
	to     Destination
	info   Info
	open   int64 // the arcs so far of an unfinished vertex
	values [columns]int
	totals [MaxConstraints + 1]int64 // of each weight, and of the sizes

	memory  *CSR // nil once there is an encoder
	encoder *encoder
	// The encoder writes to one of these, or to the Destination's file.
	image   *image
	scratch extmem.File

	// split holds lists from which the loops are taken, and inlined is set once a list has kept one.
	split   Chunk
	inlined bool
}

// NewWriter returns a Writer, which must be closed.
func NewWriter(ws *extmem.Workspace, schema Schema, to Destination) *Writer {
	if !schema.Texts {
		schema.Types = ""
	}
	w := &Writer{ws: ws, to: to, info: Info{Schema: schema}}
	if to.File != nil {
		w.encoder = newEncoder(ws, to.File, schema.Weighted)
		return w
	}
	w.memory = &CSR{arena: ws.NewArena()}
	w.memory.Offsets = extmem.Append[int64](w.memory.arena, nil, 0)
	if schema.Weighted {
		w.memory.Weights = []int64{}
	}
	return w
}

// Expect tells the Writer roughly how large the graph will be, which saves it from
// starting in memory a graph that cannot stay there.
func (w *Writer) Expect(vertices int, arcs int64) error {
	return w.place(Info{Schema: w.info.Schema, Vertices: vertices, Arcs: arcs})
}

// MayReach tells the Writer that the graph may well get so large. If that would be compressed, it is
// so from the start, which spares a CSR. A graph that stays smaller becomes one in the end.
func (w *Writer) MayReach(vertices int, arcs int64) error {
	size := Info{Schema: w.info.Schema, Vertices: vertices, Arcs: arcs}
	if w.memory == nil || !w.to.compresses(size) {
		return nil
	}
	w.image = &image{arena: w.ws.NewArena()}
	return w.encodeTo(w.image)
}

// place moves the graph to where one of the given size belongs: from a CSR to an image, and from
// either to a scratch file.
func (w *Writer) place(size Info) (err error) {
	if w.memory == nil && w.image == nil {
		return nil
	}
	if w.to.Fits != nil && w.to.Fits(size) {
		if w.image != nil || !w.to.compresses(size) {
			return nil
		}
		w.image = &image{arena: w.ws.NewArena()}
		return w.encodeTo(w.image)
	}
	if w.scratch, err = w.ws.Scratch(); err != nil {
		return err
	}
	if w.image == nil {
		return w.encodeTo(w.scratch)
	}
	_, err = w.scratch.WriteAt(w.image.data, 0)
	w.image.arena.Free()
	w.image = nil
	w.encoder.file = w.scratch
	return err
}

// encodeTo replaces the CSR by an encoder.
func (w *Writer) encodeTo(file io.WriterAt) (err error) {
	g := w.memory
	defer g.arena.Free()
	w.memory = nil
	w.encoder = newEncoder(w.ws, file, w.info.Weighted)
	g.More = w.open > 0
	if g.More {
		g.Offsets = extmem.Append(g.arena, g.Offsets, int64(len(g.Targets)))
	}
	err = w.encoder.appendLists(&g.Chunk)
	for c := range columns {
		if err == nil {
			err = w.encoder.appendValues(c, g.columns[c])
		}
	}
	return err
}

// Append adds the lists of the next vertices, however many and however long. If
// c.More is set, the first list of the next call goes on with the last of this one.
func (w *Writer) Append(c *Chunk) error {
	if c.Len() == 0 {
		return nil
	}
	if w.info.Weighted && c.Weights == nil && c.Offsets[c.Len()] > 0 {
		return errors.New("diskgraph: the schema is weighted, but the lists have no weights")
	}
	if w.info.InlineLoops && !w.inlined {
		w.inlined = c.hasLoop(uint32(w.info.Vertices))
	}
	lo := c.Offsets[0]
	hi := c.Offsets[c.Len()]
	ends := c.Offsets[1:]
	if c.More {
		ends = ends[:len(ends)-1]
	}
	w.info.Vertices += len(ends)
	if w.info.Vertices > MaxVertices {
		return fmt.Errorf("a graph can have at most %d vertices", MaxVertices)
	}
	w.info.Arcs += hi - lo
	if err := w.weigh(c, lo, hi); err != nil {
		return err
	}
	if err := w.place(w.info); err != nil {
		return err
	}
	start, maxDegree := lo-w.open, int64(w.info.MaxDegree)
	for _, end := range ends {
		start, maxDegree = end, max(maxDegree, end-start)
	}
	w.open, w.info.MaxDegree = hi-start, int(maxDegree)
	g := w.memory
	if g == nil {
		return w.encoder.appendLists(c)
	}
	at, shift := len(g.Offsets), int64(len(g.Targets))-lo
	g.Offsets = extmem.Resize(g.arena, g.Offsets, at+len(ends))
	for i, end := range ends {
		g.Offsets[at+i] = end + shift
	}
	g.Targets = extmem.Append(g.arena, g.Targets, c.Targets[lo:hi]...)
	if w.info.Weighted {
		g.Weights = extmem.Append(g.arena, g.Weights, c.Weights[lo:hi]...)
	}
	return nil
}

func (w *Writer) weigh(c *Chunk, lo, hi int64) error {
	if !w.info.Weighted || w.info.Packed {
		w.info.ArcWeight += hi - lo
		return nil
	}
	sum, all := w.info.ArcWeight, int64(0)
	for _, weight := range c.Weights[lo:hi] {
		sum += weight
		all |= sum | weight
	}
	w.info.ArcWeight = sum
	if uint64(all) > MaxWeight {
		return ErrTooHeavy
	}
	return nil
}

// AppendValues adds the next values of a column that the schema has.
func (w *Writer) AppendValues(c Column, values []int64) error {
	if len(values) == 0 {
		return nil
	}
	if c < VertexTexts && w.info.Width(c) == 0 {
		return fmt.Errorf("diskgraph: the schema has no column %d", c)
	}
	if c < VertexIDs {
		totals := w.totals[:w.info.Constraints]
		if c == VertexSizes {
			totals = w.totals[MaxConstraints:]
		}
		at := w.values[c] % len(totals)
		for _, v := range values {
			totals[at] += v
			if uint64(totals[at]|v) > MaxWeight {
				return ErrTooHeavy
			}
			if at == 0 && c == VertexWeights {
				w.info.MaxVertexWeight = max(w.info.MaxVertexWeight, v)
			}
			at++
			if at == len(totals) {
				at = 0
			}
		}
	}
	w.values[c] += len(values)
	w.info.TextValues = w.values[VertexTexts]
	size := w.info
	if c < VertexTexts {
		size.Vertices = max(size.Vertices, w.values[c]/w.info.Width(c))
	}
	if err := w.place(size); err != nil {
		return err
	}
	if w.memory == nil {
		return w.encoder.appendValues(c, values)
	}
	w.memory.columns[c] = extmem.Append(w.memory.arena, w.memory.columns[c], values...)
	return nil
}

// CopyColumns adds those columns of g that the Writer's schema has, and it has not yet. For the
// loops there is CopyLoops.
func (w *Writer) CopyColumns(g Graph) error {
	for c := range columns {
		if w.info.Width(c) == 0 || w.values[c] > 0 {
			continue
		}
		if err := EachValues(g, c, func(_ int, values []int64) error { return w.AppendValues(c, values) }); err != nil {
			return err
		}
	}
	return nil
}

// Finish returns the graph, which the caller must close.
func (w *Writer) Finish() (Graph, error) {
	for c := range columns {
		if w.values[c] != w.info.length(c) {
			return nil, fmt.Errorf("diskgraph: column %d has %d values for %d vertices", c, w.values[c], w.info.Vertices)
		}
	}
	if w.info.Volume() > MaxWeight {
		return nil, ErrTooHeavy
	}
	w.info.InlineLoops = w.inlined
	w.info.VertexWeight = w.totals[0]
	if w.info.Constraints == 0 {
		w.info.VertexWeight = int64(w.info.Vertices)
		w.info.MaxVertexWeight = 1
	}
	if err := w.place(w.info); err != nil {
		return nil, err
	}
	if g := w.memory; g != nil {
		g.Offsets = extmem.Trim(g.arena, g.Offsets)
		g.Targets = extmem.Trim(g.arena, g.Targets)
		g.Weights = extmem.Trim(g.arena, g.Weights)
		g.info, w.memory = w.info, nil
		g.cut()
		return g, nil
	}
	if err := w.encoder.finish(w.info); err != nil {
		return nil, err
	}
	g, err := w.reopen()
	if err != nil {
		return nil, err
	}
	w.scratch, w.image, g.fresh = nil, nil, true
	if g.InMemory() && !w.to.compresses(w.info) {
		defer g.Close() //nolint:errcheck // it is in memory
		return Load(context.Background(), w.ws, g)
	}
	return g, nil
}

// reopen returns what the encoder has written.
func (w *Writer) reopen() (*File, error) {
	switch {
	case w.image != nil:
		return w.image.open(w.ws, "a graph in memory")
	case w.scratch != nil:
		return OpenFile(w.ws, w.scratch, "a scratch file in "+w.ws.TempDir())
	}
	return OpenFile(w.ws, borrowed{w.to.File}, "the output")
}

// Close discards whatever Finish has not returned.
func (w *Writer) Close() {
	if w.memory != nil {
		w.memory.arena.Free()
	}
	if w.encoder != nil {
		w.encoder.arena.Free()
	}
	if w.image != nil {
		w.image.arena.Free()
	}
	if w.scratch != nil {
		_ = w.scratch.Close() // nothing in it is wanted
	}
}

type borrowed struct{ extmem.File }

func (borrowed) Close() error { return nil }

// CopyLists adds the lists of g.
func (w *Writer) CopyLists(ctx context.Context, g Graph) error {
	return EachChunk(ctx, w.ws, g, w.Append)
}

// Copy writes a graph to another destination.
func Copy(ctx context.Context, ws *extmem.Workspace, g Graph, to Destination) (Graph, error) {
	w := NewWriter(ws, g.Info().Schema, to)
	defer w.Close()
	if err := w.CopyLists(ctx, g); err != nil {
		return nil, err
	}
	if err := errors.Join(w.CopyColumns(g), w.CopyLoops(g)); err != nil {
		return nil, err
	}
	return w.Finish()
}

// AppendIsolated adds so many vertices without edges.
func (w *Writer) AppendIsolated(vertices int) (err error) {
	offsets := make([]int64, min(vertices, PieceArcs)+1)
	for ; vertices > 0 && err == nil; vertices -= PieceArcs {
		err = w.Append(&Chunk{Offsets: offsets[:min(vertices, PieceArcs)+1]})
	}
	return err
}
