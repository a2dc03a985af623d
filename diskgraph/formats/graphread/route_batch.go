package graphread

import (
	"encoding/binary"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
)

// A batch is routed once it has batchRows or batchBytes: enough for the cache misses of its vertices to overlap.
const batchRows, batchBytes = 512, 64 << 10

// A rowBatch is some rows as they will be stored, with their vertices.
type rowBatch struct {
	finder vertexids.Finder
	data   []byte
	// Each row has its end in data, its number, and one or two vertices.
	ends     []int
	numbers  []int64
	vertices []uint32
	// band is that of the columns, if they are read a few at a time, or absentBand.
	band uint64
	head [8]byte
}

func (b *rowBatch) isFull() bool { return len(b.ends) >= batchRows || len(b.data) >= batchBytes }

func (b *rowBatch) start(row int) int {
	if row == 0 {
		return 0
	}
	return b.ends[row-1]
}

// hasVertices reports whether all of the next row's have been found, given how many a row has.
func (b *rowBatch) hasVertices(width int) bool { return len(b.vertices) == (len(b.ends)+1)*width }

// endRow keeps the row at the end of data if all its vertices have been found, and otherwise drops it.
func (b *rowBatch) endRow(number int64, width int) {
	if !b.hasVertices(width) {
		rows := len(b.ends)
		b.data, b.vertices = b.data[:b.start(rows)], b.vertices[:rows*width]
		return
	}
	b.ends = append(b.ends, len(b.data))
	b.numbers = append(b.numbers, number)
}

// take adds the vertex of one of a row's ids, given as a text.
func (j *routing) take(r *importer.Import, b *rowBatch, line int64, column int, id []byte) error {
	v, known := b.finder.FindTyped(j.types[column], id)
	if known && (j.Drops == nil || !j.Drops(v)) {
		b.vertices = append(b.vertices, v)
	} else if !known && (j.nodes != nil || j.options.UnknownEnds != formats.DropEnds) {
		return r.Fail(line, "%s", b.finder.DescribeUnknown(id))
	}
	return nil
}

// send sorts the copies of a batch's rows, whose numbers count from some first, and empties it.
func (j *routing) send(worker int, b *rowBatch, first int64) error {
	defer b.reset()
	if j.emit != nil {
		return j.forward(b, first)
	}
	if j.count != nil && b.band == 0 {
		if err := j.count(b.vertices); err != nil {
			return err
		}
	}
	var head []byte
	if len(j.added) > 1 {
		head = b.head[:]
	}
	return j.route(b.vertices, func(c Copy) error {
		place := uint64(first + b.numbers[c.Row])
		if j.nodes != nil {
			place = uint64(c.Locals[0])
		}
		binary.LittleEndian.PutUint32(b.head[:], c.Locals[0])
		binary.LittleEndian.PutUint32(b.head[4:], c.Locals[1])
		return j.sorter.Add(j.ctx, worker, j.key(c.Block, place, b.band), head, b.data[b.start(c.Row):b.ends[c.Row]])
	})
}

func (b *rowBatch) reset() {
	b.data, b.ends, b.numbers, b.vertices = b.data[:0], b.ends[:0], b.numbers[:0], b.vertices[:0]
}
