package formats

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem/progress"
)

func parhipSize(flags uint64, part int) int64 { return 8 >> (flags >> part & 1) }

// isParHIP reports whether a file's first offset is where its header puts it.
func isParHIP(text []byte) bool {
	if len(text) < parhipHeader+4 {
		return false
	}
	flags, vertices := binary.LittleEndian.Uint64(text), binary.LittleEndian.Uint64(text[8:])
	return flags < 64 && vertices < 1<<40 && binary.LittleEndian.Uint32(text[parhipHeader:]) == uint32(parhipHeader+int64(vertices+1)*parhipSize(flags, parhipOffsets))
}

// A numberStream reads numbers of one size. After an error it returns 0.
type numberStream struct {
	*bufio.Reader
	cellType
	err *error
}

func (s numberStream) next() uint64 {
	cell, err := s.Peek(s.size)
	if err != nil {
		*s.err = err
		return 0
	}
	value, _, _ := s.at(cell)
	_, _ = s.Discard(s.size) // they are buffered
	return value
}

func (e *entries) readParHIP() error {
	text, _, err := e.source.start()
	if err != nil {
		return err
	} else if !isParHIP(text) {
		return e.fail(0, "it does not start as a ParHIP file does; is this the right format?")
	}
	flags, vertices, arcs := binary.LittleEndian.Uint64(text), int64(binary.LittleEndian.Uint64(text[8:])), int64(binary.LittleEndian.Uint64(text[16:]))
	if err := e.source.seekable(e.ws); err != nil {
		return err
	} else if vertices > diskgraph.MaxVertices {
		return e.fail(0, "%v", tooManyVertices(uint64(vertices)))
	}
	e.weighted, e.twoSided = flags&parhipNoEdgeWeights == 0, true
	at, weighs := int64(parhipHeader), flags&parhipNoVertexWeights == 0
	section := func(part int, count int64, present bool) numberStream {
		start, size := at, parhipSize(flags, part)
		if present {
			at += size * count
		}
		return numberStream{bufio.NewReaderSize(io.NewSectionReader(e.source.file, start, at-start), peekBytes), unsigned(int(size)), &err}
	}
	offsets, targets := section(parhipOffsets, vertices+1, true), section(parhipTargets, arcs, true)
	vertexWeights, edgeWeights := section(parhipVertexWeights, vertices, weighs), section(parhipEdgeWeights, arcs, e.weighted)
	if uint64(arcs) > uint64(e.source.size) || at > e.source.size {
		return e.fail(0, "its header promises %d vertices and %d arcs, but it has only %d bytes; is it cut short?", vertices, uint64(arcs), e.source.size)
	}
	e.number(int(vertices), false)
	err = e.announce(int(vertices), arcs, e.weighted)
	var r records
	var found findings
	offset, left := offsets.next(), uint64(arcs)
	for v := uint64(0); v < uint64(vertices) && err == nil; v++ {
		end := offsets.next()
		degree := (end - offset) / uint64(targets.size)
		if offset = end; degree > left || v+1 == uint64(vertices) && degree != left {
			return e.fail(0, "the list of vertex %d does not end where the header allows; is the file damaged?", v)
		} else if weighs && err == nil {
			err = e.weigh(v, uint64(checkWeight(&found, 0, vertexWeights.next())))
		}
		progress.From(e.ctx).Advance(int64(degree) * int64(targets.size))
		for left -= degree; degree > 0 && err == nil; degree-- {
			target := targets.next()
			if target >= uint64(vertices) {
				found.add(Fatal, 0, "vertex %d lists %d, but the vertices are 0 to %d", v, target, vertices-1)
				target = v
			}
			if r.ids = append(r.ids, v, target); e.weighted {
				r.weights = append(r.weights, uint64(checkWeight(&found, 0, edgeWeights.next())))
			}
			if err == nil {
				err = e.putFull(&r)
			}
		}
	}
	if err != nil {
		return err
	}
	return e.putChecked(&r, found)
}
