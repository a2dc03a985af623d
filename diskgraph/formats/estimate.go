package formats

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"hash/crc64"
	"io"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// ImportScratch returns about the most scratch space that reading a graph takes,
// and how much of it the graph goes on to use.
func ImportScratch(format Format, info diskgraph.Info) (peak, kept int64) {
	// The bytes of an arc with random ids: in a .kerf file, and spooled and sorted.
	stored, sorted := 3.5, 8.0
	if info.Weighted {
		stored, sorted = stored+2, sorted+4
	}
	kept = int64(stored*float64(info.Arcs)) + 2*int64(info.Vertices)
	switch {
	case format == Kerf:
		return 0, 0
	case format == METIS || format == Store || format.IsMesh():
		return kept, kept
	}
	return kept + int64(sorted*float64(info.Arcs)), kept
}

var errEstimated = errors.New("formats: the size is known")

// Peek estimates the size of a graph without reading all of its file.
func Peek(ctx context.Context, ws *extmem.Workspace, path string, o Options) (Estimate, error) {
	r := &reader{ctx: ctx, ws: ws, options: o, estimate: &Estimate{}}
	g, err := r.read(path)
	if err == nil {
		r.estimate.Info, err = g.Info(), g.Close()
	} else if errors.Is(err, errEstimated) {
		err = nil
	}
	r.estimate.Format, r.estimate.Bytes = r.report.Format, r.report.Bytes
	return *r.estimate, err
}

// tell ends a reading that is only for an estimate.
func (r *reader) tell(info diskgraph.Info, sampled bool) error {
	if r.estimate == nil {
		return nil
	}
	r.estimate.Info, r.estimate.Sampled = info, sampled
	return errEstimated
}

// announce takes a header's counts, of which the arcs may yet merge.
func (r *reader) announce(vertices int, arcs int64, weighted bool) error {
	info := diskgraph.Info{Schema: diskgraph.Schema{Weighted: weighted}, Vertices: vertices, Arcs: arcs}
	return r.tell(info, r.report.Format != Scotch && r.report.Format != ParHIP)
}

// guessedDegree stands in for the average degree of a table whose ids are not sampled.
const guessedDegree = 8

// guess takes the number of a table's rows.
func (e *entries) guess(rows int64) error {
	return e.announce(cmp.Or(e.vertices, int(min(diskgraph.MaxVertices, 2*rows/guessedDegree+1))), 2*rows, e.weighted)
}

// A sample is so many blocks: from all over a plain file, or the start of a compressed one.
const sampleBlocks = 24

func (r *rowReader) sampleRows(split *splitter) (info diskgraph.Info, err error) {
	s, p, a := r.source, r.newParser(), r.ws.NewArena()
	defer a.Free()
	var sampled int64
	var ids [][1]uint64
	b := rowBlock{block: block{buffer: make([]byte, blockBytes+1+2*tokens.Margin)}}
	for i := int64(0); i < sampleBlocks && err == nil; i++ {
		if s.packed || s.size <= sampleBlocks*blockBytes {
			if more, err := split.next(&b.block); err != nil {
				return info, err
			} else if sampled = s.taken; !more {
				break
			}
		} else {
			sampled, err = sampled+blockBytes, b.sampleAt(s.file, (s.size-blockBytes)*i/(sampleBlocks-1))
		}
		p.parse(&b)
		for j := range p.stops {
			p.ids = append(p.ids, crc64.Checksum(p.textAt(j), crc64.MakeTable(crc64.ISO)))
		}
		for _, id := range p.ids {
			ids = extmem.Append(a, ids, [1]uint64{id})
		}
		p.reset()
	}
	lines := len(ids) / 2
	if err = errors.Join(err, extmem.Sort(r.ctx, r.ws, ids, extmem.Make[[1]uint64](a, len(ids)))); err != nil || lines == 0 {
		return info, err
	}
	scale, distinct := float64(s.size)/float64(sampled), slices.Compact(ids)
	vertices := min(diskgraph.MaxVertices, scale*float64(len(distinct)))
	if !s.packed {
		vertices = min(vertices, float64(distinct[len(distinct)-1][0]-distinct[0][0])+1)
	}
	info.Schema = diskgraph.Schema{Weighted: r.weighted, Named: true, IDs: !r.fixed}
	info.Vertices, info.Arcs = cmp.Or(r.vertices, int(math.Round(vertices))), 2*int64(scale*float64(lines))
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
