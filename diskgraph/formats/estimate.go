package formats

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// An Estimate is what the header or a sample of a file tells about its graph.
type Estimate struct {
	// Info has the schema and the counts.
	diskgraph.Info
	Format Format
	Bytes  int64
	// Sampled is set if the counts are guesses. They err towards too many: an edge
	// that is listed in both directions counts twice.
	Sampled bool
}

// ImportScratch returns about the most scratch space that reading a graph takes,
// and how much of it the graph goes on to use.
func ImportScratch(format Format, info diskgraph.Info) (peak, kept int64) {
	// The bytes of an arc with random ids: in a .kerf file, and spooled and sorted.
	stored, sorted := 3.5, 8.0
	if info.Weighted {
		stored, sorted = stored+2, sorted+4
	}
	switch kept = int64(stored*float64(info.Arcs)) + 2*int64(info.Vertices); format {
	case Kerf:
		return 0, 0
	case Edges:
		return kept + int64(sorted*float64(info.Arcs)), kept
	}
	return kept, kept
}

// Peek estimates the size of a graph without reading all of its file.
func Peek(ctx context.Context, ws *extmem.Workspace, path string, o Options) (e Estimate, err error) {
	s, err := openSource(ctx, ws, path, nil)
	if err != nil {
		return e, err
	}
	defer s.Close()
	r := &reader{ctx: ctx, ws: ws, options: o, source: s, ledger: ledger{name: s.name}}
	e.Bytes = s.size
	if e.Format, err = r.format(path); err != nil {
		return e, err
	}
	switch e.Format {
	case Kerf:
		g, err := r.readKerf()
		if err != nil {
			return e, err
		}
		e.Info = g.Info()
		return e, g.Close()
	case METIS:
		h, err := readHeader(&splitter{dialect: &dialect{comments: "%"}, source: s, ledger: &r.ledger})
		e.Info = diskgraph.Info{Schema: h.Schema, Vertices: h.vertices, Arcs: 2 * h.edges}
		return e, err
	}
	e.Sampled = true
	e.Info, err = r.sampleEdges()
	return e, err
}

// A sample is so many blocks: from all over a plain file, or the start of a compressed one.
const sampleBlocks = 24

func (r *reader) sampleEdges() (info diskgraph.Info, err error) {
	e, s := newEdgeReader(r), r.source
	defer e.spool.Close()
	split, err := e.begin()
	if err != nil {
		return info, err
	}
	var t table
	var lines, sampled int64
	a := r.ws.NewArena()
	defer a.Free()
	var ids [][1]uint64
	b := block{buffer: make([]byte, blockBytes+1+2*tokens.Margin)}
	for i := range int64(sampleBlocks) {
		if s.packed || s.size <= sampleBlocks*blockBytes {
			if more, err := split.next(&b); err != nil {
				return info, err
			} else if sampled = s.taken; !more {
				break
			}
		} else if sampled += blockBytes; err == nil {
			err = b.sampleAt(s.file, (s.size-blockBytes)*i/(sampleBlocks-1))
		}
		t.parse(split.dialect, &b)
		start := uint32(0)
		for _, end := range t.Ends {
			if row := t.Values[start:end]; len(row) >= 2 && max(row[0], row[1]) != noNumber {
				ids, lines = extmem.Append(a, ids, [1]uint64{row[0]}, [1]uint64{row[1]}), lines+1
			}
			start = end
		}
	}
	if err = errors.Join(err, extmem.Sort(r.ctx, r.ws, ids, extmem.Make[[1]uint64](a, len(ids)))); err != nil || lines == 0 {
		return info, err
	}
	scale, distinct := float64(s.size)/float64(sampled), slices.Compact(ids)
	vertices := min(diskgraph.MaxVertices, scale*float64(len(distinct)))
	if !s.packed {
		vertices = min(vertices, float64(distinct[len(distinct)-1][0]-distinct[0][0])+1)
	}
	info.Schema = diskgraph.Schema{Weighted: e.weighted, Named: true, IDs: r.options.Vertices == 0}
	info.Vertices, info.Arcs = cmp.Or(r.options.Vertices, int(math.Round(vertices))), 2*int64(scale*float64(lines))
	return info, nil
}

// sampleAt fills the block with the whole lines after an offset.
func (b *block) sampleAt(f io.ReaderAt, offset int64) error {
	b.length = blockBytes
	text := b.text()
	if _, err := f.ReadAt(text, offset); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	b.length = copy(text, text[bytes.IndexByte(text, '\n')+1:bytes.LastIndexByte(text, '\n')+1])
	return nil
}
