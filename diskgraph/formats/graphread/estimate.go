package graphread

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
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// ImportScratch returns about the most scratch space that reading a graph takes,
// and how much of it the graph goes on to use.
func ImportScratch(format formats.Format, info diskgraph.Info) (peak, kept int64) {
	// The bytes of an arc with random ids: in a .kerf file, and spooled and sorted.
	stored, sorted := 3.5, 8.0
	if info.Weighted {
		stored += 2
		sorted += 4
	}
	kept = int64(stored*float64(info.Arcs)) + 2*int64(info.Vertices)
	switch {
	case format == formats.Kerf:
		return 0, 0
	case format == formats.METIS || format == formats.Store || format.IsMesh():
		return kept, kept
	}
	return kept + int64(sorted*float64(info.Arcs)), kept
}

var errEstimated = errors.New("formats: the size is known")

// Peek estimates the size of a graph without reading all of its file.
func Peek(ctx context.Context, ws *extmem.Workspace, path string, o formats.Options) (formats.Estimate, error) {
	if err := o.Check(); err != nil {
		return formats.Estimate{}, err
	}
	r := &importer.Import{Ctx: ctx, WS: ws, Options: o, Estimate: &formats.Estimate{}}
	g, err := readAny(r, path)
	if err == nil {
		r.Estimate.Info, err = g.Info(), g.Close()
	} else if errors.Is(err, errEstimated) {
		err = nil
	}
	r.Estimate.Format = r.Report.Format
	r.Estimate.Bytes = r.Report.Bytes
	return *r.Estimate, err
}

// endEstimate ends a reading that is only for an estimate.
func endEstimate(r *importer.Import, info diskgraph.Info, sampled bool) error {
	if r.Estimate == nil {
		return nil
	}
	r.Estimate.Info, r.Estimate.Sampled = info, sampled
	return errEstimated
}

// estimateFromHeader is endEstimate for a header's counts, of which the arcs may yet merge.
func estimateFromHeader(r *importer.Import, vertices int, arcs int64, weighted bool) error {
	info := diskgraph.Info{Schema: diskgraph.Schema{Weighted: weighted}, Vertices: vertices, Arcs: arcs}
	return endEstimate(r, info, r.Report.Format != formats.Scotch && r.Report.Format != formats.ParHIP)
}

// guessedDegree stands in for the average degree of a table whose ids are not sampled.
const guessedDegree = 8

// estimateFromRows is endEstimate for the number of a table's rows.
func estimateFromRows(e *importer.Sink, rows int64) error {
	return estimateFromHeader(e.Import, cmp.Or(e.Vertices, int(min(diskgraph.MaxVertices, 2*rows/guessedDegree+1))), 2*rows, e.Weighted)
}

// A sample is so many blocks: from all over a plain file, or the start of a compressed one.
const sampleBlocks = 24

func (r *rowReader) sampleRows(split *textio.Splitter) (info diskgraph.Info, err error) {
	s, p, a := r.Source, r.newParser(), r.WS.NewArena()
	defer a.Free()
	var sampled int64
	var ids [][1]uint64
	b := rowBlock{Block: textio.Block{Buffer: make([]byte, textio.BlockBytes+1+2*tokens.Margin)}}
	for i := int64(0); i < sampleBlocks && err == nil; i++ {
		if s.Packed || s.Size <= sampleBlocks*textio.BlockBytes {
			more, err := split.Next(&b.Block)
			if err != nil {
				return info, err
			}
			sampled = s.Taken
			if !more {
				break
			}
		} else {
			sampled += textio.BlockBytes
			err = sampleAt(&b.Block, s.File, (s.Size-textio.BlockBytes)*i/(sampleBlocks-1))
		}
		p.parse(&b)
		for j := range p.Stops {
			p.IDs = append(p.IDs, crc64.Checksum(p.TextAt(j), crc64.MakeTable(crc64.ISO)))
		}
		for _, id := range p.IDs {
			ids = extmem.Append(a, ids, [1]uint64{id})
		}
		p.Reset()
	}
	lines := len(ids) / 2
	if err = errors.Join(err, extmem.Sort(r.Ctx, r.WS, ids, extmem.Make[[1]uint64](a, len(ids)))); err != nil || lines == 0 {
		return info, err
	}
	scale := float64(s.Size) / float64(sampled)
	distinct := slices.Compact(ids)
	vertices := min(diskgraph.MaxVertices, scale*float64(len(distinct)))
	if !s.Packed {
		vertices = min(vertices, float64(distinct[len(distinct)-1][0]-distinct[0][0])+1)
	}
	info.Schema = diskgraph.Schema{Weighted: r.Weighted, Named: true, IDs: !r.Fixed}
	info.Vertices = cmp.Or(r.Vertices, int(math.Round(vertices)))
	info.Arcs = 2 * int64(scale*float64(lines))
	return info, nil
}

// sampleAt fills the block with the whole lines after an offset.
func sampleAt(b *textio.Block, f io.ReaderAt, offset int64) error {
	b.Length = textio.BlockBytes
	text := b.Text()
	if _, err := f.ReadAt(text, offset); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	b.Length = copy(text, text[bytes.IndexByte(text, '\n')+1:bytes.LastIndexByte(text, '\n')+1])
	return nil
}
