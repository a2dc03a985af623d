package graphread

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem/progress"
)

func parhipSize(flags uint64, part int) int64 { return 8 >> (flags >> part & 1) }

// isParHIP reports whether a file's first offset is where its header puts it.
func isParHIP(text []byte) bool {
	if len(text) < binaryio.ParHIPHeader+4 {
		return false
	}
	flags := binary.LittleEndian.Uint64(text)
	vertices := binary.LittleEndian.Uint64(text[8:])
	return flags < 64 && vertices < 1<<40 && binary.LittleEndian.Uint32(text[binaryio.ParHIPHeader:]) == uint32(binaryio.ParHIPHeader+int64(vertices+1)*parhipSize(flags, binaryio.ParHIPOffsets))
}

// A numberStream reads numbers of one size. After an error it returns 0.
type numberStream struct {
	*bufio.Reader
	binaryio.CellType
	err *error
}

func (s numberStream) next() uint64 {
	cell, err := s.Peek(s.CellType.Size)
	if err != nil {
		*s.err = err
		return 0
	}
	value, _, _ := s.At(cell)
	_, _ = s.Discard(s.CellType.Size) // they are buffered
	return value
}

// A parhipSection is one of the four arrays of a file.
type parhipSection struct {
	bytes   *io.SectionReader
	cell    int64
	present bool
}

func (s parhipSection) stream(err *error) numberStream {
	fromStart := io.NewSectionReader(s.bytes, 0, s.bytes.Size())
	return numberStream{bufio.NewReaderSize(fromStart, textio.PeekBytes), binaryio.Unsigned(int(s.cell)), err}
}

// A parhipFile is as long as its header says.
type parhipFile struct {
	vertices, arcs                               int64
	offsets, targets, vertexWeights, edgeWeights parhipSection
}

func openParHIP(r *importer.Import) (*parhipFile, error) {
	text, _, err := r.Source.Start()
	if err != nil {
		return nil, err
	}
	if !isParHIP(text) {
		return nil, r.Fail(0, "it does not start as a ParHIP file does; is this the right format?")
	}
	flags := binary.LittleEndian.Uint64(text)
	f := &parhipFile{vertices: int64(binary.LittleEndian.Uint64(text[8:])), arcs: int64(binary.LittleEndian.Uint64(text[16:]))}
	if err := r.Source.Seekable(r.WS); err != nil {
		return nil, err
	} else if f.vertices > diskgraph.MaxVertices {
		return nil, r.Fail(0, "%v", textio.TooManyVertices(uint64(f.vertices)))
	}
	at := int64(binaryio.ParHIPHeader)
	section := func(part int, count int64, present bool) parhipSection {
		start, size := at, parhipSize(flags, part)
		if present {
			at += size * count
		}
		return parhipSection{io.NewSectionReader(r.Source.File, start, at-start), size, present}
	}
	f.offsets = section(binaryio.ParHIPOffsets, f.vertices+1, true)
	f.targets = section(binaryio.ParHIPTargets, f.arcs, true)
	f.vertexWeights = section(binaryio.ParHIPVertexWeights, f.vertices, flags&binaryio.ParHIPNoVertexWeights == 0)
	f.edgeWeights = section(binaryio.ParHIPEdgeWeights, f.arcs, flags&binaryio.ParHIPNoEdgeWeights == 0)
	if uint64(f.arcs) > uint64(r.Source.Size) || at > r.Source.Size {
		return nil, r.Fail(0, "its header promises %d vertices and %d arcs, but it has only %d bytes; is it cut short?", f.vertices, uint64(f.arcs), r.Source.Size)
	}
	return f, estimateFromHeader(r, int(f.vertices), f.arcs, f.edgeWeights.present)
}

// readWholeParHIP reads a file that is the whole graph. Only one with defects or unsorted lists is sorted.
func readWholeParHIP(r *importer.Import) (diskgraph.Graph, error) {
	f, err := openParHIP(r)
	if err != nil {
		return nil, err
	}
	if g, err := f.copyLists(r); !errors.Is(err, errUnsound) {
		return g, err
	}
	e := importer.NewSink(r)
	defer e.Close()
	if err := f.putArcs(e); err != nil {
		return nil, err
	}
	return build(e)
}

func readParHIP(e *importer.Sink) error {
	f, err := openParHIP(e.Import)
	if err != nil {
		return err
	}
	return f.putArcs(e)
}

func (f *parhipFile) putArcs(e *importer.Sink) (err error) {
	vertices, arcs, weighs := f.vertices, f.arcs, f.vertexWeights.present
	e.Weighted = f.edgeWeights.present
	e.TwoSided = true
	e.Number(int(vertices), false)
	offsets, targets := f.offsets.stream(&err), f.targets.stream(&err)
	vertexWeights, edgeWeights := f.vertexWeights.stream(&err), f.edgeWeights.stream(&err)
	var r vertexids.Records
	var found defects.Findings
	offset, left := offsets.next(), uint64(arcs)
	for v := uint64(0); v < uint64(vertices) && err == nil; v++ {
		end := offsets.next()
		if err != nil {
			break
		}
		degree := (end - offset) / uint64(targets.CellType.Size)
		offset = end
		if degree > left || v+1 == uint64(vertices) && degree != left {
			return e.Fail(0, "the list of vertex %d does not end where the header allows; is the file damaged?", v)
		}
		if weighs && err == nil {
			weight := textio.CheckWeight(&found, 0, vertexWeights.next()) // which may set err
			err = cmp.Or(err, e.Weigh(v, uint64(weight)))
		}
		progress.From(e.Ctx).Advance(int64(degree) * int64(targets.CellType.Size))
		for left -= degree; degree > 0 && err == nil; degree-- {
			target := targets.next()
			if target >= uint64(vertices) {
				found.Add(formats.Fatal, 0, "vertex %d lists %d, but the vertices are 0 to %d", v, target, vertices-1)
				target = v
			}
			r.IDs = append(r.IDs, v, target)
			if e.Weighted {
				r.Weights = append(r.Weights, uint64(textio.CheckWeight(&found, 0, edgeWeights.next())))
			}
			if err == nil {
				err = e.PutFull(&r)
			}
		}
	}
	if err != nil {
		return e.ForeseeWeights(err, int(vertices), arcs)
	}
	return putChecked(e, &r, found)
}
