package diskgraph

import (
	"io"

	"github.com/kerfgraph/kerf/extmem"
)

// flushBytes is how much an encoder collects for one write.
const flushBytes = 512 << 10

// An encoder cuts adjacency lists into chunks and writes them as a .kerf file.
type encoder struct {
	file     io.WriterAt
	arena    *extmem.Arena
	weighted bool
	coder    frameCoder

	// pending holds the vertices of the next chunk, and after their arcs those of a
	// vertex whose list is unfinished.
	pending Chunk
	hub     bool // a piece of that vertex is written
	values  [columns][]int64

	buffer  []byte
	written int64
	frames  []byte
	runs    [columns][]byte
}

func newEncoder(ws *extmem.Workspace, f io.WriterAt, weighted bool) *encoder {
	e := &encoder{file: f, arena: ws.NewArena(), weighted: weighted, written: headerBytes}
	e.pending.Reset(0)
	return e
}

func (e *encoder) appendLists(c *Chunk) error {
	p, n := &e.pending, c.Len()
	for i := 0; i < n; {
		// Take in one copy as many whole and ordinary vertices as the chunk has room for.
		from, base := i, int64(len(p.Targets))-c.Offsets[i]
		if !e.hub && p.Offsets[p.Len()] == int64(len(p.Targets)) {
			for ; i < n && !e.full() && c.Offsets[i+1]-c.Offsets[i] <= PieceArcs && (i+1 < n || !c.More); i++ {
				p.Offsets = append(p.Offsets, base+c.Offsets[i+1])
			}
		}
		if i > from {
			e.take(c, c.Offsets[from], c.Offsets[i])
		} else {
			if err := e.appendPart(c, c.Offsets[i], c.Offsets[i+1]); err != nil {
				return err
			}
			i++
			if i == n && c.More {
				return nil
			}
			p.EndVertex()
		}
		if e.hub || e.full() {
			e.hub = false
			if err := e.emit(p.End()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *encoder) full() bool {
	n := e.pending.Len()
	return int64(n)+e.pending.Offsets[n] >= chunkCost
}

func (e *encoder) take(c *Chunk, lo, hi int64) {
	e.pending.Targets = append(e.pending.Targets, c.Targets[lo:hi]...)
	if e.weighted {
		e.pending.Weights = append(e.pending.Weights, c.Weights[lo:hi]...)
	}
}

// appendPart adds arcs to the unfinished vertex, which may turn out to be a hub.
func (e *encoder) appendPart(c *Chunk, lo, hi int64) error {
	p := &e.pending
	for {
		room := PieceArcs - (int64(len(p.Targets)) - p.Offsets[p.Len()])
		e.take(c, lo, min(hi, lo+room))
		lo += room
		if lo >= hi {
			return nil
		}
		if err := e.emit(p.End()); err != nil {
			return err
		}
		p.EndVertex()
		e.hub = true
		if err := e.emit(p.First); err != nil {
			return err
		}
	}
}

// emit writes the finished vertices, if any, and starts a chunk at the vertex next.
func (e *encoder) emit(next uint32) error {
	p := &e.pending
	if p.Len() == 0 {
		return nil
	}
	start, arcs := len(e.buffer), p.Offsets[p.Len()]
	e.buffer = e.coder.appendChunk(e.buffer, p, e.weighted)
	e.frames = appendLocation(e.arena, e.frames,
		location{e.written + int64(start), uint32(len(e.buffer) - start), p.First, uint32(p.Len()), uint32(arcs)})
	rest := *p
	p.Reset(next)
	e.take(&rest, arcs, int64(len(rest.Targets)))
	return e.flush(flushBytes)
}

func (e *encoder) appendValues(c Column, values []int64) error {
	for len(values) > 0 {
		n := min(len(values), columnValues-len(e.values[c]))
		e.values[c] = append(e.values[c], values[:n]...)
		values = values[n:]
		if len(e.values[c]) == columnValues {
			if err := e.emitRun(c); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *encoder) emitRun(c Column) error {
	if len(e.values[c]) == 0 {
		return nil
	}
	start := len(e.buffer)
	e.buffer = e.coder.appendRun(e.buffer, len(e.runs[c])/locationBytes, e.values[c], c == VertexIDs)
	e.runs[c] = appendLocation(e.arena, e.runs[c], location{offset: e.written + int64(start), length: uint32(len(e.buffer) - start)})
	e.values[c] = e.values[c][:0]
	return e.flush(flushBytes)
}

func (e *encoder) flush(atLeast int) error {
	if len(e.buffer) < atLeast {
		return nil
	}
	_, err := e.file.WriteAt(e.buffer, e.written)
	e.written += int64(len(e.buffer))
	e.buffer = e.buffer[:0]
	return err
}

func (e *encoder) finish(info Info) error {
	defer e.arena.Free()
	if err := e.emit(0); err != nil {
		return err
	}
	sections := []section{{tagSummary, encodeSummary(info)}, {tagAdjacency, e.frames}}
	for c := range columns {
		if err := e.emitRun(c); err != nil {
			return err
		}
		if info.Width(c) > 0 {
			sections = append(sections, section{columnTags[c], e.runs[c]})
		}
	}
	if info.Loops > 0 {
		sections = append(sections, encodeLoops(info, e.runs[loopColumn]))
	}
	if err := e.flush(1); err != nil {
		return err
	}
	return writeSections(e.file, e.written, info, sections)
}
